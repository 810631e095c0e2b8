"""Findings about an Excel form, in the form's own words and with their worksheet and cell."""

from collections.abc import Sequence
from dataclasses import replace

from kabelab.sheet_files.excel.places import FormBox, FormPlaces
from kabelab_schemas.findings import Finding

# The cases whose usual sentence explains TOML, and what stands for each in a form.
_FORM_CASES = {"text": "form_text", "list": "form_list", "either": "form_either", "one_of": "form_one_of"}
_KEY_CASES = ("misspelt", "misplaced", "unknown")  # the small grey key was changed, so the message must quote it
_NAMING_KEYS = ("needed", "keys", "what", "because")  # values that name keys of the section at fault
_CHANNEL_KEYS = {"channel_missing": "column", "unit_unknown": "unit"}  # by code: the box to fill in
_WHOLE_SHEET = "—"


def _quoted(box: FormBox) -> str:
    return f"“{box.label}”"


def _within(places: FormPlaces, section: str, key: str) -> FormBox | None:
    """A rule names a key of its own section, of that section's items, or a channel's role."""
    for path in (f"{section}.{key}".lstrip("."), f"channels.{key}", f"specimens[1].{key}"):
        if box := places.find(path):
            return box
    return None


def _about_sheet(found: Finding, places: FormPlaces) -> Finding:
    path = str(found.values.get("key", "kind" if found.case == "kind" else _WHOLE_SHEET))
    section = "" if path == _WHOLE_SHEET else path
    own = places.find(section) if section else None
    if found.case in _KEY_CASES:
        return replace(found, cell=own.cell) if own else found
    values = dict(found.values)
    if own:
        values["key"] = _quoted(own)
    named = []
    for name in _NAMING_KEYS:
        if name not in values:
            continue
        words = []
        for key in str(values[name]).split(", "):
            box = _within(places, section, key)
            words.append(_quoted(box) if box else key)
            if box and name in ("needed", "keys"):
                named.append(box)
        values[name] = ", ".join(words)
    box = named[0] if named else own
    case = _FORM_CASES.get(found.case, found.case)
    return replace(found, case=case, values=values, cell=box.cell if box else None)


def _about_channel(found: Finding, places: FormPlaces) -> Finding:
    box = places.find(f"channels.{found.channel}.{_CHANNEL_KEYS[found.code]}")
    return replace(found, cell=box.cell) if box else found


def in_form_words(findings: Sequence[Finding], places: FormPlaces, file: str) -> list[Finding]:
    """`file` is the form. A fault in the lab's defaults names lab.toml, and stays as it is."""
    reworded = []
    for found in findings:
        if found.code == "sheet_invalid" and found.file == file and found.cell is None:
            found = _about_sheet(found, places)
        elif found.code in _CHANNEL_KEYS and found.channel:
            found = _about_channel(found, places)
        reworded.append(found)
    return reworded
