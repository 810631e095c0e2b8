"""The rows of walls and of their sets."""

from dataclasses import dataclass
from typing import Annotated, Literal

from kabelab_schemas.results.table import Limits, Magnitude, RowRule, SideName, Table, Tally, at_most

DriftBasis = Literal["true", "apparent"]
WallCriterion = Literal["p_y", "p_ductility", "p_two_thirds", "p_spec"]
ColumnPart = Literal["hanging", "opening", "sill"]
CRITERIA: dict[WallCriterion, str] = {
    "p_y": "p_y_kn",
    "p_ductility": "p_ductility_kn",
    "p_two_thirds": "p_two_thirds_kn",
    "p_spec": "p_spec_kn",
}


@dataclass(frozen=True, kw_only=True)
class WallRow:
    """A wall's characteristic values and multiplier. Any may be missing, since results can be typed."""

    side: SideName | None = None
    drift_basis: DriftBasis | None = None
    p_peak_kn: Magnitude | None = None
    p_max_kn: Magnitude | None = None
    drift_at_p_max_rad: Magnitude | None = None
    p_y_kn: Magnitude | None = None
    drift_y_rad: Magnitude | None = None
    k_kn_per_rad: Magnitude | None = None
    p_u_kn: Magnitude | None = None
    drift_v_rad: Magnitude | None = None
    drift_u_rad: Magnitude | None = None
    mu: Magnitude | None = None
    ds: Magnitude | None = None
    p_ductility_kn: Magnitude | None = None
    p_two_thirds_kn: Magnitude | None = None
    p_spec_kn: Magnitude | None = None
    p0_kn: Magnitude | None = None
    governs: WallCriterion | None = None
    p_a_kn: Magnitude | None = None
    multiplier: Magnitude | None = None
    eeep_p_yield_kn: Magnitude | None = None
    eeep_k_kn_per_rad: Magnitude | None = None
    lower_bound: bool | None = None

    @property
    def criteria(self) -> dict[WallCriterion, float | None]:
        """The loads of the four criteria for P0, in kN."""
        return {
            "p_y": self.p_y_kn,
            "p_ductility": self.p_ductility_kn,
            "p_two_thirds": self.p_two_thirds_kn,
            "p_spec": self.p_spec_kn,
        }


@dataclass(frozen=True, kw_only=True)
class WallSideRow(WallRow):
    """The values of one side's envelope. Those listed here are never missing."""

    side: SideName
    drift_basis: DriftBasis
    p_peak_kn: Magnitude
    p_max_kn: Magnitude
    drift_at_p_max_rad: Magnitude
    p_y_kn: Magnitude
    drift_y_rad: Magnitude
    k_kn_per_rad: Magnitude
    p_u_kn: Magnitude
    drift_u_rad: Magnitude
    eeep_p_yield_kn: Magnitude
    eeep_k_kn_per_rad: Magnitude
    lower_bound: bool


@dataclass(frozen=True)
class EnvelopeRow:
    """One point of a wall's envelope."""

    side: SideName
    drift_rad: float
    load_kn: float


@dataclass(frozen=True)
class CycleRow:
    """One cycle: its peaks, secant stiffness, energy and equivalent damping."""

    cycle: Annotated[int, Limits(1)]
    drift_pos_rad: float
    drift_neg_rad: float
    load_pos_kn: float
    load_neg_kn: float
    secant_kn_per_rad: float
    energy_kn_rad: float
    h_eq: float | None


@dataclass(frozen=True, kw_only=True)
class WallSetRow:
    """The rating of a set of walls."""

    replicates: str
    n: Tally
    p0_kn: float | None = None
    governs: WallCriterion | None = None
    multiplier: float | None = None
    multiplier_rated: float | None = None
    p_a_kn: float | None = None
    k_factor: float | None = None
    p_y_mean_kn: float | None = None
    p_y_cov: float | None = None
    p_y_factor: float | None = None
    p_ductility_mean_kn: float | None = None
    p_ductility_cov: float | None = None
    p_ductility_factor: float | None = None
    p_two_thirds_mean_kn: float | None = None
    p_two_thirds_cov: float | None = None
    p_two_thirds_factor: float | None = None
    p_spec_mean_kn: float | None = None
    p_spec_cov: float | None = None
    p_spec_factor: float | None = None


