"""A TOML file with new values, changed no more than it must be: its comments, order and line ends stay."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.container import Container
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Table

from kabelab.inputs.logs.encoding import find_encoding
from kabelab.sheet_files import read_toml
from kabelab.sheet_files.toml_values import inline
from kabelab_schemas.findings import InputError
from kabelab_schemas.sheets.typed import Typed

_TEXT_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|[#＃](?P<comment>[^\n]*)''', re.DOTALL
)


def _comments(text: str) -> Iterator[tuple[str, str]]:
    """Each comment, with the whole line that it ends."""
    for match in _TEXT_OR_COMMENT.finditer(text):
        if match["comment"] and match["comment"].strip():
            start = text.rfind("\n", 0, match.start()) + 1
            yield match["comment"].strip(), text[start : match.end()].strip()


def _with_comments_of(old: str, new: str) -> str:
    """A comment whose key was taken out goes to the end, with the line that it explained."""
    present = Counter(comment for comment, line in _comments(new))
    lost = []
    for comment, line in _comments(old):
        present[comment] -= 1
        if present[comment] < 0:
            printable = re.sub(r"[\x00-\x08\x0a-\x1f\x7f]", "", line)
            lost.append(f"# {printable.lstrip('#＃ ')}\n")
    return new.rstrip("\n") + "\n\n" + "".join(lost) if lost else new


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _on_one_line(value: Any) -> Any:
    return tomlkit.value(inline(value))


def _new_table(values: Typed) -> Table:
    table = tomlkit.table()
    for key, value in values.items():
        table[key] = _on_one_line(value)
    return table


def _new_item(value: Any, at_top: bool) -> Any:
    """A section at the top of the sheet gets a heading. Whatever else is nested is written on one line."""
    if at_top and isinstance(value, dict):
        return _new_table(value)
    if at_top and _is_tables(value):
        return AoT([_new_table(item) for item in value])
    return _on_one_line(value)


def _update_tables(tables: AoT, old: list[Typed], new: list[Typed]) -> None:
    """A specimen that is taken out of the middle must not pass its comments to the next."""
    kept = list(old)
    for index in reversed(range(len(old))):
        if len(kept) > len(new) and old[index] not in new:
            del tables[index]
            del kept[index]
    while len(kept) > len(new):
        del tables[len(kept) - 1]
        kept.pop()
    for index, item in enumerate(new):
        if index < len(kept):
            _update(tables[index], kept[index], item)
        else:
            tables.append(_new_table(item))


def _update(table: Any, old: Typed, new: Typed) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        before = old.get(key)
        if before == value:
            continue
        if isinstance(before, dict) and isinstance(value, dict):
            _update(table[key], before, value)
        elif isinstance(table.get(key), AoT) and before and _is_tables(value):
            _update_tables(table[key], before, value)
        else:
            table[key] = _new_item(value, at_top=isinstance(table, Container))


def _in_place(text: str, typed: Typed) -> str | None:
    """None where the text cannot be changed so that it says exactly `typed`."""
    with suppress(TOMLKitError, InputError, ValueError, KeyError, TypeError, RecursionError):
        document = tomlkit.parse(text)
        _update(document, read_toml.loads(text), typed)
        changed = tomlkit.dumps(document)
        if read_toml.loads(changed) == typed:
            return changed
    return None


def changed_toml(old: bytes, typed: Typed) -> bytes:
    """Return the file with new values, always in UTF-8: a name typed now may have no place in the old encoding."""
    decoded = old.decode(find_encoding(old) or "utf-8", "replace").removeprefix("\ufeff")
    text = re.sub(r"\r+\n|\r", "\n", decoded)
    changed = _in_place(text, typed) or _in_place(read_toml.mended(text), typed) or _in_place("", typed) or ""
    changed = _with_comments_of(text, changed)
    if "\r\n" in decoded:
        changed = changed.replace("\n", "\r\n")
    mark = codecs.BOM_UTF8 if old.startswith(codecs.BOM_UTF8) else b""
    return mark + changed.encode()
