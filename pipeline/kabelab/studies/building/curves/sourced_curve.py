"""`SourcedCurve`: the curve of a wall or a frame, with all that is said of where it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from kabelab.arrays import Points
from kabelab.methods.storey.errors import CurveErrors
from kabelab.studies.building.table.listed_wall import ListedWall
from kabelab_schemas.findings import Finding

# How far a curve has been checked: it is a test's own; the design data sheet's mean of many tests; a model that was
# set only against the tests that it was made from; or one that was set against none.
Validation = Literal["measured", "published", "in_sample", "unvalidated"]


@dataclass(frozen=True)
class CurveSource:
    """Where a curve came from."""

    method: str  # an estimator, or "envelope", "set", "typed_results", "design_in_frame" or "design_panel"
    validation: Validation
    of: str = ""  # the lab's soil, test or set
    uses: tuple[str, ...] = ()  # the ids of the lab's tests that it rests on


@dataclass(frozen=True, eq=False, kw_only=True)
class SourcedCurve:
    """The curve of one row, or of the rows that share a frame's columns. Loads are in kN, against drift."""

    rows: Sequence[ListedWall]
    source: CurveSource
    in_storey: Points  # what one such wall or frame gives its storey
    alone: Sequence[Points]  # each row's own: of a small wall, the panel's without the columns
    errors: CurveErrors | None = None
    assumed: Mapping[str, float] = field(default_factory=dict)  # by the keys that the rows left empty
    findings: Sequence[Finding] = ()

    @property
    def name(self) -> str:
        """The wall's name, or those of a frame's walls."""
        return " + ".join(row.name for row in self.rows)

    @property
    def count(self) -> int:
        return self.rows[0].count
