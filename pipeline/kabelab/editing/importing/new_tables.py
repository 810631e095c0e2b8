"""Tables of tests to fill in: a blank one for a kind, and a starting one with a row for each log in a folder."""

import csv
import io
import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from kabelab.disk.lab_folder import CannotRun, readable, scan
from kabelab.editing.importing.headings import SPECIMENS, TableKey, keys_of
from kabelab.editing.importing.plan import Progress
from kabelab.kinds import KINDS, kind_named
from kabelab.kinds.drafting import KIND_UNKNOWN, Draft
from kabelab.output.csv_files import inert
from kabelab.output.excel.new_workbook import HEADER, new_workbook
from kabelab.output.words import Words
from kabelab.sheet_files.key_layout import SIEVES
from kabelab.steps.discover.draft_sheet import LabDefaults, guess
from kabelab.steps.discover.find_tests import PHOTO
from kabelab.steps.discover.unused_files import NO_DATA, is_sheet
from kabelab_schemas.sheets.declare import DRIFT
from kabelab_schemas.sheets.fields import find_date
from kabelab_schemas.sheets.parse import named_files

SPARE_ROWS = 1000  # that have a list to choose from, and a line of help
COLUMN_WIDTH, HEADING_HEIGHT = 20, 48  # characters and points
LONGEST_HELP = 255  # characters, which is all that Excel shows
TO_CHECK = "#fff2b3"
WITH_ONE_LOG = "joint"  # lends its column `log` to a row of unknown kind. A soil reads that heading too
_FIRST = ("id", "kind", "date", "series")

Names = tuple[str, ...]  # the keys that lead to one value


@dataclass
class NewRow:
    """One row of a new table."""

    kind: str  # whose columns it fills
    cells: dict[Names, Any]
    to_check: list[Names] = field(default_factory=list)  # empty or only guessed


@dataclass(frozen=True)
class NewTable:
    """A table to fill in."""

    columns: dict[Names, TableKey]
    rows: Sequence[NewRow] = ()
    passed_over: Sequence[str] = ()  # files that no row names

    def headings_to_check(self, w: Words) -> list[str]:
        """List the headings under which a person must fill in a cell, or confirm a guess."""
        marked = {names for row in self.rows for names in row.to_check}
        return [key.label(w.language) for names, key in self.columns.items() if names in marked]


def _column_for(dotted: str) -> Names:
    """Return the column for a key as a draft names it."""
    return tuple(dotted.removeprefix("sieves.").removesuffix(".column").split("."))


def _columns(kinds: Sequence[str], wanted: Sequence[Names]) -> dict[Names, TableKey]:
    """Order the columns: the test's name first, its notes last, and the rest as in the sheets."""
    keys = {names: key for kind in kinds for names, key in keys_of(kind).items()}
    between = [names for names in keys if names in wanted and names[0] not in (*_FIRST, "notes")]
    return {names: keys[names] for names in [*((name,) for name in _FIRST), *between, ("notes",)]}


def blank_table(kind: str) -> NewTable:
    """Make a table with the columns that most tests of a kind need."""
    drafting = kind_named(kind).draft
    wanted = [_column_for(key) for key in (*drafting.only_a_person, *drafting.blank)]
    wanted += [("channels", role) for role in drafting.roles(None)]
    for names, key in keys_of(kind).items():
        is_own = len(names) == 1 or (len(names) == 2 and names[0] == SPECIMENS)
        if is_own and not key.field.advanced and key.field.value_type not in ("section", "named", "rows"):
            wanted.append(names)
    return NewTable(_columns([kind], wanted))


def _cells(typed: Any, names: Names = ()) -> Iterator[tuple[Names, Any]]:
    """Spread a draft of one log over columns. Its lists of sections have one item each."""
    if isinstance(typed, dict):
        for key, inner in typed.items():
            yield from _cells(inner, (*names, key))
    elif isinstance(typed, list) and typed and isinstance(typed[0], dict):
        yield from _cells(typed[0], names)
    else:
        yield names, ", ".join(map(str, typed)) if isinstance(typed, list) else typed


def _row(draft: Draft, log: str) -> NewRow:
    """Make the row of a log's draft. `log` is its path from the table's folder."""
    kind = draft.typed.get("kind", WITH_ONE_LOG)
    cells = dict(_cells(draft.typed))
    for names in cells:
        refers_to = keys_of(kind)[names].field.refers_to
        if refers_to and refers_to.what in ("log", "photo"):
            cells[names] = posixpath.join(posixpath.dirname(log), cells[names])
    if date := find_date(log):
        cells["date",] = date.isoformat()
    return NewRow(kind, cells, [_column_for(key) for key in draft.to_fill])


