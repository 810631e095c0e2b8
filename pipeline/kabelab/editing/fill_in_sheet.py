"""Filling in a sheet from what the lab has already: an earlier sheet, its rig, or the files in the folder."""

import posixpath
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from pydantic import ValidationError

from kabelab.disk.lab_folder import readable
from kabelab.editing.channel_roles import SeenColumn, seen_columns
from kabelab.editing.edited_test import EditedTest
from kabelab.inputs.logs.log import Hints, Log
from kabelab.kinds import kind_named
from kabelab.kinds.found_test import Test
from kabelab.kinds.shared.soil.pairing import paired_files
from kabelab.output.words import DEFAULT_SERIES
from kabelab.steps.discover.find_tests import PHOTO
from kabelab.steps.discover.unused_files import NO_DATA, is_sheet
from kabelab_schemas.findings import InputError
from kabelab_schemas.sheets.common import DECISION_KEYS, Logged
from kabelab_schemas.sheets.description import walk
from kabelab_schemas.sheets.fields import find_date, half_width
from kabelab_schemas.sheets.parse import named_files
from kabelab_schemas.sheets.typed import KeyPath, Typed, value_at
from kabelab_schemas.text.terms import caseless

# What was measured, seen or decided in one test, and would be a wrong number in the next.
OWN_KEYS = (
    *DECISION_KEYS, "id", "date", "notes", "accept", "decisions", "log", "worksheet", "rows", "events",
    "photos", "specimens", "measured", "passing_pct", "flow_mm", "water_content_pct", "decided_on",
)  # fmt: skip
_RIG_KEYS = ("loading", "gauges", "protocol", "decimal", "encoding")  # besides every key that holds a channel
_OF_EVERY_KIND = ("id", "date", "series", "variables", "notes", "report", "decisions")
SIZED = ("specimens", "photos")  # lists whose items are most often all of one size
_HINT_KEYS = ("log", "worksheet", "rows", "decimal", "encoding")


@dataclass
class Offers:
    """What a form's lists offer: the files of the test's folder, its log's columns, and the other tests."""

    logs: Sequence[str] = ()
    photos: Sequence[str] = ()
    tests: Mapping[str, str] = field(default_factory=dict)  # the kind of each, by id
    references: Mapping[str, str] = field(default_factory=dict)  # the same, by the name that a sheet is to hold
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the names of sets and series, by their key
    day: str = ""  # that of the folder, which an empty date stands for
    log_name: str = ""
    log: Log | None = None  # the one whose columns are shown
    columns: Sequence[SeenColumn] = ()

    @property
    def listed(self) -> object:
        """What the form shows of the test's own folder. A log that only grows does not change it."""
        columns = [(column.position, column.name, column.unit) for column in self.columns]
        return self.logs, self.photos, self.log_name, columns


def shown_log(typed: Typed) -> Logged | None:
    """Return the record whose columns are plotted: the sheet's own, or its first specimen's."""
    for source in (typed, value_at(typed, ("specimens", 0))):
        if isinstance(source, dict) and source.get("log"):
            with suppress(ValidationError):
                return Logged.model_validate({key: source[key] for key in _HINT_KEYS if key in source})
    return None


def _groups(tests: Sequence[Test], kind: str | None) -> dict[str, list[str]]:
    """List the names that other tests give their sets and series, the latest first."""
    sets = [test.replicates for test in reversed(tests) if test.replicates and kind in (test.kind, None)]
    series = [test.sheet.series for test in reversed(tests) if test.sheet and test.sheet.series != DEFAULT_SERIES]
    return {"replicates": list(dict.fromkeys(map(half_width, sets))), "series": list(dict.fromkeys(series))}


