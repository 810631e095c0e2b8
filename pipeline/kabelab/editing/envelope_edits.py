"""Redrawing the envelope of a wall or a joint: the points to start from, and the result beside the computed one."""

from dataclasses import dataclass, replace

from kabelab.api.lab import PreviewBasis
from kabelab.api.result import Result
from kabelab.figures.charts import Chart
from kabelab.inputs.records.named_files import LogCache
from kabelab.kinds.joint.reduce import LEAST_DISPLACEMENT_MM
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord, redrawing_chart
from kabelab.kinds.shared.cyclic.redrawing import Drawing
from kabelab.kinds.wall.values import rules_of
from kabelab.methods.hysteresis.envelope import Envelope
from kabelab.methods.hysteresis.key_points import key_points
from kabelab.methods.hysteresis.loops import take_apart
from kabelab.methods.wall.sides import wall_loops
from kabelab.output.words import Words
from kabelab_schemas.results.table import SideName
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.joint import JointSheet
from kabelab_schemas.sheets.wall.sheet import WallSheet


def first_drawing(result: Result, record: LoopRecord) -> Drawing:
    """Return the points to start from, where no envelope is typed. Saved as they are, they change no value."""
    linked = result.linked
    sheet, own = linked.test.sheet, linked.result
    assert linked.kind, "only a test with a result can be redrawn"
    if gross := linked.kind.with_frame(own):
        return Drawing.of(gross)  # the frame was subtracted from just these points
    # A result keeps only a thinned envelope, while its values come from the whole one.
    if isinstance(sheet, WallSheet):
        loops = wall_loops(record.x, record.load)
        read_at = [sheet.drift_limit, rules_of(sheet).spec_drift]
    else:
        assert isinstance(sheet, JointSheet)
        loops = take_apart(record.x, record.load, LEAST_DISPLACEMENT_MM)
        read_at = [sheet.displacement_limit_mm]
    side = own.sides.evaluated
    return Drawing.of(key_points(loops.envelopes[side.name], side.model, read_at))


def can_be_redrawn(result: Result | None) -> bool:
    """Whether the test has an envelope that comes from a log."""
    if result is None or result.linked.sides is None:
        return False
    sheet = result.linked.test.sheet
    return isinstance(sheet, WallSheet | JointSheet) and bool(sheet.log)


def _own_envelope(result: Result) -> Envelope | None:
    """Return the envelope before any bare frame is subtracted, which is what a typed one stands for."""
    linked = result.linked
    if linked.kind is None or linked.sides is None:
        return None
    return linked.kind.with_frame(linked.result) or linked.sides.evaluated.envelope


@dataclass(frozen=True)
class Redrawing:
    """An envelope's points as the editor shows them."""

    kind: str
    side: SideName
    drawing: Drawing
    chart: Chart
    computed: Result
    redrawn: Result | None  # None while the envelope is the computed one

    def moving(self, number: int, x: float, load: float) -> "Redrawing":
        return replace(self, drawing=self.drawing.moving(number, x, load))

    def adding(self, x: float, load: float) -> "Redrawing":
        return replace(self, drawing=self.drawing.adding(x, load))

    def deleting(self, number: int) -> "Redrawing":
        return replace(self, drawing=self.drawing.deleting(number))


class EnvelopeEdits:
    """Makes each `Redrawing` of one test. It keeps the computed result, so that a drag costs one evaluation, not two."""

    def __init__(self) -> None:
        self._logs = LogCache()
        self._computed: tuple[PreviewBasis, Sheet, Result] | None = None

    def _without_envelope(self, lab: PreviewBasis, result: Result, sheet: Sheet, side: SideName) -> Result:
        plain = sheet.model_copy(update={"envelope": None, "side": side})
        if self._computed:
            kept_lab, kept_sheet, kept = self._computed
            if kept_lab is lab and kept_sheet == plain:
                return kept
        computed = lab.trying(result.linked.test, plain, self._logs)
        self._computed = lab, plain, computed
        return computed

    def redrawing(self, w: Words, lab: PreviewBasis, result: Result) -> Redrawing | None:
        """Return what the editor shows of a result, or None if it has no loops to draw over."""
        sheet = result.linked.test.sheet
        sides = result.linked.sides
        record = LoopRecord.of(result.exhibits)
        if not isinstance(sheet, WallSheet | JointSheet) or sides is None or record is None:
            return None
        typed = sheet.envelope
        computed = self._without_envelope(lab, result, sheet, sides.name) if typed else result
        drawing = Drawing.of_typed(typed) if typed else first_drawing(result, record)
        chart = redrawing_chart(w, record, sides.evaluated, _own_envelope(computed) if typed else None, drawing)
        return Redrawing(sheet.kind, sides.name, drawing, chart, computed, result if typed else None)
