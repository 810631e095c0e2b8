"""The direct shear test's `Kind`: its sheet, tables, steps and draft."""

import re

import numpy as np

from kabelab.inputs.logs.log import Log
from kabelab.inputs.records.roles import obvious
from kabelab.kinds.direct_shear.link import link
from kabelab.kinds.direct_shear.page import page
from kabelab.kinds.direct_shear.reduce import reduce
from kabelab.kinds.direct_shear.result import ShearSoil, rows
from kabelab.kinds.drafting import (
    BY_DETAIL,
    BY_NAME,
    NO,
    Drafting,
    load_reverses,
    longest_travel_mm,
    measuring,
    role_in,
)
from kabelab.kinds.kind import Kind
from kabelab.kinds.shared.soil.page import specimen_files
from kabelab_schemas.results.soil import COMPARISONS, DISCS, MIXES, SOILS
from kabelab_schemas.sheets.soil import ShearSheet

STEADY = 0.1  # of its mean: a second force that scatters by less is being held
DIALS = ("(?i)horizontal|shear|水平|せん断", "(?i)vertical|normal|垂直|鉛直")  # a box under a dead load logs these two
BOX_MM = 20  # a shear box travels less


def _likeness(log: Log) -> int:
    if obvious("shear_stress", log):
        return BY_NAME
    other_forces = [column.values for column in (measuring(log, "force") or measuring(log, "stress"))[1:]]
    is_held = any(np.nanstd(force) < STEADY * abs(np.nanmean(force)) for force in other_forces)
    has_normal_load = is_held or bool(obvious("normal_load", log))
    has_both_dials = all(any(re.search(way, column.name) for column in measuring(log, "length")) for way in DIALS)
    is_a_box = has_both_dials and longest_travel_mm(log) < BOX_MM
    return BY_DETAIL if (has_normal_load or is_a_box) and not load_reverses(log) else NO


def _roles(log: Log | None) -> dict[str, str]:
    shear = role_in(log, "shear_load", "force", "shear_stress")
    return shear | role_in(log, "normal_load", "force", "normal_stress") | dict(displacement="length")


KIND = Kind(
    sheet=ShearSheet,
    result=ShearSoil,
    tables=(SOILS, DISCS, COMPARISONS, MIXES),
    reduce=reduce,
    link=link,
    rows=rows,
    values=lambda result: result.soil,
    typed_results=lambda sheet: sheet.measured,
    method=lambda result: result.soil.method,
    ingredients=lambda result: [row.ingredient for row in result.mix],
    page=page,
    draft=Drafting(
        likeness=_likeness,
        roles=_roles,
        only_a_person=("specimens.diameter_mm",),
        files=specimen_files,
        blank=("specimens.id", "specimens.log"),
    ),
    headline=("sigma_u_mpa", "c_mpa", "phi_deg"),
    checked=("n", "sigma_u_mpa", "c_mpa", "phi_deg", "density_g_cm3"),
)
