"""Whether a test that is still running may stop: the load has fallen to 0.8 Pmax, or the limit has been reached."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.hysteresis.bilinear import FAILED
from kabelab.methods.hysteresis.envelope import SIGNS
from kabelab.methods.hysteresis.loops import ModelledSide
from kabelab.methods.signals.stillness import LEAST_STILL, shortest_still
from kabelab_schemas.results.table import SideName

EARLIEST = 0.05  # of the limit: a fall in the first small cycles is friction or noise, and no failure
# Of δu. A gauge that wavers as unloading begins draws a fall too, so a fall counts once the test has gone this far.
CONFIRMED = 1.05
LAST_STRETCH = 0.97  # of the furthest x: the travel over which the load is watched for a rise
RISE = 0.01  # of Pmax: more than a load cell's noise
GONE = 0.05  # of Pmax: a specimen that has only failed carries more, and a cell without its cable less
# "falling" is a fall that is not yet confirmed. With "no_signal", the load may not be the specimen's.
StopVerdict = Literal["go_on", "falling", "fallen", "limit", "no_signal"]


@dataclass(frozen=True)
class SoFar:
    """The state of a running test on its evaluated side, with the verdict on stopping. Numbers are magnitudes."""

    verdict: StopVerdict
    side: SideName
    p_max: float
    load_at_end: float  # of the envelope
    reached: float
    limit: float

    @property
    def may_stop(self) -> bool:
        """Whether the test has gone far enough."""
        return self.verdict in ("fallen", "limit")

    @property
    def stop_load(self) -> float:
        """The load at which the specimen counts as failed: 0.8 Pmax."""
        return FAILED * self.p_max


def _is_climbing(x: Floats, load: Floats, p_max: float) -> bool:
    """Whether the load is still rising at the end. A reloaded specimen passes its last peak at a low, rising load."""
    earlier = np.flatnonzero(x < LAST_STRETCH * x.max())
    if not len(earlier) or earlier[-1] == len(x) - 1:
        return False
    return bool(load[-1] > load[earlier[-1]] + RISE * p_max)


def _has_just_leapt(load: Floats, p_max: float) -> bool:
    """Whether the load stepped so lately that a fracture cannot yet be told from a lost signal."""
    stride = shortest_still(len(load)) // LEAST_STILL  # a filter spreads a step over many dense readings
    latest = load[::-stride][: 3 * LEAST_STILL][::-1]
    leaps = np.flatnonzero(np.abs(np.diff(latest)) > (1 - FAILED) * p_max)
    return bool(len(leaps) and np.ptp(latest[leaps[-1] + 1 :]) < GONE * p_max)


def progress(side: ModelledSide, x: Floats, load: Floats, limit: float) -> SoFar:
    """Judge whether a running test may stop.

    `x` and `load` are the record so far, with their signs. `side` is the one that would be evaluated now.
    """
    sign = SIGNS[side.name]
    outward = sign * x
    p_max = side.model.p_max
    load_at_end = float(side.envelope.load[-1])
    reached = float(outward.max())
    is_down = side.model.failed and load_at_end <= FAILED * p_max  # and has not recovered
    is_falling = is_down and reached >= EARLIEST * limit and not _is_climbing(outward, sign * load, p_max)
    verdict: StopVerdict = "falling" if is_falling else "go_on"
    if is_falling and side.envelope.end >= CONFIRMED * side.model.x_u:
        verdict = "fallen"
    elif reached >= limit:
        verdict = "limit"
    if verdict in ("fallen", "limit") and _has_just_leapt(load, p_max):
        verdict = "falling"
    if verdict != "go_on" and abs(load_at_end) < GONE * p_max:
        verdict = "no_signal"
    return SoFar(verdict, side.name, p_max, load_at_end, reached, limit)
