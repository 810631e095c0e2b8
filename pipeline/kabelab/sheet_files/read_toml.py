"""TOML as it comes from Notepad and a Japanese keyboard.

What has one possible meaning is mended: full-width signs, curly quotes, backslashes in paths, and text or a
drift without its quotes. Line numbers stay as they were.
"""

import json
import re
import tomllib
from contextlib import suppress
from typing import Any

from kabelab.sheet_files.limits import require_short_keys
from kabelab_schemas.findings import InputError, refuse
from kabelab_schemas.sheets.fields import half_width

_QUOTED_LENGTH = 80  # enough of a bad line to recognise it by in a message
_LONGEST_HEADING = 200  # characters: looking no further for a line's ends keeps a very long line quick
_MOST_INNER_QUOTES = 100  # in one text, for the same reason
_UP_TO_A_QUOTE = r'(?:\\[^"\n]|[^"\\\n])*+'
_CURLY = "“”„＂"
_TOKEN = re.compile(
    rf"""(?P<kept>\"\"\"(?:\\.|[^\\"]|"(?!""))*+\"{{0,5}}|'''.*?'{{3,5}}|'[^'\n]*')
    |(?P<comment>[\#＃][^\n]*)
    |"(?P<straight>(?:{_UP_TO_A_QUOTE}\\"){{0,{_MOST_INNER_QUOTES}}}+{_UP_TO_A_QUOTE})"(?=[^\S\n]*(?:[,\]}}=.\#，、］｝＝＃]|$))
    |["{_CURLY}](?P<curly>[^\n]*?)["{_CURLY}](?=[^\S\n]*(?:[,\]}}=\#，、］｝＝＃]|$))
    |[‘’＇「](?P<single>[^\n‘’＇'「」]*)[‘’＇'」]
    |(?P<unclosed>["{_CURLY}][^\n]*)
    |(?P<bare>[^\s=,\[\]{{}}\#"'＝，、［］｛｝＃{_CURLY}](?:[^\n=,\[\]{{}}\#"＝，、［］｛｝＃{_CURLY}]*[^\s=,\[\]{{}}\#"＝，、［］｛｝＃{_CURLY}])?)
    |(?P<sign>.)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_HEADING = re.compile(r"\s*[\[［]{1,2}[^\[\],=\n]*[\]］]{1,2}\s*(?:[#＃].*)?")
_EQUALS = re.compile(r"[^\S\n]*[=＝]")
_PATH = re.compile(r"(?i).*\.(?:csv|txt|tsv|dat|lvm|tdms|xls[xmb]?|ods|log|asc|prn|jpe?g|png|tiff?|hei[cf])")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _is_value(text: str) -> bool:
    try:
        return bool(tomllib.loads(f"x = {text}"))
    except ValueError:
        return False


def _line_of(match: re.Match[str]) -> str:
    before = match.string[max(match.start() - _LONGEST_HEADING, 0) : match.start()]
    after = match.string[match.end() : match.end() + _LONGEST_HEADING]
    return before.rpartition("\n")[2] + match[0] + after.partition("\n")[0]


def _as_key(text: str) -> str:
    if re.fullmatch(r"\d*\.\d*", text) and text != ".":
        return _quoted(text)  # a number, whose point separates no keys
    parts = []
    for part in re.split(r"\s*\.\s*", text):
        is_plain = re.fullmatch(r"[\w-]*", part, re.ASCII)
        parts.append(part if is_plain else _quoted(part))
    return ".".join(parts)


def _bare(match: re.Match[str]) -> str:
    text = half_width(match[0])
    before_equals = _EQUALS.match(match.string, match.end())
    in_heading = _HEADING.fullmatch(_line_of(match)) and not _is_value(text)
    beside_dot = text.startswith(".") or text.endswith(".")
    if before_equals or in_heading or beside_dot:
        return _as_key(text)
    if text.lower() in ("true", "false"):
        return text.lower()
    return text if _is_value(text) else _quoted(match[0])


def _sign(text: str) -> str:
    if text.isascii():
        return text
    return " " if text.isspace() else half_width(text).replace("、", ",")


def _mended(match: re.Match[str]) -> str:
    kind = match.lastgroup
    text = match[kind or 0]
    if kind == "straight":
        # "photos\new.jpg" is valid TOML, but nobody means a line break by it.
        is_path = _PATH.fullmatch(text) and re.search(r"\\(?!u[0-9a-fA-F]{4})", text.replace("\\\\", ""))
        return _quoted(text) if "\\" in text and (is_path or not _is_value(match[0])) else match[0]
    if kind in ("curly", "single"):
        return _quoted(text)
    if kind == "bare":
        return _bare(match)
    if kind == "sign":
        return _sign(text)
    return "" if kind == "comment" else text


def _mended_with_comment(match: re.Match[str]) -> str:
    return f"#{match[0][1:]}" if match.lastgroup == "comment" else _mended(match)


def mended(text: str) -> str:
    """Return the text as strict TOML, with its comments kept."""
    return _TOKEN.sub(_mended_with_comment, text)


def _parsed(toml: str) -> dict[str, Any]:
    require_short_keys(toml)
    return tomllib.loads(toml)


def loads(text: str) -> dict[str, Any]:
    """Parse TOML, mending the usual slips of typing, or refuse it and name the line."""
    text = re.sub(r"\r+\n|\r", "\n", text)
    text = re.sub("[\u200b\ufeff\x1a]", "", text).rstrip("\0")
    if "\\" not in text:
        with suppress(ValueError, RecursionError):
            return _parsed(text)
    try:
        return _parsed(_TOKEN.sub(_mended, text))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        lines = text.rstrip().split("\n")
        place = re.search(r"at line (\d+)", str(error))
        row = min(int(place[1]), len(lines)) if place else len(lines)
        case = "twice" if re.search("overwrite|twice|[Dd]uplicate", str(error)) else "syntax"
        raise refuse(f"sheet_invalid.{case}", row=row, text=lines[row - 1].strip()[:_QUOTED_LENGTH]) from None
