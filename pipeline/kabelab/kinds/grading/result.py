"""The result of a grading test, and its table rows."""

from dataclasses import dataclass
from typing import Any

from kabelab.arrays import Points
from kabelab_schemas.results.soil import GRADING_CURVES, GRADINGS, GradingRow, SieveRow
from kabelab_schemas.results.table import Rows


@dataclass(frozen=True)
class GradingResult:
    """A grading's fractions and curve. A blend has neither until it is linked."""

    fractions: GradingRow | None = None
    curve: Points | None = None  # the percentage that passes, against size in mm, from the finest

    @property
    def sieves(self) -> list[SieveRow]:
        """The curve's points, as rows of a table."""
        return [SieveRow(size, passing) for size, passing in self.curve.pairs()] if self.curve else []


def rows(result: GradingResult) -> list[Rows[Any]]:
    """Return the result's rows for each table."""
    return [GRADINGS.of([result.fractions]), GRADING_CURVES.of(result.sieves)]
