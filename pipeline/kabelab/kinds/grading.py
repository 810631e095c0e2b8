"""A grading test. A blend needs other tests, so linking completes it."""

import numpy as np

from kabelab.kinds.reduced import Reduced
from kabelab.kinds.soil_checks.typed import check_grading
from kabelab.records.inputs import Inputs
from kabelab.soil.grading import BOUNDS_MM, Curve, grading_fractions
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.sheets.soil import GradingSheet, GradingValues
from kabelab_schemas.tables import Rows


def grading_rows(curve: Curve) -> tuple[Rows, list[Finding]]:
    sizes, passing = curve
    row = grading_fractions(sizes, passing)
    points = [dict(size_mm=float(sizes[at]), passing_pct=float(passing[at])) for at in np.argsort(sizes)]
    findings = []
    if unknown := [name for name, value in row.items() if value is None]:
        findings.append(finding("incomplete.sieves", unknown=", ".join(unknown)))
    return dict(gradings=[row], grading_curves=points), findings


def _typed_curve(typed: GradingValues) -> Curve:
    """Typed fractions as a curve through their bounds, scaled to add up to 100 %."""
    finer = np.cumsum([typed.clay_pct, typed.silt_pct, typed.sand_pct])
    return BOUNDS_MM, np.minimum(100 * finer / typed.total, 100)


def reduce(sheet: GradingSheet, inputs: Inputs, result: Reduced) -> None:
    if sheet.measured:
        result.rows, result.findings = grading_rows(_typed_curve(sheet.measured))
    elif sheet.passing_pct:
        result.rows, result.findings = grading_rows((np.array(sheet.size_mm), np.array(sheet.passing_pct)))
    result.findings += check_grading(sheet)
