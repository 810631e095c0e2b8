"""A wall's estimates: its models with their soils, beside what was measured."""

from kabelab.estimates.columns import ColumnEstimate
from kabelab.estimates.models import ModelEstimate
from kabelab.estimates.ratios import MeasuredSide, Ratio, RatioSummary, summarise_ratios
from kabelab.estimates.soils import NamedSoil, SoilDraws
from kabelab.estimates.walls import WallEstimates, estimate_wall

__all__ = [
    "ColumnEstimate",
    "MeasuredSide",
    "ModelEstimate",
    "NamedSoil",
    "Ratio",
    "RatioSummary",
    "SoilDraws",
    "WallEstimates",
    "estimate_wall",
    "summarise_ratios",
]
