"""A person's decisions in a sheet: what each was made on, and who signed it."""

from collections.abc import Sequence
from typing import Any

from kabelab.editing.history import Signature
from kabelab.steps.discover.lapsed_decisions import HashOf, made_on
from kabelab_schemas.acceptance import warnings_seen
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.common import DECISION_KEYS, Sheet
from kabelab_schemas.sheets.decisions import NAMED_BY, Decided, overrides
from kabelab_schemas.sheets.typed import KeyPath, Typed, value_at

Changes = dict[KeyPath, Any]


def accepting(key: str, reason: str, findings: Sequence[Finding]) -> Changes:
    """Return the changes to a sheet that accept a key for those of these findings that it names, and for no other."""
    return {("accept", key): reason, ("decided_on", Decided("accept", key).name): warnings_seen(findings, key)}


def _values(sheet: Sheet) -> dict[str, Any]:
    """Return each decision's value, by its name."""
    accepted = {Decided("accept", key).name: reason for key, reason in sheet.accept.items()}
    return accepted | {each.about.name: each.value for each in overrides(sheet)}


def noting_what_is_seen(before: Sheet | Typed, after: Sheet, findings: Sequence[Finding], hash_of: HashOf) -> Changes:
    """Return the changes that note what each new decision is made on, and that forget those withdrawn.

    `before` is the last sound sheet or, if there was none, the saved values: mending a sheet makes no decision anew.
    A warning's reason can be reworded without accepting more.
    """
    new = _values(after)
    old = (
        _values(before) if isinstance(before, Sheet) else {each.name: new.get(each.name) for each in _in_force(before)}
    )
    noted = after.decided_on
    seen: dict[str, str | None] = {name: None for name in noted if name not in new}
    for key, reason in after.accept.items():
        name = Decided("accept", key).name
        if name not in noted and old.get(name) != reason:
            seen[name] = warnings_seen(findings, key)
    for each in overrides(after):
        name = each.about.name
        if old.get(name) != each.value:
            seen[name] = made_on(each, hash_of)
    return {("decided_on", name): text for name, text in seen.items()}


def notes_after_merging(sheet: Sheet, theirs: Typed, hash_of: HashOf) -> Changes:
    """Return the notes of the decisions that a merge took from the other sheet, or put together from both.

    If either person saw another record than today's, the decision keeps that record, and so lapses.
    """
    changes: Changes = {}
    for each in overrides(sheet):
        path = ("decided_on", each.about.name)
        my_note = sheet.decided_on.get(each.about.name)
        their_note = value_at(theirs, path)
        if not each.was_retyped(sheet) or my_note == their_note:
            continue
        if their_note and their_note.startswith(each.checksum):
            changes[path] = their_note
            continue
        today = made_on(each, hash_of).split(", ")[1:]
        records = [note.split(", ")[1:] for note in (my_note, their_note) if note]
        record = next((seen for seen in records if seen != today), today)
        changes[path] = ", ".join([each.checksum, *record])
    return changes


def _items(typed: Typed, key: str) -> list[Typed]:
    items = typed.get(key)
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def _in_force(typed: Typed) -> dict[Decided, Any]:
    found = {Decided(key): typed[key] for key in DECISION_KEYS if key in typed}
    if isinstance(typed.get("accept"), dict):
        found |= {Decided("accept", code): reason for code, reason in typed["accept"].items()}
    for outer, naming_key in NAMED_BY.items():
        for number, item in enumerate(_items(typed, outer), 1):
            name = str(item.get(naming_key) or number)
            found |= {Decided(f"{outer}.{key}", name): item[key] for key in DECISION_KEYS if key in item}
    # Keeping a decision for a new record is a decision too.
    return {about: (value, value_at(typed, ("decided_on", about.name))) for about, value in found.items()}


def signed(saved: Typed, typed: Typed, signature: Signature) -> Typed:
    """Return `typed` with an entry in `decisions` for each one that was made, changed or withdrawn since `saved`."""
    before = _in_force(saved)
    after = _in_force(typed)
    entries = []
    for decided in before | after:
        if before.get(decided) == after.get(decided):
            continue
        signature.require_reason()
        entry: Typed = {"key": decided.key}
        if decided.of:
            entry["of"] = decided.of
        if decided not in after:
            entry["withdrawn"] = True
        entries.append(entry | {"who": signature.who, "when": signature.when, "why": signature.why})
    return typed | {"decisions": [*_items(typed, "decisions"), *entries]} if entries else typed
