"""A set of like joints: its rating at the 95 % lower limit, and its page."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from kabelab.figures.charts import Chart
from kabelab.kinds.joint.page import axis_labels, criterion_names
from kabelab.kinds.joint.result import JointResult
from kabelab.kinds.joint.workbook import set_workbook
from kabelab.kinds.kind import Member, RatedSet, SetKind
from kabelab.kinds.shared.cyclic.sets import (
    Fingerprint,
    arithmetic,
    copies,
    envelope_series,
    irregular,
    limits_table,
    strength_steps,
)
from kabelab.methods.hysteresis.lower_limit import LowerLimit, k_for_95, lower_limit
from kabelab.output.blocks import ChartList, Note, PageBlock, PageParts, PageSection, values_of
from kabelab.output.words import Words
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.joint import JOINT_SETS, JointCriterion, JointSetRow
from kabelab_schemas.sheets.joint import JointSheet

JointMember = Member[JointSheet, JointResult]
USUAL = 6  # specimens, as the test method asks
LEAST = 2  # one specimen has no scatter


def _limits(joints: Sequence[JointMember]) -> dict[JointCriterion, LowerLimit]:
    k = k_for_95(len(joints))
    return {
        "p_y": lower_limit([joint.result.values.p_y_kn for joint in joints], k),
        "p_two_thirds": lower_limit([joint.result.values.p_two_thirds_kn for joint in joints], k),
    }


def _row(name: str, joints: Sequence[JointMember]) -> JointSetRow:
    """Compute the set's row. There is no P0 if the scatter is so wide that the lower limit is not above zero."""
    limits = _limits(joints)
    row = JointSetRow(
        replicates=name,
        n=len(joints),
        k=k_for_95(len(joints)),
        p_y_mean_kn=limits["p_y"].mean,
        p_y_cov=limits["p_y"].cov,
        p_y_factor=limits["p_y"].factor,
        p_two_thirds_mean_kn=limits["p_two_thirds"].mean,
        p_two_thirds_cov=limits["p_two_thirds"].cov,
        p_two_thirds_factor=limits["p_two_thirds"].factor,
    )
    governs = min(limits, key=lambda criterion: limits[criterion].value)
    p0_kn = limits[governs].value
    if p0_kn <= 0:
        return row
    return replace(row, p0_kn=p0_kn, governs=governs, p_a_kn=joints[0].sheet.alpha * p0_kn)


def _doubts(name: str, joints: Sequence[JointMember], failed: Sequence[str]) -> list[Finding]:
    fingerprints = [
        Fingerprint(joint.id, joint.result.load_spread, joint.result.sides, bool(joint.sheet.envelope))
        for joint in joints
        if joint.result.load_spread
    ]
    concerned = {
        "joint_same_log": copies(fingerprints),
        "joint_incomplete": failed,
        "joint_irregular": irregular(joints),
    }
    return [finding(f"replicates.{case}", name=name, joints=", ".join(ids)) for case, ids in concerned.items() if ids]


def rate(name: str, joints: Sequence[JointMember], failed: Sequence[str]) -> RatedSet[JointSetRow]:
    """Rate a set of joints at the 95 % lower limit.

    Two to five are still rated, with a larger k and a warning. Any other doubt withholds the allowable load.
    """
    ids = tuple(joint.id for joint in joints)
    unrated = JointSetRow(replicates=name, n=len(joints))
    doubts = _doubts(name, joints, failed)
    findings = list(doubts)
    if len(joints) < USUAL:
        findings.append(finding("few_specimens.joints", name=name, count=len(joints)))
    rules = {(joint.sheet.alpha, joint.sheet.displacement_limit_mm) for joint in joints}
    if len(rules) > 1:
        return RatedSet(unrated, (*findings, finding("replicates.joint_unlike", name=name)), ids)
    if len(joints) < LEAST:
        return RatedSet(unrated, tuple(findings), ids)
    row = _row(name, joints)
    if row.p0_kn is None:
        findings.append(finding("replicates.joint_scatter", name=name))
    if doubts:
        row = replace(row, p_a_kn=None)
    return RatedSet(row, tuple(findings), ids)


def _steps(w: Words, row: JointSetRow, alpha: float, limits: Mapping[JointCriterion, LowerLimit]) -> list[list[str]]:
    if not (row.governs and row.k):
        return []
    p0, p_a = strength_steps(w, limits[row.governs], row.k, alpha, JOINT_SETS.name)
    if row.p_a_kn is None:
        p_a[-1] = w("paper_withheld")
    return [p0, p_a]


def page(w: Words, row: JointSetRow, joints: Sequence[JointMember]) -> PageParts:
    """Make the sections and workbook of a joint set's page."""
    subtitle = w("joint_set_subtitle")
    if not joints:
        return PageParts([], subtitle=subtitle)
    sheet = joints[0].sheet
    limits = _limits(joints) if row.k else {}
    working: list[PageBlock] = []
    if row.k:  # six members' loads would not fit beside their limits, so they are in the table of specimens
        working.append(limits_table(w, criterion_names(w), {}, limits, row.governs, w("joint_lower_limit")))
        working += arithmetic(w, _steps(w, row, sheet.alpha, limits))
        working.append(Note(w("joint_set_method", k=row.k)))
    rating = PageSection(
        w.label("joint_rating"),
        [
            values_of(w, row, ["p_a_kn", "p0_kn", "n"], JOINT_SETS.name, headline=True),
            *working,
            Note(w("joint_alpha_note", alpha=sheet.alpha, limit=sheet.displacement_limit_mm)),
        ],
    )
    series = envelope_series({joint.id: joint.result.sides for joint in joints})
    chart = Chart("envelopes", w.label("envelopes", "tables"), *axis_labels(w), series, from_zero=True)
    sections = [rating, PageSection("", [ChartList([chart])])]
    return PageParts(sections, lambda: set_workbook(w, row, joints, limits), w("joint_report_title"), subtitle)


SETS = SetKind(
    table=JOINT_SETS,
    rate=rate,
    page=page,
    headline=("n", "p0_kn", "governs", "p_a_kn"),
    member_columns=("side", "p_max_kn", "p_y_kn", "p_two_thirds_kn", "k_kn_per_mm", "p_u_kn", "disp_u_mm", "mu"),
)
