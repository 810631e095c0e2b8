"""Show a sheet on its test's page: every setting in force."""

from collections.abc import Iterable

from kabelab.output.blocks import TableBlock
from kabelab.output.words import Words
from kabelab_schemas.sheets.common import Sheet, Source
from kabelab_schemas.sheets.declare import DRIFT
from kabelab_schemas.sheets.description import FieldDescription, describe
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.text.terms import one_in

_SHOWN_ELSEWHERE = {"kind", "id", "date", "series", "notes", "events", "readings", "decisions", "decided_on", "report"}


def _label(w: Words, section: Section, key: str) -> str:
    return describe(type(section), key).label[w.language]


def _channel(w: Words, source: Source) -> str:
    parts = [", ".join(map(str, source.column))]
    if source.factor != 1:
        parts.append(f"× {source.factor:g}")
    if source.unit:
        parts.append(f"[{source.unit}]")
    if source.zero is not None:
        parts.append(f"({_label(w, source, 'zero')}: {w('yes' if source.zero else 'no')})")
    return " ".join(parts)


def _in_words(w: Words, field: FieldDescription, value: object) -> str:
    if isinstance(value, Source):
        return _channel(w, value)
    if isinstance(value, Section):
        return "; ".join(f"{label}: {text}" for label, text in settings_of(w, value, type(value).model_fields))
    if isinstance(value, dict) and field.key in ("mix", "variables"):
        return "; ".join(w.variable_value(name, number) for name, number in value.items())
    if isinstance(value, dict) and field.key == "accept":
        return "; ".join(f"{w.code(key)} = {reason}" for key, reason in value.items())
    if isinstance(value, list) and field.key == "undo_repairs":
        return ", ".join(map(w.code, value))
    if isinstance(value, dict):
        return "; ".join(f"{name} = {_in_words(w, field, item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        items = [(_in_words(w, field, item), isinstance(item, list | tuple | Section)) for item in value]
        is_nested = len(items) > 1 and field.value_type != "channel"
        return ", ".join(f"[{text}]" if is_group and is_nested else text for text, is_group in items if text)
    if isinstance(value, bool):
        return w("yes" if value else "no")
    if isinstance(value, float):
        return one_in(value) if field.refers_to == DRIFT else f"{value:.6g}"
    if field.key == "stage":
        return w.keyword(str(value))
    meanings = {choice.value: choice.meaning[w.language] for choice in field.choices}
    return meanings.get(str(value), str(value))


def settings_of(w: Words, section: Section, keys: Iterable[str]) -> list[tuple[str, str]]:
    """Word the label and value of each of these keys, skipping those that the section lacks or leaves empty."""
    pairs = []
    for key in keys:
        value = getattr(section, key, None)
        if value is None:
            continue
        field = describe(type(section), key)
        if text := _in_words(w, field, value):
            pairs.append((field.label[w.language], f"{text} {field.unit}".strip()))
    return pairs


def _less_readings(item: Section) -> list[str]:
    return [key for key in type(item).model_fields if key != "readings"]


def settings_table(w: Words, sheet: Sheet) -> TableBlock:
    """Make the table of every setting in force, typed or default.

    Each item of a list, such as a specimen, has a row.
    """
    rows = []
    for key, value in sheet:
        if key in _SHOWN_ELSEWHERE:
            continue
        if isinstance(value, list) and describe(type(sheet), key).value_type == "section" and key != "protocol":
            for item in value:
                texts = [f"{label}: {text}" for label, text in settings_of(w, item, _less_readings(item))]
                rows.append([_label(w, sheet, key), "; ".join(texts)])
        else:
            rows += [list(pair) for pair in settings_of(w, sheet, [key])]
    return TableBlock([w("setting"), w.label("value")], rows, w("settings"), folded=True)
