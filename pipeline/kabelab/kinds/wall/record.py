"""Read a wall's log, and compute its drift."""

from dataclasses import dataclass, replace

import numpy as np

from kabelab.arrays import Floats
from kabelab.inputs.logs import units
from kabelab.inputs.logs.log import Log
from kabelab.inputs.records.cleaning import Cleaned, clean
from kabelab.inputs.records.effects import KeyResults
from kabelab.inputs.records.named_files import Inputs
from kabelab.inputs.records.read_record import read_record
from kabelab.inputs.records.record import Record, hints_of
from kabelab.inputs.records.roles import Role, claimed, listing, obvious
from kabelab.inputs.records.signs import UPLIFTS, with_signs
from kabelab.methods.wall.gauge_formulas import apparent_drift_rad, rocking_rad
from kabelab_schemas.findings import Finding, finding, refuse
from kabelab_schemas.results.wall import DriftBasis
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.wall.sheet import WallSheet

FACES = ("upper.left", "upper.right", "lower.left", "lower.right")  # a column's strain gauges
ALL_ROCKING = 0.9  # of the apparent drift
SILL_SHARE = (
    0.001,
    0.5,
)  # of the top's travel: a column that moves less cannot matter, and one that moves more is no sill


@dataclass(frozen=True)
class Drifts:
    """A wall's channels, with the apparent drift and the rocking that they give, in rad."""

    channels: dict[str, Floats]
    apparent: Floats
    rocking: Floats | None  # where both uplift gauges were read

    @property
    def load(self) -> Floats:
        """The load in kN."""
        return self.channels["load"]

    @property
    def evaluated(self) -> Floats:
        """The drift to evaluate: the apparent drift, less the rocking if that is known."""
        return self.apparent if self.rocking is None else self.apparent - self.rocking

    @property
    def basis(self) -> DriftBasis:
        """Whether the evaluated drift is true or apparent."""
        return "apparent" if self.rocking is None else "true"


def _other_roles(sheet: WallSheet) -> list[Role]:
    """The gauges that the wall's own values do not rest on."""
    wanted: list[tuple[str, str, list[Source] | None]] = []
    for at, column in enumerate(sheet.columns, 1):
        for face, channel in zip(FACES, [*(column.upper or ()), *(column.lower or ())], strict=False):
            wanted.append((f"columns[{at}].{face}", "strain", channel))
        wanted.append((f"columns[{at}].at_lintel", "length", column.at_lintel))
        wanted.append((f"columns[{at}].at_sill", "length", column.at_sill))
    for at, bolt in enumerate(sheet.bolts, 1):
        wanted.append((f"bolts[{at}]", "force", bolt.tension))
    for at, segment in enumerate(sheet.flexure, 1):
        wanted.append((f"flexure[{at}].left", "length", segment.left))
        wanted.append((f"flexure[{at}].right", "length", segment.right))
    for at, gauge in enumerate(sheet.twist, 1):
        wanted.append((f"twist[{at}]", "length", gauge.displacement))
    return [
        Role(name, quantity, sources, required=False, essential=False) for name, quantity, sources in wanted if sources
    ]


def _roles(sheet: WallSheet, log: Log) -> list[Role]:
    mapped = sheet.channels
    roles = [Role("load", "force", mapped.load)]
    if mapped.drift or (obvious("drift", log) and not (mapped.top or obvious("top", log))):
        roles.append(Role("drift", "angle", mapped.drift))
    else:
        roles += [Role("top", "length", mapped.top), Role("bottom", "length", mapped.bottom, required=False)]
    if sheet.loading == "tie_rod":
        roles += [Role(name, "length", getattr(mapped, name), required=False) for name in UPLIFTS]
    return roles + _other_roles(sheet)


def _distance(distance_mm: float | None, key: str, because: str) -> float:
    if distance_mm is None:
        raise refuse("sheet_invalid.needs", needed=f"gauges.{key}", because=because)
    return distance_mm


def drifts_of(record: Record, sheet: WallSheet) -> Drifts:
    """Compute the apparent drift, and the rocking if both uplift gauges were read."""
    channels = record.channels()
    apparent = channels.get("drift")
    if apparent is None:
        height_mm = _distance(sheet.gauges.height_mm, "height_mm", "top")
        apparent = apparent_drift_rad(channels["top"], channels.get("bottom", 0.0), height_mm)
    if not all(role in channels for role in UPLIFTS):
        return Drifts(channels, apparent, None)
    base_mm = _distance(sheet.gauges.base_mm, "base_mm", "uplift_left")
    return Drifts(channels, apparent, rocking_rad(channels["uplift_left"], channels["uplift_right"], base_mm))


def judge_drifts(drifts: Drifts, sheet: WallSheet, file: str) -> list[Finding]:
    """Warn if a tie-rod test lacks its uplift gauges, or if nearly all the drift is rocking."""
    if drifts.rocking is None:
        return [finding("uplift_missing.gauges", file=file)] if sheet.loading == "tie_rod" else []
    share = np.ptp(drifts.rocking) / np.ptp(drifts.apparent)
    return [finding("implausible.rocking", file=file, share=share)] if share > ALL_ROCKING else []


def _unmapped_sill(record: Record, sheet: WallSheet, log: Log) -> list[Finding]:
    """Warn of a spare column that may be the sill's gauge. With no `bottom`, the sill is taken as fixed."""
    if record.main_role != "top":
        return []
    taken = {gauge.position for gauge in record.gauges}
    for role in UPLIFTS:  # a fixed-base test does not read these
        taken |= {column.position for column in claimed(role, getattr(sheet.channels, role), log)}
    spare = []
    for column in log.channels:
        scale = units.factor(column.unit or "", "length")
        if scale and column.position not in taken:
            travel_mm = scale * (np.nanmax(column.values) - np.nanmin(column.values))
            if SILL_SHARE[0] * record.main.span < travel_mm < SILL_SHARE[1] * record.main.span:
                spare.append(column)
    return [finding("channel_missing.bottom", file=record.files[0], columns=listing(spare))] if spare else []


def read_wall(sheet: WallSheet, inputs: Inputs, results: KeyResults) -> Cleaned:
    """Read a wall's log, and check and repair its signals."""
    log, _ = inputs.log((sheet.log or [])[0], hints_of(sheet))
    record = read_record(sheet, _roles(sheet, log), sheet.channels.time, inputs)
    cleaned = clean(record, sheet.repair, results, signs=with_signs)
    if record.of("bottom"):
        return cleaned
    return replace(cleaned, findings=cleaned.findings + _unmapped_sill(cleaned.record, sheet, log))
