"""From a wall's envelopes to its rows. Linking calls this again once a bare frame is subtracted."""

from dataclasses import dataclass
from typing import Any

from kabelab.wall.bilinear import eeep
from kabelab.wall.envelope import Envelope
from kabelab.wall.evaluate import Side, choose_side, envelope_rows, evaluate_sides
from kabelab.wall.qa import judge_side
from kabelab.wall.rating import SPEC_DRIFT_RAD, Rules
from kabelab_schemas.findings import Finding, refuse
from kabelab_schemas.sheets.wall import WallSheet
from kabelab_schemas.tables import Rows

# The findings that come from the envelope alone.
JUDGED = {"yield_irregular", "ended_early", "recovered", "no_multiplier"}


@dataclass(frozen=True)
class WallValues:
    side: Side
    rows: Rows
    findings: list[Finding]
    detail: dict[str, Any]


def rules_of(sheet: WallSheet) -> Rules:
    spec_drift = sheet.spec_drift or SPEC_DRIFT_RAD[sheet.loading or "tie_rod"]
    return Rules(sheet.drift_limit, spec_drift, sheet.c0, sheet.alpha, sheet.length_mm)


def wall_values(sheet: WallSheet, envelopes: dict[str, Envelope], basis: str, name: str | None) -> WallValues:
    """The values of each side. `name` is the side to evaluate, if that is already settled."""
    rules = rules_of(sheet)
    sides = evaluate_sides(envelopes, rules)
    if not sides:
        raise refuse("no_result.wall")
    if name and name not in sides:
        raise refuse("sheet_invalid.no_side", side=name)
    side = sides[name or choose_side(sides)]
    rows = dict(
        walls=[side.values | dict(drift_basis=basis)],
        wall_sides=[each.values | dict(drift_basis=basis) for each in sides.values()],
        envelopes=envelope_rows({key: each.envelope for key, each in sides.items()}),
    )
    planned_end = max((level.drift for level in sheet.protocol), default=None)
    findings = judge_side(side.envelope, side.model, side.values, rules, planned_end)
    eeep_end = eeep(side.envelope.drift_rad, side.envelope.load_kn)[2]
    return WallValues(
        side, rows, findings, dict(lines=side.model.lines, eeep_end_rad=eeep_end, spec_drift=rules.spec_drift)
    )
