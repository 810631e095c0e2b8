"""Reads what calamine does not tell of an xlsx file: a worksheet's XML, and the formulas that were never calculated."""

import io
import posixpath
import re
import zipfile
from typing import NamedTuple
from xml.etree import ElementTree

LETTERS = 26

_ANY_FORMULA = re.compile(rb"</(?:\w+:)?f>")
_FORMULA = re.compile(
    rb'<(?:\w+:)?c (?P<attributes>[^>]*?\br="(?P<letters>[A-Z]+)(?P<line>\d+)"[^>]*)>\s*'
    rb"<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v>(?P<value>[^<]*))?"
)


def column_number(letters: str) -> int:
    """Convert a column's letters to its number: A is 1, and AA is 27."""
    number = 0
    for letter in letters:
        number = number * LETTERS + ord(letter) - ord("A") + 1
    return number


class Address(NamedTuple):
    """A cell's place, such as B12."""

    line: int
    letters: str

    @property
    def column(self) -> int:
        """The column's number, from 1."""
        return column_number(self.letters)

    def __str__(self) -> str:
        return f"{self.letters}{self.line}"


def worksheet_xml(archive: zipfile.ZipFile, worksheet: str) -> bytes:
    """Return the part of the archive that holds a worksheet's cells, or nothing if there is none."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        if sheet.get("name") == worksheet:
            relation = next(value for key, value in sheet.items() if key.endswith("}id"))
            member = posixpath.join("/xl", targets[relation]).lstrip("/")
            return archive.read(member) if member in archive.namelist() else b""
    return b""


def unsaved_formulas(data: bytes, worksheet: str) -> list[Address]:
    """Return the cells with a formula and no result, as a program other than a spreadsheet writes them."""
    if not data.startswith(b"PK"):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return []
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        xml = worksheet_xml(archive, worksheet)
    if not _ANY_FORMULA.search(xml):
        return []
    empty = []
    zero = []
    any_result = False
    for cell in _FORMULA.finditer(xml):
        address = Address(int(cell["line"]), cell["letters"].decode())
        if cell["value"] == b"0":
            zero.append(address)
        elif cell["value"] or b't="str"' in cell["attributes"]:  # a formula may give an empty text
            any_result = True
        else:
            empty.append(address)
    # Some programs write 0 for every result, and ask Excel to calculate them all when it opens the file.
    calculation = book.find("{*}calcPr")
    awaits_excel = calculation is not None and calculation.get("fullCalcOnLoad") in ("1", "true")
    return sorted(empty + zero) if awaits_excel and not any_result else empty
