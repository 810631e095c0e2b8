"""Prepare text for paper: no number parted from its unit, no word wider than its cell, and no missing glyph."""

import re
import unicodedata
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from kabelab.figures.font import FONT

LATIN_FONT = Path(str(distribution("matplotlib").locate_file("matplotlib/mpl-data/fonts/ttf/DejaVuSans.ttf")))
_UNIT = r"(?:(?:kN|N|kgf|tf|MPa|mm|cm|m|rad|kg|g|s|px)(?![A-Za-z])|[%°×]|[行体件本個枚倍回日])"
_BEFORE_UNIT = re.compile(rf"(?<=\d) (?={_UNIT})|(?<=\d\s×) (?=\d)")
# A line could otherwise end at the slash of a unit, or at the hyphen or the dash of a date or a range.
_COMPOUND_UNIT = r"(?:kN|N|g|mm)(?:[/·][a-z]{1,3}){1,2}[²³]?(?![a-z])"
_COMPOUND_NUMBER = r"\d[\d.]{0,7}(?:[-/–]\d[\d.]{0,7}){1,2}(?![\d/–-])"
_WHOLE = rf"(?<![A-Za-z\d])(?:{_COMPOUND_UNIT}|{_COMPOUND_NUMBER})"
LONGEST_WORD = 18  # characters. A longer one is a name or a path, and may be broken
_PART_OF_WORD = re.compile(r"[^_.]{0,11}[_.]|.{1,8}")
_KEPT_TOGETHER = re.compile(rf"({_WHOLE}|[A-Za-z\d_.]{{{LONGEST_WORD},}})")
_VARIATION_SELECTOR = re.compile("[\ufe00-\ufe0f\U000e0100-\U000e01ef]")


@cache
def _glyphs() -> frozenset[int]:
    from matplotlib.ft2font import FT2Font  # slow to import

    return frozenset(code for font in (FONT, LATIN_FONT) for code in FT2Font(str(font)).get_charmap())


def _printable(character: str) -> str:
    """Make one character printable. One that the fonts lack becomes its code, so a name is never silently wrong."""
    if character in "\n\t":
        return character.replace("\t", " ")
    if unicodedata.category(character) in ("Cc", "Cf", "Cs") or _VARIATION_SELECTOR.match(character):
        return ""
    return character if ord(character) in _glyphs() else f"[U+{ord(character):04X}]"


def printable(text: str) -> str:
    """Drop control characters, and replace those that the fonts lack by their codes."""
    return "".join(map(_printable, text))


def runs(text: str) -> list[str]:
    """Split text for line breaking. Every second piece is kept on one line; a line may end between two of those."""
    glued = _BEFORE_UNIT.sub("\u00a0", printable(text))
    pieces = []
    for at, piece in enumerate(_KEPT_TOGETHER.split(glued)):
        if at % 2 and len(piece) >= LONGEST_WORD:
            for part in _PART_OF_WORD.findall(piece):
                pieces += [part, ""]
            pieces.pop()
        else:
            pieces.append(piece)
    return pieces


def width(text: str) -> int:
    """Return the text's width in half-width characters."""
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def least_width(text: str) -> int:
    """Return the least width of a cell for this text.

    Japanese breaks anywhere, but reads badly under four characters.
    """
    words = re.split(r"[ \n]|[^\x00-\u2fff]", _BEFORE_UNIT.sub("\u00a0", text))
    longest = min(max(map(len, words)), LONGEST_WORD)
    return max(longest, min(width(text), 8))
