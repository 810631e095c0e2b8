"""A grading test. A blend needs other tests, so linking completes it."""

import numpy as np

from kabelab.kinds.inputs import Inputs
from kabelab.kinds.reduced import Reduced
from kabelab.soil.grading import BOUNDS_MM, Curve, grading_fractions
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.sheets.soil import GradingSheet
from kabelab_schemas.tables import Rows


def grading_rows(curve: Curve) -> tuple[Rows, list[Finding]]:
    row = grading_fractions(*curve)
    points = [
        dict(size_mm=size, passing_pct=pct)
        for size, pct in sorted(zip(curve[0].tolist(), curve[1].tolist(), strict=True))
    ]
    unknown = [name for name, value in row.items() if value is None]
    return dict(gradings=[row], grading_curves=points), [
        finding("incomplete.sieves", unknown=", ".join(unknown))
    ] * bool(unknown)


def reduce(sheet: GradingSheet, inputs: Inputs, result: Reduced) -> None:
    if typed := sheet.measured:
        parts = np.cumsum([typed.clay_pct, typed.silt_pct, typed.sand_pct, typed.gravel_pct])
        result.rows, result.findings = grading_rows((BOUNDS_MM, 100 * parts[:3] / parts[3]))
    elif sheet.passing_pct:
        result.rows, result.findings = grading_rows((np.array(sheet.size_mm), np.array(sheet.passing_pct)))
