"""TOML as it comes from Notepad and a Japanese keyboard.

What has one possible meaning is mended: full-width signs, curly quotes, backslashes in paths, and text or a
drift without its quotes. Line numbers stay as they were.
"""

import json
import re
import tomllib
from contextlib import suppress
from typing import Any

from kabelab_schemas.findings import refuse
from kabelab_schemas.sheets.fields import half_width

_CURLY = "“”„＂"
_TOKEN = re.compile(
    rf"""(?P<kept>\"\"\"(?:\\.|[^\\])*?\"{{3,5}}|'''.*?'{{3,5}}|'[^'\n]*')
    |(?P<comment>[\#＃][^\n]*)
    |"(?P<straight>(?:\\[^\n]|[^"\\\n])*)"(?=[^\S\n]*(?:[,\]}}=.\#，、］｝＝＃]|$))
    |["{_CURLY}](?P<curly>[^\n]*?)["{_CURLY}](?=[^\S\n]*(?:[,\]}}=\#，、］｝＝＃]|$))
    |[‘’＇「](?P<single>[^\n‘’＇'」]*)[‘’＇'」]
    |(?P<bare>[^\s=,\[\]{{}}\#"'＝，、［］｛｝＃{_CURLY}](?:[^\n=,\[\]{{}}\#"＝，、［］｛｝＃{_CURLY}]*[^\s=,\[\]{{}}\#"＝，、［］｛｝＃{_CURLY}])?)
    |(?P<sign>.)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_HEADING = re.compile(r"\s*[\[［]{1,2}[^\[\],=\n]*[\]］]{1,2}\s*(?:[#＃].*)?")
_PATH = re.compile(r"(?i).*\.(?:csv|txt|tsv|dat|lvm|tdms|xls[xmb]?|ods|log|asc|prn|jpe?g|png|tiff?|hei[cf])")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _is_value(text: str) -> bool:
    try:
        return bool(tomllib.loads(f"x = {text}"))
    except ValueError:
        return False


def _bare(match: re.Match[str]) -> str:
    text, source = half_width(match[0]), match.string
    line = source[source.rfind("\n", 0, match.start()) + 1 :].partition("\n")[0]
    if (
        re.match(r"[^\S\n]*[=＝]", source[match.end() :])
        or (_HEADING.fullmatch(line) and not _is_value(text))
        or "." in (text[:1], text[-1:])
    ):
        if re.fullmatch(r"\d*\.\d*", text) and text != ".":
            return _quoted(text)
        return ".".join(
            part if re.fullmatch(r"[\w-]*", part, re.ASCII) else _quoted(part) for part in re.split(r"\s*\.\s*", text)
        )
    if text.lower() in ("true", "false"):
        return text.lower()
    return text if _is_value(text) else _quoted(match[0])


def _mended(match: re.Match[str]) -> str:
    kind, text = match.lastgroup, match[match.lastgroup or 0]
    if kind == "straight":
        # "photos\new.jpg" is valid TOML, but nobody means a line break by it.
        is_path = _PATH.fullmatch(text) and re.search(r"\\(?!u[0-9a-fA-F]{4})", text.replace("\\\\", ""))
        return _quoted(text) if "\\" in text and (is_path or not _is_value(match[0])) else match[0]
    if kind in ("curly", "single"):
        return _quoted(text)
    if kind == "bare":
        return _bare(match)
    if kind == "sign":
        return text if text.isascii() else " " if text.isspace() else half_width(text).replace("、", ",")
    return "" if kind == "comment" else text


def loads(text: str) -> dict[str, Any]:
    text = re.sub("[\u200b\ufeff\x1a]", "", re.sub(r"\r+\n|\r", "\n", text)).rstrip("\0")
    if "\\" not in text:
        with suppress(ValueError, RecursionError):
            return tomllib.loads(text)
    try:
        return tomllib.loads(_TOKEN.sub(_mended, text))
    except (ValueError, RecursionError) as error:
        lines, place = text.rstrip().split("\n"), re.search(r"at line (\d+)", str(error))
        row = min(int(place[1]), len(lines)) if place else len(lines)
        case = "twice" if re.search("overwrite|twice|[Dd]uplicate", str(error)) else "syntax"
        raise refuse(f"sheet_invalid.{case}", row=row, text=lines[row - 1].strip()[:80]) from None


def inline(value: Any) -> str:
    """A value as TOML on one line."""
    if isinstance(value, dict):
        pairs = (
            f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _quoted(key)} = {inline(item)}"
            for key, item in value.items()
        )
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(inline, value)) + "]"
    return _quoted(value) if isinstance(value, str) else str(value).lower()
