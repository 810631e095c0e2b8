"""Reasons to doubt the values that an envelope gives. `record_checks` has those about the readings."""

from collections.abc import Callable

from kabelab.methods.hysteresis.bilinear import Bilinear
from kabelab.methods.hysteresis.loops import ModelledSide
from kabelab_schemas.findings import Finding, finding

NEARLY = 0.98  # a ram stopped by hand at a target falls this far short of it
WithUnit = Callable[[float], str]  # an x as a message gives it


def judge_model(model: Bilinear, show: WithUnit) -> list[Finding]:
    """Return the warnings about a model: Py was held to its range, Pu has no solution, or the load recovered."""
    found = []
    if model.yield_held:
        found.append(finding("yield_irregular.held", share=model.p_y / model.p_max, p_y=model.p_y))
    if model.no_root:
        found.append(finding("yield_irregular.no_root", p_y=model.p_y))
    if model.later_x_u:
        found.append(finding("recovered.load", first=show(model.x_u), later=show(model.later_x_u)))
    return found


def has_ended_early(side: ModelledSide, limit: float) -> bool:
    """Whether the test stopped short of `limit` before the specimen failed."""
    return not side.model.failed and side.envelope.end < NEARLY * limit
