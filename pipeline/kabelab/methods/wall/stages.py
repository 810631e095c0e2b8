"""Chooses the drifts at which a wall's other gauges are reported, and reads the gauges there."""

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.hysteresis.envelope import Envelope
from kabelab.methods.hysteresis.qa import NEARLY
from kabelab_schemas.text.terms import one_in

USUAL = [1 / n for n in (1000, 600, 500, 450, 300, 200, 150, 120, 100, 75, 60, 50, 40, 30, 25, 20, 15, 10)]
PUSH = [1 / n for n in (30, 20, 15, 10)]  # where joints pull out
SAME, SAME_RAD = 0.06, 5e-5  # a peak this near to a usual amplitude stands for it


def drift_stages(envelope: Envelope, drift: Floats) -> dict[str, float]:
    """Return the drifts [rad] by name: each first-cycle peak, named after its usual amplitude, then the last push's."""
    stages = {}
    for row in envelope.peaks:
        reached = abs(float(drift[row]))
        usual = min(USUAL, key=lambda each: abs(each - reached))
        is_usual = abs(usual - reached) < SAME * usual + SAME_RAD
        stages[one_in(usual if is_usual else reached)] = reached
    cycled = max(stages.values(), default=0)
    for at in PUSH:
        if at > (1 + SAME) * cycled and envelope.end >= NEARLY * at:
            stages[one_in(at)] = min(at, envelope.end)
    return stages


def along(envelope: Envelope, channel: Floats, drift_rad: float) -> float | None:
    """Read a channel at a drift along the envelope, so that no reloading dip enters. None if it has no value there."""
    assert envelope.rows is not None and envelope.rows_x is not None, "a typed envelope has no readings"
    value = float(np.interp(drift_rad, envelope.rows_x, channel[envelope.rows]))
    return value if np.isfinite(value) else None
