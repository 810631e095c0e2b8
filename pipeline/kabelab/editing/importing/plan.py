"""Work out what an import would make, and find all of its faults. Nothing is written here."""

import filecmp
import os
import posixpath
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from kabelab.disk.lab_folder import LabFolder, readable, scan
from kabelab.editing.field_errors import path_of
from kabelab.editing.importing.headings import keys_of
from kabelab.editing.importing.named_files import TableFolder, slashed, usable_name
from kabelab.editing.importing.table_file import read_pages
from kabelab.editing.importing.table_tests import (
    TableContents,
    TableFault,
    TablePlace,
    TableTest,
    read_contents,
    sheet_of,
)
from kabelab.kinds import parse_sheet
from kabelab.kinds.found_test import Test
from kabelab.sheet_files import read_sheet
from kabelab.sheet_files.limits import require_ordinary_values
from kabelab.sheet_files.write_toml import write_toml
from kabelab.steps.discover.find_tests import discover
from kabelab_schemas.findings import Finding, InputError, naming, refuse
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.typed import KeyPath, Typed, differences
from kabelab_schemas.text.terms import caseless

UNDATED = "undated"  # the folder of the tests that have no date
Progress = Callable[[str, int, int], None]  # the step's key in the wording, how many are done, and of how many
Places = dict[KeyPath, TablePlace]


@dataclass(frozen=True)
class NewTest:
    """A test that the import will make."""

    id: str
    row: TablePlace  # its first in the table
    folder: Path
    sheet: Sheet
    toml: bytes
    files: dict[str, Path]  # where each is now, by its name in the folder


@dataclass(frozen=True)
class ImportPlan:
    """What an import would do. With any fault, it does nothing."""

    table: str  # the file's name
    new: Sequence[NewTest]
    unchanged: Sequence[str]  # the ids of the tests that the lab has already
    faults: Sequence[TableFault]
    read_as: dict[str, list[str]]  # each heading's keys
    unread_worksheets: Sequence[str]


@dataclass
class _Files:
    """One test's files: found beside the table, and named as they will be beside its sheet."""

    kind: str
    folder: TableFolder
    contents: TableContents
    place_of: Callable[[KeyPath], TablePlace]
    names: dict[Path, str] = field(default_factory=dict)

    def _name_for(self, typed: str, path: KeyPath) -> str:
        with self.contents.noting(self.place_of(path)):
            source = self.folder.find(typed)
            if source not in self.names:
                taken = set(map(caseless, self.names.values()))
                self.names[source] = usable_name(readable(source.name), taken, caseless(slashed(typed)))
            return self.names[source]
        return posixpath.basename(slashed(typed)) or typed

    def renamed(self, value: Any, path: KeyPath = ()) -> Any:
        """Return a sheet's values with each file under its new name."""
        if isinstance(value, dict):
            return {key: self.renamed(inner, (*path, key)) for key, inner in value.items()}
        if isinstance(value, list):
            return [self.renamed(inner, (*path, number)) for number, inner in enumerate(value)]
        key = keys_of(self.kind).get(tuple(step for step in path if isinstance(step, str)))
        is_file = key and key.field.refers_to and key.field.refers_to.what in ("log", "photo")
        return self._name_for(value, path) if is_file and isinstance(value, str) else value


def _nearest(places: Places, path: KeyPath) -> TablePlace | None:
    """Find the cell of a key, or else of the nearest section around it."""
    return next((places[path[:depth]] for depth in range(len(path), 0, -1) if path[:depth] in places), None)


def _fault_at_its_cell(found: Finding, test: TableTest, places: Places) -> TableFault:
    """Place a sheet's finding at the cell that mends it, or in the test's first row if no column does."""
    at = path_of(str(found.values.get("key", "")))
    to_mend = [(*at, *key.split(".")) for key in found.keys_to_mend]
    place = next(filter(None, map(places.get, to_mend)), None) or _nearest(places, at)
    return TableFault(place or test.rows[0], found)


