"""The input of a comparison: its tests, and how they are to be shown."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kabelab.estimates.calibration import MethodRatios
from kabelab.estimates.ratios import Ratio
from kabelab.kinds import kind_named
from kabelab.kinds.kind import Kind
from kabelab.output.blocks import ROOT, RichText, page_link
from kabelab.output.words import number_or_word
from kabelab_schemas.findings import Status
from kabelab_schemas.results.series import VariableRow
from kabelab_schemas.results.table import SideName
from kabelab_schemas.sheets.common import Sheet

Where = Mapping[str, float | str]  # the value that each of these variables must have


def variable_rows(variables: Mapping[str, float | str]) -> list[VariableRow]:
    """Return a test's variables as rows of a table."""
    return [
        VariableRow(name, None, value) if isinstance(value, str) else VariableRow(name, value, None)
        for name, value in variables.items()
    ]


@dataclass(frozen=True, kw_only=True)
class ComparedTest:
    """One test of a comparison, with its result."""

    id: str
    page: str
    status: Status
    sheet: Sheet
    result: Any  # of its kind
    values: Any  # its row in its kind's first table. None for a wall that is only estimated
    ratios: tuple[Ratio, ...]
    variables: Mapping[str, float | str]  # its sheet's, with a soil's mix and fines, and a wall's failure mode

    @property
    def kind(self) -> Kind[Any, Any]:
        return kind_named(self.sheet.kind)

    @property
    def set_name(self) -> str | None:
        return self.kind.set_name(self.sheet)

    @property
    def particulars(self) -> dict[str, float | str | None]:
        """Its series, its set, and the keys of its kind's sheet that describe the specimen."""
        return {"series": self.sheet.series, "replicates": self.set_name, **self.kind.particulars(self.sheet)}

    @property
    def table(self) -> str:
        """The name of the table that holds its values. Only tests of one table are compared."""
        return self.kind.tables[0].name

    @property
    def method(self) -> str | None:
        """A soil's test method, or a wall's kind of drift. Results are averaged or joined only where it is the same."""
        return self.kind.method(self.result)

    @property
    def is_lower_bound(self) -> bool:
        """Whether its strength is only a lower bound."""
        return self.kind.is_lower_bound(self.result)

    @property
    def link(self) -> RichText:
        """Its id, as a link to its page."""
        return RichText(self.id, page_link(self.page, ROOT))


@dataclass(frozen=True, kw_only=True)
class SeriesView:
    """The tests that a comparison shows. Their number is limited, however large the series is."""

    tests: Sequence[ComparedTest]
    most: int  # of each kind
    left_out: int  # earlier tests beyond that number
    without_result: Sequence[RichText]  # the latest of those that failed or wait
    without_result_count: int
    methods: Sequence[MethodRatios] = ()  # of all its tests, those left out too


@dataclass(frozen=True, kw_only=True)
class SeriesChoices:
    """How a comparison is shown; see `Lab.compare`. The defaults give a series' page."""

    per_metre: bool = False
    with_frame: bool = False
    side: SideName | None = None
    group_by: str | None = None
    result: str | None = None
    variable: str | None = None


def variable_names(tests: Sequence[ComparedTest]) -> list[str]:
    """List the tests' variables, the most used first."""
    counts = Counter(name for test in tests for name in test.variables)
    return [name for name, _ in counts.most_common()]


def varied(tests: Sequence[ComparedTest]) -> list[str]:
    """List the variables in which the tests differ. One that only some of them have is among these."""
    return [name for name in variable_names(tests) if len({test.variables.get(name) for test in tests}) > 1]


def in_order(value: float | str) -> tuple[bool, float | str]:
    """Return the key that sorts a variable's values: numbers by size, and then words."""
    return isinstance(value, str), value


def has_values(variables: Mapping[str, float | str], where: Where) -> bool:
    """Whether a test's variables are as asked. A number may be asked for as text, as an address holds it."""
    return all(
        name in variables and number_or_word(variables[name]) == number_or_word(value) for name, value in where.items()
    )
