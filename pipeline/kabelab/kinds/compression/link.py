"""A compression test with the grading of its soil."""

from dataclasses import replace

from kabelab.kinds.compression.result import CompressionSoil
from kabelab.kinds.grading.result import GradingResult
from kabelab.kinds.kind import Others, Reduced
from kabelab_schemas.findings import finding
from kabelab_schemas.sheets.soil import CompressionSheet


def link(sheet: CompressionSheet, reduced: Reduced[CompressionSoil], others: Others) -> Reduced[CompressionSoil]:
    """Take the share of fines from the test that `grading` names."""
    if sheet.grading is None or reduced.result is None:
        return reduced
    graded = others.find(sheet.grading, GradingResult)
    fractions = graded.result.fractions if graded else None
    if fractions is None or fractions.fines_pct is None:
        return replace(reduced, findings=(*reduced.findings, finding("soil_missing.grading", name=sheet.grading)))
    return replace(reduced, result=replace(reduced.result, fines_pct=fractions.fines_pct))
