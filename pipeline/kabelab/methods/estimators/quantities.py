"""What an estimated quantity means: its unit, and the measured value that it is compared with."""

from dataclasses import dataclass
from typing import Literal

# Every estimator gives this quantity. It is the one that lists and summaries show.
MAIN_STRENGTH = "p_max"
CALIBRATED = "p_max_calibrated"  # the main strength, times the factor that a lab's own tests give

MeasuredColumn = Literal[
    "p_peak_kn", "p_max_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_v_rad", "drift_u_rad", "p_spec_kn", "p_a_kn",
    "multiplier", "mu", "p0_kn",
]  # fmt: skip


@dataclass(frozen=True)
class Quantity:
    """An estimated quantity's unit, and how it is compared with a test."""

    unit: Literal["kN", "kN/rad", "rad", "MPa", ""]
    # Columns of `walls`. The first that is known is the experiment; with none, the quantity has no ratio.
    against: tuple[MeasuredColumn, ...] = ()
    # The side of the test that those columns are read from.
    side: Literal["evaluated", "positive", "negative"] = "evaluated"
    # An estimate above the experiment is on the unsafe side.
    is_strength: bool = False
    # The measured value grows until the wall is past its peak, so a test that stopped sooner gives a lower bound.
    grows: bool = False


def strength(*against: MeasuredColumn) -> Quantity:
    """Describe a load that the wall is expected to reach, to be compared with these columns of `walls`."""
    return Quantity("kN", against, is_strength=True, grows=True)


PEAK_LOAD = strength("p_peak_kn", "p_max_kn")
YIELD_LOAD = strength("p_y_kn")
STIFFNESS = Quantity("kN/rad", ("k_kn_per_rad",))
MULTIPLIER = Quantity("", ("multiplier",), is_strength=True, grows=True)
UNMEASURED_LOAD = Quantity("kN")
UNMEASURED_STIFFNESS = Quantity("kN/rad")
