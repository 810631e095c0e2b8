"""Each finding at the field that mends it, in the words of the form and not of TOML."""

import re
from dataclasses import dataclass, replace
from typing import Any

from kabelab.output.words import Words, wording
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.description import FieldDescription, describe
from kabelab_schemas.sheets.fields import Section, keyword
from kabelab_schemas.sheets.key_labels import with_labels
from kabelab_schemas.sheets.parse import LEFT_BLANK
from kabelab_schemas.sheets.typed import KeyPath, Typed, value_at
from kabelab_schemas.text.sentences import filled

_OWN_FIELD = {
    "sheet_invalid.kind": "kind",
    "sheet_invalid.no_side": "side",
    "channel_missing.bottom": "channels.bottom",
}
_ABOUT_CHANNELS = ("channel_missing", "unit_unknown")
_STRAY_KEYS = ("misspelt", "misplaced", "unknown")


@dataclass(frozen=True)
class FieldError:
    """A message to show beside one field of the form."""

    path: KeyPath  # empty where no one field mends it
    label: str
    message: str
    is_stray: bool = False  # the key is not one of the form's, so it has no field
    is_blank: bool = False  # the field only has to be filled in


def path_of(place: str) -> KeyPath:
    """Return the path for a finding's `specimens[2].height_mm`, which counts from 1."""
    steps = re.findall(r"\[(\d+)\]|([^.\[\]—]+)", place)
    return tuple(int(number) - 1 if number else key for number, key in steps)


def section_of(field: FieldDescription, value: Any) -> type[Section] | None:
    """Return which of a field's sections its value is, or None until a model's type is chosen."""
    if len(field.sections) == 1:
        return field.sections[0]
    own_type = keyword(value_at(value, ("type",)))
    return next((each for each in field.sections if describe(each, "type").choices[0].value == own_type), None)


def label_at(w: Words, section: type[Section], typed: Typed, path: KeyPath) -> str:
    """The label of the last key that the form knows. Empty if it knows none."""
    label = ""
    inner: type[Section] | None = section
    for depth, step in enumerate(path):
        if isinstance(step, int):
            continue
        if inner is None or step not in inner.model_fields:
            break
        field = describe(inner, step)
        label = field.label[w.language]
        has_index = depth + 1 < len(path) and isinstance(path[depth + 1], int)
        value = value_at(typed, path[: depth + 2] if has_index else path[: depth + 1])
        inner = section_of(field, value) if field.value_type == "section" else None
    return label


def place_label(w: Words, section: type[Section], typed: Typed, path: KeyPath) -> str:
    """Label a whole path, such as "Specimens 2 › Height". A name that a person chose stands for itself."""
    steps: list[str] = []
    for depth, step in enumerate(path):
        label = label_at(w, section, typed, path[: depth + 1])
        if isinstance(step, int):
            steps[-1] += f" {step + 1}"
        else:
            steps.append(step if label == label_at(w, section, typed, path[:depth]) else label)
    return " › ".join(steps)


def _named(w: Words, section: type[Section], typed: Typed, at: KeyPath, key: str) -> KeyPath | None:
    """Find a key that a rule names: in the rule's own section, a channel's role, or beside the section's list."""
    for above in (at, ("channels",), at[:-2]):
        path = (*above, *key.split("."))
        if label_at(w, section, typed, path) != label_at(w, section, typed, path[:-1]):
            return path
    return None


def _message(w: Words, found: Finding) -> str:
    """Return the form's own sentence for a finding, if it has one, or else the usual one with labels."""
    own = wording().get(f"form_{found.code}_{found.case}")
    if own:
        return filled(own[w.language == "ja"], found.values, found.labels.get(w.language, {}))
    return replace(with_labels(found), file=None, cell=None).message(w.language)


def _about_sheet(w: Words, found: Finding, section: type[Section], typed: Typed) -> FieldError:
    at = path_of(str(found.values["key"]))
    if found.case in _STRAY_KEYS:
        return FieldError(at, "", w("form_stray", name=at[-1] if at else ""), is_stray=True)
    paths = {key: _named(w, section, typed, at, key) for key in found.given_keys}
    labels = {key: label_at(w, section, typed, path) if path else key for key, path in paths.items()}
    labels = {key: w("form_quoted", label=label) for key, label in labels.items()}
    labels[str(found.values["key"])] = label_at(w, section, typed, at) or w("form_this_sheet")
    path = next(filter(None, map(paths.get, found.keys_to_mend)), at)
    message = _message(w, found.labelled(labels, w.language))
    is_blank = found.case in LEFT_BLANK and value_at(typed, path) is None
    return FieldError(path, place_label(w, section, typed, path), message, is_blank=is_blank)


def field_error(w: Words, found: Finding, section: type[Section], typed: Typed) -> FieldError:
    """Place a finding at the field that mends it. `typed` is the sheet with the lab's defaults."""
    if found.code == "sheet_invalid" and "key" in found.values:
        return _about_sheet(w, found, section, typed)
    path: KeyPath = ()
    if found.key in _OWN_FIELD:
        path = path_of(_OWN_FIELD[found.key])
    elif found.code in _ABOUT_CHANNELS and found.channel:
        path = _named(w, section, typed, ("channels",), found.channel) or ()
    if not path:
        return FieldError((), "", replace(with_labels(found), cell=None).message(w.language))
    return FieldError(path, place_label(w, section, typed, path), _message(w, found))
