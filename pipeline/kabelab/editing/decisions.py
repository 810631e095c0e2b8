"""Which of a sheet's changes are decisions, where a person has the last word, and how they are signed in the sheet."""

from typing import Any, NamedTuple

from kabelab.editing.history import Signature
from kabelab_schemas.sheets.common import DECISION_KEYS
from kabelab_schemas.sheets.typed import Typed

_NAMED_BY = {"specimens": "id", "photos": "file"}  # the lists whose items are decided on, and what names an item


class Decided(NamedTuple):
    """What one decision is about."""

    key: str  # as "side", "accept" or "specimens.exclude"
    of: str  # the warning, the specimen or the photo; empty for the test as a whole


def _items(typed: Typed, key: str) -> list[Typed]:
    items = typed.get(key)
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def _in_force(typed: Typed) -> dict[Decided, Any]:
    found = {Decided(key, ""): typed[key] for key in DECISION_KEYS if key in typed}
    if isinstance(typed.get("accept"), dict):
        found |= {Decided("accept", code): reason for code, reason in typed["accept"].items()}
    for outer, naming_key in _NAMED_BY.items():
        for number, item in enumerate(_items(typed, outer), 1):
            name = str(item.get(naming_key) or number)
            found |= {Decided(f"{outer}.{key}", name): item[key] for key in DECISION_KEYS if key in item}
    return found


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
