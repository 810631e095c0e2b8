"""A wall's estimates: its models with their soils, beside what was measured."""

from kabelab.studies.estimates.columns import ColumnEstimate
from kabelab.studies.estimates.models import ModelEstimate
from kabelab.studies.estimates.ratios import MeasuredSide, Ratio, RatioSummary, summarise_ratios
from kabelab.studies.estimates.soils import NamedSoil, SoilDraws
from kabelab.studies.estimates.walls import WallEstimates, estimate_wall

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
