"""A lab's tables as DataFrames. Only new rows are built and validated; the others are taken over."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from kabelab.fingerprint import fingerprint
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.table import Table
from kabelab_schemas.results.validation import frame_of, violations


@dataclass(frozen=True)
class OwnedRow:
    """A table's row, and whose it is."""

    cells: Mapping[str, object]
    owners: tuple[str, ...]  # the tests that fail if the row is invalid


@dataclass(frozen=True)
class TableFrames:
    """A lab's tables, every row of which has passed its schema."""

    by_name: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)  # of each table; it changes whenever the table does
    made_from: Mapping[str, str] = field(default_factory=dict)  # each test's fingerprint, in the order of the rows


@dataclass(frozen=True)
class InvalidRows:
    """The first fault of each test that has an invalid row, and the faults that are no test's."""

    by_test: dict[str, Finding]
    unowned: list[Finding]


def _invalid_rows(faults: Sequence[tuple[OwnedRow, Finding]]) -> InvalidRows:
    by_test: dict[str, Finding] = {}
    for row, found in faults:
        by_test = dict.fromkeys(row.owners, found) | by_test
    return InvalidRows(by_test, [found for row, found in faults if not row.owners])


def _joined(standing: pd.DataFrame, new: pd.DataFrame, order: Collection[str]) -> pd.DataFrame:
    both = pd.concat([standing, new], ignore_index=True)
    places = pd.Index(list(order)).get_indexer(pd.Index(both["test_id"]))
    return both.iloc[places.argsort(kind="stable")].reset_index(drop=True)


def updated_frames(
    before: TableFrames,
    tables: Mapping[str, Table[Any]],
    rows: Mapping[str, Sequence[OwnedRow]],
    now: Mapping[str, str],
) -> TableFrames | InvalidRows:
    """Bring the tables up to date with `now`, each test's fingerprint.

    `rows` are the new ones, and all that are no test's.
    """
    outdated = [name for name, then in before.made_from.items() if now.get(name) != then]
    frames = dict(before.by_name)
    versions = dict(before.versions)
    faults = []
    for name, table in tables.items():
        own = rows.get(name, [])
        cells = [row.cells for row in own]
        old = before.by_name.get(name)
        if old is not None and table.of_test:
            is_outdated = old["test_id"].isin(outdated)
            if not own and not is_outdated.any():
                continue
            version = fingerprint([versions[name], outdated, cells])
            standing = old[~is_outdated]
        else:
            version = fingerprint(cells)
            standing = None
        if version == versions.get(name):
            continue
        new = frame_of(table, cells)
        for fault in violations(table, new) if own else []:
            found = finding("no_result.invalid", table=name, column=fault.column, value=fault.value)
            faults.append((own[fault.row], found))
        frames[name] = new if standing is None else _joined(standing, new, now)
        versions[name] = version
    return _invalid_rows(faults) if faults else TableFrames(frames, versions, now)
