"""Reasons to doubt the values that an envelope gives. `record_checks` has those about the readings."""

from collections.abc import Callable

import numpy as np

from kabelab.hysteresis.bilinear import Bilinear
from kabelab.hysteresis.envelope import Envelope
from kabelab.hysteresis.loops import ModelledSide
from kabelab_schemas.findings import Finding, finding

NEARLY = 0.98  # a ram stopped by hand at a target falls this far short of it
# A hand-drawn envelope cuts corners. It may pass the logged one by these shares of the peak, and of the last x.
ABOVE_PEAK, ABOVE_CURVE, BEYOND_END = 0.03, 0.1, 0.1
WithUnit = Callable[[float], str]  # an x as a message gives it


def judge_model(model: Bilinear, show: WithUnit) -> list[Finding]:
    found = []
    if model.yield_held:
        found.append(finding("yield_irregular.held", share=model.p_y / model.p_max))
    if model.no_root:
        found.append(finding("yield_irregular.no_root"))
    if model.later_x_u:
        found.append(finding("recovered.load", first=show(model.x_u), later=show(model.later_x_u)))
    return found


def has_ended_early(side: ModelledSide, limit: float) -> bool:
    return not side.model.failed and side.envelope.end < NEARLY * limit


def judge_redrawn(typed: Envelope, logged: Envelope | None, show: WithUnit) -> list[Finding]:
    """A typed envelope may bridge a dip or leave something out, but cannot hold what the specimen never did."""
    if logged is None:
        return [finding("implausible.envelope_side")]
    found = []
    if typed.end > (1 + BEYOND_END) * logged.end:
        found.append(finding("implausible.envelope_end", typed=show(typed.end), logged=show(logged.end)))
    so_far = np.maximum.accumulate(logged.load)
    still_to_come = np.maximum.accumulate(logged.load[::-1])[::-1]
    bridged = np.minimum(so_far, still_to_come)

    x = np.union1d(typed.x, logged.x[logged.x <= typed.end])
    drawn = np.interp(x, typed.x, typed.load)
    carried = np.interp(x, logged.x, bridged)
    excess = drawn - np.minimum(carried + ABOVE_CURVE * logged.peak, (1 + ABOVE_PEAK) * logged.peak)
    worst = int(excess.argmax())
    if excess[worst] > 0:
        found.append(finding("implausible.envelope_load", at=show(x[worst]), typed=drawn[worst], logged=carried[worst]))
    return found
