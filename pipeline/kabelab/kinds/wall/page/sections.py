"""The page of a wall."""

from dataclasses import replace

from kabelab.kinds.shared.cyclic.cycle_charts import IN_RAD, cycle_charts, cycle_tables
from kabelab.kinds.shared.cyclic.sets import criteria_table
from kabelab.kinds.shared.cyclic.steadiness import WALL_COLUMNS, range_blocks, tie_blocks
from kabelab.kinds.wall.page import charts
from kabelab.kinds.wall.page.estimates import estimate_section
from kabelab.kinds.wall.page.gauges import gauge_section
from kabelab.kinds.wall.page.photos import crack_blocks
from kabelab.kinds.wall.result import WallResult
from kabelab.kinds.wall.springs import wall_springs
from kabelab.kinds.wall.values import rules_of
from kabelab.kinds.wall.workbook import wall_workbook
from kabelab.methods.wall.sides import per_metre
from kabelab.output.blocks import (
    ChartList,
    FileContents,
    Note,
    PageBlock,
    PageParts,
    PageSection,
    TableBlock,
    ValueList,
    values_of,
)
from kabelab.output.exhibits import Exhibits
from kabelab.output.opensees.fitted_spring import OF_A_WALL, spring_section
from kabelab.output.words import Words
from kabelab_schemas.results.wall import WALL_SIDES, WallCriterion, WallRow
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text.terms import one_in, unit_of

_HEADLINE = ("multiplier", "p0_kn", "p_max_kn", "p_y_kn", "p_u_kn", "k_kn_per_rad")
_OTHERS = (
    "side", "drift_basis", "p_peak_kn", "drift_at_p_max_rad", "drift_y_rad", "drift_v_rad", "drift_u_rad", "mu", "ds",
)  # fmt: skip
_EEEP = ("eeep_p_yield_kn", "eeep_k_kn_per_rad")
_PER_METRE = ("p_max_kn", "p_y_kn", "p_u_kn", "k_kn_per_rad", "p0_kn", "p_a_kn")


def criterion_names(w: Words, sheet: WallSheet) -> dict[WallCriterion, str]:
    """Word a wall's four strength criteria, each with its formula."""
    is_drift_known = sheet.spec_drift or not sheet.measured  # typed results need not say how the wall was loaded
    formulas: dict[WallCriterion, str] = {
        "p_y": "Py",
        "p_ductility": f"{sheet.c0:g} √(2μ − 1) Pu",
        "p_two_thirds": "2/3 Pmax",
        "p_spec": f"P({one_in(rules_of(sheet).spec_drift)})" if is_drift_known else "P",
    }
    return {criterion: f"{w.keyword(criterion)}: {formula}" for criterion, formula in formulas.items()}


def _other_values(w: Words, values: WallRow) -> ValueList:
    absorption = [(w("mu_ds"), w.value("mu", values.mu * values.ds))] if values.mu and values.ds else []
    return values_of(w, values, _OTHERS) + ValueList(absorption) + values_of(w, values, _EEEP)


def _per_metre_table(w: Words, values: WallRow, length_mm: float | None) -> TableBlock:
    known = {name: value for name in _PER_METRE if (value := getattr(values, name)) is not None}
    headings = [f"{w.label(name)} [{unit_of(name)}/m]" for name in known]
    rows = (
        [[w.value(name, per_metre(value, length_mm)) for name, value in known.items()]] if length_mm and known else []
    )
    return TableBlock(headings, rows, w("values_per_metre"))


def _loads_table(w: Words, wall: WallResult) -> TableBlock:
    loads = {(row.side, row.drift_rad): row.load_kn for row in wall.loads}
    drifts = sorted({drift for _, drift in loads})
    rows = []
    for side in dict.fromkeys(side for side, _ in loads):
        rows.append([w.keyword(side), *(w.value("load_kn", loads.get((side, drift))) for drift in drifts)])
    return TableBlock([charts.drift_label(w, wall), *map(one_in, drifts)], rows, w("loads_caption"))


