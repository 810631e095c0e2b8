"""The linked lab, with its tables validated. A row that breaks its table's schema fails its own test, and no other."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from kabelab.disk.lab_folder import readable
from kabelab.estimates.ratios import Ratio
from kabelab.estimates.rows import summary_rows
from kabelab.kinds import KINDS, kind_named
from kabelab.kinds.found_test import Test
from kabelab.kinds.kind import Reduced
from kabelab.kinds.linked_test import LinkedSet, LinkedTest
from kabelab.steps.link.linker import Linker
from kabelab.store.lab_cache import LabCache
from kabelab.store.link_cache import CachedLink
from kabelab.store.table_frames import OwnedRow, TableFrames, updated_frames
from kabelab.studies.series.view import variable_rows
from kabelab_schemas.findings import Finding, Language
from kabelab_schemas.results.estimates import RATIO_SUMMARY
from kabelab_schemas.results.lab import FINDINGS, TESTS, FindingRow, StatusRow
from kabelab_schemas.results.series import VARIABLES
from kabelab_schemas.results.table import Rows, Table


@dataclass(frozen=True)
class LinkedLab:
    """What the link step gives: every test and set, and the validated tables."""

    linker: Linker
    tests: list[LinkedTest]
    sets: list[LinkedSet]
    frames: TableFrames

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The tables, by name."""
        return self.frames.by_name


@cache
def all_tables() -> dict[str, Table[Any]]:
    """List the schema of every table, by name."""
    tables: list[Table[Any]] = [TESTS, FINDINGS]
    for name in KINDS:
        kind = kind_named(name)
        tables += kind.tables
        if kind.sets:
            tables.append(kind.sets.table)
    return {table.name: table for table in (*tables, RATIO_SUMMARY, VARIABLES)}


def ratios_of(linked: LinkedTest) -> list[Ratio]:
    """List a test's ratios between experiment and estimate."""
    models = linked.kind.estimates(linked.result) if linked.kind else ()
    return [ratio for model in models for ratio in model.ratios]


def _finding_row(found: Finding, language: Language) -> FindingRow:
    return FindingRow(
        severity=found.severity,
        code=found.code,
        case=found.own_case,
        file=found.file,
        channel=found.channel,
        row=found.row,
        message=found.message(language),
        accepted=found.accepted,
    )


def _rows_of(linked: LinkedTest, language: Language) -> Iterator[Rows[Any]]:
    test = linked.test
    series = test.sheet.series if test.sheet else None
    yield TESTS.of(
        [StatusRow(kind=test.kind, date=test.date, folder=readable(test.folder), status=linked.status, series=series)]
    )
    yield FINDINGS.of(_finding_row(found, language) for found in linked.findings)
    if test.sheet and linked.kind:
        yield VARIABLES.of(variable_rows(linked.variables))
    yield from linked.rows


def _gathered(
    tests: Sequence[LinkedTest], renewed: Sequence[LinkedTest], sets: Sequence[LinkedSet], language: Language
) -> dict[str, list[OwnedRow]]:
    """Gather the rows of the `renewed` tests, and those that belong to no one test."""
    gathered: dict[str, list[OwnedRow]] = defaultdict(list)
    for linked in renewed:
        name = linked.test.id
        for each in _rows_of(linked, language):
            gathered[each.table.name] += [OwnedRow({"test_id": name, **vars(row)}, (name,)) for row in each.rows]
    for own in sets:
        kind = kind_named(own.key.kind).sets
        if kind and own.rated:
            gathered[kind.table.name].append(OwnedRow(vars(own.rated.row), own.rated.counted))
    summary = summary_rows(ratio for linked in tests for ratio in ratios_of(linked))
    gathered[summary.table.name] = [OwnedRow(vars(row), ()) for row in summary.rows]
    return gathered


def link_lab(
    tests: Sequence[Test],
    results: Mapping[str, Reduced[Any]],
    language: Language,
    links: Mapping[str, CachedLink[Any]] | None = None,
    before: TableFrames | None = None,
) -> LinkedLab:
    """Link every test and build the tables, reusing what stands of the `links` and the tables from `before`.

    If a row is invalid, the lab is linked again without that test, since others may have used it.
    """
    before = before or TableFrames()
    refused: set[str] = set()
    while True:
        linker = Linker(tests, results, links)
        linked = [linker.linked(test.id) for test in tests]
        sets = linker.sets()
        now = {each.test.id: f"{each.fingerprint} {language}" for each in linked}
        renewed = [each for each in linked if before.made_from.get(each.test.id) != now[each.test.id]]
        outcome = updated_frames(before, all_tables(), _gathered(linked, renewed, sets, language), now)
        if isinstance(outcome, TableFrames):
            return LinkedLab(linker, linked, sets, outcome)
        faults = outcome.by_test
        if refused.issuperset(faults):
            raise ValueError([*outcome.unowned, *faults.values()][0].message())
        # A test whose soil is at fault is tried again without that soil.
        causes = {each.test.id for each in linked if each.test.id in faults and faults.keys().isdisjoint(each.uses)}
        failed = {name: Reduced[Any](None, (*results[name].findings, faults[name])) for name in causes or faults}
        results = {**results, **failed}
        refused |= set(failed)


def cache_of(linked: LinkedLab, results: Mapping[str, Reduced[Any]], entries: Mapping[str, str]) -> LabCache:
    """Gather what the next pass can reuse. `results` and `entries` are by test id."""
    tests = linked.linker.tests
    kinds = {name: test.kind for name, test in tests.items() if test.kind}
    return LabCache(
        sheets={test.sheet_file: test.known for test in tests.values() if test.sheet_file and test.known},
        reduced={entry: results[name] for name, entry in entries.items()},
        links=linked.linker.kept,
        frames=linked.frames,
        kinds=kinds | {entry: kinds[name] for name, entry in entries.items()},
    )
