"""The rows of joints and of their sets."""

from dataclasses import dataclass
from typing import Annotated, Literal

from kabelab_schemas.results.table import Limits, Magnitude, RowRule, SideName, Table, Tally, at_most

JointCriterion = Literal["p_y", "p_two_thirds"]


@dataclass(frozen=True, kw_only=True)
class JointRow:
    """A joint's characteristic values and allowable load."""

    side: SideName
    p_peak_kn: Magnitude
    p_max_kn: Magnitude
    disp_at_p_max_mm: Magnitude
    p_y_kn: Magnitude
    disp_y_mm: Magnitude
    k_kn_per_mm: Magnitude
    p_u_kn: Magnitude
    disp_v_mm: Magnitude
    disp_u_mm: Magnitude
    mu: Magnitude
    ds: Magnitude
    p_two_thirds_kn: Magnitude
    p0_kn: Magnitude
    governs: JointCriterion
    p_a_kn: Magnitude
    lower_bound: bool
    eeep_p_yield_kn: Magnitude
    eeep_k_kn_per_mm: Magnitude

    @property
    def criteria(self) -> dict[JointCriterion, float]:
        """The loads of the two criteria for P0, in kN."""
        return {"p_y": self.p_y_kn, "p_two_thirds": self.p_two_thirds_kn}


@dataclass(frozen=True)
class JointEnvelopeRow:
    """One point of a joint's envelope."""

    side: SideName
    displacement_mm: float
    load_kn: float
    disp_mm: float  # the same, under the name that the other tables of joints use


@dataclass(frozen=True)
class JointCycleRow:
    """One cycle of a joint: its peaks, secant stiffness, energy and equivalent damping."""

    cycle: Annotated[int, Limits(1)]
    disp_pos_mm: float
    disp_neg_mm: float
    load_pos_kn: float
    load_neg_kn: float
    secant_kn_per_mm: float
    energy_kn_mm: float
    h_eq: float | None


@dataclass(frozen=True, kw_only=True)
class JointSetRow:
    """The rating of a set of joints."""

    replicates: str
    n: Tally
    k: Magnitude | None = None
    p0_kn: Magnitude | None = None
    governs: JointCriterion | None = None
    p_a_kn: Magnitude | None = None
    p_y_mean_kn: Magnitude | None = None
    p_y_cov: Magnitude | None = None
    p_y_factor: float | None = None
    p_two_thirds_mean_kn: Magnitude | None = None
    p_two_thirds_cov: Magnitude | None = None
    p_two_thirds_factor: float | None = None


_RATING = (at_most("p_a_kn", "p0_kn"),)
_ONE_JOINT = (
    at_most("p_max_kn", "p_peak_kn"),
    at_most("p_y_kn", "p_max_kn"),
    at_most("disp_y_mm", "disp_u_mm"),
    at_most("p0_kn", "p_y_kn"),
    at_most("p0_kn", "p_two_thirds_kn"),
)
_BOTH_WAYS = RowRule("disp_neg_mm < disp_pos_mm", lambda rows: rows.disp_neg_mm >= rows.disp_pos_mm)
_A_SET = (at_most("p0_kn", "p_y_mean_kn"), at_most("p0_kn", "p_two_thirds_mean_kn"))

JOINTS = Table("joints", JointRow, (), _RATING + _ONE_JOINT)
JOINT_SIDES = Table("joint_sides", JointRow, ("side",), _RATING + _ONE_JOINT)
JOINT_CYCLES = Table("joint_cycles", JointCycleRow, ("cycle",), (_BOTH_WAYS,))
JOINT_ENVELOPES = Table("joint_envelopes", JointEnvelopeRow, key=None)
JOINT_SETS = Table("joint_sets", JointSetRow, ("replicates",), _RATING + _A_SET, of_test=False)