def _name_rows(rows: dict[str, NewRow], top: str) -> None:
    """Name each test after its log. Specimens, and logs that share a name, are named after their folder."""
    stems = Counter(PurePosixPath(log).stem for log in rows)
    ids = {}
    for log, row in rows.items():
        path = PurePosixPath(log)
        is_specimen = any(names[0] == SPECIMENS for names in row.cells)
        by_folder = path.parent != PurePosixPath(top) and (is_specimen or stems[path.stem] > 1)
        ids[log] = path.parent.name if by_folder else path.stem, str(path.parent if by_folder and is_specimen else path)
    owners = Counter(name for name, _ in set(ids.values()))
    for log, (name, whole) in ids.items():
        rows[log].cells["id",] = name if owners[name] == 1 else whole.replace("/", "-")


def starting_table(table: Path, logs: Path, kind: str | None, defaults: LabDefaults, progress: Progress) -> NewTable:
    """Make a table with a row for each log under a folder, and with the photo of the same name."""
    if not logs.is_dir():
        raise CannotRun("no_folder", path=logs)
    if not logs.resolve().is_relative_to(table.parent.resolve()):
        raise CannotRun("import_table_elsewhere", path=logs)
    top = readable(logs.resolve().relative_to(table.parent.resolve()).as_posix())
    files = [
        path for path in scan(logs).files if not is_sheet(path) and not NO_DATA.fullmatch(posixpath.basename(path))
    ]
    files.sort(key=lambda path: [part.zfill(9) if part.isdecimal() else part for part in re.split(r"(\d+)", path)])
    photos = defaultdict(list)
    for path in filter(PHOTO.fullmatch, files):
        photos[posixpath.splitext(path)[0].casefold()].append(posixpath.basename(path))
    rows = {}
    used = set()
    for done, path in enumerate(files, 1):
        folder, name = posixpath.split(path)
        if not PHOTO.fullmatch(name):
            own_photo = photos[posixpath.splitext(path)[0].casefold()][:1]
            draft = guess(logs / folder, [name, *own_photo], defaults, kind, among_others=True)
            if draft == KIND_UNKNOWN:
                draft = replace(draft, typed=dict(log=readable(name)))
            if readable(name) in named_files(draft.typed):
                log = posixpath.normpath(posixpath.join(top, readable(path)))
                rows[log] = _row(draft, log)
                used |= {posixpath.join(readable(folder), each) for each in named_files(draft.typed)}
        progress("import_reading", done, len(files))
    if not rows:
        raise CannotRun("import_no_logs", path=logs)
    _name_rows(rows, top)
    wanted = {names for row in rows.values() for names in (*row.cells, *row.to_check)}
    columns = _columns(list(dict.fromkeys(row.kind for row in rows.values())), list(wanted))
    return NewTable(columns, list(rows.values()), [each for each in map(readable, files) if each not in used])


def as_csv(w: Words, table: NewTable) -> bytes:
    """Write a table as CSV. Text that a spreadsheet would run gets an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(key.label(w.language) for key in table.columns.values())
    for row in table.rows:
        writer.writerow(inert(str(row.cells.get(names, ""))) for names in table.columns)
    return text.getvalue().encode("utf-8-sig")


def _rule(w: Words, key: TableKey, kinds: Sequence[str]) -> dict[str, Any]:
    """Give a column its line of help, and its list to choose from."""
    rule: dict[str, Any] = dict(validate="any", input_message=key.field.help[w.language][:LONGEST_HELP])
    words = kinds if key.names == ("kind",) else [choice.value for choice in key.field.choices]
    if key.field.value_type == "flag":
        words = ["true", "false"]
    return rule | dict(validate="list", source=list(words), show_error=False) if words else rule


def as_workbook(w: Words, table: NewTable) -> bytes:
    """Write a table as a workbook, with help in each cell, and with colour on those to fill in or to confirm."""
    kinds = list(KINDS) if table.rows else [table.columns["kind",].field.choices[0].value]
    file = io.BytesIO()
    with new_workbook(file) as book:
        page = book.add_worksheet(w("import_worksheet"))
        heading = book.add_format(HEADER | dict(text_wrap=True, valign="top"))
        for at, (names, key) in enumerate(table.columns.items()):
            is_number = key.field.value_type in ("number", "whole") and names[0] not in SIEVES
            is_text = not is_number or key.field.refers_to == DRIFT  # or Excel makes dates of 1-2 and 1/15
            style = dict(num_format="@") if is_text else {}
            plain, marked = book.add_format(style), book.add_format(style | dict(bg_color=TO_CHECK))
            page.set_column(at, at, COLUMN_WIDTH, plain)
            page.write_string(0, at, key.label(w.language), heading)
            page.data_validation(1, at, len(table.rows) + SPARE_ROWS, at, _rule(w, key, kinds))
            for number, row in enumerate(table.rows, 1):
                cell = str(row.cells.get(names, ""))
                write = page.write_string if cell else page.write_blank
                write(number, at, cell, marked if names in row.to_check else plain)
        page.set_row(0, HEADING_HEIGHT)
        page.freeze_panes(1, 1)
    return file.getvalue()


WRITERS = {".xlsx": as_workbook, ".csv": as_csv}
