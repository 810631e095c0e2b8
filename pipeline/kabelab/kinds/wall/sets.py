"""A replicate set of walls: its rating, and its page."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from kabelab.figures.charts import Chart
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
from kabelab.kinds.wall.page.charts import drift_label
from kabelab.kinds.wall.page.sections import criterion_names
from kabelab.kinds.wall.result import WallResult
from kabelab.kinds.wall.values import rules_of
from kabelab.kinds.wall.workbook import set_workbook
from kabelab.methods.hysteresis.lower_limit import LowerLimit
from kabelab.methods.wall.rating import UNIT_SHEAR_KN_PER_M
from kabelab.methods.wall.replicates import LEAST, judge_rated, wall_limits, wall_set_row
from kabelab.output.blocks import ChartList, Note, PageParts, PageSection, values_of
from kabelab.output.words import Words
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.wall import WALL_SETS, WallCriterion, WallRow, WallSetRow
from kabelab_schemas.sheets.wall.sheet import WallSheet

Wall = Member[WallSheet, WallResult]


def _with_p0(members: Sequence[Wall]) -> list[tuple[Wall, WallRow]]:
    return [(wall, values) for wall in members if (values := wall.result.values) and values.governs]


def _fingerprints(walls: Sequence[Wall]) -> list[Fingerprint]:
    return [
        Fingerprint(wall.id, wall.result.load_spread, wall.result.sides, bool(wall.sheet.envelope))
        for wall in walls
        if wall.result.load_spread and wall.result.sides
    ]


def _mixed(name: str, rated: Sequence[tuple[Wall, WallRow]]) -> list[Finding]:
    """Say where the walls' values are not of one kind: net and gross, or on true and apparent drift."""
    net = [wall.id for wall, _ in rated if wall.sheet.bare_frame]
    on_true_drift = [wall.id for wall, values in rated if values.drift_basis == "true"]
    found = []
    if 0 < len(net) < len(rated):
        found.append(finding("replicates.some_net", name=name, walls=", ".join(net)))
    if on_true_drift and any(values.drift_basis == "apparent" for _, values in rated):
        found.append(finding("replicates.some_true", name=name, walls=", ".join(on_true_drift)))
    return found


def rate(name: str, members: Sequence[Wall], failed: Sequence[str]) -> RatedSet[WallSetRow]:
    """Rate a set of walls. Any doubt about the set withholds its rated multiplier."""
    rated = _with_p0(members)
    walls = [wall for wall, _ in rated]
    ids = tuple(wall.id for wall in walls)
    row = WallSetRow(replicates=name, n=len(walls))
    rules = {rules_of(wall.sheet) for wall in walls}
    findings = []
    if same := copies(_fingerprints(walls)):
        findings.append(finding("replicates.same_log", name=name, walls=", ".join(same)))
    if len(rules) > 1:
        return RatedSet(row, (*findings, finding("replicates.unlike", name=name)), ids)
    if mixed := _mixed(name, rated):
        return RatedSet(row, (*findings, *mixed), ids)
    if len(walls) < LEAST:
        return RatedSet(row, (*findings, finding("replicates.few", name=name, count=len(walls))), ids)
    common = rules.pop()
    row = wall_set_row(name, [values for _, values in rated], common.length_mm, common.alpha)
    if left_out := [*failed, *(wall.id for wall in members if wall.id not in ids)]:
        findings.append(finding("replicates.incomplete", name=name, walls=", ".join(left_out)))
    if doubted := irregular(walls):
        findings.append(finding("replicates.irregular", name=name, walls=", ".join(doubted)))
    if findings:
        row = replace(row, multiplier_rated=None)
    return RatedSet(row, (*findings, *judge_rated(name, row.multiplier_rated)), ids)


def _steps(w: Words, row: WallSetRow, sheet: WallSheet, limits: Mapping[WallCriterion, LowerLimit]) -> list[list[str]]:
    if not (row.governs and row.k_factor and row.p_a_kn):
        return []
    steps = strength_steps(w, limits[row.governs], row.k_factor, sheet.alpha)
    if row.multiplier is None or sheet.length_mm is None:
        return steps
    multiplier = w.value("multiplier", row.multiplier)
    formula = w("paper_multiplier_formula", unit=UNIT_SHEAR_KN_PER_M)
    numbers = f"{w.value('p_a_kn', row.p_a_kn)} / ({UNIT_SHEAR_KN_PER_M:g} × {sheet.length_mm / 1000:g})"
    rated = w("paper_withheld") if row.multiplier_rated is None else w.value("multiplier_rated", row.multiplier_rated)
    steps.append([w.label("multiplier"), formula, numbers, multiplier])
    steps.append([w.label("multiplier_rated"), w("paper_cut_down"), multiplier, rated])
    return steps


def page(w: Words, row: WallSetRow, members: Sequence[Wall]) -> PageParts:
    """Make the sections and workbook of a wall set's page."""
    loads = {wall.id: wall.result.values.criteria for wall in members if wall.result.values}
    if not loads:
        return PageParts([], subtitle=w("set_subtitle"))
    first = members[0]
    rated = _with_p0(members)
    limits = wall_limits([values for _, values in rated]) if row.governs else {}
    names = criterion_names(w, first.sheet)
    rating = PageSection(
        w.label("multiplier"),
        [
            values_of(w, row, ["multiplier_rated", "multiplier", "p_a_kn", "p0_kn"], headline=True),
            limits_table(w, names, loads, limits, row.governs, w("lower_limit")),
            values_of(w, row, ["n", "k_factor"]) + values_of(w, first.sheet, ["alpha", "length_mm", "loading"]),
            *arithmetic(w, _steps(w, row, rated[0][0].sheet, limits) if rated else []),
            Note(w("method_replicates") + " " + w("alpha_note", alpha=first.sheet.alpha)),
        ],
    )
    sections = [rating]
    if series := envelope_series({wall.id: wall.result.sides for wall in members}):
        labels = drift_label(w, first.result), w.heading("load_kn")
        chart = Chart("envelopes", w.label("envelopes", "tables"), *labels, series, "drift", from_zero=True)
        sections.append(PageSection("", [ChartList([chart])]))
    return PageParts(sections, lambda: set_workbook(w, row, rated, limits), w("report_title"), w("set_subtitle"))


SETS = SetKind(
    table=WALL_SETS,
    rate=rate,
    page=page,
    headline=("n", "p0_kn", "governs", "multiplier", "multiplier_rated"),
    member_columns=("side", "p_max_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad", "mu", "p0_kn", "multiplier"),
)
