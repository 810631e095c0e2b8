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
_VARIATION_SELECTOR = "[\ufe00-\ufe0f\U000e0100-\U000e01ef]"
_LETTER = re.compile(f"(.)({_VARIATION_SELECTOR})?", re.DOTALL)
_OF_EMOJI = "\ufe0e\ufe0f"  # these choose between colour and plain, and change no name
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


@cache
def _glyphs() -> frozenset[int]:
    from matplotlib.ft2font import FT2Font  # slow to import

    return frozenset(code for font in (FONT, LATIN_FONT) for code in FT2Font(str(font)).get_charmap())


@cache
def _variants() -> frozenset[str]:
    """List the forms of kanji that the font has, each as the kanji and its variation selector."""
    from fontTools.ttLib import TTFont

    with TTFont(FONT, lazy=True) as font:
        tables = [table.uvsDict for table in font["cmap"].tables if hasattr(table, "uvsDict")]
    return frozenset(chr(base) + chr(mark) for each in tables for mark, bases in each.items() for base, _ in bases)


def _code(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def _printable(letter: re.Match[str]) -> str:
    """Make one letter printable. What the fonts lack becomes its code, so a name is never silently wrong."""
    character, selector = letter.groups()
    if character in "\n\t":
        return character.replace("\t", " ")
    if unicodedata.category(character) in ("Cc", "Cf", "Cs") or re.match(_VARIATION_SELECTOR, character):
        return ""
    base = character if ord(character) in _glyphs() else _code(character)
    if selector is None or selector in _OF_EMOJI:
        return base
    return base + (selector if letter[0] in _variants() else _code(selector))


def printable(text: str) -> str:
    """Drop control characters, and replace those that the fonts lack by their codes."""
    return _LETTER.sub(_printable, text)


def printable_svg(svg: bytes) -> bytes:
    """Do the same to a figure's text, since PDF/A allows no missing glyph."""
    return _NOT_ASCII.sub(lambda run: printable(run[0]), svg.decode()).encode()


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
    letters = re.sub(_VARIATION_SELECTOR, "", text)
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in letters)


def least_width(text: str) -> int:
    """Return the least width of a cell for this text.

    Japanese breaks anywhere, but reads badly under four characters.
    """
    words = re.split(r"[ \n]|[^\x00-\u2fff]", _BEFORE_UNIT.sub("\u00a0", text))
    longest = min(max(map(len, words)), LONGEST_WORD)
    return max(longest, min(width(text), 8))
