"""Guesses a sheet from a folder's files, and says what only a person knows."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from kabelab.forms.write_form import write_form
from kabelab.forms.write_toml import write_toml
from kabelab.lab.discover import PHOTO
from kabelab.lab.folder import readable
from kabelab.lab.unused import NO_DATA, is_sheet
from kabelab.read import load_log, units
from kabelab.read.log import Log, LogColumn
from kabelab.records.roles import obvious
from kabelab_schemas.findings import InputError

ROLES = {
    "wall": dict(load="force", top="length", bottom="length", uplift_left="length", uplift_right="length"),
    "compression": dict(load="force", displacement="length"),
    "direct_shear": dict(shear_load="force", normal_load="force", displacement="length"),
    "grading": {},
}
ONLY_A_PERSON = {
    "wall": ["loading", "length_mm", "gauges.height_mm", "gauges.base_mm"],
    "compression": ["specimens.diameter_mm", "specimens.height_mm", "specimens.mass_g"],
    "direct_shear": ["specimens.diameter_mm"],
    "grading": ["sieves.size_mm", "sieves.passing_pct"],
}
WALL_TRAVEL_MM = 45  # more than a cylinder at 15 % strain


@dataclass
class Draft:
    typed: dict[str, Any]
    to_fill: list[str] = field(default_factory=list)  # dotted keys that are missing or only guessed


def _in_order(name: str) -> list[Any]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name.casefold())]


def _measuring(log: Log, quantity: str) -> list[LogColumn]:
    """The channels in a unit of a quantity, the one that moves most first."""
    scaled = [(scale, c) for c in log.channels if c.unit and (scale := units.factor(c.unit, quantity))]
    return [
        c
        for _, c in sorted(scaled, key=lambda pair: -pair[0] * (np.nanmax(pair[1].values) - np.nanmin(pair[1].values)))
    ]


def _kind(logs: list[Log]) -> str:
    if not logs:
        return "wall"
    log = logs[0]
    forces, lengths = _measuring(log, "force"), _measuring(log, "length")
    if any(re.search("(?i)pass|通過", column.name) for column in log.channels):
        return "grading"
    for column in forces[:1] or obvious("load", log)[:1] or log.channels[-1:]:
        low, high = np.nanmin(column.values), np.nanmax(column.values)
        if min(-low, high) > 0.2 * max(-low, high):  # the load reverses
            return "wall"
    steady = [c for c in forces[1:] if np.nanstd(c.values) < 0.1 * abs(np.nanmean(c.values))]
    if steady or obvious("normal_load", log):
        return "direct_shear"
    travel = [np.ptp(c.values[np.isfinite(c.values)]) * (units.factor(c.unit or "", "length") or 0) for c in lengths]
    far = max(travel, default=0) > WALL_TRAVEL_MM
    return "wall" if far or obvious("bottom", log) or obvious("drift", log) else "compression"


def _channels(kind: str, log: Log, draft: Draft, defaults: dict[str, Any]) -> None:
    roles, names = dict(ROLES[kind]), [column.name for column in log.channels]
    if kind == "wall" and not _measuring(log, "length") and (obvious("drift", log) or _measuring(log, "angle")):
        roles = dict(load="force", drift="angle")
    sure = {role: found[0] for role in roles if len(found := obvious(role, log)) == 1}
    taken, channels = {column.position for column in sure.values()}, {}
    for role, quantity in roles.items():
        if role in defaults:
            continue
        # Range tells the main gauge from the rest, but not the sill's gauge from an uplift gauge.
        free = [c for c in _measuring(log, quantity) if c.position not in taken]
        column = sure.get(role) or (free[0] if free and role not in ("bottom", "uplift_left", "uplift_right") else None)
        if column:
            taken.add(column.position)
            channels[role] = column.name if names.count(column.name) == 1 and column.aliases else column.position
        if role not in sure:
            draft.to_fill.append(f"channels.{role}.column")
        if column and not units.factor(column.unit or "", quantity):
            draft.to_fill.append(f"channels.{role}.unit")
    draft.typed |= {"channels": channels} if channels else {}


def guess(folder: Path, names: list[str], defaults: dict[Any, dict[str, Any]]) -> Draft:
    names = sorted((name for name in names if not is_sheet(name) and not NO_DATA.fullmatch(name)), key=_in_order)
    photos, logs = [readable(name) for name in names if PHOTO.fullmatch(name)], dict[str, Log]()
    for name in names:
        try:
            logs |= {} if PHOTO.fullmatch(name) else {readable(name): load_log(folder / name)}
        except InputError:
            continue
    kind = _kind(sorted(logs.values(), key=lambda log: -len(log.lines)))
    draft, given = Draft(dict(kind=kind), list(ONLY_A_PERSON[kind])), defaults.get(kind, {})
    if logs:
        _channels(kind, max(logs.values(), key=lambda log: len(log.lines)), draft, given.get("channels", {}))
    if kind == "wall":
        draft.typed |= {"log": list(logs) if len(logs) > 1 else next(iter(logs))} if logs else {}
        draft.typed |= {"photos": [dict(file=name) for name in photos]} if photos else {}
        draft.to_fill += ["log"] * (len(logs) != 1) + ["photos.stage", "photos.size_mm"] * bool(photos)
    elif kind != "grading":
        by_stem = {Path(name).stem.casefold(): dict(photo=name) for name in photos}
        draft.typed["specimens"] = [
            dict(id=Path(name).stem, log=name) | by_stem.get(Path(name).stem.casefold(), {}) for name in logs
        ]
        draft.to_fill += ["specimens.failure_angle_deg"] * (kind == "compression" and not photos)

    def is_default(path: str) -> bool:
        outer, _, inner = path.partition(".")
        return outer in given and (not inner or (isinstance(given[outer], dict) and inner in given[outer]))

    draft.to_fill = [path for path in draft.to_fill if not is_default(path)]
    return draft


def draw_draft(view: dict[str, Any]) -> dict[str, bytes]:
    draft = guess(Path(view["folder"]), list(view["files"]), view["defaults"])
    return {
        "test.toml": write_toml(draft.typed, view["language"], draft.to_fill).encode(),
        "test.xlsx": write_form(draft.typed, view["language"], draft.to_fill),
    }


def blank_sheets(language: Any) -> dict[str, bytes]:
    files = {}
    for kind, roles in ROLES.items():
        to_fill = [*ONLY_A_PERSON[kind], *(f"channels.{role}.column" for role in roles)]
        to_fill += ["log"] if kind == "wall" else [] if kind == "grading" else ["specimens.id", "specimens.log"]
        files[f"{kind}/test.xlsx"] = write_form(dict(kind=kind), language, to_fill)
        files[f"{kind}/test.toml"] = write_toml(dict(kind=kind), language, to_fill, blank=True).encode()
    return files
