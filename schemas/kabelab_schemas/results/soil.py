"""The rows of soil tests."""

from dataclasses import dataclass
from typing import Annotated, Literal

from kabelab_schemas.results.table import Limits, Magnitude, Percentage, RowRule, Table, Tally, at_most

AcuteAngle = Annotated[float, Limits(0, 90)]
AngleSource = Literal["typed", "photo", "drawn", "barrel"]
AreaSource = Literal["typed", "diameter", "width", "photo"]
SoilMethod = Literal["compression", "direct_shear"]


@dataclass(frozen=True, kw_only=True)
class CylinderRow:
    """One specimen of a compression test."""

    specimen_id: str
    sigma_u_mpa: Magnitude | None = None
    strain_at_peak: Magnitude | None = None
    e50_mpa: Magnitude | None = None
    failure_angle_deg: AcuteAngle | None = None
    phi_deg: AcuteAngle | None = None
    c_mpa: Magnitude | None = None
    density_g_cm3: Magnitude | None = None
    used: bool = False
    angle_source: AngleSource | None = None
    photo_angle_deg: AcuteAngle | None = None
    photo_angle_sd_deg: AcuteAngle | None = None
    exclude: str | None = None


@dataclass(frozen=True, kw_only=True)
class DiscRow:
    """One specimen of a direct shear test."""

    specimen_id: str
    sigma_mpa: Magnitude | None = None
    tau_max_mpa: Magnitude | None = None
    photo_area_mm2: Magnitude | None = None
    density_g_cm3: Magnitude | None = None
    area_mm2: Magnitude | None = None
    area_source: AreaSource | None = None
    exclude: str | None = None


@dataclass(frozen=True, kw_only=True)
class SoilRow:
    """A soil's constants, with their scatter and the number of specimens behind each."""

    method: SoilMethod
    n: Tally | None = None
    sigma_u_mpa: Magnitude | None = None
    e50_mpa: Magnitude | None = None
    c_mpa: float | None = None
    phi_deg: Annotated[float, Limits(-90, 90)] | None = None
    density_g_cm3: Magnitude | None = None
    sigma_u_cov: Magnitude | None = None
    c_cov: Magnitude | None = None
    phi_cov: Magnitude | None = None
    r2: Annotated[float, Limits(0, 1)] | None = None
    c_low_mpa: float | None = None
    c_high_mpa: float | None = None
    phi_low_deg: float | None = None
    phi_high_deg: float | None = None
    n_sigma_u: Tally | None = None
    n_e50: Tally | None = None
    n_phi: Tally | None = None
    n_density: Tally | None = None


@dataclass(frozen=True)
class SoilCurveRow:
    """One point of a soil's mean stress-strain curve."""

    strain: float
    stress_mpa: float


@dataclass(frozen=True)
class ComparisonRow:
    """How far direct shear's c and φ are from a compression test's, as their ratio less 1."""

    compared_with: str
    delta_c: float | None
    delta_phi: float | None


@dataclass(frozen=True)
class MixRow:
    """The amount of one ingredient of a soil's mix."""

    series: str
    ingredient: str
    amount: float


@dataclass(frozen=True, kw_only=True)
class GradingRow:
    """A soil's shares of clay, silt, sand and gravel, and its class."""

    clay_pct: Percentage | None
    silt_pct: Percentage | None
    sand_pct: Percentage | None
    gravel_pct: Percentage | None
    soil_class: Literal["cohesive", "sandy"] | None
    fines_pct: Percentage | None


@dataclass(frozen=True)
class SieveRow:
    """One point of a grading curve."""

    size_mm: Magnitude
    passing_pct: Percentage


_WHOLE = RowRule(
    "clay_pct + silt_pct + sand_pct + gravel_pct = 100",
    lambda rows: (rows.clay_pct + rows.silt_pct + rows.sand_pct + rows.gravel_pct - 100).abs() > 1e-6,
)
CYLINDERS = Table("compression_specimens", CylinderRow, ("specimen_id",), (at_most("c_mpa", "sigma_u_mpa"),))
DISCS = Table("shear_specimens", DiscRow, ("specimen_id",))
SOILS = Table(
    "soils", SoilRow, rules=(RowRule("c_low_mpa ≤ c_high_mpa", lambda rows: rows.c_low_mpa > rows.c_high_mpa),)
)
SOIL_CURVES = Table("soil_curves", SoilCurveRow, key=None)
COMPARISONS = Table("soil_comparisons", ComparisonRow)
MIXES = Table("mixes", MixRow, ("ingredient",))
GRADINGS = Table("gradings", GradingRow, rules=(_WHOLE,))
GRADING_CURVES = Table("grading_curves", SieveRow, ("size_mm",))
