"""Blends of gradings, and direct shear against compression."""

import numpy as np

from kabelab.kinds.grading import grading_rows
from kabelab.lab.link.tests import Linked, Tests
from kabelab.soil.grading import Curve, blended
from kabelab_schemas.findings import finding
from kabelab_schemas.sheets.soil import GradingSheet, ShearSheet


def _curve(test: Linked, tests: Tests, within: tuple[str, ...] = ()) -> Curve | None:
    """A grading's curve. A blend is made first, from parts that may be blends themselves."""
    sheet = test.test.sheet
    if isinstance(sheet, GradingSheet) and sheet.blend and test.usable and not test.rows:
        curves = []
        for name in sheet.blend:
            part = tests.find(name, test, "grading")
            curve = _curve(part, tests, (*within, test.test.id)) if part and part.test.id not in within else None
            if curve is None:
                test.report(finding("test_missing.blend", name=name))
                return None
            curves.append(curve)
        if not len((whole := blended(curves, list(sheet.blend.values())))[0]):
            test.report(finding("no_result.blend"))
            return None
        test.rows, findings = grading_rows(whole)
        test.report(*findings)
    points = test.rows.get("grading_curves")
    return (np.array([p["size_mm"] for p in points]), np.array([p["passing_pct"] for p in points])) if points else None


def link_soils(tests: Tests) -> None:
    for grading, _ in tests.of(GradingSheet):
        _curve(grading, tests)
    for cores, sheet in tests.of(ShearSheet):
        if sheet.compare_with is None:
            continue
        if (cylinders := tests.find(sheet.compare_with, cores, "compression")) is None:
            cores.report(finding("soil_missing.comparison", name=sheet.compare_with))
            continue
        own, other = cores.row("soils"), cylinders.row("soils")
        deltas = {
            name: own[column] / other[column] - 1 if own.get(column) is not None and other.get(column) else None
            for name, column in (("delta_c", "c_mpa"), ("delta_phi", "phi_deg"))
        }
        cores.rows["soil_comparisons"] = [dict(compared_with=cylinders.test.id, **deltas)]
        cores.detail["compared"] = other
