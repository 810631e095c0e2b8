"""The blank table, and a building's springs as a workbook and as OpenSees materials."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from kabelab.methods.springs.commands import ScriptMaterial
from kabelab.output.blocks import FileContents
from kabelab.output.excel.new_workbook import HEADER, new_workbook
from kabelab.output.opensees.edited_scripts import sealed
from kabelab.output.opensees.scripts import material_scripts
from kabelab.output.opensees.skeleton_springs import corners, skeleton_material
from kabelab.output.words import Words
from kabelab.studies.building.columns import COLUMNS, WITHIN, WallColumn
from kabelab.studies.building.wall_springs import SPRING_COLUMNS, WallSpring, copied_headings
from kabelab_schemas.findings import Finding

BLANK_ROWS = 1000  # that have a list to choose from, and a line of help
COLUMN_WIDTH, TEXT_WIDTH = 15, 100  # characters
HEADING_HEIGHT, NOTE_HEIGHT = 48, 34  # points: three lines, and two
_NOTE_COLUMNS = 9  # that a note above the springs spans
_NUMBER_FORMATS = {
    "k_kn_per_mm": "0.000",
    "p_u_kn": "0.00",
    "p_max_kn": "0.00",
    "disp_v_mm": "0.00",
    "disp_u_mm": "0.0",
}
_BY_KEY = {column.key: column for column in COLUMNS}


def _offered(w: Words, column: WallColumn) -> dict[str, str]:
    """Return each of a column's choices as it is written in this language."""
    return {value: spellings[1 if w.language == "ja" else 0] for value, spellings in column.choices.items()}


def shown_cell(w: Words, name: str, value: Any) -> Any:
    """Return a value as a table shows it. A choice is put in words that `read_walls` accepts."""
    if name == "to_end":
        value = "yes" if value else "no"
    return _offered(w, _BY_KEY[name]).get(value, value) if name in _BY_KEY else value


def cautions(w: Words) -> list[str]:
    """Return the cautions that go wherever the springs are shown."""
    return [w("building_near_yield"), w("building_method"), w("building_materials")]


def _heading_row(book: Any, page: Any, row: int, headings: Sequence[str]) -> None:
    style = book.add_format(HEADER | dict(text_wrap=True, valign="top"))
    for at, text in enumerate(headings):
        page.write_string(row, at, text, style)
    page.set_row(row, HEADING_HEIGHT)


def blank_csv(w: Words) -> bytes:
    """Return an empty table of walls as a CSV file."""
    text = io.StringIO()
    csv.writer(text).writerow(w.heading(column.key, WITHIN) for column in COLUMNS)
    return text.getvalue().encode("utf-8-sig")


def blank_workbook(w: Words) -> bytes:
    """Return an empty table of walls as a workbook, with drop-down lists and a worksheet of help."""
    file = io.BytesIO()
    with new_workbook(file) as book:
        page = book.add_worksheet(w("building_worksheet_walls"))
        guide = book.add_worksheet(w("building_worksheet_help"))
        page.set_column(0, 0, COLUMN_WIDTH, book.add_format(dict(num_format="@")))  # or Excel makes a date of 1-2
        page.set_column(1, len(COLUMNS), COLUMN_WIDTH)
        _heading_row(book, page, 0, [w.heading(column.key, WITHIN) for column in COLUMNS])
        page.freeze_panes(1, 1)
        for at, column in enumerate(COLUMNS):
            about = w(f"building_about_{column.key}")
            rule: dict[str, Any] = dict(validate="any", input_message=about)
            if column.choices:
                rule |= dict(validate="list", source=list(_offered(w, column).values()), show_error=False)
            page.data_validation(1, at, BLANK_ROWS, at, rule)
            guide.write_row(at, 0, [w.heading(column.key, WITHIN), about])
        guide.write_string(len(COLUMNS) + 1, 1, w("building_about_more"))
        guide.set_column(0, 0, 2 * COLUMN_WIDTH)
        guide.set_column(1, 1, TEXT_WIDTH, book.add_format(dict(text_wrap=True)))
    return file.getvalue()


