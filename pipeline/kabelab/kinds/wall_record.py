"""From a wall's log to its drift and load."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats
from kabelab.kinds.cleaning import Cleaner, correlation
from kabelab.kinds.inputs import Inputs
from kabelab.kinds.record import hints_of, read_record
from kabelab.kinds.reduced import Reduced
from kabelab.kinds.roles import Role, obvious
from kabelab.kinds.wall_gauges import extra_roles
from kabelab.wall.drift import apparent_drift_rad, rocking_rad
from kabelab_schemas.findings import finding, refuse
from kabelab_schemas.sheets.wall import WallSheet

UPLIFTS = {"uplift_left": 1, "uplift_right": -1}  # and which way each goes under a positive load
AGAINST = -0.5  # a correlation below this is no accident
MOVES_MM = 0.2  # a gauge that moves less has no direction worth judging
ALL_ROCKING = 0.9  # of the apparent drift


@dataclass(frozen=True)
class WallRecord:
    cleaner: Cleaner
    channels: dict[str, Floats]
    load: Floats
    apparent: Floats
    drift: Floats  # what is evaluated
    basis: str


def _roles(sheet: WallSheet, inputs: Inputs) -> list[Role]:
    mapped, log = sheet.channels, inputs.log((sheet.log or [])[0], hints_of(sheet))[0]
    roles = [Role("load", "force", mapped.load)]
    if mapped.drift or (obvious("drift", log) and not (mapped.top or obvious("top", log))):
        roles.append(Role("drift", "angle", mapped.drift))
    else:
        roles += [Role("top", "length", mapped.top), Role("bottom", "length", mapped.bottom, required=False)]
    if sheet.loading == "tie_rod":
        roles += [Role(name, "length", getattr(mapped, name), required=False) for name in UPLIFTS]
    return roles + extra_roles(sheet)


def _distance(sheet: WallSheet, key: str, because: str) -> float:
    if (distance := getattr(sheet.gauges, key)) is None:
        raise refuse("sheet_invalid.needs", needed=f"gauges.{key}", because=because)
    return distance


def _follows(cleaner: Cleaner, role: str, other: Floats) -> float:
    """The correlation of a role with another channel, or 0 where it is absent or hardly moves."""
    if not cleaner.gauges(role) or (cleaner.signal(role).span < MOVES_MM and role != cleaner.main_role):
        return 0.0
    early = slice(2 * len(other) // 3)  # a slip in the last push would swamp the rest
    return max((correlation(cleaner.signal(role).x[part], other[part]) for part in (early, slice(None))), key=abs)


def _set_signs(cleaner: Cleaner) -> None:
    """Positive load moves the top to the right and lifts the left column. The odd one out is flipped."""
    load, main = cleaner.signal("load").x, cleaner.signal(cleaner.main_role).x
    # About the start, not the mean: past its peak a single push loses load as it gains drift.
    if np.einsum("i,i", load - load[0], main - main[0]) < 0:
        base_agrees = sum(sign * _follows(cleaner, role, load) for role, sign in UPLIFTS.items()) > -AGAINST
        wrong = (
            [cleaner.main_role, *["bottom"] * (_follows(cleaner, "bottom", load) < AGAINST)]
            if base_agrees
            else ["load"]
        )
        for gauge in [gauge for role in wrong for gauge in cleaner.gauges(role)]:
            cleaner.flip(gauge, "sign_reversed.flipped")
        load = load if base_agrees else -load
    if _follows(cleaner, "bottom", load) < 1.6 * AGAINST:
        cleaner.report("implausible.sill", cleaner.gauges("bottom")[0], [])
    if not all(cleaner.gauges(role) for role in UPLIFTS):
        return
    left, right = (cleaner.signal(role) for role in UPLIFTS)
    agreement = {role: sign * _follows(cleaner, role, load) for role, sign in UPLIFTS.items()}
    odd = min(agreement, key=agreement.__getitem__)
    if agreement[odd] < AGAINST < -AGAINST < max(agreement.values()) and cleaner.signal(odd).span > 0.1 * max(
        left.span, right.span
    ):
        for gauge in cleaner.gauges(odd):
            cleaner.flip(gauge, "uplift_reversed.one")
    elif max(left.span, right.span) > MOVES_MM and correlation(left.x - right.x, load) < AGAINST:
        one, other = (cleaner.gauges(role)[0] for role in UPLIFTS)
        cleaner.report(cleaner.case("uplift_reversed", "swapped"), one, [], other=other.name)
        if cleaner.repair:
            cleaner.swap(*UPLIFTS)


def read_wall(sheet: WallSheet, inputs: Inputs, result: Reduced) -> WallRecord:
    cleaner = Cleaner(
        read_record(sheet, _roles(sheet, inputs), sheet.channels.time, inputs, result.findings), result, sheet.repair
    )
    cleaner.clean()
    _set_signs(cleaner)
    channels, file = cleaner.record.channels(), cleaner.record.files[0]
    apparent = channels.get("drift")
    if apparent is None:
        apparent = apparent_drift_rad(
            channels["top"], channels.get("bottom", 0.0), _distance(sheet, "height_mm", "top")
        )
    if not all(role in channels for role in UPLIFTS):
        result.findings += [finding("uplift_missing.gauges", file=file)] * (sheet.loading == "tie_rod")
        return WallRecord(cleaner, channels, channels["load"], apparent, apparent, "apparent")
    rocking = rocking_rad(channels["uplift_left"], channels["uplift_right"], _distance(sheet, "base_mm", "uplift_left"))
    if np.ptp(rocking) > ALL_ROCKING * np.ptp(apparent):
        result.findings.append(finding("implausible.rocking", file=file, share=np.ptp(rocking) / np.ptp(apparent)))
    return WallRecord(cleaner, channels, channels["load"], apparent, apparent - rocking, "true")
