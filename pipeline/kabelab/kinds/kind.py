"""What a kind of test is, and what passes between its steps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.drafting import Drafting
from kabelab.output.blocks import PageParts
from kabelab.output.exhibits import Exhibits
from kabelab.output.words import Words
from kabelab_schemas.findings import Finding
from kabelab_schemas.results.table import Rows, Table
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.fields import Section

if TYPE_CHECKING:
    from kabelab.estimates.models import ModelEstimate
    from kabelab.methods.hysteresis.cycles import Cycle
    from kabelab.methods.hysteresis.envelope import Envelope
    from kabelab.methods.hysteresis.loops import Sides

S = TypeVar("S", bound=Sheet)
R = TypeVar("R")
T = TypeVar("T")


@dataclass(frozen=True)
class Reduced(Generic[R]):
    """A test's result, with what was found on the way. A test that fails has no result, but may have exhibits."""

    result: R | None
    findings: tuple[Finding, ...] = ()
    exhibits: Exhibits = field(default_factory=Exhibits)

    @property
    def failed(self) -> bool:
        return any(found.severity == "error" for found in self.findings)


@dataclass(frozen=True)
class Other(Generic[R]):
    """Another test of the lab, linked, with a result."""

    id: str
    name: str  # the id without the date that a later namesake gets
    result: R


class Others(Protocol):
    def find(self, name: str, *results: type[R]) -> Other[R] | None:
        """The test of that name whose kind has one of those results. None if it is absent or failed."""


class Peers(Protocol):
    """The tests of one kind, linked but not yet compared, so that a series can rest on itself in any order."""

    def in_series(self, name: str, summarise: Callable[[Mapping[str, Any]], T]) -> T:
        """What `summarise` makes of that series' results, by id. It is called once, however many tests ask."""


@dataclass(frozen=True)
class Member(Generic[S, R]):
    """A test of a set, with a result. The sheet's `accept` has been applied to its findings."""

    id: str
    sheet: S
    result: R
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class RatedSet(Generic[R]):
    row: R
    findings: tuple[Finding, ...]
    counted: tuple[str, ...]  # the ids of the members that entered the rating, each of which gets the findings


@dataclass(frozen=True, kw_only=True)
class SetKind(Generic[S, R]):
    """How tests that name the same `replicates` are rated together."""

    table: Table[Any]
    rate: Callable[[str, Sequence[Member[S, R]], Sequence[str]], RatedSet[Any]]  # the name, members, and failed ids
    page: Callable[[Words, Any, Sequence[Member[S, R]]], PageParts]
    headline: tuple[str, ...]  # the set's columns in the summary
    member_columns: tuple[str, ...]


def _nothing_to_link(sheet: Any, reduced: Reduced[R], others: Others) -> Reduced[R]:
    return reduced


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[S, R]):
    """One kind of test: its sheet, its steps, and the answers to all that generic code asks about it."""

    sheet: type[S]
    result: type[R]  # frozen. The store keeps it as JSON
    tables: tuple[Table[Any], ...]  # the first has a row for each test, and is the one meant by "its values"
    reduce: Callable[[S, Inputs], Reduced[R]]
    link: Callable[[S, Reduced[R], Others], Reduced[R]] = _nothing_to_link
    # Follows `link`, for what rests on a whole series. The first argument is the test's id.
    compare: Callable[[str, S, Reduced[R], Peers], Reduced[R]] | None = None
    rows: Callable[[R], Sequence[Rows[Any]]]
    values: Callable[[R], Any]  # its row in the first table, or None
    page: Callable[[Words, str, S, R, Exhibits], PageParts]  # the second argument is the test's id
    draft: Drafting
    headline: tuple[str, ...]  # its columns in lists of tests
    checked: tuple[str, ...]  # and in `kabelab check`
    sets: SetKind[S, R] | None = None
    set_name: Callable[[S], str | None] = lambda sheet: None  # of the replicate set that the test is in
    # The sheet's own keys that describe the specimen, as its variables do. Each is None where it is not typed.
    particulars: Callable[[S], Mapping[str, float | str | None]] = lambda sheet: {}
    typed_results: Callable[[S], Section | None] = lambda sheet: None  # given in place of a record
    # What must be the same for two results to be averaged or joined: a soil's method, or a wall's kind of drift.
    method: Callable[[R], str | None] = lambda result: None
    variables: Callable[[R], Mapping[str, float]] = lambda result: {}  # beyond the sheet's, taken from other tests
    ingredients: Callable[[R], Sequence[str]] = lambda result: ()  # of a soil's mix
    is_lower_bound: Callable[[R], bool] = lambda result: False  # whether the test ended before the specimen failed
    # Of a test that is loaded to and fro: its envelopes, and the drift [rad] or displacement [mm] that they count up to.
    sides: "Callable[[R], Sides | None]" = lambda result: None
    limit: Callable[[S], float] | None = None
    cycles: "Callable[[R], Sequence[Cycle]]" = lambda result: ()
    cycle_table: Table[Any] | None = None
    # The evaluated envelope before a bare frame was subtracted. None where none was.
    with_frame: "Callable[[R], Envelope | None]" = lambda result: None
    estimates: "Callable[[R], Sequence[ModelEstimate]]" = lambda result: ()
    watched: Callable[[R], Mapping[str, float]] = lambda result: {}  # other numbers whose changes are reported
