"""From a wall's log to its drift and load."""

from dataclasses import dataclass

from kabelab.arrays import Floats
from kabelab.kinds.cleaning import clean
from kabelab.kinds.inputs import Inputs
from kabelab.kinds.record import Record, hints_of, read_record
from kabelab.kinds.reduced import Reduced
from kabelab.kinds.roles import Role, obvious
from kabelab.wall.drift import apparent_drift_rad, rocking_rad
from kabelab_schemas.findings import finding, refuse
from kabelab_schemas.sheets.wall import WallSheet


@dataclass(frozen=True)
class WallRecord:
    record: Record
    channels: dict[str, Floats]
    load: Floats
    apparent: Floats
    drift: Floats  # what is evaluated
    basis: str


def _roles(sheet: WallSheet, inputs: Inputs) -> list[Role]:
    mapped, log = sheet.channels, inputs.log((sheet.log or [])[0], hints_of(sheet))[0]
    roles = [Role("load", "force", mapped.load)]
    if mapped.drift or not (mapped.top or obvious("top", log) or not obvious("drift", log)):
        roles.append(Role("drift", "angle", mapped.drift))
    else:
        roles += [Role("top", "length", mapped.top), Role("bottom", "length", mapped.bottom, required=False)]
    if sheet.loading == "tie_rod":
        roles += [
            Role(name, "length", getattr(mapped, name), required=False) for name in ("uplift_left", "uplift_right")
        ]
    return roles


def gauge_distance(sheet: WallSheet, key: str, because: str) -> float:
    if (distance := getattr(sheet.gauges, key)) is None:
        raise refuse("sheet_invalid.needs", needed=f"gauges.{key}", because=because)
    return distance


def read_wall(sheet: WallSheet, inputs: Inputs, result: Reduced) -> WallRecord:
    record = clean(read_record(sheet, _roles(sheet, inputs), sheet.channels.time, inputs, result.findings), result)
    channels = record.channels()
    if "drift" in channels:
        apparent = channels["drift"]
    else:
        apparent = apparent_drift_rad(
            channels["top"], channels.get("bottom", 0.0), gauge_distance(sheet, "height_mm", "top")
        )
    if "uplift_left" in channels and "uplift_right" in channels:
        rocking = rocking_rad(
            channels["uplift_left"], channels["uplift_right"], gauge_distance(sheet, "base_mm", "uplift_left")
        )
        return WallRecord(record, channels, channels["load"], apparent, apparent - rocking, "true")
    if sheet.loading == "tie_rod":
        result.findings.append(finding("uplift_missing.gauges", file=record.files[0]))
    return WallRecord(record, channels, channels["load"], apparent, apparent, "apparent")
