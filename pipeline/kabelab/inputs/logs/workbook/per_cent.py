"""Finds the cells of a workbook that are formatted as per cent. Such a cell shows 3.9% and stores 0.039.

calamine gives the stored number and no format.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from kabelab.inputs.logs.workbook.unsaved_formulas import column_number, worksheet_xml

Place = tuple[int, int]  # the line and the column, from 1

_BUILT_IN = {"9": "0%", "10": "0.00%"}  # an xlsx file does not spell these formats out
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # a % sign among these is only printed, and scales nothing
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
# The records of an xlsb file, by their numbers in Microsoft's [MS-XLSB]. A number is in a cell of one of three kinds.
_ROW, _NUMBERS, _FORMAT, _STYLE, _WORKSHEET, _CELL_STYLES = 0, (2, 5, 9), 44, 47, 156, 617


def _scales(number_format: str) -> bool:
    return "%" in _LITERAL.sub("", number_format)


def _in_xlsx(archive: zipfile.ZipFile, worksheet: str) -> set[Place]:
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    formats = _BUILT_IN | own
    style_formats = [formats.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    numbers = "|".join(str(number) for number, each in enumerate(style_formats) if _scales(each))
    if not numbers:
        return set()
    cell = rf'<(?:\w+:)?c (?=[^>]*?\bs="(?:{numbers})")[^>]*?\br="([A-Z]+)(\d+)"'.encode()
    addresses = re.findall(cell, worksheet_xml(archive, worksheet))
    return {(int(line), column_number(letters.decode())) for letters, line in addresses}


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the content of each record of a part of an xlsb file."""
    stream = io.BytesIO(part)

    def number() -> int:  # seven bits to a byte, the lowest first. The eighth says that more follow
        byte = stream.read(1)[0]
        return byte if byte < 128 else byte - 128 + 128 * number()

    while stream.tell() < len(part):
        yield number(), stream.read(number())


def _texts(content: bytes) -> Iterator[str]:
    """Yield the texts that follow one another in a record, each after its length."""
    while content:
        end = 4 + 2 * int.from_bytes(content[:4], "little")
        yield content[4:end].decode("utf-16-le", "replace")
        content = content[end:]


def _xlsb_worksheet(archive: zipfile.ZipFile, worksheet: str) -> bytes:
    listed = (_texts(content[8:]) for kind, content in _records(archive.read("xl/workbook.bin")) if kind == _WORKSHEET)
    relation = next(texts[0] for texts in map(list, listed) if worksheet in texts[1:])
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    target = next(each.get("Target", "") for each in relations if each.get("Id") == relation)
    return archive.read(posixpath.join("/xl", target).lstrip("/"))


def _in_xlsb(archive: zipfile.ZipFile, worksheet: str) -> set[Place]:
    formats = dict(_BUILT_IN)
    scaling: list[bool] = []  # of each cell style
    for kind, content in _records(archive.read("xl/styles.bin")):
        if kind == _FORMAT:
            formats[str(int.from_bytes(content[:2], "little"))] = next(_texts(content[2:]))
        elif kind == _CELL_STYLES:
            scaling = []  # the styles before this are named ones, which no cell refers to
        elif kind == _STYLE:
            scaling.append(_scales(formats.get(str(int.from_bytes(content[2:4], "little")), "")))
    styles = {number for number, scales in enumerate(scaling) if scales}
    places = set()
    row = 0
    for kind, content in _records(_xlsb_worksheet(archive, worksheet)) if styles else ():
        if kind == _ROW:
            row = int.from_bytes(content[:4], "little")
        elif kind in _NUMBERS and int.from_bytes(content[4:7], "little") in styles:
            places.add((row + 1, int.from_bytes(content[:4], "little") + 1))
    return places


def _in_ods(content: bytes, worksheet: str) -> set[Place]:
    places: set[Place] = set()
    if b'value-type="percentage"' not in content:
        return places
    tables = ElementTree.fromstring(content).iter(f"{_ODS_TABLE}table")
    table = next(each for each in tables if each.get(f"{_ODS_TABLE}name") == worksheet)
    lines = range(1)
    for row in table.iter(f"{_ODS_TABLE}table-row"):
        lines = range(lines.stop, lines.stop + int(row.get(f"{_ODS_TABLE}number-rows-repeated", 1)))
        columns = range(1)
        for cell in row:
            columns = range(columns.stop, columns.stop + int(cell.get(f"{_ODS_TABLE}number-columns-repeated", 1)))
            if cell.get(_ODS_TYPE) == "percentage":
                places.update((line, column) for line in lines for column in columns)
    return places


def _in_xls(data: bytes, worksheet: str) -> set[Place]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO())
    formats = {key for key, each in book.format_map.items() if _scales(each.format_str or "")}
    styles = {number for number, style in enumerate(book.xf_list) if style.format_key in formats}
    if not styles:
        return set()
    sheet = book.sheet_by_name(worksheet)
    cells = ((row, column) for row in range(sheet.nrows) for column in range(sheet.ncols))
    return {(row + 1, column + 1) for row, column in cells if sheet.cell_xf_index(row, column) in styles}


def per_cent_cells(data: bytes, worksheet: str) -> set[Place]:
    """Return the places of a worksheet's per cent cells, in an xlsx, xlsb, xls or ods file."""
    if not data.startswith(b"PK"):
        return _in_xls(data, worksheet)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/styles.xml" in archive.namelist():
            return _in_xlsx(archive, worksheet)
        if "xl/styles.bin" in archive.namelist():
            return _in_xlsb(archive, worksheet)
        if "content.xml" in archive.namelist():
            return _in_ods(archive.read("content.xml"), worksheet)
    return set()


def as_shown(stored: float) -> float:
    """Return a per cent cell's number as it is shown: 7 for 0.07, and not 7.000000000000001."""
    return float(f"{100 * stored:.15g}")
