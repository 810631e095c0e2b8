"""A sheet as its page shows it: every setting in force, and what a person decided."""

import re
from typing import Any

from kabelab.report.blocks import TableBlock
from kabelab.report.words import Words
from kabelab_schemas.sheets.common import Decision, Logged, Sheet
from kabelab_schemas.sheets.description import describe, walk
from kabelab_schemas.sheets.soil import Specimen
from kabelab_schemas.terms import one_in

_SHOWN_ELSEWHERE = {"kind", "date", "series", "notes", "events", "readings", "decisions", "report"}
_DECISIONS = ("envelope", "measured", "bare_frame", "side")  # keys that, if given, replace what would be computed


def _channel(source: dict[str, Any]) -> str:
    parts = [_typed("column", source["column"])]
    if source["factor"] != 1:
        parts.append(f"× {source['factor']:g}")
    if source["unit"]:
        parts.append(f"[{source['unit']}]")
    if source["zero"] is not None:
        parts.append(f"zero = {_typed('zero', source['zero'])}")
    return " ".join(parts)


def _typed(key: str, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"[{_typed(key, item)}]" if isinstance(item, list) else _typed(key, item) for item in value)
    if isinstance(value, dict) and {"column", "factor"} <= set(value):
        return _channel(value)
    if isinstance(value, dict):
        return "; ".join(f"{inner} = {_typed(inner, item)}" for inner, item in value.items() if _is_given(inner, item))
    if isinstance(value, float):
        return one_in(value) if "drift" in key else f"{value:.6g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _is_given(key: str, value: Any) -> bool:
    if isinstance(value, dict):
        return any(_is_given(*item) for item in value.items())
    return value is not None and value != [] and key not in _SHOWN_ELSEWHERE


def settings_table(w: Words, sheet: Sheet) -> TableBlock:
    """Every setting that was in force, typed or not."""
    rows = []
    for key, value in sheet.model_dump(mode="json", exclude={"id"}).items():
        if _is_given(key, value):
            has_sections = isinstance(value, list) and isinstance(value[0], dict) and key != "protocol"
            for item in value if has_sections else [value]:
                rows.append([describe(type(sheet), key).label[w.language], key, _typed(key, item)])
    return TableBlock([w("setting"), w("key"), w.label("value")], rows, w("settings"), folded=True)


def _of_log(w: Words, source: object, prefix: str) -> list[tuple[str, str]]:
    if not isinstance(source, Logged):
        return []
    pairs = []
    if source.skip_rows:
        lines = ", ".join(f"{file} {first}–{last}".strip() for first, last, file in source.skip_rows)
        pairs.append((f"{prefix}skip_rows", w("override_skip_rows", rows=lines)))
    if source.undo_repairs:
        pairs.append((f"{prefix}undo_repairs", w("decision_undo_repairs", repairs=", ".join(source.undo_repairs))))
    return pairs


def shown_time(when: str) -> str:
    """To the minute, as the clock of the lab showed it."""
    return re.sub(r"(?<=\d)T(\d\d:\d\d).*", r" \1", when)


def _signed(w: Words, sheet: Sheet, decision: Decision) -> tuple[str, str]:
    labels = {".".join(each.path): each.field.label[w.language] for each in walk(type(sheet))}
    what = labels.get(decision.key, decision.key)
    if decision.of:
        what = f"{decision.of}: {what}"
    sentence = "decision_withdrawn" if decision.withdrawn else "decision_made"
    return what, w(sentence, who=decision.who, when=shown_time(decision.when), why=decision.why)


def decisions(w: Words, sheet: Sheet) -> list[tuple[str, str]]:
    """Each key with which a person had the last word, and its reason or its meaning. Then who decided, and when."""
    pairs = []
    if not getattr(sheet, "repair", True):
        pairs.append(("repair = false", w("override_repair")))
    pairs += _of_log(w, sheet, "")
    specimens: list[Specimen] = getattr(sheet, "specimens", None) or []
    for specimen in specimens:
        pairs += _of_log(w, specimen, f"{specimen.id}: ")
        if specimen.exclude:
            pairs.append((f"{specimen.id}: exclude", specimen.exclude))
    pairs += [(f"accept: {code}", reason) for code, reason in sheet.accept.items()]
    pairs += [(key, w(f"override_{key}")) for key in _DECISIONS if getattr(sheet, key, None)]
    return pairs + [_signed(w, sheet, decision) for decision in sheet.decisions]
