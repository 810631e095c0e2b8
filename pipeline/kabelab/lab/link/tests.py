"""Tests while they are being linked, and how one finds another."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from kabelab.lab.discover import Test
from kabelab.lab.folder import readable
from kabelab_schemas.acceptance import apply_accept
from kabelab_schemas.findings import Finding, finding, placed, status
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.tables import Row, Rows
from kabelab_schemas.terms import caseless

S = TypeVar("S", bound=Sheet)


@dataclass(eq=False)
class Linked:
    test: Test
    rows: Rows
    findings: list[Finding]
    detail: dict[str, Any] = field(default_factory=dict)
    uses: set[str] = field(default_factory=set)  # the ids of the tests that its results rest on

    @property
    def status(self) -> str:
        return status(self.findings)

    @property
    def usable(self) -> bool:
        return self.status in ("ok", "warning")

    def row(self, table: str) -> Row:
        return next(iter(self.rows.get(table, [])), {})

    def decided(self) -> list[Finding]:
        """The findings so far, with the sheet's `accept` applied."""
        return apply_accept(self.findings, self.test.accept)

    def report(self, *findings: Finding) -> None:
        sheet_file, said = readable(self.test.sheet_file or ""), {found.message() for found in self.findings}
        for found in findings:
            found = placed(found, sheet_file)
            if (message := found.message()) not in said:
                said.add(message)
                self.findings.append(found)
        if not self.usable:
            self.rows = {}


class Tests:
    def __init__(self, tests: list[Linked]) -> None:
        self.all = tests
        self._named: dict[str, list[Linked]] = defaultdict(list)
        for each in sorted(tests, key=lambda each: (each.test.date or "9", each.test.id != each.test.name)):
            if each.test.sheet_file:
                for name in {each.test.id, each.test.name, f"{each.test.name}@{each.test.date}"}:
                    self._named[caseless(name)].append(each)

    def of(self, kind: type[S]) -> Iterator[tuple[Linked, S]]:
        """The usable tests of a kind."""
        return ((each, each.test.sheet) for each in self.all if isinstance(each.test.sheet, kind) and each.usable)

    def find(self, name: str, user: Linked, *kinds: str) -> Linked | None:
        """The usable test that `user` refers to by a name. Of several, it is the earliest."""
        named = [
            each
            for each in self._named.get(caseless(name), [])
            if each.test.kind in (*kinds, None) and each is not user
        ]
        named = [each for each in named if name in (each.test.id, each.test.name)] or named
        if len(named) > 1:
            choices = ", ".join(
                each.test.id if "@" in each.test.id else f"{each.test.id}@{each.test.date}" for each in named
            )
            user.report(finding("duplicate_id.shared", name=name, choices=choices))
        user.uses.update(each.test.id for each in named[:1])
        return named[0] if named and named[0].usable else None
