"""What the design screen shows for a question: the answer, the figure, its numbers and the doubts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kabelab.design import showing
from kabelab.design.inputs import ModelInput
from kabelab.design.lines import DesignLine, SolvedLine, line_between, solved
from kabelab.design.wall import DesignedWall
from kabelab.report.blocks import ChartList, Note, PageBlock, PageSection, RemarkList, TableBlock, remark
from kabelab.report.words import UNKNOWN, Words, digits


@dataclass(frozen=True, kw_only=True)
class DesignQuestion:
    wall: DesignedWall
    quantity: str
    wanted: float | None
    varied: ModelInput
    span: tuple[float, float]
    helds: Sequence[Mapping[ModelInput, float]]  # one for each line


def _answer_table(w: Words, answers: Sequence[SolvedLine]) -> TableBlock:
    rows = []
    for each in answers:
        held = [showing.held_text(w, each.line.held)] if each.line.held else []
        rows.append([*held, *showing.verdicts(w, each).values()])
    headings = [w("design_at_mean"), w("design_at_p05")]
    return TableBlock(["", *headings] if answers[0].line.held else headings, rows)


def _numbers(w: Words, line: DesignLine) -> TableBlock:
    columns: dict[str, Sequence[float | None]] = {
        showing.input_heading(w, line.varied): line.x,
        w("design_at_mean"): line.means,
    }
    if any(line.p05s):
        columns[w("design_at_p05")] = line.p05s
    rows = []
    for values in zip(*columns.values(), strict=True):
        row = [UNKNOWN if value is None else digits(value) for value in values]
        if row not in rows:  # the two sides of an edge look alike, unless the result jumps there
            rows.append(row)
    caption = f"{w('design_numbers')} {showing.held_text(w, line.held)}".strip()
    return TableBlock(list(columns), rows, caption, folded=True)


def answer_sections(w: Words, question: DesignQuestion, cautions: Sequence[Note]) -> list[PageSection]:
    """This does the work, which may take seconds."""
    lines = [
        line_between(question.wall, question.varied, question.span, question.quantity, held) for held in question.helds
    ]
    answers = [solved(question.wall, line, question.wanted) for line in lines] if question.wanted else []
    blocks: list[PageBlock] = [_answer_table(w, answers)] if answers else []
    blocks += [ChartList([showing.design_chart(w, lines, answers)]), Note(showing.band_note(w, lines))]
    if question.quantity.endswith("multiplier"):
        blocks.append(Note(w("design_length_follows")))
    blocks += [_numbers(w, line) for line in lines]
    remarks = [remark(w, found) for found in showing.findings_of(lines, answers)]
    doubts: list[PageBlock] = [RemarkList(remarks)] if remarks else []
    return [PageSection(w("design_answer"), blocks), PageSection(w("design_remarks"), [*doubts, *cautions])]