def _events_table(w: Words, sheet: WallSheet, wall: WallResult) -> TableBlock:
    rows = []
    for number, event in enumerate(sheet.events, 1):
        side = charts.side_of_event(wall, event.drift)
        where = w.keyword(side or "")
        if wall.sides and side is None:
            where = w("not_reached")
        rows.append([str(number), one_in(event.drift), where, event.text])
    return TableBlock(["", w.heading("drift_rad"), w.label("side"), w.label("text")], rows, w.label("events"))


def _results(w: Words, sheet: WallSheet, wall: WallResult, values: WallRow, exhibits: Exhibits) -> PageSection:
    blocks: list[PageBlock] = [values_of(w, values, _HEADLINE, headline=True)]
    if values.lower_bound:
        blocks.append(Note(w("lower_bound_note")))
    if wall.sides and wall.evaluated:
        record = charts.hysteresis(w, sheet, wall, wall.sides, exhibits)
        blocks.append(ChartList([record, charts.construction(w, sheet, wall, wall.sides, wall.evaluated)]))
    blocks += [_other_values(w, values), _per_metre_table(w, values, sheet.length_mm)]
    blocks += range_blocks(w, wall.steadiness, WALL_COLUMNS, WALL_SIDES.name)
    if wall.sides:
        blocks += tie_blocks(w, wall.sides, {row.side: row for row in wall.side_rows}, WALL_COLUMNS, WALL_SIDES.name)
    blocks += [_loads_table(w, wall), _events_table(w, sheet, wall)]
    if wall.sides:
        blocks.append(Note(w("method_wall")))
    return PageSection(w("results"), blocks)


def _rating(w: Words, sheet: WallSheet, values: WallRow) -> PageSection:
    criteria = criteria_table(w, criterion_names(w, sheet), values.criteria, values.governs)
    working = (
        values_of(w, values, ["p0_kn"])
        + values_of(w, sheet, ["alpha"])
        + values_of(w, values, ["p_a_kn"])
        + values_of(w, sheet, ["length_mm"])
        + values_of(w, values, ["multiplier"])
        + values_of(w, sheet, ["loading"])
        + values_of(w, sheet.gauges, ["height_mm", "base_mm"], "Gauges")
    )
    return PageSection(w.label("multiplier"), [criteria, working, Note(w("alpha_note", alpha=sheet.alpha))])


def _cycles(w: Words, wall: WallResult, exhibits: Exhibits) -> PageSection:
    figures = cycle_charts(w, wall.cycles, IN_RAD, charts.drift_label(w, wall)) + charts.uplift(w, wall, exhibits)
    blocks: list[PageBlock] = [ChartList(figures)] if figures else []
    blocks += cycle_tables(w, wall.cycles, {row.side: row for row in wall.side_rows}, IN_RAD)
    return PageSection(w("cycles_and_sides"), blocks, on_paper=False)


def page(w: Words, test_id: str, sheet: WallSheet, wall: WallResult, exhibits: Exhibits) -> PageParts:
    """Make the sections and files of a wall's page."""

    def files() -> FileContents:
        return wall_workbook(w, test_id, sheet, values) | wall_springs(test_id, sheet, wall)

    values = wall.values
    sections = []
    if values:
        sections += [_results(w, sheet, wall, values, exhibits), _rating(w, sheet, values), _cycles(w, wall, exhibits)]
    sections.append(spring_section(w, wall.spring, exhibits.spring, OF_A_WALL))
    is_rated = values is not None and values.p0_kn is not None  # then the paper is a report of the rating alone
    for section in (estimate_section(w, wall), gauge_section(w, wall)):
        sections.append(replace(section, on_paper=not is_rated))
    paper_title = w("report_title") if values and values.multiplier else None
    return PageParts(sections, files, paper_title, beside_photos=crack_blocks(w, wall, exhibits))
