"""Show a sheet on its test's page: every setting in force, and what a person decided."""

import re
from collections.abc import Iterable

from kabelab.output.blocks import TableBlock
from kabelab.output.words import Words
from kabelab_schemas.sheets.common import Decision, Logged, Sheet, Source
from kabelab_schemas.sheets.declare import DRIFT
from kabelab_schemas.sheets.description import FieldDescription, describe, walk
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.soil import specimens_of
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text.terms import one_in

_SHOWN_ELSEWHERE = {"kind", "id", "date", "series", "notes", "events", "readings", "decisions", "decided_on", "report"}
_DECISIONS = ("envelope", "measured", "bare_frame", "side")  # keys that, if given, replace what would be computed
_PHOTO_DECISIONS = ("corners_px", "scale", "erased_px", "drawn_px", "failure_line_px")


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


def _of_log(w: Words, source: object, prefix: str) -> list[tuple[str, str]]:
    if not isinstance(source, Logged):
        return []
    pairs = []
    if source.skip_rows:
        lines = ", ".join(f"{file} {first}–{last}".strip() for first, last, file in source.skip_rows)
        pairs.append((prefix + _label(w, source, "skip_rows"), w("override_skip_rows", rows=lines)))
    if source.undo_repairs:
        undone = w("decision_undo_repairs", repairs=", ".join(map(w.code, source.undo_repairs)))
        pairs.append((prefix + _label(w, source, "undo_repairs"), undone))
    return pairs


def _of_photo(w: Words, section: Section, name: str) -> list[tuple[str, str]]:
    keys = [key for key in _PHOTO_DECISIONS if getattr(section, key, None)]
    return [(f"{name}: {_label(w, section, key)}", w("paper_set_by_hand")) for key in keys]


def shown_time(when: str) -> str:
    """Shorten a time to the minute, as the lab's clock showed it."""
    return re.sub(r"(?<=\d)T(\d\d:\d\d).*", r" \1", when)


def _signed(w: Words, sheet: Sheet, decision: Decision) -> tuple[str, str]:
    labels = {".".join(each.path): each.field.label[w.language] for each in walk(type(sheet))}
    what = labels.get(decision.key, decision.key)
    if decision.of:
        what = f"{w.code(decision.of) if decision.key == 'accept' else decision.of}: {what}"
    sentence = "decision_withdrawn" if decision.withdrawn else "decision_made"
    return what, w(sentence, who=decision.who, when=shown_time(decision.when), why=decision.why)


def decisions(w: Words, sheet: Sheet) -> list[tuple[str, str]]:
    """List each key by which a person overrode the program, with its reason or meaning, then who decided and when."""
    pairs = []
    if not sheet.repairs_faults:
        pairs.append((_label(w, sheet, "repair"), w("override_repair")))
    pairs += _of_log(w, sheet, "")
    for specimen in specimens_of(sheet):
        pairs += _of_log(w, specimen, f"{specimen.id}: ")
        if specimen.exclude:
            pairs.append((f"{specimen.id}: {_label(w, specimen, 'exclude')}", specimen.exclude))
        pairs += _of_photo(w, specimen, specimen.id)
    for photo in sheet.photos if isinstance(sheet, WallSheet) else []:
        pairs += _of_photo(w, photo, photo.file)
    pairs += [(w("paper_accepted_warning", code=w.code(code)), reason) for code, reason in sheet.accept.items()]
    pairs += [(_label(w, sheet, key), w(f"override_{key}")) for key in _DECISIONS if getattr(sheet, key, None)]
    return pairs + [_signed(w, sheet, decision) for decision in sheet.decisions]
