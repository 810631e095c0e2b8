"""Finds the tests in `raw/`: their sheets, their files and their ids."""

import datetime
import posixpath
import re
import time
from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import chain, count
from pathlib import Path, PurePosixPath
from typing import Any

import msgspec

from kabelab.disk.lab_folder import Listing, Stamp, readable
from kabelab.fingerprint import fingerprint
from kabelab.kinds import kind_named, kind_of_sheet, parse_sheet
from kabelab.kinds.found_test import KnownSheet, KnownSheets, Test
from kabelab.sheet_files.read_sheet import as_its_form_says, holds_a_sheet, read_typed
from kabelab.steps.discover.file_hashes import KnownHashes, hash_file
from kabelab.steps.discover.lapsed_decisions import lapse_warning, lapsed
from kabelab.steps.discover.unused_files import (
    Unused,
    find_unused,
    is_sheet,
    misnamed_sheet,
    second_sheet,
    sheet_name,
    unreadable_findings,
    unused_findings,
)
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.decisions import LAPSED, without
from kabelab_schemas.sheets.fields import find_date
from kabelab_schemas.sheets.parse import named_files
from kabelab_schemas.text.terms import caseless

PHOTO = re.compile(r"(?i).+\.(?:jpe?g|png|tiff?|hei[cf])")
SETTLED_NS = 3 * 10**9  # some drives keep a file's time in steps of 2 s, so a newer file may yet change unseen
CLOCKS_DIFFER = datetime.timedelta(days=1)  # the lab's calendar may be a day ahead of UTC


def _fold(path: str) -> str:
    return caseless(readable(path))


class RawFiles:
    """Finds a file whatever its letter case or Unicode form."""

    def __init__(self, listing: Listing, hashes: KnownHashes | None = None) -> None:
        self.listing = listing
        self._hashes = hashes or {}
        self.outside = [_fold(path) for path in listing.outside]
        self.by_name: dict[str, list[str]] = defaultdict(list)
        self.by_folder: dict[str, list[str]] = defaultdict(list)
        for path in listing.files:
            self.by_name[_fold(path)].append(path)
            self.by_folder[posixpath.dirname(path)].append(path)

    def find(self, folder: str, name: str, sheet_file: str) -> str | Finding:
        """Return the path of a file that a sheet names, or a finding that says why there is none."""
        typed = re.sub(r"[\\¥￥]", "/", name)
        path = posixpath.normpath(posixpath.join(folder, typed))
        linked = any(f"{_fold(path)}/".startswith(f"{link}/") for link in self.outside)
        if linked or path.split("/")[0] in ("", "..") or re.match("[A-Za-z]:", typed):
            return finding("sheet_invalid.outside", file=readable(sheet_file), name=name)
        matches = self.by_name.get(_fold(path), [])
        # Another test's folder may differ from this one's only in case.
        matches = [each for each in matches if each.startswith(f"{folder}/")] or matches
        if path in matches or len(matches) == 1:
            path = path if path in matches else matches[0]
            why = self.listing.unreadable_files.get(path)
            return finding("file_unreadable.system", file=readable(path), reason=why) if why else path
        present = [readable(posixpath.basename(each)) for each in matches or self.by_folder[folder]]
        return finding(
            f"file_missing.{'several' if matches else 'named'}",
            file=readable(path),
            present=", ".join(present[:20]),
        )

    def hash_of(self, top: Path, test: Test, name: str) -> str | None:
        """Return the SHA-256 of a file that a test's sheet names, or None if it cannot be read."""
        path = self.find(test.folder, name, test.sheet_file or "")
        if isinstance(path, Finding):
            return None
        return hash_file(top, path, self.listing, self._hashes) or None


def _at(folder: str, top: Path, name: str | None = None) -> Test:
    date = find_date(readable(folder))
    return Test(readable(name or posixpath.basename(folder) or top.name), folder, date.isoformat() if date else None)


