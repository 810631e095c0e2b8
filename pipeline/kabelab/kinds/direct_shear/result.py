"""The result of a direct shear test, and its table rows."""

from dataclasses import dataclass
from typing import Any

from kabelab_schemas.results.soil import COMPARISONS, DISCS, MIXES, SOILS, ComparisonRow, DiscRow, MixRow, SoilRow
from kabelab_schemas.results.table import Rows


@dataclass(frozen=True)
class ShearPeak:
    """The point of a disc's curve at which τmax was read."""

    slip_mm: float
    tau_mpa: float
    highest_mpa: float  # of its whole curve, whatever the limit


@dataclass(frozen=True)
class ShearSoil:
    """The result of a direct shear test: the soil's constants, mix and discs."""

    soil: SoilRow
    mix: tuple[MixRow, ...]
    discs: tuple[DiscRow, ...] = ()
    peaks: tuple[ShearPeak, ...] = ()  # of the discs that have a record
    # Linking adds these.
    comparison: ComparisonRow | None = None
    compared: SoilRow | None = None


def rows(result: ShearSoil) -> list[Rows[Any]]:
    """Return the result's rows for each table."""
    return [SOILS.of([result.soil]), DISCS.of(result.discs), COMPARISONS.of([result.comparison]), MIXES.of(result.mix)]
