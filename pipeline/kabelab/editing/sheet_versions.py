"""What each change in a sheet's history did, and where two changes conflict, in the words of the form."""

from dataclasses import dataclass
from typing import Any

from kabelab.disk.lab_folder import LabFolder
from kabelab.editing.field_errors import place_label
from kabelab.editing.history import HistoryEntry, entries_beside, entries_of
from kabelab.editing.save_sheet import SavedSheet, open_sheet
from kabelab.kinds import kind_named, kind_of_sheet
from kabelab.output.pages.decided import shown_time
from kabelab.output.words import UNKNOWN, Words
from kabelab.sheet_files.toml_values import inline
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.merge import Conflict
from kabelab_schemas.sheets.typed import Typed, differences, value_at

SHOWN_LENGTH = 80  # enough of a value to recognise it by


@dataclass(frozen=True)
class Version:
    """One entry of the history, with the values that it changed."""

    entry: HistoryEntry
    changes: list[tuple[str, str, str]]  # a label, the value that was kept, and the value in the next version

    @property
    def when(self) -> str:
        return shown_time(self.entry.signature.when)


def _shown(value: Any) -> str:
    text = UNKNOWN if value is None else value if isinstance(value, str) else inline(value)
    return text if len(text) <= SHOWN_LENGTH else text[:SHOWN_LENGTH] + "…"


def _by_item(typed: Any) -> Any:
    """Turn each list of sections into a table by position, so that a change to one specimen shows as that."""
    if isinstance(typed, list) and typed and all(isinstance(item, dict) for item in typed):
        typed = dict(enumerate(typed))
    return {key: _by_item(value) for key, value in typed.items()} if isinstance(typed, dict) else typed


def _section(typed: Typed) -> type[Section]:
    kind = kind_of_sheet(typed)
    return kind_named(kind).sheet if kind else LabSettings


def conflict_in_words(w: Words, typed: Typed, conflict: Conflict) -> tuple[str, dict[str, str]]:
    """Return the label of a conflict's field, and the words for the choices "mine" and "theirs"."""
    options = {}
    for whose, value in (("mine", conflict.mine), ("theirs", conflict.theirs)):
        text = w("conflict_removed") if value is None else value if isinstance(value, str) else inline(value)
        options[whose] = w(f"conflict_{whose}", value=text)
    return place_label(w, _section(typed), typed, conflict.path), options


def _changes(w: Words, old: Typed, new: Typed) -> list[tuple[str, str, str]]:
    section = _section(new)
    changes = []
    for path, value in differences(_by_item(old), _by_item(new)):
        if path[0] not in ("decisions", "decided_on"):
            changes.append((place_label(w, section, old | new, path), _shown(value_at(old, path)), _shown(value)))
    return changes


def versions(w: Words, lab: LabFolder, opened: SavedSheet) -> list[Version]:
    """List the changes to a sheet, the newest first. Those to its test's logs and photos are among them."""
    entries = entries_of(lab, opened.path)[::-1] if opened.path == lab.settings else entries_beside(lab, opened.path)
    changes = {}
    later = opened.typed
    for entry in reversed(entries_of(lab, opened.path)):
        if entry.before:
            earlier = open_sheet(entry.before).typed
            changes[entry] = _changes(w, earlier, later)
            later = earlier
    return [Version(entry, changes.get(entry, [])) for entry in entries]
