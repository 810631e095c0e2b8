"""A stray cell far from a worksheet's table changes nothing that is read, and takes no memory."""

import io
import struct
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kabelab import InputError
from kabelab.inputs.logs import load_log
from kabelab.inputs.logs.workbook.reader import cells_of, opened
from kabelab.sheet_files.excel.read_form import read_form
from kabelab.sheet_files.excel.write_form import write_form
from support.sheets import SHEET

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384
ROWS = [["Time [s]", "Load [kN]"], *([n / 2, n * 1.25] for n in range(60))]
LOADS = [row[1] for row in ROWS[1:]]


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx(cells):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    for row, column in cells:
        book.active.cell(row, column, 7)
    return saved(book)


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(foot):
    def cell(value):
        kind = 'value-type="string"' if isinstance(value, str) else f'value-type="float" office:value="{value}"'
        return f"<table:table-cell office:{kind}><text:p>{value}</text:p></table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    rows += f'<table:table-row table:number-rows-repeated="{LAST_ROW - len(ROWS) - 1}"><table:table-cell/></table:table-row>'
    rows += f"<table:table-row>{''.join(map(cell, foot))}</table:table-row>"
    table = f'<office:spreadsheet><table:table table:name="Sheet">{rows}</table:table></office:spreadsheet>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>",
            "content.xml": f"<office:document-content><office:body>{table}</office:body></office:document-content>",
        }
    )


def read(tmp_path, data):
    (tmp_path / "log").write_bytes(data)
    return load_log(tmp_path / "log")


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(300_000, LAST_ROW), st.integers(1, LAST_COLUMN)), min_size=1, max_size=5))
def test_only_the_table_reaches_the_reader(strays):
    with opened(xlsx(strays)) as (book, stray_rows):
        assert cells_of(book, "Sheet") == ROWS
        assert stray_rows == [row for row, _ in sorted(set(strays))]


@pytest.mark.parametrize(
    ("data", "row"),
    [(xlsx([(LAST_ROW, 26)]), LAST_ROW), (xlsx([(5, LAST_COLUMN)]), 5), (ods([7]), LAST_ROW), (ods([]), None)],
    ids=["foot", "right edge", "ods", "ods with empty rows to its foot"],
)
def test_a_log_is_read_without_them_and_says_so(tmp_path, data, row):
    log = read(tmp_path, data)
    assert [column.values.tolist() for column in log.channels][1:] == [LOADS]
    notes = [(found.severity, found.values.get("first_row")) for found in log.findings if found.case != "worksheet"]
    assert notes == ([("info", row)] if row else [])


def test_a_form_is_read_without_them():
    form = write_form(SHEET, "ja", ())
    book = openpyxl.load_workbook(io.BytesIO(form))
    for worksheet in book:
        worksheet.cell(LAST_ROW, 3, "x")
    assert read_form(saved(book)) == read_form(form)


def test_a_far_table_is_not_dropped_but_refused_by_its_place(tmp_path):
    far_table = [(LAST_ROW - row, 26) for row in range(200)]
    xlsb = zipped(
        {"xl/worksheets/sheet1.bin": b"\x81\x01\x00\x94\x01\x10" + struct.pack("<4I", 0, LAST_ROW - 1, 0, 25)}
    )
    for data in (xlsx(far_table), xlsb):
        with pytest.raises(InputError, match="row 1048576 and column 26"):
            read(tmp_path, data)
