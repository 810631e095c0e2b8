"""Loading the sentences of a folder of TOML files, and filling one in.

A sentence is a Python format string. It marks each key of a sheet, so that a form can show its own label there:

    {@length_mm}    a key that the sentence itself names. A heading is {@[measured]}, and a flag {@measure = false}
    {@photos/size_mm}  the same, where another section has a key of that name. It is shown as size_mm
    {because:key}   a value that is a key
    {needed:keys}   a value that is one key or several, with commas, where the fault is mended

What only an operator needs, such as what to do, stands between « and ». A report for a client leaves it out.
"""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

OWN_KEY = "@"
KEY_MARKS = ("key", "keys")
_MARKED_ADVICE = re.compile("«[^»]*»")
_PLAIN_FIRST_WORD = re.compile(r"^(a|[a-z]{2,})(?=[ ,])")  # a symbol, such as c or σu, keeps its case


@cache
def load_sentences(folder: Path) -> dict[str, Any]:
    """Read every TOML file of a folder as one. A table may have entries in several files."""
    merged: dict[str, Any] = {}
    for path in sorted(folder.glob("*.toml")):
        for name, entry in tomllib.loads(path.read_text(encoding="utf-8")).items():
            merged[name] = merged.get(name, {}) | entry if isinstance(entry, dict) else entry
    return merged


def with_advice(sentence: str) -> str:
    """Return a sentence whole, as an operator reads it."""
    return sentence.replace("«", "").replace("»", "")


def without_advice(sentence: str) -> str:
    """Return a sentence as a report prints it: only what was found, and with a capital, as no file need precede it."""
    return _PLAIN_FIRST_WORD.sub(lambda word: word[0].capitalize(), _MARKED_ADVICE.sub("", sentence))


def own_keys(sentence: str) -> list[str]:
    """List the keys that a sentence itself names."""
    names = [name for _, name, _, _ in Formatter().parse(sentence) if name]
    return [name.removeprefix(OWN_KEY) for name in names if name.startswith(OWN_KEY)]


def given_keys(sentence: str, values: Mapping[str, Any], marks: tuple[str, ...] = KEY_MARKS) -> list[str]:
    """List the keys in the values that the sentence marks with one of `marks`."""
    names = [name for _, name, mark, _ in Formatter().parse(sentence) if name and mark in marks]
    return [key for name in names for key in str(values[name]).split(", ")]


def filled(sentence: str, values: Mapping[str, Any], labels: Mapping[str, str]) -> str:
    """Return the sentence with its values, and with the label of each key that has one."""
    text = ""
    for words, name, mark, _ in Formatter().parse(sentence):
        # Japanese sets a key off with spaces, and a label with corner brackets alone.
        if text.endswith("」") and not words.startswith(" ="):
            words = words.removeprefix(" ")
        text += words
        if name is None:
            continue
        if name.startswith(OWN_KEY):
            keys = [name.removeprefix(OWN_KEY)]
        elif mark in KEY_MARKS:
            keys = str(values[name]).split(", ")
        else:
            text += format(values[name], mark or "")
            continue
        shown = ", ".join(labels.get(key, key.rpartition("/")[2] if name.startswith(OWN_KEY) else key) for key in keys)
        text = (text.removesuffix(" ") if shown.startswith("「") else text) + shown
    return text
