"""Give every wall of a table its curve. The faults of all rows are reported together."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from kabelab.kinds.wall.result import WallResult
from kabelab.studies.building.curves.lab_sources import SOILS, LabSources
from kabelab.studies.building.curves.panel_curves import panel_curve
from kabelab.studies.building.curves.shared_columns import ColumnBounds, column_bounds, frames_of, without_frame
from kabelab.studies.building.curves.sourced_curve import SourcedCurve
from kabelab.studies.building.curves.tested_curves import tested_curve
from kabelab.studies.building.table.listed_wall import ListedWall
from kabelab.studies.building.table.wall_rows import MOST_ERRORS
from kabelab_schemas.findings import Finding, InputError

_NAMES_IN_THE_LAB = {"soil": SOILS, "test": (WallResult,)}


def known_height_mm(walls: Iterable[ListedWall]) -> float | None:
    """Return a storey's height: the greatest that its rows give, or else that of its tallest full wall."""
    given = []
    of_walls = []
    for wall in walls:
        given.append(wall.numbers.get("storey_height_mm", 0))
        of_walls.append(0 if wall.is_small else wall.numbers.get("height_mm", 0))
    return max(given, default=0) or max(of_walls, default=0) or None


def _doubts_of_the_lab(sourced: SourcedCurve, lab: LabSources) -> list[Finding]:
    """Warn of a name that several tests share, and of tests that have open warnings."""
    findings = []
    for row in sourced.rows:
        for key, results in _NAMES_IN_THE_LAB.items():
            tests = [each.test for each in lab.named(row.words[key], *results)] if key in row.words else []
            if len(tests) > 1:
                choices = ", ".join(f"{test.name}@{test.date}" for test in tests)
                findings.append(row.says("duplicate_id.walls_shared", name=row.words[key], choices=choices))
    if doubted := [name for name in sourced.source.uses if lab.tests[name].status == "warning"]:
        findings.append(sourced.rows[0].says("implausible.walls_warned", name=", ".join(doubted)))
    return findings


def _curve(rows: Sequence[ListedWall], height_mm: float | None, columns: ColumnBounds, lab: LabSources) -> SourcedCurve:
    first = rows[0]
    if "soil" in first.words and "test" in first.words:
        raise InputError(first.says("sheet_invalid.walls_two_sources"))
    if not lab.tests and (name := first.words.get("soil") or first.words.get("test")):
        raise InputError(first.says("sheet_invalid.walls_no_lab", name=name))
    try:
        sourced = tested_curve(first, lab) if "test" in first.words else panel_curve(rows, height_mm, columns, lab)
    except InputError as error:
        if all(found.row for found in error.findings):
            raise
        reasons = dict(reason_en=error.message("en"), reason_ja=error.message("ja"))
        raise InputError(first.says("sheet_invalid.walls_model", **reasons)) from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(first.says("sheet_invalid.walls_model", reason_en=str(error), reason_ja=str(error))) from None
    return replace(sourced, findings=[*sourced.findings, *_doubts_of_the_lab(sourced, lab)])


def curves_of(walls: Sequence[ListedWall], lab: LabSources) -> list[SourcedCurve]:
    """Return the curve of each wall or frame, in the table's order. Raises InputError if any has none."""
    storeys = {wall.place.storey for wall in walls}
    heights = {storey: known_height_mm(wall for wall in walls if wall.place.storey == storey) for storey in storeys}
    unframed = without_frame(walls)
    curves = []
    faults = []
    for rows in frames_of(walls):
        try:
            curves.append(_curve(rows, heights[rows[0].place.storey], column_bounds(rows, unframed), lab))
        except InputError as error:
            faults += error.findings
    if faults:
        raise InputError(*faults[:MOST_ERRORS])
    return curves