def _date_remarks(test: Test, listing: Listing) -> list[Finding]:
    """Remark on a date later than the test's files. The clock is not asked, so the same raw/ gives the same tables."""
    is_planned = test.sheet is not None and test.sheet.is_planned
    if test.date is None or is_planned:
        return []
    newest_ns = max(time for path in test.paths for time in listing.files[path][1:])
    saved = datetime.date(1970, 1, 1) + datetime.timedelta(seconds=newest_ns // 10**9)
    if datetime.date.fromisoformat(test.date) - saved <= CLOCKS_DIFFER:
        return []
    return [finding("implausible.date", file=readable(test.sheet_file or ""), date=test.date)]


def with_sheet(test: Test, sheet: Sheet, files: RawFiles) -> Test:
    """Return the test as a sound sheet describes it. Its name stays."""
    return replace(
        test,
        sheet=sheet,
        sheet_print=fingerprint(sheet),
        kind=sheet.kind,
        replicates=kind_named(sheet.kind).set_name(sheet),
        date=sheet.date.isoformat() if sheet.date else test.date,
        files={name: files.find(test.folder, name, test.sheet_file or "") for name in sheet.files()},
        findings=[],
    )


def with_sheet_in_force(test: Test, sheet: Sheet, files: RawFiles, top: Path) -> Test:
    """Return the test as a sound sheet describes it, without its lapsed decisions, and with a warning for each."""
    remarks = [found for found in test.remarks if found.code != LAPSED]
    for override in lapsed(sheet, partial(files.hash_of, top, test)):
        sheet = without(sheet, override)
        remarks.append(lapse_warning(override))
    return with_sheet(replace(test, remarks=remarks), sheet, files)


def _to_remember(typed: dict[str, Any], sheet: Sheet, file_stamp: Stamp, settings: LabSettings) -> KnownSheet | None:
    """Return a sheet's values for the cache, if they give the same sheet with their dates as text."""
    _size, modified_ns, _changed_ns = file_stamp
    if time.time_ns() - modified_ns < SETTLED_NS:
        return None
    plain = msgspec.to_builtins(typed)
    try:
        is_same = plain == typed or parse_sheet(plain, "", settings.defaults) == sheet
    except InputError:
        is_same = False
    return (file_stamp, plain) if is_same else None


def read_test(
    top: Path, sheet_file: str, files: RawFiles, settings: LabSettings, known: KnownSheet | None = None
) -> Test:
    """Read one test's sheet, from its file only if that has changed since it was `known`."""
    file_stamp = files.listing.files[sheet_file]
    if known and known[0] != file_stamp:
        known = None
    folder = posixpath.dirname(sheet_file)
    test = _at(folder, top, sheet_name(sheet_file))
    test.sheet_file, shown = sheet_file, readable(sheet_file)
    typed: dict[str, Any] = {}
    try:
        typed = known[1] if known else read_typed(top / sheet_file, shown)
        # Even a faulty sheet keeps its name and date, or a reference to it would pass to another test,
        # and its set, or the others would be rated without it.
        if isinstance(typed.get("id"), str) and typed["id"].strip():
            test.name, test.typed_id = readable(typed["id"].strip()), True
        test.date = str(find_date(str(typed.get("date"))) or test.date or "") or None
        test.replicates = str(typed.get("replicates") or "").strip() or None
        test.kind = kind_of_sheet(typed)
        sheet = parse_sheet(typed, shown, settings.defaults)
    except InputError as error:
        test.findings += as_its_form_says(error.findings, top / sheet_file, shown)
        looked_up = [files.find(folder, name, sheet_file) for name in dict.fromkeys(named_files(typed))]
        test.findings += [found for found in looked_up if isinstance(found, Finding)]
        return test
    test = with_sheet_in_force(test, sheet, files, top)
    test.known = known or _to_remember(typed, sheet, file_stamp, settings)
    test.remarks += _date_remarks(test, files.listing)
    return replace(test, name=sheet.id or test.name, typed_id=bool(sheet.id))


def _give_ids(tests: list[Test]) -> None:
    """Give each test a unique id. The earliest keeps its name, and a waiting folder takes none from a test."""
    owners: dict[str, Test] = {}
    for test in sorted(tests, key=lambda t: (t.sheet_file is None, t.date or "9", t.typed_id, t.folder, t.sheet_file)):
        test.id = test.name
        if test.name in owners:
            if test.typed_id:
                other = readable(owners[test.name].sheet_file or "")
                test.findings.append(
                    finding("duplicate_id.taken", file=readable(test.sheet_file or ""), name=test.name, other=other)
                )
            dated = f"{test.name}@{test.date or readable(posixpath.dirname(test.folder))}"
            numbered = (f"{dated}#{number}" for number in count(2))
            test.id = next(each for each in chain([dated], numbered) if each not in owners)
        owners[test.id] = test


def read_sheets(
    top: Path, sheet_files: list[str], files: RawFiles, settings: LabSettings, known: KnownSheets | None = None
) -> list[Test]:
    """Make a test of each sheet. Of `test.toml` beside `test.xlsx`, neither may silently win."""
    known = known or {}
    tests: dict[tuple[str, str], Test] = {}
    for path in sheet_files:
        folder, name = posixpath.split(path)
        stem = folder, re.sub(r"\.(toml(\.txt)?|xlsx)$", "", _fold(name))
        if stem in tests:
            tests[stem].findings.append(
                finding("sheet_invalid.two_sheets", file=readable(path), other=readable(tests[stem].sheet_file or ""))
            )
        else:
            tests[stem] = read_test(top, path, files, settings, known.get(path))
    return list(tests.values())


def note_unused(tests: list[Test], listing: Listing, top: Path) -> Unused:
    """Tells each test of the files that lie with it unused."""
    by_sheet = {test.sheet_file: test for test in tests if test.sheet_file}
    used = {path for test in tests for path in test.paths}
    refused = {found.file for test in tests for found in test.files.values() if isinstance(found, Finding)}
    used |= {path for path in listing.unreadable_files if readable(path) in refused}
    unused = find_unused(listing.files, by_sheet, used, lambda path: holds_a_sheet(top / path))
    unsure = {test.folder for test in tests if test.sheet is None}  # a faulty sheet may be meant to use them
    for sheet_file, paths in unused.by_sheet.items():
        test = by_sheet[sheet_file]
        test.remarks += [second_sheet(path, sheet_file) for path in paths if path in unused.misnamed]
        if test.folder not in unsure:
            test.remarks += unused_findings([path for path in paths if path not in unused.misnamed], listing)
    return unused


def discover(
    top: Path,
    listing: Listing,
    settings: LabSettings,
    known: KnownSheets | None = None,
    hashes: KnownHashes | None = None,
) -> list[Test]:
    """Find all the tests of a lab, in order of date, then folder. `known` and `hashes` are an earlier run's."""
    files = RawFiles(listing, hashes)
    tests = read_sheets(top, [path for path in listing.files if is_sheet(path)], files, settings, known)
    covered = {PurePosixPath(test.folder) for test in tests}

    def add(folder: str, *findings: Finding) -> None:
        tests.append(_at(folder, top))
        tests[-1].findings += findings

    unused = note_unused(tests, listing, top)
    for folder, paths in unused.by_folder.items():
        misnamed = [misnamed_sheet(path) for path in paths if path in unused.misnamed]
        unreadable = [replace(found, severity="info") for found in unreadable_findings(paths, listing)]
        add(folder, *misnamed, finding("waiting.no_sheet", file=readable(folder) or "raw"), *unreadable)
    for folder, why in listing.unreadable.items():
        add(folder, finding("file_unreadable.system", file=readable(folder), reason=why))
    for link in listing.outside:
        if covered.isdisjoint(PurePosixPath(link).parents):
            add(link, finding("sheet_invalid.outside", name=readable(link)))
    _give_ids(tests)
    return sorted(tests, key=lambda test: (test.date or "", readable(test.folder), test.id))
