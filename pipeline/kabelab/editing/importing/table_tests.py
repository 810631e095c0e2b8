"""Gather a table's rows into tests: what each sheet says, and which cell said it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from kabelab.disk.lab_folder import readable
from kabelab.editing.importing.cell_values import chosen, decimal_mark, is_empty, value_in
from kabelab.editing.importing.headings import SPECIMENS, Meaning, keys_of, meaning_of
from kabelab.editing.importing.table_file import TablePage
from kabelab.kinds import KINDS
from kabelab.sheet_files.key_layout import SIEVES
from kabelab_schemas.findings import Finding, InputError, finding, refuse
from kabelab_schemas.sheets.typed import KeyPath, Typed

FIRST_ROW_ITEM = 1000  # a list's items are numbered by their headings below this, and by their rows from here on


@dataclass(frozen=True)
class TablePlace:
    """A row of the table, or one cell."""

    worksheet: str
    row: int
    column: str = ""  # its letters
    heading: str = ""


@dataclass(frozen=True)
class TableFault:
    """What is wrong at one place."""

    place: TablePlace
    finding: Finding


@dataclass
class TableTest:
    """The rows that share an id."""

    id: str
    kind: str
    place: TablePlace  # of its id, in its first row
    rows: list[TablePlace] = field(default_factory=list)
    values: dict[KeyPath, Any] = field(default_factory=dict)
    places: dict[KeyPath, TablePlace] = field(default_factory=dict)  # of its empty cells too


@dataclass
class TableContents:
    """All that a table says."""

    tests: dict[str, TableTest] = field(default_factory=dict)
    faults: list[TableFault] = field(default_factory=list)
    read_as: dict[str, list[str]] = field(default_factory=dict)  # each heading's key, or keys where kinds differ

    @contextmanager
    def noting(self, place: TablePlace) -> Iterator[None]:
        """Note whatever is refused inside as a fault at this place, and go on."""
        try:
            yield
        except InputError as error:
            self.faults += [TableFault(place, found) for found in error.findings]


def _place(page: TablePage, row: int, column: int) -> TablePlace:
    return TablePlace(page.worksheet, row, xl_col_to_name(column), page.headings[column])


def _column_of(page: TablePage, key: str) -> int | None:
    """Find the column of a key that every kind has. The key itself wins over its label."""
    columns = []
    for column, heading in enumerate(page.headings):
        with suppress(InputError):
            if meaning_of(KINDS[0], heading, page.headings).key.names == (key,):
                columns.append(column)
    return min(columns, key=lambda column: page.headings[column].lower() != key, default=None)


def _kind_in(cell: Any) -> str:
    for kind in KINDS:
        if chosen(keys_of(kind)["kind",].field, cell) == kind:
            return kind
    raise refuse("sheet_invalid.kind", choices=", ".join(KINDS))


def _tests_by_row(page: TablePage, contents: TableContents, kind: str | None) -> dict[int, TableTest]:
    """Find the test of each row, by its id. A later row of a test may leave out the kind."""
    id_column = _column_of(page, "id") or 0  # the row of headings was found by it
    kind_column = _column_of(page, "kind")
    tests = {}
    for number, row in page.rows.items():
        place = _place(page, number, id_column)
        if is_empty(row[id_column], None):
            contents.faults.append(TableFault(place, finding("table_invalid.no_id")))
            continue
        name = readable(str(row[id_column]))
        own_kind = "" if kind_column is None else row[kind_column]
        kind_place = TablePlace(page.worksheet, number) if kind_column is None else _place(page, number, kind_column)
        with contents.noting(kind_place):
            if name not in contents.tests:
                contents.tests[name] = TableTest(name, _kind_in(own_kind or kind), place)
            tests[number] = contents.tests[name]
    return tests


def _meanings(page: TablePage, contents: TableContents, kind: str, rows: Sequence[int]) -> dict[int, Meaning]:
    """Read the headings for one kind. A column that is empty in that kind's rows cannot be at fault."""
    meanings = {}
    for column, heading in enumerate(page.headings):
        filled = [number for number in rows if not is_empty(page.rows[number][column], None)]
        try:
            meanings[column] = meaning_of(kind, heading, page.headings)
        except InputError as error:
            faulty = [page.heading_row] if heading and filled else filled
            contents.faults += [TableFault(_place(page, number, column), error.findings[0]) for number in faulty]
            continue
        if filled and str(meanings[column]) not in contents.read_as.setdefault(heading, []):
            contents.read_as[heading].append(str(meanings[column]))
    return meanings


