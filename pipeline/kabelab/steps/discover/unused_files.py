"""Logs and photos that no sheet uses: whose they are, and what is said of them."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from kabelab.disk.lab_folder import Listing, readable
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.text.terms import caseless

SHEET = re.compile(r"(?i)(?:(.+)\.)?test\.(?:toml|toml\.txt|xlsx)")  # Notepad adds .txt unasked
NO_DATA = re.compile(
    r"(?i).+\.(?:md|pdf|docx?|pptx?|html?|toml|json|ini|lnk|bak|tmp|tdms_index|mp4|mov|avi|dwg|dxf|jww)"
    r"|(?:readme|memo|メモ).*"
)
_NUMBERED_COPY = re.compile(r"(?i)test ?[(（]\d+[)）]\.\w+$")  # as a browser names a second download
MOST_NAMED = 20  # a camera's whole card would bury a test's other notes


@dataclass(frozen=True)
class Unused:
    """The files that no sheet names, by whom they lie with."""

    by_sheet: dict[str, list[str]]  # those that lie with a test
    by_folder: dict[str, list[str]]  # those in a folder that waits for its sheet
    misnamed: set[str]  # those of either that hold a sheet, under a name that no sheet has


def is_sheet(path: str) -> bool:
    """Tell by its name whether a file is a sheet."""
    return bool(SHEET.fullmatch(posixpath.basename(path)))


def sheet_name(path: str) -> str:
    """Return a sheet's own name: `SB75` of `SB75.test.xlsx`. A plain `test.toml` has none."""
    return SHEET.sub(r"\1", posixpath.basename(path))


def _owner(path: str, sheets: dict[PurePosixPath, dict[str, str]]) -> str | None:
    """Find the sheet that a file lies with. `sheets` holds each folder's, by name."""
    file = PurePosixPath(path)
    if beside := sheets.get(file.parent):
        stem = caseless(readable(file.stem))
        for length in range(len(stem), -1, -1):  # SB75-2.csv goes with SB75.test.xlsx
            if stem[:length] in beside:
                return beside[stem[:length]]
        return next(iter(beside.values()))
    # A plain sheet makes its whole folder one test. A named one says nothing of the folders below it.
    above = next((sheets[folder] for folder in file.parents if folder in sheets), {})
    return above.get("")


def find_unused(
    files: Iterable[str], sheet_files: Iterable[str], used: Collection[str], holds_a_sheet: Callable[[str], bool]
) -> Unused:
    """Find the files that no sheet names."""
    sheets: dict[PurePosixPath, dict[str, str]] = defaultdict(dict)
    for path in sheet_files:
        sheets[PurePosixPath(path).parent][caseless(readable(sheet_name(path)))] = path
    unused = Unused(defaultdict(list), defaultdict(list), set())
    for path in files:
        if path in used or is_sheet(path):
            continue
        if holds_a_sheet(path):
            unused.misnamed.add(path)
        elif NO_DATA.fullmatch(posixpath.basename(path)):
            continue
        if owner := _owner(path, sheets):
            unused.by_sheet[owner].append(path)
        else:
            unused.by_folder[posixpath.dirname(path)].append(path)
    return unused


def misnamed_sheet(path: str) -> Finding:
    """Say that a file holds a sheet, but lacks a sheet's name."""
    return finding("waiting.misnamed", file=readable(path), name=f"test{PurePosixPath(path).suffix.lower()}")


def second_sheet(path: str, sheet_file: str) -> Finding:
    """Remark on a second sheet. A numbered copy may well be the newer; one named otherwise was put aside on purpose."""
    found = finding("unused.second_sheet", file=readable(path), sheet=readable(posixpath.basename(sheet_file)))
    return found if _NUMBERED_COPY.search(path) else replace(found, severity="info")


def unreadable_findings(paths: list[str], listing: Listing) -> list[Finding]:
    """Say which of these files cannot be read, and why."""
    return [
        finding("unused.unreadable", file=readable(path), reason=listing.unreadable_files[path])
        for path in paths
        if path in listing.unreadable_files
    ]


def unused_findings(paths: list[str], listing: Listing) -> list[Finding]:
    """Say that these files are not used."""
    sound = [path for path in paths if path not in listing.unreadable_files]
    found = [finding("unused.file", file=readable(path)) for path in sound[:MOST_NAMED]]
    if rest := sound[MOST_NAMED:]:
        found.append(finding("unused.more", file=readable(rest[0]), count=len(rest)))
    return unreadable_findings(paths, listing) + found
