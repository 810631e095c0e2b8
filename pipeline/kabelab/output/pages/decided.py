"""Word what a person decided of a test: each decision once, with who signed it and when."""

import re
from collections.abc import Sequence

from kabelab.output.words import Words
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.common import Decision, Logged, Sheet
from kabelab_schemas.sheets.decisions import Decided, Override, overrides
from kabelab_schemas.sheets.description import describe, walk
from kabelab_schemas.sheets.fields import keyword
from kabelab_schemas.sheets.soil import specimens_of
from kabelab_schemas.text.terms import glossary

Pair = tuple[str, str]  # what was decided on, and what was decided


def shown_time(when: str) -> str:
    """Shorten a time to the minute, as the lab's clock showed it."""
    return re.sub(r"(?<=\d)T(\d\d:\d\d).*", r" \1", when)


def _code_in_words(w: Words, key: str) -> str:
    """Word a key of `accept` or of `undo_repairs`, and keep its channel."""
    code, colon, channel = key.partition(":")
    code = keyword(code.partition(".")[0])
    return w.label(code, "code") + colon + channel if f"code/{code}" in glossary() else key


def _signed(sheet: Sheet, about: Decided) -> Decision | None:
    """Return the entry that made a decision what it is, if it was made in the app."""
    entries = [each for each in sheet.decisions if each.key == about.key and (each.of or "") == about.of]
    return entries[-1] if entries and not entries[-1].withdrawn else None


def _with_signature(w: Words, why: str, entry: Decision | None) -> str:
    return w("decision_made", why=why, who=entry.who, when=shown_time(entry.when)) if entry else why


def acceptance(w: Words, sheet: Sheet, found: Finding) -> str:
    """Give the reason for which a warning was accepted, with who accepted it and when."""
    reason = found.accepted or ""
    key = next((key for key in (found.own_key, found.key, found.code) if sheet.accept.get(key) == reason), "")
    return _with_signature(w, reason, _signed(sheet, Decided("accept", key)))


def _meaning(w: Words, override: Override) -> str:
    value = override.value
    match override.key:
        case "skip_rows":
            lines = ", ".join(f"{file} {first}–{last}".strip() for first, last, file in value)
            return w("override_skip_rows", rows=lines)
        case "undo_repairs":
            return w("decision_undo_repairs", repairs=", ".join(_code_in_words(w, each) for each in value))
        case "side":
            return w("decided_side", side=w.keyword(value))
        case "envelope":
            has_log = isinstance(override.section, Logged) and override.section.log
            return w("decided_redrawn" if has_log else "override_envelope")
        case "repair":
            return w("override_repair")
    return w("paper_set_by_hand")


def _overridden(w: Words, sheet: Sheet, override: Override) -> Pair:
    entry = None if override.was_retyped(sheet) else _signed(sheet, override.about)
    if override.key == "exclude":  # its value is its reason
        return override.label(w.language), _with_signature(w, override.value, entry)
    meaning = _meaning(w, override)
    why = w("decided_because", why=entry.why) if entry else ""
    return override.label(w.language), f"{meaning} {_with_signature(w, why, entry)}" if entry else meaning


def overruled(w: Words, sheet: Sheet) -> list[Pair]:
    """List all by which a person overruled what would be computed, but for the warnings that they accepted."""
    pairs = [_overridden(w, sheet, each) for each in overrides(sheet)]
    for prefix, section in [("", sheet), *((f"{each.id}: ", each) for each in specimens_of(sheet))]:
        for key in ("encoding", "measured", "bare_frame"):
            if value := getattr(section, key, None):
                label = describe(type(section), key).label[w.language]
                pairs.append((prefix + label, w(f"decided_{key}", value=value)))
    return pairs


def _withdrawn(w: Words, sheet: Sheet, entry: Decision) -> Pair:
    labels = {".".join(each.path): each.field.label[w.language] for each in walk(type(sheet))}
    what = labels.get(entry.key, entry.key)
    if entry.of:
        what = f"{_code_in_words(w, entry.of) if entry.key == 'accept' else entry.of}: {what}"
    return what, w("decision_withdrawn", who=entry.who, when=shown_time(entry.when), why=entry.why)


def decisions(w: Words, sheet: Sheet, findings: Sequence[Finding]) -> list[Pair]:
    """List a test's decisions for its page: those in force, the accepted warnings, and then those withdrawn."""
    accepted = [
        (w("paper_accepted_warning", code=_code_in_words(w, found.code)), acceptance(w, sheet, found))
        for found in findings
        if found.accepted
    ]
    withdrawn = [_withdrawn(w, sheet, entry) for entry in sheet.decisions if entry.withdrawn]
    return [*overruled(w, sheet), *dict.fromkeys(accepted), *withdrawn]
