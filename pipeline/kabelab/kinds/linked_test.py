"""A test and a set, as the link step gives them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from kabelab.disk.lab_folder import readable
from kabelab.fingerprint import fingerprint
from kabelab.kinds import kind_named
from kabelab.kinds.found_test import Test
from kabelab.kinds.kind import Kind, Member, RatedSet, Reduced
from kabelab_schemas.acceptance import apply_accept
from kabelab_schemas.findings import SEVERITIES, Finding, Status, placed, status, without_repeats
from kabelab_schemas.results.table import Rows, Table

if TYPE_CHECKING:
    from kabelab.methods.hysteresis.loops import Sides


@dataclass(frozen=True)
class LinkedTest:
    """A test with its result and findings, after linking."""

    test: Test
    result: Any  # of the test's kind. None if it failed or waits
    findings: tuple[Finding, ...]
    uses: tuple[str, ...] = ()  # the ids of the tests that its result rests on

    @classmethod
    def of(cls, test: Test, reduced: Reduced[Any]) -> "LinkedTest":
        """Start a linked test from its reduced result, before any other test is looked at."""
        return cls(test, reduced.result, ()).reporting(*test.findings, *reduced.findings, *test.remarks)

    @property
    def status(self) -> Status:
        """The status that its findings give it."""
        return status(self.findings)

    @property
    def kind(self) -> Kind[Any, Any] | None:
        """Its `Kind`, or None if it has no result."""
        return kind_named(self.test.kind) if self.test.kind and self.result is not None else None

    @cached_property
    def rows(self) -> Sequence[Rows[Any]]:
        """Its rows for each of its kind's tables."""
        return self.kind.rows(self.result) if self.kind else []

    @cached_property
    def fingerprint(self) -> str:
        """A digest that changes whenever its sheet, findings or result do."""
        return fingerprint([self.test.identity, self.findings, self.result])

    @property
    def values(self) -> Any:
        """Its row in its kind's first table, if it has one."""
        return self.kind.values(self.result) if self.kind else None

    @property
    def variables(self) -> dict[str, float | str]:
        """Its sheet's variables, with those that it takes from other tests."""
        taken = self.kind.variables(self.result) if self.kind else {}
        return {**taken, **self.test.sheet.all_variables} if self.test.sheet else {}

    @property
    def sides(self) -> "Sides | None":
        """The envelopes of a wall or a joint."""
        return self.kind.sides(self.result) if self.kind else None

    def rows_in(self, table: Table[Any]) -> list[Any]:
        """List its rows of one table, which its kind need not have."""
        return [row for own in self.rows if own.table is table for row in own.rows]

    def reporting(self, *findings: Finding) -> "LinkedTest":
        """Return the test with these findings added. An error takes its result away."""
        sheet_file = readable(self.test.sheet_file or "")
        said = without_repeats(placed(found, sheet_file) for found in (*self.findings, *findings))
        stands = status(said) in ("ok", "warning")
        return replace(self, result=self.result if stands else None, findings=said)

    def decided(self) -> "LinkedTest":
        """Return the test with the sheet's `accept` applied, and the worst findings first."""
        sheet = self.test.sheet
        findings = apply_accept(self.findings, sheet.accept if sheet else {}, sheet.decided_on if sheet else {})
        findings.sort(key=lambda found: SEVERITIES.index(found.severity))
        return replace(self, findings=tuple(findings))


class SetKey(NamedTuple):
    """What identifies a replicate set: its name and its kind of test."""

    name: str
    kind: str


@dataclass(frozen=True)
class LinkedSet:
    """A replicate set with its members and its rating."""

    key: SetKey
    ids: tuple[str, ...]  # of all its tests, the failed ones too
    members: tuple[Member[Any, Any], ...]
    rated: RatedSet[Any] | None  # None where kabelab itself failed on it
    crash: Finding | None = None
