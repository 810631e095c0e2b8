"""What a comparison is told: its tests, and how they are to be shown."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from kabelab.estimates import Ratio
from kabelab.estimates.calibration import MethodRatios
from kabelab.kinds import kind_named
from kabelab.output.blocks import ROOT, RichText, page_link
from kabelab_schemas.findings import Status
from kabelab_schemas.results.series import VariableRow
from kabelab_schemas.results.table import SideName
from kabelab_schemas.sheets.common import Sheet


def variables_of(sheet: Sheet) -> dict[str, float]:
    """A soil's mix counts as variables. Of a name that is in both, the one under `variables` is taken."""
    mix: dict[str, float] = getattr(sheet, "mix", {})
    return mix | sheet.variables


def variable_rows(sheet: Sheet) -> list[VariableRow]:
    return [VariableRow(name, value) for name, value in variables_of(sheet).items()]


@dataclass(frozen=True, kw_only=True)
class ComparedTest:
    """A test that has a result."""

    id: str
    page: str
    status: Status
    sheet: Sheet
    result: Any  # of its kind
    values: Any  # its row in its kind's first table. None for a wall that is only estimated
    ratios: tuple[Ratio, ...]

    @property
    def table(self) -> str:
        """Tests are compared with those whose values are in the same table."""
        return kind_named(self.sheet.kind).tables[0].name

    @property
    def variables(self) -> dict[str, float]:
        return variables_of(self.sheet)

    @property
    def method(self) -> str | None:
        """What must be the same for two results to be averaged or joined: a soil's method, or a wall's kind of drift."""
        return getattr(self.values, "method", None) or getattr(self.values, "drift_basis", None)

    @property
    def is_lower_bound(self) -> bool:
        return bool(getattr(self.values, "lower_bound", False))

    @property
    def link(self) -> RichText:
        return RichText(self.id, page_link(self.page, ROOT))


@dataclass(frozen=True, kw_only=True)
class SeriesView:
    """Its size is bounded, however many tests the series has."""

    tests: Sequence[ComparedTest]
    most: int  # of each kind
    left_out: int  # earlier tests beyond that number
    without_result: Sequence[RichText]  # the latest of those that failed or wait
    without_result_count: int
    methods: Sequence[MethodRatios] = ()  # of all its tests, those left out too


@dataclass(frozen=True, kw_only=True)
class SeriesChoices:
    """`Lab.compare` says what each means. The defaults give a series' page."""

    per_metre: bool = False
    with_frame: bool = False
    side: SideName | None = None
    group_by: str | None = None
    result: str | None = None
    variable: str | None = None


def variable_names(tests: Sequence[ComparedTest]) -> list[str]:
    """The most used first."""
    counts = Counter(name for test in tests for name in test.variables)
    return [name for name, _ in counts.most_common()]
