"""Reasons to doubt a typed envelope that stands beside a log.

It may bridge a dip or leave something out. But it must not hold what the specimen never did, nor outlive a correction
of the record, such as a new load factor or gauge distance.
"""

import numpy as np

from kabelab.arrays import Floats, first_reaching, new_maxima
from kabelab.methods.hysteresis.envelope import Envelope
from kabelab.methods.hysteresis.qa import WithUnit
from kabelab_schemas.findings import Finding, finding

# A hand-drawn envelope cuts corners. It may miss the logged one by these shares of the peak, and of the last x.
OFF_PEAK, OFF_CURVE, BEYOND_END = 0.03, 0.1, 0.1
# A correction moves all points alike, so their median is held more closely than any one of them.
LOAD_SCALE, X_SCALE = 0.03, 0.05
RISING = (0.2, 0.9)  # of the peak: below, x is mostly noise and slack; above, the curve is too level to tell x
LEAST_POINTS = 3  # fewer have no telling median


def _bridged(logged: Envelope) -> Floats:
    """Return the logged loads with every dip filled."""
    so_far = np.maximum.accumulate(logged.load)
    still_to_come = np.maximum.accumulate(logged.load[::-1])[::-1]
    return np.minimum(so_far, still_to_come)


def _too_high(typed: Envelope, logged: Envelope) -> tuple[float, float] | None:
    """Return the x and the logged load where the typed envelope is furthest above what is allowed."""
    x = np.union1d(typed.x, logged.x[logged.x <= typed.end])
    carried = np.interp(x, logged.x, _bridged(logged))
    allowed = np.minimum(carried + OFF_CURVE * logged.peak, (1 + OFF_PEAK) * logged.peak)
    excess = np.interp(x, typed.x, typed.load) - allowed
    worst = int(excess.argmax())
    return (x[worst], carried[worst]) if excess[worst] > 0 else None


def _too_low(typed: Envelope, logged: Envelope) -> tuple[float, float] | None:
    """Return the x and the logged load at the typed point furthest below what is allowed. Lines may cut any corner."""
    carried = np.interp(typed.x, logged.x, logged.load, right=0)
    shortfall = carried - typed.load - OFF_CURVE * logged.peak
    worst = int(shortfall.argmax())
    return (typed.x[worst], carried[worst]) if shortfall[worst] > 0 else None


def _load_scale(typed: Envelope, logged: Envelope) -> float:
    """The typed loads over the logged ones, as a median. A point in a dip, or above one, counts as on the curve."""
    judged = (typed.x <= logged.end) & (typed.load > RISING[0] * typed.peak)
    x, load = typed.x[judged], typed.load[judged]
    nearest = np.clip(load, np.interp(x, logged.x, logged.load), np.interp(x, logged.x, _bridged(logged)))
    ratios = load[nearest > 0] / nearest[nearest > 0]
    return float(np.median(ratios)) if len(ratios) >= LEAST_POINTS else 1.0


def _x_scale(typed: Envelope, logged: Envelope) -> float:
    """Return the typed x over the logged x at the same loads, as a median over the points of the rising branch."""
    rising = new_maxima(typed.load)[1:-1]
    ratios = []
    for x, load in zip(typed.x[rising], typed.load[rising], strict=True):
        reached = first_reaching(logged.x, logged.load, load)
        if reached and RISING[0] <= load / logged.peak <= RISING[1]:
            ratios.append(x / reached)
    return float(np.median(ratios)) if len(ratios) >= LEAST_POINTS - 1 else 1.0


def _off_the_curve(typed: Envelope, logged: Envelope, show: WithUnit) -> list[Finding]:
    if place := _too_high(typed, logged) or _too_low(typed, logged):
        x, carried = place
        return [finding("implausible.envelope_load", at=show(x), typed=typed.load_at(x), logged=carried)]
    load_scale = _load_scale(typed, logged)
    x_scale = _x_scale(typed, logged)
    if abs(load_scale - 1) > LOAD_SCALE or abs(x_scale - 1) > X_SCALE:
        return [finding("implausible.envelope_scale", load=load_scale - 1, x=x_scale - 1)]
    return []


def judge_redrawn(typed: Envelope, logged: Envelope | None, show: WithUnit) -> list[Finding]:
    """Return the doubts about a typed envelope. `logged` is the record's own on that side, if it has one."""
    if logged is None:
        return [finding("implausible.envelope_side")]
    found = []
    if typed.end > (1 + BEYOND_END) * logged.end:
        found.append(finding("implausible.envelope_end", typed=show(typed.end), logged=show(logged.end)))
    return found + _off_the_curve(typed, logged, show)
