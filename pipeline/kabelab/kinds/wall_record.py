"""From a wall's log to its drift and load."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats
from kabelab.kinds.wall_gauges import extra_roles
from kabelab.kinds.wall_values import wall_values
from kabelab.read import units
from kabelab.read.log import Log
from kabelab.records.checks import inspect
from kabelab.records.cleaning import Cleaned, Figure, cleaned
from kabelab.records.inputs import Inputs
from kabelab.records.record import Record, hints_of, read_record
from kabelab.records.roles import Role, claimed, listing, obvious
from kabelab.records.signs import UPLIFTS, with_signs
from kabelab.wall.drift import apparent_drift_rad, rocking_rad
from kabelab.wall.evaluate import take_apart
from kabelab_schemas.findings import Finding, finding, refuse
from kabelab_schemas.sheets.wall import WallSheet

ALL_ROCKING = 0.9  # of the apparent drift
SILL_SHARE = (
    0.001,
    0.5,
)  # of the top's travel: a column that moves less cannot matter, and one that moves more is no sill


@dataclass(frozen=True)
class Drifts:
    channels: dict[str, Floats]
    apparent: Floats
    rocking: Floats | None  # where both uplift gauges were read

    @property
    def load(self) -> Floats:
        return self.channels["load"]

    @property
    def evaluated(self) -> Floats:
        return self.apparent if self.rocking is None else self.apparent - self.rocking

    @property
    def basis(self) -> str:
        return "apparent" if self.rocking is None else "true"


def _roles(sheet: WallSheet, log: Log) -> list[Role]:
    mapped = sheet.channels
    roles = [Role("load", "force", mapped.load)]
    if mapped.drift or (obvious("drift", log) and not (mapped.top or obvious("top", log))):
        roles.append(Role("drift", "angle", mapped.drift))
    else:
        roles += [Role("top", "length", mapped.top), Role("bottom", "length", mapped.bottom, required=False)]
    if sheet.loading == "tie_rod":
        roles += [Role(name, "length", getattr(mapped, name), required=False) for name in UPLIFTS]
    return roles + extra_roles(sheet)


def _distance(distance_mm: float | None, key: str, because: str) -> float:
    if distance_mm is None:
        raise refuse("sheet_invalid.needs", needed=f"gauges.{key}", because=because)
    return distance_mm


def drifts_of(record: Record, sheet: WallSheet) -> Drifts:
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
    if drifts.rocking is None:
        return [finding("uplift_missing.gauges", file=file)] if sheet.loading == "tie_rod" else []
    share = np.ptp(drifts.rocking) / np.ptp(drifts.apparent)
    return [finding("implausible.rocking", file=file, share=share)] if share > ALL_ROCKING else []


def _unmapped_sill(record: Record, sheet: WallSheet, log: Log) -> list[Finding]:
    """With no `bottom`, the sill counts as fixed. A spare displacement column may show that it was not."""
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


def _outcome(record: Record, sheet: WallSheet) -> list[Figure]:
    drifts = drifts_of(record, sheet)
    envelopes = take_apart(drifts.evaluated, drifts.load).envelopes
    values = wall_values(sheet, envelopes, drifts.basis, sheet.side).side.values
    return [
        Figure("P0", "kN", values.get("p0_kn")),
        Figure("Pmax", "kN", values["p_max_kn"]),
        Figure("Py", "kN", values["p_y_kn"]),
        Figure("K", "kN/rad", values["k_kn_per_rad"]),
        Figure("δu", "rad", values["drift_u_rad"]),
    ]


def read_wall(sheet: WallSheet, inputs: Inputs, findings: list[Finding]) -> Cleaned:
    log, _ = inputs.log((sheet.log or [])[0], hints_of(sheet))
    record = read_record(sheet, _roles(sheet, log), sheet.channels.time, inputs, findings)
    inspection = with_signs(inspect(record))
    if not record.of("bottom"):
        findings += _unmapped_sill(inspection.repaired, sheet, log)
    return cleaned(inspection, sheet.repair, lambda each: _outcome(each, sheet))
