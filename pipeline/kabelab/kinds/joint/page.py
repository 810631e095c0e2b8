"""The page of a joint."""

from kabelab.figures.charts import Chart
from kabelab.kinds.joint.result import JointResult
from kabelab.kinds.joint.workbook import joint_workbook
from kabelab.kinds.shared.cyclic.charts import construction_series, record_series
from kabelab.kinds.shared.cyclic.cycle_charts import IN_MM, cycle_charts, cycle_tables
from kabelab.kinds.shared.cyclic.sets import criteria_table
from kabelab.kinds.shared.cyclic.steadiness import JOINT_COLUMNS, range_blocks, tie_blocks
from kabelab.methods.hysteresis.bilinear import Eeep
from kabelab.output.blocks import ChartList, FileContents, Note, PageBlock, PageParts, PageSection, values_of
from kabelab.output.exhibits import Exhibits
from kabelab.output.opensees.fitted_spring import OF_A_JOINT, hysteretic_files, spring_section
from kabelab.output.words import Words
from kabelab_schemas.results.joint import JOINTS, JointCriterion
from kabelab_schemas.sheets.joint import JointSheet

_HEADLINE = ("p_a_kn", "p0_kn", "p_max_kn", "p_y_kn", "p_u_kn", "k_kn_per_mm")
_OTHERS = (
    "side", "p_peak_kn", "disp_at_p_max_mm", "disp_y_mm", "disp_v_mm", "disp_u_mm", "mu", "ds", "eeep_p_yield_kn",
    "eeep_k_kn_per_mm",
)  # fmt: skip


def criterion_names(w: Words) -> dict[JointCriterion, str]:
    """Word a joint's two strength criteria."""
    return {"p_y": f"{w.keyword('p_y')}: Py", "p_two_thirds": f"{w.keyword('p_two_thirds')}: 2/3 Pmax"}


def axis_labels(w: Words) -> tuple[str, str]:
    """Return the labels of the displacement and load axes."""
    return w.heading("displacement_mm"), w.heading("load_kn")


def _charts(w: Words, joint: JointResult, exhibits: Exhibits) -> ChartList:
    record = Chart("hysteresis", w("joint_record"), *axis_labels(w), record_series(w, joint.sides, exhibits))
    title = f"{w('construction')} ({w.keyword(joint.sides.name)})"
    astm = Eeep(joint.values.eeep_p_yield_kn, joint.values.eeep_k_kn_per_mm, joint.eeep_end_mm)
    lines = construction_series(w, joint.sides.evaluated, astm)
    return ChartList([record, Chart("envelope", title, *axis_labels(w), lines, from_zero=True)])


def _cycles(w: Words, joint: JointResult) -> PageSection:
    figures = cycle_charts(w, joint.cycles, IN_MM, w.heading("displacement_mm"))
    blocks: list[PageBlock] = [ChartList(figures)] if figures else []
    blocks += cycle_tables(w, joint.cycles, {row.side: row for row in joint.side_rows}, IN_MM)
    return PageSection(w("cycles_and_sides"), blocks, on_paper=False)


def page(w: Words, test_id: str, sheet: JointSheet, joint: JointResult, exhibits: Exhibits) -> PageParts:
    """Make the sections and files of a joint's page: results, rating, cycles and fitted spring."""

    def files() -> FileContents:
        return joint_workbook(w, test_id, sheet, joint) | hysteretic_files(joint.spring, OF_A_JOINT, test_id=test_id)

    values = joint.values
    results: list[PageBlock] = [values_of(w, values, _HEADLINE, JOINTS.name, headline=True)]
    if values.lower_bound:
        results.append(Note(w("joint_lower_bound")))
    results += [_charts(w, joint, exhibits), values_of(w, values, _OTHERS, JOINTS.name)]
    results += range_blocks(w, joint.steadiness, JOINT_COLUMNS, JOINTS.name)
    both = {row.side: row for row in joint.side_rows}
    results += [*tie_blocks(w, joint.sides, both, JOINT_COLUMNS, JOINTS.name), Note(w("method_wall"))]
    rating: list[PageBlock] = [
        criteria_table(w, criterion_names(w), values.criteria, values.governs),
        Note(w("joint_alpha_note", alpha=sheet.alpha, limit=sheet.displacement_limit_mm)),
    ]
    sections = [PageSection(w("results"), results), PageSection(w.label("joint_rating"), rating), _cycles(w, joint)]
    sections.append(spring_section(w, joint.spring, exhibits.spring, OF_A_JOINT))
    return PageParts(sections, files, w("joint_report_title"))
