"""rating.xlsx: from a joint's or a set's characteristic values to the allowable load."""

from collections.abc import Mapping, Sequence

from kabelab.kinds.joint.result import JointResult
from kabelab.kinds.kind import Member
from kabelab.methods.hysteresis.lower_limit import LowerLimit
from kabelab.output.blocks import FileContents
from kabelab.output.excel.rating_workbook import RatedColumn, SetColumns, Working, rated_column, rating_workbook
from kabelab.output.words import Words
from kabelab_schemas.results.joint import JointCriterion, JointSetRow
from kabelab_schemas.sheets.joint import JointSheet

WORKING = Working(
    file="rating.xlsx",
    title="joint_rating",
    within="joints",
    settings=("alpha",),
    lines=("p_max_kn", "p_y_kn", "p_two_thirds_kn", "p0_kn", "p_a_kn"),
    formulas={
        "p_two_thirds_kn": "=2/3*{p_max_kn}",
        "p0_kn": "=MIN({p_y_kn}:{p_two_thirds_kn})",
        "p_a_kn": "={alpha}*{p0_kn}",
    },
)


def _column(test_id: str, sheet: JointSheet, joint: JointResult) -> RatedColumn:
    return rated_column(WORKING, test_id, sheet, joint.values, None)


def joint_workbook(w: Words, test_id: str, sheet: JointSheet, joint: JointResult) -> FileContents:
    """Make rating.xlsx for one joint."""
    return rating_workbook(w, WORKING, test_id, [_column(test_id, sheet, joint)])


def set_workbook(
    w: Words,
    row: JointSetRow,
    members: Sequence[Member[JointSheet, JointResult]],
    limits: Mapping[JointCriterion, LowerLimit],
) -> FileContents:
    """Make rating.xlsx for a set of joints."""
    columns = [_column(joint.id, joint.sheet, joint.result) for joint in members]
    of_set = None
    if row.k is not None:  # k is a given value, since Excel has no non-central t distribution
        by_line = {"p_y_kn": limits["p_y"], "p_two_thirds_kn": limits["p_two_thirds"]}
        of_set = SetColumns(w("joint_lower_limit"), by_line, row.k, None, vars(row))
    return rating_workbook(w, WORKING, row.replicates, columns, of_set)
