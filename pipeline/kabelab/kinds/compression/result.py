"""The result of a compression test, and its table rows."""

from dataclasses import dataclass
from typing import Any

from kabelab.arrays import Points
from kabelab_schemas.results.soil import (
    CYLINDERS,
    MIXES,
    SOIL_CURVES,
    SOILS,
    CylinderRow,
    MixRow,
    SoilCurveRow,
    SoilRow,
)
from kabelab_schemas.results.table import Rows


@dataclass(frozen=True)
class CompressionSoil:
    """The result of a compression test: the soil's constants, mix, cylinders and mean curve."""

    soil: SoilRow
    mix: tuple[MixRow, ...]
    cylinders: tuple[CylinderRow, ...] = ()
    curve: Points | None = None  # the mean stress against strain
    fines_pct: float | None = None  # of its grading. Linking adds it


def rows(result: CompressionSoil) -> list[Rows[Any]]:
    """Return the result's rows for each table."""
    points = result.curve.pairs() if result.curve else []
    return [
        SOILS.of([result.soil]),
        CYLINDERS.of(result.cylinders),
        SOIL_CURVES.of(SoilCurveRow(strain, stress) for strain, stress in points),
        MIXES.of(result.mix),
    ]
