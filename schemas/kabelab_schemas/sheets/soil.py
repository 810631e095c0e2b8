"""Sheets of soil tests."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, model_validator

from kabelab_schemas.sheets.common import Channel, Logged, Sheet, distinct
from kabelab_schemas.sheets.fields import (
    Angle,
    Dimension,
    Flag,
    Fraction,
    Keyword,
    Name,
    NonNegative,
    Number,
    Ordinal,
    Percent,
    Pixel,
    Positive,
    Reason,
    Section,
    invalid,
)

ROUNDING_PCT = 2  # four parts, each rounded to a whole number, may miss 100 by this much


class Specimen(Logged):
    id: Name
    peak_load_kn: Number | None = None
    readings: Annotated[list[list[Number]], Field(min_length=3)] | None = None
    diameter_mm: Dimension | None = None
    mass_g: Positive | None = None
    photo: Name | None = None
    exclude: Reason | None = None

    @model_validator(mode="after")
    def _has_one_record(self) -> "Specimen":
        self.one_of("log", "readings", "peak_load_kn", required=not self.exclude)
        if self.readings and len({len(row) for row in self.readings}) > 1:
            raise invalid("ragged")
        return self


class SoilValues(Section):
    n: Ordinal | None = None
    sigma_u_mpa: Positive | None = None
    e50_mpa: Positive | None = None
    c_mpa: NonNegative | None = None
    phi_deg: Angle | None = None
    density_g_cm3: Positive | None = None
    sigma_u_cov: NonNegative | None = None
    c_cov: NonNegative | None = None
    phi_cov: NonNegative | None = None
    r2: Fraction | None = None


class SoilSheet(Sheet):
    repair: Flag = True
    mix: dict[str, Number] = Field(default_factory=dict)
    measured: SoilValues | None = None

    def _specimens(self) -> list[Specimen]:
        return getattr(self, "specimens") or []  # noqa: B009 - each kind declares its own

    @model_validator(mode="after")
    def _has_results(self) -> "SoilSheet":
        self.one_of("specimens", "measured", required=True)
        distinct("id", (specimen.id for specimen in self._specimens()))
        if self._specimens() and all(specimen.exclude for specimen in self._specimens()):
            raise invalid("all_excluded")
        return self

    def files(self) -> list[str]:
        return [name for s in self._specimens() for name in [*(s.log or []), s.photo] if name]


class CompressionChannels(Section):
    load: Channel | None = None
    displacement: Channel | None = None
    time: Channel | None = None


class Cylinder(Specimen):
    width_mm: Dimension | None = None
    depth_mm: Dimension | None = None
    height_mm: Dimension
    failure_angle_deg: Angle | None = None
    failure: Annotated[Literal["barrel"], Keyword] | None = None
    channels: CompressionChannels | None = None

    @model_validator(mode="after")
    def _has_a_section(self) -> "Cylinder":
        self.one_of("diameter_mm", "width_mm", required=True)
        self.one_of("diameter_mm", "depth_mm", required=True)
        self.one_of("failure_angle_deg", "failure")
        return self


class CompressionSheet(SoilSheet):
    kind: Literal["compression"]
    strain_limit: Fraction = 0.034
    area_correction: Flag = True
    origin_correction: Flag = True
    trim: Flag = True
    coat: Name | None = None
    flow_mm: Dimension | None = None
    water_content_pct: NonNegative | None = None
    channels: CompressionChannels | None = None
    specimens: Annotated[list[Cylinder], Field(min_length=1)] | None = None


class ShearChannels(Section):
    shear_load: Channel | None = None
    normal_load: Channel | None = None
    displacement: Channel | None = None


class Scale(Section):
    points_px: tuple[Pixel, Pixel]
    length_mm: Positive

    @model_validator(mode="after")
    def _has_a_length(self) -> "Scale":
        distinct("points_px", self.points_px)
        return self


class Disc(Specimen):
    area_mm2: Positive | None = None
    normal_stress_mpa: NonNegative | None = None
    thickness_mm: Dimension | None = None
    mm_per_px: Positive | None = None
    scale: Scale | None = None
    channels: ShearChannels | None = None

    @model_validator(mode="after")
    def _has_an_area(self) -> "Disc":
        self.one_of("mm_per_px", "scale")
        if not (self.area_mm2 or self.diameter_mm or self.photo):
            raise invalid("one_of", keys="diameter_mm, area_mm2, photo")
        if self.peak_load_kn is not None:
            self.need("normal_stress_mpa", because="peak_load_kn")
        return self


class ShearSheet(SoilSheet):
    kind: Literal["direct_shear"]
    displacement_limit_mm: Positive = 1.0
    compare_with: Name | None = None
    channels: ShearChannels | None = None
    specimens: Annotated[list[Disc], Field(min_length=1)] | None = None


class GradingValues(Section):
    clay_pct: Percent
    silt_pct: Percent
    sand_pct: Percent
    gravel_pct: Percent = 0.0

    @property
    def total(self) -> float:
        return self.clay_pct + self.silt_pct + self.sand_pct + self.gravel_pct

    @property
    def are_fractions_of_one(self) -> bool:
        """As from Excel, which stores 60% as 0.6."""
        return abs(100 * self.total - 100) <= ROUNDING_PCT

    @model_validator(mode="after")
    def _adds_up(self) -> "GradingValues":
        if abs(self.total - 100) > ROUNDING_PCT and not self.are_fractions_of_one:
            raise invalid("total", total=self.total, expected="100")
        return self


class GradingSheet(Sheet):
    kind: Literal["grading"]
    size_mm: Annotated[list[Positive], Field(min_length=2)] | None = None
    passing_pct: list[Percent] | None = None
    blend: Annotated[dict[Name, Positive], Field(min_length=1)] | None = None
    measured: GradingValues | None = None

    @model_validator(mode="after")
    def _is_a_curve(self) -> "GradingSheet":
        self.one_of("passing_pct", "blend", "measured", required=True)
        if self.passing_pct is not None:
            self.need("size_mm", because="passing_pct")
            sizes = self.size_mm or []
            distinct("size_mm", sizes)
            if len(sizes) != len(self.passing_pct):
                raise invalid("lengths", keys="size_mm, passing_pct")
            if any(a[1] > b[1] for a, b in pairwise(sorted(zip(sizes, self.passing_pct, strict=True)))):
                raise invalid("passing_falls")
        total = sum((self.blend or {}).values())
        if self.blend and abs(total - 1) > 0.011 and abs(total - 100) > 1.1:
            raise invalid("total", total=total, expected="1 (100)")
        return self
