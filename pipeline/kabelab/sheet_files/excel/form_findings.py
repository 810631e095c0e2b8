"""Findings about an Excel form, in the form's own words and with their worksheet and cell."""

from collections.abc import Sequence
from dataclasses import replace

from kabelab.sheet_files.excel.places import FormBox, FormPlaces
from kabelab_schemas.findings import Finding

# The cases whose usual sentence explains TOML, and what stands for each in a form.
_FORM_CASES = {"text": "form_text", "list": "form_list", "either": "form_either", "one_of": "form_one_of"}
_CHANNEL_KEYS = {"channel_missing": "column", "unit_unknown": "unit"}  # by code: the box to fill in
_WHOLE_SHEET = "—"


def _within(places: FormPlaces, section: str, key: str) -> FormBox | None:
    """Find the box of a key that a rule names: in the rule's own section, a channel's role, or a specimen's."""
    for path in (f"{section}.{key}".lstrip("."), f"channels.{key}", f"specimens[1].{key}"):
        if box := places.find(path):
            return box
    return None


def _about_sheet(found: Finding, places: FormPlaces) -> Finding:
    path = str(found.values.get("key", "kind" if found.case == "kind" else _WHOLE_SHEET))
    section = "" if path == _WHOLE_SHEET else path
    own = places.find(section) if section else None
    boxes = {key: own if key == path else _within(places, section, key) for key in found.given_keys}
    labels = {key: f"“{box.label}”" for key, box in boxes.items() if box}
    mending = next(filter(None, map(boxes.get, found.keys_to_mend)), own)
    found = replace(found, case=_FORM_CASES.get(found.case, found.case), cell=mending.cell if mending else None)
    return found.labelled(labels, "en", "ja")


def _about_channel(found: Finding, places: FormPlaces) -> Finding:
    box = places.find(f"channels.{found.channel}.{_CHANNEL_KEYS[found.code]}")
    return replace(found, cell=box.cell) if box else found


def in_form_words(findings: Sequence[Finding], places: FormPlaces, file: str) -> list[Finding]:
    """Give findings the labels and the cells of the form `file`. A fault in lab.toml stays as it is."""
    reworded = []
    for found in findings:
        if found.code == "sheet_invalid" and found.file == file and found.cell is None:
            found = _about_sheet(found, places)
        elif found.code in _CHANNEL_KEYS and found.channel:
            found = _about_channel(found, places)
        reworded.append(found)
    return reworded
