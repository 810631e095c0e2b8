"""multiplier.xlsx: from a wall's or a set's characteristic values to the multiplier."""

from collections.abc import Mapping, Sequence

from kabelab.kinds.kind import Member
from kabelab.kinds.wall.result import WallResult
from kabelab.methods.hysteresis.lower_limit import LowerLimit
from kabelab.methods.wall.rating import UNIT_SHEAR_KN_PER_M
from kabelab.output.blocks import FileContents
from kabelab.output.excel.rating_workbook import RatedColumn, SetColumns, Working, rated_column, rating_workbook
from kabelab.output.words import Words
from kabelab_schemas.results.wall import CRITERIA, WallCriterion, WallRow, WallSetRow
from kabelab_schemas.sheets.wall.sheet import WallSheet

WORKING = Working(
    file="multiplier.xlsx",
    title="multiplier",
    settings=("length_mm", "c0", "alpha"),
    lines=(
        "p_max_kn",
        "p_u_kn",
        "drift_v_rad",
        "drift_u_rad",
        "mu",
        *CRITERIA.values(),
        "p0_kn",
        "p_a_kn",
        "multiplier",
    ),
    set_lines=("multiplier_rated",),
    formulas={
        "mu": "=MAX({drift_u_rad}/{drift_v_rad},1)",
        "p_ductility_kn": "={c0}*SQRT(2*{mu}-1)*{p_u_kn}",
        "p_two_thirds_kn": "=2/3*{p_max_kn}",
        "p0_kn": "=MIN({p_y_kn}:{p_spec_kn})",
        "p_a_kn": "={alpha}*{p0_kn}",
        "multiplier": f"={{p_a_kn}}/({UNIT_SHEAR_KN_PER_M}*{{length_mm}}/1000)",
        "multiplier_rated": "=ROUNDDOWN(ROUND({multiplier},9),1)",
    },
)


def _column(test_id: str, sheet: WallSheet, values: WallRow) -> RatedColumn:
    return rated_column(WORKING, test_id, sheet, values, sheet.measured)


def wall_workbook(w: Words, test_id: str, sheet: WallSheet, values: WallRow | None) -> FileContents:
    """Make multiplier.xlsx for one wall, unless it has no governing criterion."""
    if values is None or values.governs is None:
        return {}
    return rating_workbook(w, WORKING, test_id, [_column(test_id, sheet, values)])


def set_workbook(
    w: Words,
    row: WallSetRow,
    rated: Sequence[tuple[Member[WallSheet, WallResult], WallRow]],
    limits: Mapping[WallCriterion, LowerLimit],
) -> FileContents:
    """Make multiplier.xlsx for a set of walls."""
    columns = [_column(wall.id, wall.sheet, values) for wall, values in rated]
    of_set = None
    if row.k_factor is not None:
        by_line = {CRITERIA[criterion]: limit for criterion, limit in limits.items()}
        k_formula = "=TINV(0.5,COUNT({members})-1)/SQRT(COUNT({members}))"
        of_set = SetColumns(w("lower_limit"), by_line, row.k_factor, k_formula, vars(row))
    return rating_workbook(w, WORKING, row.replicates, columns, of_set)