class _Planner:
    """Sets a table's tests against those of the lab."""

    def __init__(self, lab: LabFolder, folder: TableFolder, contents: TableContents) -> None:
        self.lab = lab
        self.folder = folder
        self.contents = contents
        self.settings = read_sheet.read_settings(lab)
        self.new: list[NewTest] = []
        self.unchanged: list[str] = []
        self._taken: dict[str, set[str]] = {}  # the caseless names in each day's folder
        self._present: dict[str, list[Test]] = defaultdict(list)
        for test in discover(lab.raw, scan(lab.raw), self.settings):
            if test.sheet_file:
                self._present[test.name].append(test)

    def _sound_sheet(
        self, test: TableTest, typed: Typed, places: Places, earlier: Sequence[TableFault]
    ) -> Sheet | None:
        """Validate a test's sheet. A cell that is at fault already is not named again."""
        try:
            require_ordinary_values(typed)
            return parse_sheet(typed, "", self.settings.defaults)
        except InputError as error:
            faults = [_fault_at_its_cell(found, test, places) for found in error.findings]
        named = {fault.place for fault in earlier}
        self.contents.faults += [fault for fault in faults if fault.place not in named]
        return None

    def _differences(self, present: Test, sheet: Sheet, files: dict[str, Path]) -> list[str]:
        """Name the keys and the files in which a test of the lab differs from the table's."""
        if present.sheet is None:
            return [posixpath.basename(present.sheet_file or "")]
        own = present.sheet.model_dump(mode="json") | {"id": sheet.id}
        if sheet.date:
            own["date"] = present.date
        keys = [".".join(map(str, path)) for path, _ in differences(own, sheet.model_dump(mode="json"))]
        for name, source in files.items():
            path = present.files.get(name, posixpath.join(present.folder, name))
            is_there = isinstance(path, str) and (self.lab.raw / path).is_file()
            if not is_there or not filecmp.cmp(source, self.lab.raw / str(path), shallow=False):
                keys.append(name)
        return keys

    def _require_unchanged(self, sheet: Sheet, files: dict[str, Path], namesakes: Sequence[Test]) -> None:
        keys, nearest = min(
            ((self._differences(each, sheet, files), each) for each in namesakes), key=lambda pair: len(pair[0])
        )
        if keys:
            raise refuse(
                "table_invalid.differs", name=nearest.name, folder=readable(nearest.folder), keys=", ".join(keys)
            )

    def _free_folder(self, name: str, sheet: Sheet) -> Path:
        day = sheet.date.isoformat() if sheet.date else UNDATED
        parent = self.lab.raw / day
        if day not in self._taken:
            self._taken[day] = {caseless(readable(each)) for each in (os.listdir(parent) if parent.is_dir() else [])}
        free = usable_name(name, self._taken[day], name)
        if caseless(free) in self._taken[day]:
            raise refuse("table_invalid.folder_taken", folder=f"{day}/{free}")
        self._taken[day].add(caseless(free))
        return parent / free

    def add(self, test: TableTest, cell_faults: Sequence[TableFault]) -> None:
        """Plan one test, or note its faults. `cell_faults` are those found in its rows so far."""
        known = len(self.contents.faults)
        typed, places = sheet_of(test, self.contents)
        found = _Files(test.kind, self.folder, self.contents, lambda path: _nearest(places, path) or test.rows[0])
        typed = found.renamed(typed)
        sheet = self._sound_sheet(test, typed, places, cell_faults)
        if sheet is None or cell_faults or len(self.contents.faults) > known:
            return
        files = {name: source for source, name in found.names.items()}
        with self.contents.noting(test.place):
            if test.id in self._present:
                self._require_unchanged(sheet, files, self._present[test.id])
                self.unchanged.append(test.id)
                return
            content = write_toml(typed, self.settings.language).encode()
            if len(content) > read_sheet.MAX_BYTES:
                raise refuse("too_large.file", limit="1 MB")
            folder = self._free_folder(test.id, sheet)
            self.new.append(NewTest(test.id, test.rows[0], folder, sheet, content, files))


def plan_import(
    lab: LabFolder,
    table: Path,
    kind: str | None = None,
    progress: Progress = lambda step, done, total: None,
    folder: TableFolder | None = None,
) -> ImportPlan:
    """Plan the import of a table. `kind` is that of the rows that name none.

    Raises InputError if the file holds no table of tests at all.
    """
    lab.require_raw()
    with naming(readable(table.name)):
        pages, unread = read_pages(table)
    contents = read_contents(pages, kind)
    by_row = defaultdict(list)
    for fault in contents.faults:
        by_row[replace(fault.place, column="", heading="")].append(fault)
    planner = _Planner(lab, folder or TableFolder(table.parent), contents)
    for done, test in enumerate(contents.tests.values(), 1):
        planner.add(test, [fault for row in test.rows for fault in by_row[row]])
        progress("import_checking", done, len(contents.tests))
    return ImportPlan(readable(table.name), planner.new, planner.unchanged, contents.faults, contents.read_as, unread)
