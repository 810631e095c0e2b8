"""The sheet of a grading."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field, model_validator

from kabelab_schemas.sheets.common import Sheet, distinct
from kabelab_schemas.sheets.declare import a_test, described
from kabelab_schemas.sheets.fields import Name, Percent, Positive, Section, invalid

ROUNDING_PCT = 2  # four parts, each rounded to a whole number, may miss 100 by this much
BLEND_ROUNDING = 0.011  # of the whole: three thirds typed as 0.33 miss it by 0.01
COARSEST_MM = 75  # the coarsest sieve for soil; the finest sieve bears the same number in μm
LARGEST_STONE_MM = 300  # no sample holds a larger one


def are_microns(sizes: Sequence[float]) -> bool:
    """Whether grain sizes must be in μm: as mm they would be boulders, or coarser than any sieve and without sand."""
    return max(sizes) > LARGEST_STONE_MM or (max(sizes) > COARSEST_MM and min(sizes) >= 1)


def _rises(sizes: Sequence[float], passing_pct: Sequence[float]) -> bool:
    finest_first = [percent for _, percent in sorted(zip(sizes, passing_pct, strict=True))]
    return finest_first == sorted(finest_first)


class GradingValues(Section):
    """A grading's typed fractions, under `[measured]`."""

    clay_pct: Percent = described(
        label=("Clay", "粘土分"),
        en="The share by mass of grains under 0.005 mm. The four shares must add up to 100.",
        ja="粒径 0.005 mm 未満の質量百分率です。四つの合計が 100 になるようにします。",
        unit="%",
    )
    silt_pct: Percent = described(
        label=("Silt", "シルト分"),
        en="The share by mass of grains from 0.005 to 0.075 mm.",
        ja="粒径 0.005～0.075 mm の質量百分率です。",
        unit="%",
    )
    sand_pct: Percent = described(
        label=("Sand", "砂分"),
        en="The share by mass of grains from 0.075 to 2 mm.",
        ja="粒径 0.075～2 mm の質量百分率です。",
        unit="%",
    )
    gravel_pct: Percent = described(
        default=0.0,
        label=("Gravel", "礫分"),
        en="The share by mass of grains over 2 mm.",
        ja="粒径 2 mm を超える粒の質量百分率です。",
        unit="%",
    )

    @property
    def total(self) -> float:
        """The sum of the four fractions."""
        return self.clay_pct + self.silt_pct + self.sand_pct + self.gravel_pct

    @property
    def are_fractions_of_one(self) -> bool:
        """Whether the fractions add up to 1 instead of 100, as when copied from Excel, which stores 60% as 0.6."""
        return abs(100 * self.total - 100) <= ROUNDING_PCT

    @model_validator(mode="after")
    def _adds_up(self) -> "GradingValues":
        if abs(self.total - 100) > ROUNDING_PCT and not self.are_fractions_of_one:
            raise invalid("total", total=self.total, expected="100")
        return self


class GradingSheet(Sheet):
    """The sheet of a grading: sieve results, typed fractions or a blend."""

    kind: Literal["grading"]
    size_mm: Annotated[list[Positive], Field(min_length=2)] | None = described(
        default=None,
        label=("Grain size", "粒径"),
        en="The sieve openings, and the grain sizes from the sedimentation test, in any order.",
        ja="ふるいの目開きと、沈降分析で求めた粒径です。順序は問いません。",
        unit="mm",
    )
    passing_pct: list[Percent] | None = described(
        default=None,
        label=("Passing", "通過質量百分率"),
        en="For each grain size, the share of the soil's mass that is finer: 62 for 62 %.",
        ja="各粒径より細かい土の質量百分率です。62 % なら 62 と書きます。",
        unit="%",
    )
    blend: Annotated[dict[Name, Positive], Field(min_length=1)] | None = described(
        default=None,
        label=("Blend: gradings and their shares", "混合する土と割合"),
        en="For a mixture of soils already tested: each grading test's name and its share, in place of sieves."
        " The shares add up to 1 or to 100.",
        ja="試験済みの土を混ぜた場合に、ふるいの結果の代わりに各粒度試験の名称と割合を書きます。"
        "合計は 1 か 100 にします。",
        refers_to=a_test("grading"),
        advanced=True,
    )
    measured: GradingValues | None = described(
        default=None,
        label=("Typed results", "手入力の結果"),
        en="The shares of clay, silt, sand and gravel, where the sieve results are not at hand.",
        ja="ふるいの結果がない場合に、粘土分・シルト分・砂分・礫分を直接記入します。",
        advanced=True,
    )

    @model_validator(mode="after")
    def _is_a_curve(self) -> "GradingSheet":
        self.one_of("passing_pct", "blend", "measured", required=True)
        if self.passing_pct is not None:
            self.need("size_mm", because="passing_pct")
            sizes = self.size_mm or []
            distinct("size_mm", sizes)
            if len(sizes) != len(self.passing_pct):
                raise invalid("lengths", keys="size_mm, passing_pct")
            if not _rises(sizes, self.passing_pct):
                in_mm = [size / 1000 if size >= COARSEST_MM else size for size in sizes]
                if in_mm != sizes and _rises(in_mm, self.passing_pct):
                    raise invalid("mixed_sizes", largest=max(sizes))
                raise invalid("passing_falls")
        total = sum((self.blend or {}).values())
        are_fractions = abs(total - 1) <= BLEND_ROUNDING
        are_percentages = abs(total - 100) <= 100 * BLEND_ROUNDING
        if self.blend and not (are_fractions or are_percentages):
            raise invalid("total", total=total, expected="1 (100)")
        return self