def offers_for(edit: EditedTest, record: Logged | None) -> Offers:
    """Gather what a test's form offers. It reads the log that `record` names."""
    paths = edit.lab.files.by_folder.get(edit.test.folder, [])
    names = [readable(posixpath.basename(path)) for path in paths]
    data = [name for name in names if not is_sheet(name) and not NO_DATA.fullmatch(name)]
    others = [test for test in edit.lab.linker.tests.values() if test.id != edit.test_id]
    offers = Offers(
        logs=[name for name in data if not PHOTO.fullmatch(name)],
        photos=[name for name in data if PHOTO.fullmatch(name)],
        groups=_groups(others, edit.test.kind),
        day=str(find_date(readable(edit.test.folder)) or ""),
        tests={test.id: test.kind for test in reversed(others) if test.kind},
        references={test.lasting_name: test.kind for test in reversed(others) if test.kind},
    )
    if record and record.log:
        path = edit.lab.files.find(edit.test.folder, record.log[0], edit.sheet_file)
        hints = Hints(record.worksheet, record.rows, record.decimal, record.encoding)
        with suppress(InputError):  # the result says why
            if isinstance(path, str):
                offers.log = edit.logs.load(edit.lab.folder.raw / path, hints, readable(path))
                offers.log_name = record.log[0]
                offers.columns = seen_columns(offers.log)
    return offers


def _rig_keys(kind: str) -> set[str]:
    wired = {each.path[0] for each in walk(kind_named(kind).sheet) if each.field.value_type == "channel"}
    return (wired | set(_RIG_KEYS)) - set(OWN_KEYS)


def with_rig(typed: Typed, earlier: Typed, kind: str) -> Typed:
    """Take an earlier sheet's whole rig, since a gauge left over from a guess would join in unnoticed."""
    keys = _rig_keys(kind)
    kept = {key: value for key, value in typed.items() if key not in keys}
    return kept | {key: value for key, value in earlier.items() if key in keys}


def with_earlier_sheet(typed: Typed, earlier: Typed) -> Typed:
    """Take all of an earlier sheet but what belongs to that test alone."""
    reused = {key: value for key, value in earlier.items() if key not in OWN_KEYS}
    if isinstance(reused.get("report"), dict):  # the next report has a number of its own
        reused["report"] = {key: value for key, value in reused["report"].items() if key != "number"}
    return reused | {key: value for key, value in typed.items() if key in OWN_KEYS}


def as_other_kind(typed: Typed, guessed: Typed) -> Typed:
    """Return the guess for another kind, with the typed keys that every kind has."""
    return guessed | {key: value for key, value in typed.items() if key in _OF_EVERY_KIND}


def unnamed(typed: Typed, names: Sequence[str]) -> list[str]:
    """List the files that the sheet does not name, not even for an excluded specimen."""
    specimens = [specimen | {"exclude": None} for specimen in _specimens(typed)]
    named = {caseless(name) for name in named_files(typed | {"specimens": specimens})}
    return [name for name in names if caseless(name) not in named]


def _specimens(typed: Typed) -> list[Typed]:
    specimens = typed.get("specimens")
    return [each for each in specimens if isinstance(each, dict)] if isinstance(specimens, list) else []


def _paired(specimens: list[Typed], key: str, files: Sequence[str]) -> list[Typed]:
    """Give each specimen the file that is named after it, if it has none yet."""
    names = [[str(each.get("id")), *(PurePath(name).stem for name in named_files(each))] for each in specimens]
    pairs = paired_files(dict(enumerate(names)), files)
    return [each | {key: pairs[at]} if at in pairs and key not in each else each for at, each in enumerate(specimens)]


def sizes_down(items: Any, path: KeyPath) -> dict[KeyPath, Any]:
    """Return the changes that give the first item's sizes to each later one that has none of its own."""
    first = value_at(items, (0,))
    if not isinstance(first, dict):
        return {}
    sizes = {key: value for key, value in first.items() if key.endswith(("_mm", "_mm2"))}
    return {
        (*path, at, key): value
        for at in range(1, len(items))
        for key, value in sizes.items()
        if value_at(items, (at, key)) is None
    }


def with_files(typed: Typed, kind: str, logs: Sequence[str], photos: Sequence[str]) -> Typed:
    """Add the folder's files that the sheet does not name yet, as far as their names tell where they belong."""
    typed = dict(typed)
    if specimens := _specimens(typed):
        specimens = _paired(specimens, "log", unnamed(typed, logs))
        typed["specimens"] = _paired(specimens, "photo", unnamed(typed, photos))
    for key, value in kind_named(kind).draft.files(unnamed(typed, logs), unnamed(typed, photos)).typed.items():
        is_items = isinstance(value, list) and all(isinstance(item, dict) for item in value)
        if is_items and value and isinstance(typed.get(key), list):
            typed[key] = [*typed[key], *value]
        elif value:
            typed.setdefault(key, value)  # whether a second log continues the first, only a person knows
    return typed
