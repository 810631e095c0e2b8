"""Values as TOML on one line, for a draft's keys and for a cell of the form."""

import re
from typing import Any

import tomlkit
from tomlkit.items import Item


def _item(value: Any) -> Item:
    """Left to itself, tomlkit would give each table a heading and lines of its own."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        for key, inner in value.items():
            table.append(key, _item(inner))
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(_item(inner) for inner in value)
        return array
    return tomlkit.item(value)


_THOUSANDS = re.compile(r"(?<![\d.,，．])([1-9１-９])[,，](\d{3})(?![,，]?\d)")


def without_thousands(key: str, text: str) -> str:
    """Take the comma out of a size or a mass such as "1,820". Readings of one size are never so unlike as 1 and 820."""
    return _THOUSANDS.sub(r"\1\2", text) if key.endswith(("_mm", "_mm2", "_g")) else text


def inline(value: Any) -> str:
    """Write a value as TOML on one line."""
    return _item(value).as_string()


def assignment(key: str, value: Any) -> str:
    """Write `key = value` on one line."""
    return f"{tomlkit.key(key).as_string()} = {inline(value)}"
