"""The Excel form of a sheet, made from the sheet's model: labels, units, drop-down lists and a row per item."""

import datetime
import io
import re
from collections.abc import Collection, Iterator
from typing import Any

from kabelab.forms.blocks import SIEVES, Block, Key, blocks_of
from kabelab.forms.typed_toml import inline
from kabelab.report.workbook import new_workbook
from kabelab_schemas import terms
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.fields import keyword
from kabelab_schemas.sheets.parse import with_flat_accept

SPARE = 12  # empty rows made ready below the filled ones
UNITS = ["kN", "N", "kgf", "tf", "mm", "m", "μm", "με", "rad", "%", "s"]
Row = tuple[Any, dict[str, Any]]


def _flat(section: dict[str, Any], keys: Collection[Key]) -> dict[str, Any]:
    return {key.path: key.value_in(section) for key in keys}


def _descend(
    section: dict[str, Any], name: str, path: tuple[str, ...], links: dict[str, int], counts: dict[str, int]
) -> Iterator[tuple[dict[str, int], Any]]:
    """Each item of the lists called `name`, with the numbers of the items above it."""
    yield from ((links, item) for item in section.get(name) or [])
    for parent in section.get(path[0]) or [] if path else []:
        counts[path[0]] = counts.get(path[0], 0) + 1
        yield from _descend(parent, name, path[1:], links | {f"#{path[0]}": counts[path[0]]}, counts)


def _contents(block: Block, typed: dict[str, Any]) -> tuple[list[Key], list[Row]]:
    """A block's keys, and its rows with some spare."""
    keys, given = list(block.keys), typed.get(block.name) or {}
    if block.form == "one":
        return keys, [(1, _flat(typed if block.name == "sheet" else given, keys))]
    if block.form == "named":
        return [Key("value", ())], [*((name, {"value": value}) for name, value in given.items()), *[("", {})] * SPARE]
    if block.form == "channels":
        rows: list[Row] = []
        for role in keys:
            value = given.get(role.name)
            sources = value if isinstance(value, list) and any(isinstance(each, dict) for each in value) else [value]
            rows += [(role.name, each if isinstance(each, dict) else {"column": each}) for each in sources]
        return [Key(name, (Source,)) for name in Source.model_fields], rows
    if block.form == "sieves":
        items = [
            dict(zip(SIEVES, pair, strict=True))
            for pair in zip(*(typed.get(key) or [] for key in SIEVES), strict=False)
        ]
    else:
        found = list(_descend(typed, block.name, block.parents, {}, {}))
        if block.form == "rows":
            width = max([2 + 2 * bool(block.parents), *(len(item) for _, item in found)])
            keys = [Key(str(at), ()) for at in range(1, width + 1)]
            items = [links | {str(at): value for at, value in enumerate(item, 1)} for links, item in found]
        else:
            items = [links | _flat(item if isinstance(item, dict) else {"drift": item}, keys) for links, item in found]
        keys = [*(Key(f"#{parent}", ()) for parent in block.parents), *keys]
    return keys, list(enumerate([*items, *[{}] * (2 if block.sideways else SPARE)], 1))


def _cell(value: Any, key: Key) -> Any:
    def simple(item: Any) -> bool:
        return not isinstance(item, list | dict) and not re.search(r"[,，、;\n]|^[\[{［｛]", str(item))

    if isinstance(value, bool | datetime.date):
        return str(value).lower()
    if (
        isinstance(value, list)
        and len(value) > 1
        and all(map(simple, value))
        and key.name not in ("column", "upper", "lower")
    ):
        return ", ".join(map(str, value))
    if isinstance(value, list) and len(value) > 1 and all(isinstance(item, str) and simple(item) for item in value):
        return ", ".join(value)
    if isinstance(value, list | dict):
        return inline(value)
    return inline([value]) if key.is_list and not simple(value) else value


