"""Cells that show something other than what is stored: per cent, and quoted names."""

import io
import struct
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt
from pytest import approx

from kabelab import read_log
from kabelab.sheet_files.excel.read_form import read_form

STRAIN = np.arange(40) / 1000


def xlsx(heading, number_format):
    book = openpyxl.Workbook()
    book.active.append(["load (kN)", heading])
    for line, strain in enumerate(STRAIN, 2):
        book.active.append([line / 4, strain])
        book.active.cell(line, 2).number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def xls(heading, number_format):
    book = xlwt.Workbook()
    page = book.add_sheet("data")
    page.write(0, 0, "load (kN)")
    page.write(0, 1, heading)
    style = xlwt.easyxf(num_format_str=number_format)
    for row, strain in enumerate(STRAIN, 1):
        page.write(row, 0, row / 4)
        page.write(row, 1, strain, style)
    book.save(file := io.BytesIO())
    return file.getvalue()


def xlsb(heading, number_format):
    def record(kind, content=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(content)]) + content

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def listed(kind, *records):
        return record(kind, struct.pack("<I", len(records))) + b"".join(records) + record(kind + 1)

    def row(number, *cells):
        return record(0, struct.pack("<I21x", number)) + b"".join(cells)

    def relations(**targets):
        space = "http://schemas.openxmlformats.org"
        one = f'<Relationship Id="{{0}}" Type="{space}/officeDocument/2006/relationships/{{0}}" Target="{{1}}"/>'.format
        body = "".join(one(*each) for each in targets.items())
        return f'<Relationships xmlns="{space}/package/2006/relationships">{body}</Relationships>'

    plain, formatted = (record(47, struct.pack("<HH12x", 0, number)) for number in (0, 164))
    styles = listed(615, record(44, struct.pack("<H", 164) + text(number_format)))
    styles += listed(626, plain) + listed(617, plain, formatted)
    cells = row(
        0, *(record(6, struct.pack("<II", at, 0) + text(name)) for at, name in enumerate(["load (kN)", heading]))
    )
    for line, strain in enumerate(STRAIN, 1):
        cells += row(line, *(record(5, struct.pack("<IId", at, at, x)) for at, x in enumerate([line / 4, strain])))
    cells = record(148, struct.pack("<4I", 0, len(STRAIN), 0, 1)) + record(145) + cells + record(146)
    names = record(143) + record(156, struct.pack("<II", 0, 1) + text("worksheet") + text("data")) + record(144)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("_rels/.rels", relations(officeDocument="xl/workbook.bin"))
        archive.writestr(
            "xl/_rels/workbook.bin.rels", relations(worksheet="worksheets/sheet1.bin", styles="styles.bin")
        )
        archive.writestr("xl/workbook.bin", record(131) + names + record(132))
        archive.writestr("xl/styles.bin", record(278) + styles + record(279))
        archive.writestr("xl/worksheets/sheet1.bin", record(129) + cells + record(130))
    return file.getvalue()


def ods(heading, number_format):
    cell = '<table:table-cell office:value-type="{}" office:value="{}"/>'.format
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    kind = "percentage" if number_format.endswith("0%") else "float"
    rows = [text("load (kN)") + text(heading), *(cell("float", 9 * each) + cell(kind, each) for each in STRAIN)]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="data">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content {spaces}>{table}</office:document-content>")
    return file.getvalue()


@pytest.mark.parametrize("workbook", [xlsx, xlsb, xls, ods])
@pytest.mark.parametrize("heading, number_format, unit, scale", [
    ("x (%)", "0.00%", "%", 100), ("x (%)", "0.000%", "%", 100), ("x", "0%", "%", 100),
    ("x (rad)", "0.00%", "rad", 1), ("x (%)", '0.00"%"', "%", 1), ("x (%)", "0.00\\%", "%", 1),
])  # fmt: skip
def test_per_cent_cells_in_a_log(tmp_path, workbook, heading, number_format, unit, scale):
    (tmp_path / "log").write_bytes(workbook(heading, number_format))
    log = read_log(tmp_path / "log")
    assert log.x.to_numpy() == approx(scale * STRAIN) and log.attrs["units"]["x"] == unit


def test_per_cent_cells_in_a_form():
    book = openpyxl.Workbook()
    rows = [["[sheet]", 1], ["kind", "compression"], ["water_content_pct", 0.07], ["strain_limit", 0.03]]
    for row in rows:
        book.active.append(row)
    mix = book.create_sheet()
    for row in [["[[mix]]", "value"], ["sand_pct", 1], ["straw (%)", 0.02], ["ratio", 0.5]]:
        mix.append(row)
    for cell in (*book.active["B"][2:], *mix["B"][1:]):
        cell.number_format = "0%"
    book.save(file := io.BytesIO())
    shares = {"sand_pct": 100, "straw (%)": 2, "ratio": 0.5}
    assert read_form(file.getvalue()) == dict(kind="compression", water_content_pct=7, strain_limit=0.03, mix=shares)


@pytest.mark.parametrize("header", [
    '\tLoad, Disp\n\t"kN", "mm"', 'Load,Disp\n"kN",\t"mm"\t', "'Load','Disp'\n'kN','mm'", '\t"Load [kN]",\u3000"Disp [mm]"',
])  # fmt: skip
def test_quotes_are_no_part_of_a_name_or_a_unit(tmp_path, header):
    (tmp_path / "log").write_text(header + "".join(f"\n\t{n / 4}, {n / 8}" for n in range(40)), encoding="utf-8")
    assert read_log(tmp_path / "log").attrs["units"] == dict(Load="kN", Disp="mm")
