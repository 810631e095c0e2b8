"""Reasons to doubt how a load-deformation record was taken: its first load, its sampling and its gauge."""

import numpy as np

from kabelab.arrays import Floats, first_reaching
from kabelab.methods.hysteresis.bilinear import LINE_I, Bilinear
from kabelab.methods.hysteresis.envelope import SIGNS
from kabelab.methods.hysteresis.loops import Loops, ModelledSide
from kabelab.methods.hysteresis.qa import WithUnit
from kabelab.methods.signals.noise import resolution
from kabelab_schemas.findings import Finding, finding

TARE = 0.01  # of the peak: a smaller first load moves P0 by about 2 % at most
AT_REST = 0.002  # of δy: so little movement cannot add a load that matters beside TARE
BACK_AT_ZERO = 0.5  # of the first load: a record that ends below this is nearer to zero than to its start
LEAST_CYCLES = 5  # the middle of fewer loops says little of the load's zero
LEAST_IN_SWING = 5  # readings, up and down: with fewer, the peak is missed
LEAST_IN_RISE = 2  # readings on the way to Py: line I needs two
FEW_COUNTS = 5  # of the gauge's last digit: rounding alone then moves K by a tenth
LEAST_YIELD = 1e-3  # of the furthest x: a gauge with that stroke is no more accurate, whatever digits it writes


def _lasting_load(x: Floats, load: Floats, at_rest: float) -> float:
    """Return the load that is there all the while until x has moved by `at_rest`.

    It is read off the path, so the sampling rate does not enter, and one noisy reading in a wait is no offset.
    """
    moved = np.abs(x - x[0])
    left = int((moved >= at_rest).argmax())
    on_leaving = first_reaching(load[: left + 1], moved[: left + 1], at_rest)
    resting = np.r_[load[:left], load[0] if on_leaving is None else on_leaving]
    return float(np.clip(0, resting.min(), resting.max()))


def _is_centred(loops: Loops, logged: Floats, within: float) -> bool:
    """Whether the loops lie evenly about zero load where they pass x = 0. A load cell's offset would lift them all."""
    if len(loops.cycles) < LEAST_CYCLES:
        return False
    passing = logged[[half.start for half in loops.halves[1:]]]
    return bool(abs(np.median(passing[1:] + passing[:-1]) / 2) < within)


def _judge_start(loops: Loops, logged: Floats, side: ModelledSide, harmless_shift: float) -> list[Finding]:
    """Warn of a load at the first reading. `logged` is the load as the logger wrote it.

    A first load that is gone at the end, or from the middle of the loops, was a real preload, and no offset.
    """
    peak = float((SIGNS[side.name] * logged).max())
    first = abs(float(logged[0]))
    if not 0 < TARE * peak < first:
        return []
    if abs(_lasting_load(loops.x, logged, AT_REST * side.model.x_y)) < TARE * peak / 2:  # half, for the noise
        return []
    is_zeroed = logged[0] != loops.load[0]
    is_centred = _is_centred(loops, logged, min(TARE * peak, BACK_AT_ZERO * first))
    was_preloaded = is_centred or abs(logged[-1]) < BACK_AT_ZERO * first
    shift = first / side.model.lines[0].slope / side.model.x_y  # what the preload took up, as a share of δy
    if was_preloaded and is_zeroed:
        key = "start_offset.preload_zeroed"
    elif was_preloaded:
        # A last reading alone may be near zero by chance.
        key = "start_offset.seated" if is_centred and shift <= harmless_shift else "start_offset.preloaded"
    elif is_zeroed:
        return []
    else:
        key = "start_offset.load"
    move = shift if key == "start_offset.preloaded" else None  # what an offset does to a result is not measured
    return [finding(key, load=logged[0], share=first / peak, shift=shift, move=move)]


def _judge_sampling(load: Floats, model: Bilinear) -> list[Finding]:
    """Warn if too few readings lie in the swings of the load that reach Py. A swing begins where line I does."""
    is_loaded = load > LINE_I[0] * model.p_max
    starts, stops = np.flatnonzero(np.diff(is_loaded, prepend=False, append=False)).reshape(-1, 2).T
    reaches_yield = np.maximum.reduceat(load, starts) >= model.p_y
    if not reaches_yield.any():  # a typed envelope may lie above the record
        return []
    in_swings = (stops - starts)[reaches_yield]
    in_swing = int(min(in_swings[0], np.median(in_swings)))
    if in_swing < LEAST_IN_SWING:
        return [finding("coarse.samples", samples=in_swing)]
    in_rise = int((load[starts[reaches_yield][0] :] >= model.p_y).argmax())
    return [finding("coarse.rise", samples=in_rise)] if in_rise < LEAST_IN_RISE else []


def _gauge_count(x: Floats, x_y: float) -> float:
    """The gauge's last digit, where it shows: the gauge then mostly repeats itself on the way to yield. Else zero."""
    steps = np.diff(x[: int((x >= x_y).argmax()) + 1])
    return resolution(steps) if np.count_nonzero(steps) < len(steps) / 2 else 0.0


def _judge_gauge(x: Floats, side: ModelledSide, show: WithUnit) -> list[Finding]:
    """Warn if δy is too small for the gauge to have measured it."""
    model = side.model
    least = max(FEW_COUNTS * _gauge_count(x, model.x_y), LEAST_YIELD * side.envelope.end)
    return [finding("implausible.yield_unmeasured", at_yield=show(model.x_y), mu=model.mu)] if model.x_y < least else []


def judge_record(
    loops: Loops, side: ModelledSide, show: WithUnit, logged_load: Floats | None = None, harmless_shift: float = 0.0
) -> list[Finding]:
    """List the doubts about the evaluated side's record.

    `logged_load` is the load before the sheet zeroed it, if it did. A preload that shifts δy by no more than the share
    `harmless_shift` is only a note.
    """
    sign = SIGNS[side.name]
    logged = loops.load if logged_load is None else logged_load
    found = _judge_start(loops, logged, side, harmless_shift)
    found += _judge_sampling(sign * loops.load, side.model)
    return found + _judge_gauge(sign * loops.x, side, show)
