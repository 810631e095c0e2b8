"""Sets `mud_frame`'s column shares and deformations beside the measured ones."""

import numpy as np

from kabelab.estimators.estimate import Estimate
from kabelab.lab.link.tests import Linked
from kabelab.wall.stages import USUAL
from kabelab_schemas.findings import finding
from kabelab_schemas.sheets.wall import WallSheet
from kabelab_schemas.terms import one_in

PARTS = ("hanging", "opening", "sill")


def _ids(wall: Linked, sheet: WallSheet, count: int) -> list[str] | None:
    """The model's columns from the left, by their names in the sheet."""
    gauged, numbers = [column.id for column in sheet.columns], [str(at) for at in range(1, count + 1)]
    if set(gauged) <= set(numbers):
        return numbers
    if len(gauged) == count:
        return gauged
    wall.report(finding("estimate_note.columns", count=count))
    return None


def add_columns(wall: Linked, sheet: WallSheet, estimate: Estimate) -> None:
    columns = estimate.columns
    if (ids := _ids(wall, sheet, len(columns["share"]))) is None:
        return
    measured = [*wall.rows.get("column_shares", []), *wall.rows.get("column_deformations", [])]
    stages = {row["stage"]: row["drift_rad"] for row in measured}
    if not stages:
        own = {"yield": estimate.drift_rad[1], "peak": estimate.drift_rad[estimate.load_kn.argmax()]}
        stages = {name: float(at) for name, at in own.items()} | {one_in(at): at for at in USUAL}
    shares = {(row["stage"], row["column"]): row for row in wall.rows.get("column_shares", [])}
    parts = {(row["stage"], row["column"], row["part"]): row for row in wall.rows.get("column_deformations", [])}
    for stage, drift in stages.items():
        for at, name in enumerate(ids if drift <= columns["drift_rad"][-1] else []):
            place = dict(column=name, stage=stage, drift_rad=drift)
            value = {key: float(np.interp(drift, columns["drift_rad"], columns[key][at])) for key in ("share", *PARTS)}
            shares[stage, name] = shares.get((stage, name), place) | dict(share_estimate=value["share"])
            for part in (part for part in PARTS if columns[part][at].any()):
                parts[stage, name, part] = parts.get((stage, name, part), place) | dict(
                    part=part, estimate_mm=value[part]
                )
    for table, rows in (("column_shares", shares), ("column_deformations", parts)):
        wall.rows[table] = sorted(
            rows.values(), key=lambda row: (row["drift_rad"], row["stage"], ids.index(row["column"]))
        )
