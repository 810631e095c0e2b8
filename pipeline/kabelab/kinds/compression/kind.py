"""The compression test's `Kind`: its sheet, tables, steps and draft."""

from collections.abc import Sequence
from dataclasses import replace

from kabelab.inputs.logs.log import Log
from kabelab.kinds.compression.link import link
from kabelab.kinds.compression.page import page
from kabelab.kinds.compression.reduce import reduce
from kabelab.kinds.compression.result import CompressionSoil, rows
from kabelab.kinds.drafting import BY_DEFAULT, NO, Draft, Drafting, is_reloaded, role_in
from kabelab.kinds.kind import Kind
from kabelab.kinds.shared.soil.page import specimen_files
from kabelab_schemas.results.soil import CYLINDERS, MIXES, SOIL_CURVES, SOILS
from kabelab_schemas.sheets.soil import CompressionSheet


def _files(logs: Sequence[str], photos: Sequence[str]) -> Draft:
    draft = specimen_files(logs, photos)
    return draft if photos else replace(draft, to_fill=("specimens.failure_angle_deg",))


def _roles(log: Log | None) -> dict[str, str]:
    return role_in(log, "load", "force", "stress") | role_in(log, "displacement", "length", "strain")


KIND = Kind(
    sheet=CompressionSheet,
    result=CompressionSoil,
    tables=(SOILS, CYLINDERS, SOIL_CURVES, MIXES),
    reduce=reduce,
    link=link,
    rows=rows,
    values=lambda result: result.soil,
    particulars=lambda sheet: dict(coat=sheet.coat, flow_mm=sheet.flow_mm, water_content_pct=sheet.water_content_pct),
    typed_results=lambda sheet: sheet.measured,
    method=lambda result: result.soil.method,
    variables=lambda result: {} if result.fines_pct is None else {"fines_pct": result.fines_pct},
    ingredients=lambda result: [row.ingredient for row in result.mix],
    page=page,
    draft=Drafting(
        likeness=lambda log: NO if is_reloaded(log) else BY_DEFAULT,
        roles=_roles,
        only_a_person=("specimens.diameter_mm", "specimens.height_mm", "specimens.mass_g"),
        files=_files,
        blank=("specimens.id", "specimens.log"),
    ),
    headline=("sigma_u_mpa", "c_mpa", "phi_deg"),
    checked=("n", "sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg", "density_g_cm3"),
)
