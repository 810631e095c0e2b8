"""Finds the tests in `raw/`: their sheets, their files and their ids."""

import posixpath
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from kabelab.lab.folder import Listing, readable
from kabelab.lab.sheets import read_typed
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.sheets import SHEETS, LabSettings
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.fields import find_date, keyword
from kabelab_schemas.sheets.parse import parse_sheet
from kabelab_schemas.terms import caseless

SHEET = re.compile(r"(?i)(?:(.+)\.)?test\.(?:toml|toml\.txt|xlsx)")  # Notepad adds .txt unasked
PHOTO = re.compile(r"(?i).+\.(?:jpe?g|png|tiff?|hei[cf])")
NO_DATA = re.compile(
    r"(?i).+\.(?:md|pdf|docx?|pptx?|html?|toml|json|ini|lnk|bak|tmp|tdms_index)|(?:readme|memo|メモ).*"
)


@dataclass
class Test:
    """A sheet, or a folder that waits for one. Paths are relative to `raw/`."""

    name: str
    folder: str
    date: str | None
    sheet_file: str | None = None
    kind: str | None = None
    sheet: Sheet | None = None
    typed_id: bool = False
    replicates: str | None = None
    id: str = ""
    files: dict[str, str | Finding] = field(default_factory=dict)  # as typed -> its path, or why there is none
    findings: list[Finding] = field(default_factory=list)

    @property
    def paths(self) -> list[str]:
        return sorted({path for path in [self.sheet_file, *self.files.values()] if isinstance(path, str)})


def _fold(path: str) -> str:
    return caseless(readable(path))


class Files:
    """Finds a file whatever its letter case or Unicode form."""

    def __init__(self, listing: Listing) -> None:
        self.outside = [_fold(path) for path in listing.outside]
        self.by_name: dict[str, list[str]] = defaultdict(list)
        self.by_folder: dict[str, list[str]] = defaultdict(list)
        for path in listing.files:
            self.by_name[_fold(path)].append(path)
            self.by_folder[posixpath.dirname(path)].append(path)

    def find(self, folder: str, name: str, sheet_file: str) -> str | Finding:
        typed = re.sub(r"[\\¥￥]", "/", name)
        path = posixpath.normpath(posixpath.join(folder, typed))
        linked = any(f"{_fold(path)}/".startswith(f"{link}/") for link in self.outside)
        if linked or path.split("/")[0] in ("", "..") or re.match("[A-Za-z]:", typed):
            return finding("sheet_invalid.outside", file=readable(sheet_file), name=name)
        matches = self.by_name.get(_fold(path), [])
        if path in matches or len(matches) == 1:
            return path if path in matches else matches[0]
        present = [readable(posixpath.basename(each)) for each in matches or self.by_folder[folder]]
        return finding(
            f"file_missing.{'several' if matches else 'named'}",
            file=readable(path),
            present=", ".join(present[:20]),
        )


def _at(folder: str, top: Path, name: str | None = None) -> Test:
    date = find_date(readable(folder))
    return Test(readable(name or posixpath.basename(folder) or top.name), folder, date.isoformat() if date else None)


def read_test(top: Path, sheet_file: str, files: Files, settings: LabSettings) -> Test:
    folder, file_name = posixpath.split(sheet_file)
    test = _at(folder, top, re.sub(SHEET, r"\1", file_name))
    test.sheet_file, shown = sheet_file, readable(sheet_file)
    try:
        typed = read_typed(top / sheet_file, shown)
        # Even a faulty sheet keeps its name and date, or a reference to it would pass to another test,
        # and its set, or the others would be rated without it.
        if isinstance(typed.get("id"), str) and typed["id"].strip():
            test.name, test.typed_id = readable(typed["id"].strip()), True
        test.date = str(find_date(str(typed.get("date"))) or test.date or "") or None
        test.replicates = str(typed.get("replicates") or "").strip() or None
        test.kind = next((kind for kind in SHEETS if kind == keyword(typed.get("kind"))), None)
        test.sheet = sheet = parse_sheet(typed, shown, settings.defaults)
    except InputError as error:
        test.findings += error.findings
        return test
    test.name, test.typed_id = sheet.id or test.name, bool(sheet.id)
    test.replicates = getattr(sheet, "replicates", None)
    test.date = sheet.date.isoformat() if sheet.date else test.date
    test.files = {name: files.find(folder, name, sheet_file) for name in sheet.files()}
    return test


def _give_ids(tests: list[Test]) -> None:
    """The earliest keeps a name. A waiting folder takes none from a test."""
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
            test.id = next(each for n in range(1, len(tests) + 1) if (each := dated + f"#{n}" * (n > 1)) not in owners)
        owners[test.id] = test


def read_sheets(top: Path, sheet_files: list[str], files: Files, settings: LabSettings) -> list[Test]:
    """A test for each sheet. Of `test.toml` beside `test.xlsx`, neither may silently win."""
    tests: dict[str, Test] = {}
    for path in sheet_files:
        stem = re.sub(r"\.(toml(\.txt)?|xlsx)$", "", _fold(path))
        if stem in tests:
            tests[stem].findings.append(
                finding("sheet_invalid.two_sheets", file=readable(path), other=readable(tests[stem].sheet_file or ""))
            )
        else:
            tests[stem] = read_test(top, path, files, settings)
    return list(tests.values())


def is_sheet(path: str) -> bool:
    return bool(SHEET.fullmatch(posixpath.basename(path)))


def discover(top: Path, listing: Listing, settings: LabSettings) -> list[Test]:
    """In order of date, then folder."""
    files = Files(listing)
    tests = read_sheets(top, [path for path in listing.files if is_sheet(path)], files, settings)
    covered, used = {test.folder or "." for test in tests}, {path for test in tests for path in test.paths}

    def uncovered(folder: str) -> bool:
        return covered.isdisjoint(map(str, [PurePosixPath(folder), *PurePosixPath(folder).parents]))

    strays = [
        (folder, finding("waiting.no_sheet", file=readable(folder) or "raw"))
        for folder, paths in files.by_folder.items()
        if uncovered(folder) and any(p not in used and not NO_DATA.fullmatch(posixpath.basename(p)) for p in paths)
    ]
    strays += [
        (f, finding("file_unreadable.system", file=readable(f), reason=why)) for f, why in listing.unreadable.items()
    ]
    strays += [(p, finding("sheet_invalid.outside", name=readable(p))) for p in listing.outside if uncovered(p)]
    for folder, found in strays:
        tests.append(_at(folder, top))
        tests[-1].findings.append(found)
    _give_ids(tests)
    return sorted(tests, key=lambda test: (test.date or "", readable(test.folder), test.id))