def _about_wall(w: Words, found: Finding) -> str:
    return replace(found, file=None).message(w.language)


def _springs_worksheet(book: Any, w: Words, springs: Sequence[WallSpring], remarks: Sequence[Finding]) -> None:
    page = book.add_worksheet(w("building_worksheet_springs"))
    notes = [*cautions(w), *(found.message(w.language) for found in remarks if found.severity == "warning")]
    for row, note in enumerate(notes):
        style = book.add_format(dict(text_wrap=True, valign="top", bold=row == 0))
        page.merge_range(row, 0, row, _NOTE_COLUMNS, "", style)
        page.write_string(row, 0, note, style)
        page.set_row(row, NOTE_HEIGHT)
    top = len(notes) + 1
    copied = copied_headings(springs)
    headings = [*(w.heading(name, WITHIN) for name in SPRING_COLUMNS), *copied, w.label("warnings", WITHIN)]
    _heading_row(book, page, top, headings)
    page.set_column(0, len(headings) - 2, COLUMN_WIDTH)
    page.set_column(len(headings) - 1, len(headings) - 1, TEXT_WIDTH)
    styles = {name: book.add_format(dict(num_format=shape)) for name, shape in _NUMBER_FORMATS.items()}
    for row, spring in enumerate(springs, top + 1):
        cells = [(shown_cell(w, name, value), styles.get(name)) for name, value in spring.cells.items()]
        cells += [(spring.wall.copied.get(heading, ""), None) for heading in copied]
        cells.append((" ".join(_about_wall(w, found) for found in spring.findings), None))
        for at, (value, style) in enumerate(cells):
            write = page.write_string if isinstance(value, str) else page.write_number
            write(row, at, value, style)
    page.autofilter(top, 0, top + len(springs), len(headings) - 1)


def _curves_worksheet(book: Any, w: Words, springs: Sequence[WallSpring]) -> None:
    page = book.add_worksheet(w("building_worksheet_curves"))
    page.set_column(0, 1, COLUMN_WIDTH)
    page.set_column(2, 3, COLUMN_WIDTH, book.add_format(dict(num_format="0.00")))
    _heading_row(book, page, 0, [w.heading(name, WITHIN) for name in ("name", "curve_tag", "disp_mm", "load_kn")])
    row = 0
    for spring in springs:
        for disp_mm, load_kn in spring.curve.pairs():
            row += 1
            page.write_string(row, 0, spring.wall.name)
            page.write_row(row, 1, [spring.curve_tag, disp_mm, load_kn])
    page.freeze_panes(1, 0)


def _materials(w: Words, springs: Sequence[WallSpring]) -> list[ScriptMaterial]:
    bilinear = []
    whole = []
    for spring in springs:
        doubts = [_about_wall(w, found) for found in spring.findings]
        comments = [f"{spring.wall.name}: {w('building_bilinear')}", *doubts]
        bilinear.append(skeleton_material(*corners(spring.bilinear.x, spring.bilinear.y), comments, in_mm=True))
        comments = [f"{spring.wall.name}: {w('building_curve')}"]
        whole.append(skeleton_material(spring.curve.x[1:], spring.curve.y[1:], comments, in_mm=True))
    return bilinear + whole


def result_files(w: Words, stem: str, springs: Sequence[WallSpring], remarks: Sequence[Finding]) -> FileContents:
    """Make STEM.xlsx, STEM.py and STEM.tcl. `remarks` are the findings about the table as a whole."""
    file = io.BytesIO()
    with new_workbook(file) as book:
        _springs_worksheet(book, w, springs, remarks)
        _curves_worksheet(book, w, springs)
    about = [*cautions(w), w("building_tags", count=len(springs))]
    scripts = material_scripts(stem, about, _materials(w, springs))
    return {f"{stem}.xlsx": file.getvalue()} | {name: sealed(script) for name, script in scripts.items()}
