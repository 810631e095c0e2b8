"""Compute a grading from sieves or typed fractions. A blend needs other tests, so linking completes it."""

import numpy as np

from kabelab.arrays import Floats, Points
from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.grading.result import GradingResult
from kabelab.kinds.kind import Others, Reduced
from kabelab.kinds.shared.soil.typed_checks import check_grading
from kabelab.methods.soil.grading import BOUNDS_MM, blended, grading_fractions
from kabelab_schemas.findings import Finding, finding, refuse
from kabelab_schemas.results.soil import GradingRow
from kabelab_schemas.sheets.grading import GradingSheet, are_microns


def _graded(size_mm: Floats, passing_pct: Floats, earlier: tuple[Finding, ...]) -> Reduced[GradingResult]:
    fractions = grading_fractions(size_mm, passing_pct)
    order = np.argsort(size_mm)
    result = GradingResult(GradingRow(**fractions), Points(size_mm[order], passing_pct[order]))
    if unknown := [name for name, value in fractions.items() if value is None]:
        return Reduced(result, (finding("incomplete.sieves", unknown=", ".join(unknown)), *earlier))
    return Reduced(result, earlier)


def reduce(sheet: GradingSheet, inputs: Inputs) -> Reduced[GradingResult]:
    """Compute a grading from sieves or typed fractions. A blend stays empty until it is linked."""
    doubts = tuple(check_grading(sheet))
    if typed := sheet.measured:
        finer = np.cumsum([typed.clay_pct, typed.silt_pct, typed.sand_pct])
        return _graded(BOUNDS_MM, np.minimum(100 * finer / typed.total, 100), doubts)
    if sheet.size_mm and sheet.passing_pct:
        per_mm = 1000 if are_microns(sheet.size_mm) else 1
        return _graded(np.array(sheet.size_mm) / per_mm, np.array(sheet.passing_pct), doubts)
    return Reduced(GradingResult(), doubts)


def link(sheet: GradingSheet, reduced: Reduced[GradingResult], others: Others) -> Reduced[GradingResult]:
    """Compute a blend's grading from the gradings that it names."""
    if not sheet.blend:
        return reduced
    curves = []
    for name in sheet.blend:
        part = others.find(name, GradingResult)
        if part is None or part.result.curve is None:
            raise refuse("test_missing.blend", name=name)
        curves.append((part.result.curve.x, part.result.curve.y))
    size_mm, passing_pct = blended(curves, list(sheet.blend.values()))
    if not len(size_mm):
        raise refuse("no_result.blend")
    return _graded(size_mm, passing_pct, reduced.findings)
