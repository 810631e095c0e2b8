"""A design question as the app shows it: the answer, the figure, its numbers and the doubts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from kabelab.estimates.calibration import StrengthRatios
from kabelab.output.blocks import ChartList, Note, PageBlock, PageSection, RemarkList, TableBlock, remark
from kabelab.output.pages.calibration import own_ratio_notes
from kabelab.output.pages.views import ListedTest
from kabelab.output.words import UNKNOWN, Words, digits
from kabelab.studies.design import presentation
from kabelab.studies.design.designed_wall import DesignedWall
from kabelab.studies.design.inputs import ModelInput
from kabelab.studies.design.lines import DesignLine, SolvedLine, line_between, solved


@dataclass(frozen=True, kw_only=True)
class DesignQuestion:
    """How one quantity of a wall changes with one input, at each held value of a second."""

    wall: DesignedWall
    quantity: str
    varied: ModelInput
    span: tuple[float, float]
    helds: Sequence[Mapping[ModelInput, float]]  # one for each line

    @cached_property
    def lines(self) -> list[DesignLine]:
        """The line for each held value. They are slow, so they are kept while a person tries wanted values."""
        return [line_between(self.wall, self.varied, self.span, self.quantity, held) for held in self.helds]


def _answer_table(w: Words, answers: Sequence[SolvedLine]) -> TableBlock:
    rows = []
    for each in answers:
        held = [presentation.held_text(w, each.line.held)] if each.line.held else []
        rows.append([*held, *presentation.verdicts(w, each).values()])
    headings = [w("design_at_mean"), presentation.p05_heading(w, answers[0].line.quantity)]
    return TableBlock(["", *headings] if answers[0].line.held else headings, rows)


def _wall_block(w: Words, wall: presentation.AnswerWall, *, folded: bool) -> PageBlock:
    """An answer's layers, under its sizes."""
    if not wall.panels:
        return Note(wall.title)
    rows = []
    for panel in wall.panels:
        for number, layer in enumerate(panel.layers, 1):
            name = f"{presentation.panel_name(w, panel)} {number}".strip()
            e50 = w.value("e50_mpa", layer.e50_mpa)
            if layer.assumed_e50:
                e50 = w("marked", text=e50, marks=w("estimate_assumed"))
            thickness = presentation.layer_thickness(layer.thickness_mm)
            rows.append([name, layer.soil or UNKNOWN, thickness, w.value("sigma_u_mpa", layer.sigma_u_mpa), e50])
    headings = [w.heading(name, "Layer") for name in ("soil", "thickness_mm", "sigma_u_mpa", "e50_mpa")]
    return TableBlock([w("design_layer"), *headings], rows, wall.title, folded=folded)


def _numbers(w: Words, line: DesignLine) -> TableBlock:
    columns: dict[str, Sequence[float | None]] = {
        presentation.input_heading(w, line.varied): line.x,
        w("design_at_mean"): line.means,
    }
    if any(line.p05s):
        columns[presentation.p05_heading(w, line.quantity)] = line.p05s
    rows = []
    for values in zip(*columns.values(), strict=True):
        row = [UNKNOWN if value is None else digits(value) for value in values]
        if row not in rows:  # the two sides of an edge look alike, unless the result jumps there
            rows.append(row)
    caption = w("design_numbers")
    if line.held:
        caption = w("marked", text=caption, marks=presentation.held_text(w, line.held))
    return TableBlock(list(columns), rows, caption, folded=True)


def _with_value(w: Words, text: str, value: float) -> str:
    return w("marked", text=text, marks=w("design_now", value=f"{float(digits(value)):g}"))


def quantity_options(w: Words, values: Mapping[str, float]) -> dict[str, str]:
    """Label each quantity that may be asked for, with its present value."""
    return {name: _with_value(w, presentation.quantity_heading(w, name), value) for name, value in values.items()}


def input_options(w: Words, inputs: Mapping[str, ModelInput]) -> dict[str, str]:
    """Label each input that may be varied, with its present value."""
    return {key: _with_value(w, presentation.input_heading(w, each), each.value) for key, each in inputs.items()}


def cautions_for(w: Words, wall: DesignedWall, tests: Sequence[ListedTest]) -> list[Note]:
    """Say how this wall's model has fared against the lab's own tests, and whether it lacks a rating."""
    ratios = StrengthRatios({test.id: test.ratios for test in tests})
    notes = own_ratio_notes(w, [each for each in ratios.by_method() if each.method == wall.type])
    quantities = wall.quantities()
    if "bilinear_p_y" in quantities and "bilinear_multiplier" not in quantities:
        notes.append(Note(w("design_needs_rating")))
    return notes


def answer_sections(
    w: Words, question: DesignQuestion, wanted: float | None, cautions: Sequence[Note]
) -> list[PageSection]:
    """Answer the question, which may take seconds, and lay out the answer."""
    lines = question.lines
    answers = [solved(question.wall, line, wanted) for line in lines] if wanted else []
    blocks: list[PageBlock] = [_answer_table(w, answers)] if answers else []
    blocks += [ChartList([presentation.design_chart(w, lines, answers)]), Note(presentation.band_note(w, lines))]
    for each in answers:
        blocks += [_wall_block(w, wall, folded=len(answers) > 1) for wall in presentation.answer_walls(w, each)]
    blocks += [_numbers(w, line) for line in lines]
    remarks = [remark(w, found) for found in presentation.findings_of(lines, answers)]
    doubts: list[PageBlock] = [RemarkList(remarks)] if remarks else []
    return [PageSection(w("design_answer"), blocks), PageSection(w("design_remarks"), [*doubts, *cautions])]