class _Form:
    def __init__(self, book: Any, language: Language, to_fill: Collection[str]) -> None:
        self.book, self.language, self.to_fill = book, language, to_fill
        box = dict(border=1, border_color="#c8c4ba", valign="vcenter")
        self.label = book.add_format(box | dict(bold=True, bg_color="#eeebe3", text_wrap=True))
        self.key = book.add_format(box | dict(font_color="#707070", font_size=9, bg_color="#f7f5f0", align="left"))
        self.entry = {
            (text, needed): book.add_format(
                box
                | dict(align="left", num_format="@" if text else "General", bg_color="#fff3b0" if needed else "#ffffff")
            )
            for text in (False, True)
            for needed in (False, True)
        }

    def say(self, name: str, within: str = "form") -> str:
        return terms.label(name, self.language, within)

    def heading(self, block: Block, key: Key) -> str:
        if key.name.isdigit():
            return self.say(f"envelope_{key.name}") if block.name == "envelope" else f"{self.say('reading')} {key.name}"
        if key.name.startswith("#"):
            return self.say(key.name)
        within = "channels" if block.form == "channels" else key.owners[0].__name__ if key.owners else ""
        users = [word for owner in key.owners for word in Key("type", (owner,)).choices]
        suffix = f" ({', '.join(users)})" if users and key.name not in ("type", "name") else ""
        return terms.heading(key.name, self.language, within) + suffix

    def add(self, block: Block, typed: dict[str, Any]) -> None:
        keys, rows = _contents(block, typed)
        page = self.book.add_worksheet(self.say(f"tab_{block.name}"))
        page.hide_gridlines(2)
        page.write_string(0, 0, self.say(f"help_{block.name}"))

        def at(item: int, key: int) -> tuple[int, int]:
            """Item and key count from 0; -1 is the keys or the numbers, and -2 the labels."""
            return (key + 3, item + 2) if block.sideways else (item + 4, key + 1 + (block.form == "channels"))

        page.write_string(*at(-1, -1), f"[{block.name}]" if block.sideways else f"[[{block.name}]]", self.key)
        for item, (name, _) in enumerate(rows):
            page.write(*at(item, -1), name, self.entry[True, False] if block.form == "named" else self.key)
            if block.form == "channels":
                page.write_string(*at(item, -2), self.say(name, ""), self.label)
        for place, key in enumerate(keys):
            page.write_string(*at(-2, place), self.heading(block, key), self.label)
            page.write_string(*at(-1, place), key.path, self.key)
            is_text = key.is_text if key.owners else block.name in ("accept", "envelope")
            for item, (name, cells) in enumerate(rows):
                path = (
                    f"channels.{name}.{key.path}"
                    if block.form == "channels"
                    else f"{block.name}.{key.path}".removeprefix("sheet.")
                )
                style = self.entry[
                    is_text, path in self.to_fill and (item == 0 or block.form == "channels" or any(cells.values()))
                ]
                page.write(
                    *at(item, place), None if cells.get(key.path) is None else _cell(cells[key.path], key), style
                )
            choices = [typed["kind"]] if key.path == "kind" else UNITS if key.path == "unit" else key.choices
            if choices:
                rule = dict(validate="list", source=choices, show_error=key.name not in ("unit", "basis"))
                meanings = [f"{word}: {self.say(f'={word}', '')}" for word in choices if f"={word}" in terms.glossary()]
                rule["input_message"] = "\n".join(meanings)[:255] * ("true" not in choices)
                page.data_validation(*at(0, place), *at(len(rows) - 1, place), rule)
            if not block.sideways:  # rows typed below the boxes must be text too
                plain = self.book.add_format(dict(num_format="@")) if is_text else None
                page.set_column(at(0, place)[1], at(0, place)[1], 40 if key.name in ("text", "value") else 17, plain)
        if block.sideways:
            for column, width in enumerate([56, 24, *[26] * len(rows)]):
                page.set_column(column, column, width)
        else:
            page.set_row(2, 48)
            page.set_column(0, at(0, -1)[1], 28 if block.form in ("channels", "named") else 12)
        page.freeze_panes(*at(0, 0))


def write_form(typed: dict[str, Any], language: Language = "en", to_fill: Collection[str] = ()) -> bytes:
    """The form, filled with what a sheet says. The cells of the dotted keys `to_fill` are yellow."""
    typed = typed | dict(kind=keyword(typed["kind"])) | (dict(models=[typed["model"]]) if "model" in typed else {})
    typed = with_flat_accept(typed)
    with new_workbook(file := io.BytesIO()) as book:
        form = _Form(book, language, to_fill)
        for block in blocks_of(typed["kind"]).values():
            form.add(block, typed)
    return file.getvalue()
