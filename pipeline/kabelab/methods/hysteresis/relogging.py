"""Simulates other logs of the same test: with other noise, and with readings at other moments."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.methods.hysteresis.envelope import SIGNS, Envelope
from kabelab.methods.hysteresis.loops import AS_FAR, Loops
from kabelab.methods.hysteresis.path import Path
from kabelab.methods.hysteresis.tracing import find_envelope
from kabelab_schemas.results.table import SideName

SEED = 0  # fixed, so that a record always gets the same ranges
LOGS = 6  # enough for a typical range. Each costs one more envelope
# Standard deviations, as shares of the channel's largest reading: twice them is the accuracy of an ordinary load cell and gauge.
LOAD_NOISE, GAUGE_NOISE = 5e-4, 5e-5
JITTER = 0.15  # of the interval between readings: how much sooner or later each may be taken
CONTENDING = AS_FAR - 0.1  # of the furthest x: no other log can bring a side from below this to a tie
MOST_READINGS = 20_000  # of a longer record, this many are used, so that the cost has a limit


@dataclass(frozen=True)
class Relogged:
    """The envelopes of the other logs, and those that they are compared with."""

    unchanged: dict[SideName, Envelope]  # the record's own, or those of the readings that were used of a long one
    changed: tuple[dict[SideName, Envelope], ...]
    halfway: dict[SideName, Envelope]  # of a logger that read halfway between the readings, and so missed the peaks


def _read_at(values: Floats, moments: Floats) -> Floats:
    """Return a channel between its readings. A moment of 2.5 is halfway from reading 2 to reading 3."""
    before = np.minimum(moments.astype(np.intp), len(values) - 2)
    return values[before] + (moments - before) * (values[before + 1] - values[before])


def _turns(values: Floats, rows: Ints) -> Mask:
    """Whether a channel stops or turns back at each of these rows. The record's two ends count as turns."""
    arriving = values[rows] - values[np.maximum(rows - 1, 0)]
    leaving = values[np.minimum(rows + 1, len(values) - 1)] - values[rows]
    return arriving * leaving <= 0


def _with_noise(values: Floats, share: float, rng: np.random.Generator) -> Floats:
    return values + rng.normal(0, share * np.abs(values).max(), len(values))


def _contenders(loops: Loops, evaluated: SideName) -> list[SideName]:
    """Return the sides that another log might be evaluated on."""
    furthest = max(envelope.end for envelope in loops.envelopes.values())
    return [side for side, each in loops.envelopes.items() if side == evaluated or each.end >= CONTENDING * furthest]


def _traced(x: Floats, load: Floats, sides: list[SideName], least_movement: float) -> dict[SideName, Envelope]:
    traced = {side: find_envelope(Path(x, load, SIGNS[side]), least_movement) for side in sides}
    return {side: envelope for side, envelope in traced.items() if envelope}


def relog(loops: Loops, evaluated: SideName, least_movement: float) -> Relogged:
    """Trace the envelopes of LOGS other logs of a record. `least_movement` is as for `take_apart`."""
    sides = _contenders(loops, evaluated)
    count = len(loops.x)
    rows = np.linspace(0, count - 1, min(count, MOST_READINGS)).round().astype(np.intp)
    unchanged = loops.envelopes
    if len(rows) < count:
        unchanged = _traced(loops.x[rows], loops.load[rows], sides, least_movement)
    # Peaks keep their moment, since the ram waits there and any logger would catch them.
    may_shift = ~(_turns(loops.x, rows) | _turns(loops.load, rows))
    rng = np.random.default_rng(SEED)
    changed = []
    for _ in range(LOGS):
        moments = rows + may_shift * rng.uniform(-JITTER, JITTER, len(rows))
        x = _with_noise(_read_at(loops.x, moments), GAUGE_NOISE, rng)
        load = _with_noise(_read_at(loops.load, moments), LOAD_NOISE, rng)
        changed.append(_traced(x, load, sides, least_movement))
    if len(rows) < count:  # the readings that were used may be too few, but the record's own are not
        return Relogged(unchanged, tuple(changed), halfway=unchanged)
    between = np.r_[0, rows[:-1] + 0.5]
    halfway = _traced(_read_at(loops.x, between), _read_at(loops.load, between), [evaluated], least_movement)
    return Relogged(unchanged, tuple(changed), halfway)
