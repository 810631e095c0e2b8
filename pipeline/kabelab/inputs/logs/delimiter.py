"""Finds what separates the cells of a text file, and splits lines by it."""

import csv
import re

from kabelab.inputs.logs.cells import Cell, CellKind, kind_of, tidy

SPACES = " "
_EXPLICIT = "\t;|,"
TOKEN = re.compile(r'"[^"]*"|(?:(?<!\S)[-+] +(?=[\d.]))?\S+')
_GLUED = re.compile(r"[-+.\deE\"]*\d\"?(?:[\s;|]+\"?[-+.\deE\"]+)+")


def split(line: str, delimiter: str) -> list[Cell]:
    """Split a line into its cells, keeping quoted text whole."""
    if delimiter == SPACES:
        return [token.strip('"') for token in TOKEN.findall(line)]
    if delimiter == "," and "," not in line:
        line = line.replace("，", ",")
    if '"' in line:
        # csv takes a quote for one only at the start of a cell, or after plain spaces.
        mark = re.escape(delimiter)
        line = re.sub(rf'(^|{mark})[^\S{mark}]+"', r'\1"', line)
        try:
            return list(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        except csv.Error:
            pass
    return list(line.split(delimiter))


def _is_glued(cell: str, delimiter: str) -> bool:
    """Whether a cell is several numbers, as when a decimal comma was taken for the delimiter."""
    text = tidy(cell)
    if not _GLUED.fullmatch(text):
        return False
    return kind_of(text) is not CellKind.NUMBER or (delimiter == "," and "." not in text)


def _readable(lines: list[str], delimiter: str) -> int:
    """Return how many lines this delimiter turns into a row of readings."""
    if delimiter not in (SPACES, ",") and not any(delimiter in line for line in lines):
        return 0
    count = 0
    for line in lines:
        cells = [str(cell) for cell in split(line, delimiter)]
        if len(cells) > 1 and CellKind.NUMBER in map(kind_of, cells):
            count += not any(_is_glued(cell, delimiter) for cell in cells)
    return count


def find_delimiter(lines: list[str], decimal: str | None) -> str:
    """Return the delimiter that turns most lines into rows of readings.

    Commas and spaces also stand inside cells, so they are chosen only where nothing else does nearly as well.
    """
    digits = [
        line
        for line in lines[:: len(lines) // 80 + 1]
        if len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line)) / 2
    ]
    scores = {delimiter: _readable(digits, delimiter) for delimiter in [*_EXPLICIT, SPACES]}
    lone = sum(kind_of(line) is CellKind.NUMBER for line in digits)
    if lone > 0.8 * len(digits) and scores[SPACES] < lone / 2:
        # "1,5" on every line is one column or two: the line above the numbers says which.
        first = next(at for at, line in enumerate(lines) if kind_of(line) is CellKind.NUMBER)
        above = next((line for line in reversed(lines[:first]) if line.strip()), ",")
        if decimal == "comma" or "," not in above or scores[","] < lone / 2:
            return "\t"
    best = max(scores.values())
    return next(delimiter for delimiter, score in scores.items() if score >= 0.6 * best)
