"""Limits that refuse what no sheet needs, and what would exhaust the memory or the stack of its reader."""

import re
from collections.abc import Iterator
from typing import Any

from kabelab_schemas.findings import refuse

MOST_LEVELS = 20  # of sections and lists within each other. The deepest key, a panel's layer's soil, is at level 7
MOST_BITS = 64  # of a whole number, as in TOML's own rules. Python refuses to print a very long one
MOST_CHARACTERS = 32_767  # of one text: what a cell of results.xlsx can hold
MOST_KEYS = 10_000  # a hundred specimens have about a thousand
_QUOTED_LENGTH = 40  # enough of a key to recognise it by in a message

# A text that is never closed takes the rest of its line, or of the file, so that nothing is searched twice.
_TEXT_OR_COMMENT = re.compile(
    r"""\"{3}(?:\\.|[^\\"]|"(?!""))*+"{0,5}
    |'{3}(?:[^']|'(?!''))*+'{0,5}
    |"(?:\\[^\n]|[^\\"\n])*+"?
    |'[^'\n]*+'?
    |\#[^\n]*+""",
    re.VERBOSE | re.DOTALL,
)
_MANY_PARTS = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MOST_LEVELS}}}")


def _as_one_word(text: re.Match[str]) -> str:
    return "x" + "\n" * text[0].count("\n")


def require_short_keys(toml: str) -> None:
    """Refuse a long dotted key before parsing: tomllib's time and memory grow with the square of its length."""
    without_text = _TEXT_OR_COMMENT.sub(_as_one_word, toml)
    long_key = _MANY_PARTS.search(without_text)
    if long_key:
        row = without_text.count("\n", 0, long_key.start()) + 1
        line = toml.split("\n")[row - 1].strip()
        raise refuse("sheet_invalid.too_deep", row=row, text=line[:_QUOTED_LENGTH], limit=MOST_LEVELS)


def require_ordinary_values(typed: dict[str, Any]) -> None:
    """Refuse values that are too many, too large or too deeply nested."""
    keys = 0
    for key, value in typed.items():
        shown = key[:_QUOTED_LENGTH]
        for inner in _all_within({key: value}, shown, level=0):
            if isinstance(inner, int) and inner.bit_length() > MOST_BITS:
                raise refuse("sheet_invalid.too_many_digits", text=shown)
            if isinstance(inner, str) and len(inner) > MOST_CHARACTERS:
                raise refuse("too_large.text", text=shown, limit=MOST_CHARACTERS)
            if isinstance(inner, dict):
                keys += max(len(inner), 1)
        if keys > MOST_KEYS:
            raise refuse("too_large.keys", limit=MOST_KEYS)


def _all_within(value: Any, shown: str, level: int) -> Iterator[Any]:
    """The value, and every key and value inside it."""
    if level > MOST_LEVELS:
        raise refuse("sheet_invalid.too_deep", text=shown, limit=MOST_LEVELS)
    yield value
    if isinstance(value, dict):
        value = [*value.keys(), *value.values()]
    if isinstance(value, list):
        for inner in value:
            yield from _all_within(inner, shown, level + 1)