def _add_value(test: TableTest, path: KeyPath, value: Any, place: TablePlace) -> None:
    """Give a test one value. Two cells may say the same; only notes may differ, and are then joined."""
    earlier = test.values.get(path, value)
    if earlier == value:
        if path not in test.values:
            test.values[path], test.places[path] = value, place
    elif path == ("notes",):
        test.values[path] = earlier if f"\n{value}\n" in f"\n{earlier}\n" else f"{earlier}\n{value}"
    else:
        other = test.places[path]
        case = "two_columns" if other.row == place.row else "two_values"
        cell = f"{other.column}{other.row}"
        raise refuse(f"table_invalid.{case}", value=str(value), other=str(earlier), cell=cell, name=test.id)


def _add_page(page: TablePage, contents: TableContents, kind: str | None) -> None:
    tests = _tests_by_row(page, contents, kind)
    meanings = {
        each: _meanings(page, contents, each, [number for number, test in tests.items() if test.kind == each])
        for each in dict.fromkeys(test.kind for test in tests.values())
    }
    filled = ((meaning, page.rows[row][at]) for row in tests for at, meaning in meanings[tests[row].kind].items())
    decimal = decimal_mark(filled)
    for number, test in tests.items():
        row_item = FIRST_ROW_ITEM + len(test.rows)
        test.rows.append(TablePlace(page.worksheet, number))
        for column, meaning in meanings[test.kind].items():
            cell, place, path = page.rows[number][column], _place(page, number, column), meaning.path(row_item)
            test.places.setdefault(path, place)
            if is_empty(cell, meaning):
                continue
            with contents.noting(place):
                value = value_in(cell, meaning, decimal, page.delimiter)
                if path == ("kind",):
                    value = _kind_in(cell)
                elif meaning.is_channel and "{" not in str(cell):  # so that its unit may stand in another column
                    path = (*path, "column")
                elif path[0] in SIEVES and not isinstance(value, list):  # a sieve in each row
                    path = (*path, row_item)
                _add_value(test, path, value, place)


def read_contents(pages: Sequence[TablePage], kind: str | None) -> TableContents:
    """Read every row. `kind` is that of the rows that name none."""
    contents = TableContents()
    for page in pages:
        _add_page(page, contents, kind)
    return contents


@dataclass(frozen=True)
class _Items:
    """Builds one test's lists, whose items the table numbered by heading and by row."""

    test: TableTest
    contents: TableContents
    renumbered: dict[KeyPath, KeyPath] = field(default_factory=dict)  # each item's path in the finished sheet

    def places(self) -> dict[KeyPath, TablePlace]:
        """Return the row of each item and the cell of each key, by their paths in the finished sheet."""
        places = {}
        for old, new in self.renumbered.items():
            if old and int(old[-1]) >= FIRST_ROW_ITEM:
                places[new] = self.test.rows[int(old[-1]) - FIRST_ROW_ITEM]
        for path, place in self.test.places.items():
            depth = max((depth for depth, step in enumerate(path, 1) if isinstance(step, int)), default=0)
            if path[:depth] in self.renumbered:
                places[*self.renumbered[path[:depth]], *path[depth:]] = place
        return places

    def finished(self, node: Any, old: KeyPath, new: KeyPath) -> Any:
        """Return a part of the sheet with its lists numbered from 0. `old` and `new` are its path before and after."""
        if not old or isinstance(old[-1], int):
            self.renumbered[old] = new
        if old in self.test.values or not isinstance(node, dict):
            return node
        if not all(isinstance(step, int) for step in node):
            table = {key: self.finished(inner, (*old, key), (*new, key)) for key, inner in node.items()}
            return table["column"] if list(table) == ["column"] and old[0] != "variables" else table
        items: list[Any] = []
        for number in sorted(node):
            item = self.finished(node[number], (*old, number), (*new, len(items)))
            if number >= FIRST_ROW_ITEM and isinstance(item, dict) and item in items:  # a layer would count twice
                row = self.test.rows[number - FIRST_ROW_ITEM]
                self.contents.faults.append(TableFault(row, finding("table_invalid.same_item", key=str(old[-1]))))
            items.append(item)
        return items


def sheet_of(test: TableTest, contents: TableContents) -> tuple[Typed, dict[KeyPath, TablePlace]]:
    """Return what a test's sheet says, and the cell of each of its keys. Faults are added to `contents`."""
    tree: dict[Any, Any] = {"kind": test.kind}
    for path, value in test.values.items():
        whole = next((path[:depth] for depth in range(1, len(path)) if path[:depth] in test.values), None)
        if whole:
            clash = finding("table_invalid.whole_and_part", heading=test.places[whole].heading)
            contents.faults.append(TableFault(test.places[path], clash))
            continue
        node = tree
        for step in path[:-1]:
            node = node.setdefault(step, {})
        node[path[-1]] = value
    items = _Items(test, contents)
    typed = items.finished(tree, (), ())
    specimens = typed.get(SPECIMENS)
    if isinstance(specimens, list) and all(isinstance(each, dict) and "id" not in each for each in specimens):
        typed[SPECIMENS] = [{"id": str(number)} | each for number, each in enumerate(specimens, 1)]
    return typed, items.places()
