"""The joint's `Kind`: its sheet, tables, steps and draft."""

from kabelab.kinds.joint.draft import DRAFTING
from kabelab.kinds.joint.page import page
from kabelab.kinds.joint.reduce import reduce
from kabelab.kinds.joint.result import JointResult, rows
from kabelab.kinds.joint.sets import SETS
from kabelab.kinds.kind import Kind
from kabelab_schemas.results.joint import JOINT_CYCLES, JOINT_ENVELOPES, JOINT_SIDES, JOINTS
from kabelab_schemas.results.springs import SPRING_FITS
from kabelab_schemas.sheets.joint import JointSheet

KIND = Kind(
    sheet=JointSheet,
    result=JointResult,
    tables=(JOINTS, JOINT_SIDES, JOINT_ENVELOPES, JOINT_CYCLES, SPRING_FITS),
    reduce=reduce,
    rows=rows,
    values=lambda joint: joint.values,
    page=page,
    draft=DRAFTING,
    headline=("p_max_kn", "p0_kn", "p_a_kn"),
    checked=("side", "p_max_kn", "p_y_kn", "k_kn_per_mm", "p_u_kn", "disp_u_mm", "p0_kn", "p_a_kn"),
    sets=SETS,
    set_name=lambda sheet: sheet.replicates,
    is_lower_bound=lambda joint: joint.values.lower_bound,
    sides=lambda joint: joint.sides,
    limit=lambda sheet: sheet.displacement_limit_mm,
    cycles=lambda joint: joint.cycles,
    cycle_table=JOINT_CYCLES,
)