@dataclass(frozen=True, kw_only=True)
class ColumnShareRow:
    """One column's shear and its share of the columns' total at one stage, with the estimated share."""

    column: str
    stage: str
    drift_rad: float
    shear_kn: float | None = None
    share: float | None = None
    share_estimate: float | None = None


@dataclass(frozen=True, kw_only=True)
class DeformationRow:
    """The measured and the estimated deformation of one part of a column at one stage."""

    column: str
    stage: str
    part: ColumnPart
    measured_mm: float | None = None
    estimate_mm: float | None = None
    drift_rad: float


@dataclass(frozen=True, kw_only=True)
class BoltRow:
    """One bolt's tension at one stage, also as a share of its initial tension."""

    bolt: str
    stage: str
    drift_rad: float
    load_kn: float | None
    tension_kn: float | None
    retention: float | None


@dataclass(frozen=True, kw_only=True)
class FlexureRow:
    """The part of the top's displacement that is bending, at one stage."""

    stage: str
    drift_rad: float
    top_mm: float | None
    flexural_mm: float | None
    flexural_share: float | None


@dataclass(frozen=True, kw_only=True)
class TwistRow:
    """The twist of the wall's top at one stage."""

    stage: str
    drift_rad: float
    load_kn: float | None
    twist_rad: float | None


@dataclass(frozen=True, kw_only=True)
class CrackRow:
    """The cracks in one photo."""

    photo: str
    stage: str | None
    total_length_mm: Magnitude | None = None
    h_prime_mm: Magnitude | None = None
    h_prime_ratio: Magnitude | None = None
    h_prime_measured_mm: Magnitude | None = None
    drift_rad: Magnitude | None = None
    h_prime_source: Literal["typed", "photo"] | None = None
    corners_source: Literal["typed", "found"] | None = None
    face: str | None
    panel: str | None
    h_prime_lower_bound: bool | None = None
    hidden_share: Magnitude | None = None
    spalled_area_mm2: Magnitude | None = None
    basis: Literal["appearance", "movement"] | None = None
    max_opening_mm: Magnitude | None = None
    max_slip_mm: Magnitude | None = None
    smallest_jump_mm: Magnitude | None = None
    camera_drift_rad: float | None = None


# Typed results that contradict each other only warn, so these rules are for computed ones.
_COMPUTED = (
    at_most("p_max_kn", "p_peak_kn"),
    at_most("p_y_kn", "p_max_kn"),
    at_most("drift_y_rad", "drift_u_rad"),
    at_most("p_a_kn", "p0_kn"),
    *(at_most("p0_kn", criterion) for criterion in CRITERIA.values()),
)
_BOTH_WAYS = RowRule("drift_neg_rad < drift_pos_rad", lambda rows: rows.drift_neg_rad >= rows.drift_pos_rad)
_CUT_DOWN = RowRule("multiplier_rated ≤ multiplier", lambda rows: rows.multiplier_rated > rows.multiplier + 1e-6)

WALLS = Table("walls", WallRow)
WALL_SIDES = Table("wall_sides", WallSideRow, ("side",), _COMPUTED)
ENVELOPES = Table("envelopes", EnvelopeRow, key=None)
CYCLES = Table("cycles", CycleRow, ("cycle",), (_BOTH_WAYS,))
WALL_SETS = Table("replicates", WallSetRow, ("replicates",), (_CUT_DOWN,), of_test=False)
COLUMN_SHARES = Table("column_shares", ColumnShareRow, ("column", "stage"))
DEFORMATIONS = Table("column_deformations", DeformationRow, ("column", "stage", "part"))
BOLT_TENSIONS = Table("bolt_tensions", BoltRow, ("bolt", "stage"))
FLEXURAL_SHARES = Table("flexural_shares", FlexureRow, ("stage",))
TWISTS = Table("twists", TwistRow, ("stage",))
CRACKS = Table("cracks", CrackRow, key=None)
