"""Direct shear against a compression test of the same soil."""

from dataclasses import replace

from kabelab.kinds.compression.result import CompressionSoil
from kabelab.kinds.direct_shear.result import ShearSoil
from kabelab.kinds.kind import Others, Reduced
from kabelab_schemas.findings import finding
from kabelab_schemas.results.soil import ComparisonRow
from kabelab_schemas.sheets.soil import ShearSheet


def _difference(own: float | None, other: float | None) -> float | None:
    return own / other - 1 if own is not None and other else None


def link(sheet: ShearSheet, reduced: Reduced[ShearSoil], others: Others) -> Reduced[ShearSoil]:
    """Compare c and φ with those of the compression test that `compare_with` names."""
    if sheet.compare_with is None or reduced.result is None:
        return reduced
    cylinders = others.find(sheet.compare_with, CompressionSoil)
    if cylinders is None:
        return replace(
            reduced, findings=(*reduced.findings, finding("soil_missing.comparison", name=sheet.compare_with))
        )
    own = reduced.result.soil
    other = cylinders.result.soil
    comparison = ComparisonRow(
        cylinders.id, _difference(own.c_mpa, other.c_mpa), _difference(own.phi_deg, other.phi_deg)
    )
    return replace(reduced, result=replace(reduced.result, comparison=comparison, compared=other))
