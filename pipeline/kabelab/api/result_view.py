"""A test's record as the app explores it: its charts in detail, one cycle singled out, and its springs."""

import math
from dataclasses import dataclass, field, replace

from kabelab.api.result import Result
from kabelab.figures.charts import RED, Chart, Series
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord, cycle_readings, loop_chart, with_cycle
from kabelab.methods.estimators.quantities import MAIN_STRENGTH
from kabelab.methods.hysteresis.envelope import SIGNS
from kabelab.methods.hysteresis.loops import Sides
from kabelab.output.blocks import FileContents, charts_in
from kabelab.output.full_charts import with_every_reading
from kabelab.output.opensees.edited_scripts import is_script
from kabelab.output.pages.ratios import marked, ratio_text
from kabelab.output.words import Words
from kabelab.steps.link.linked_lab import ratios_of
from kabelab_schemas.results.series import WALL_LOADS
from kabelab_schemas.sheets.fields import parse_drift


def in_detail(result: Result, w: Words, chart: Chart) -> Chart:
    """Return a chart of the test's page with every reading, where the page has thinned them."""
    return with_every_reading(chart, result.exhibits, w)


def spring_scripts(result: Result, w: Words) -> FileContents:
    """Return the OpenSees scripts of a result, whether its sheet is saved or not."""
    return {name: content for name, content in result.page_parts(w).files().items() if is_script(name)}


def main_chart(result: Result, w: Words) -> Chart | None:
    """Return the loops of a wall or a joint, even a failed one. Of any other test, the first chart of its page."""
    if record := LoopRecord.of(result.exhibits):
        return loop_chart(w, record, result.linked.sides)
    charts = charts_in(result.page_parts(w).sections)
    return in_detail(result, w, charts[0]) if charts else None


def ratio_pairs(w: Words, result: Result) -> list[tuple[str, str]]:
    """Return the label and text of each model's ratio of strength, experiment / estimate. ▼ marks an unsafe one."""
    pairs = []
    for each in ratios_of(result.linked):
        if each.quantity == MAIN_STRENGTH:
            label = marked(w, f"{w('strength_ratio')}: {w.estimator(each.estimator)}", each.marks)
            pairs.append((label, ratio_text(w, each) + (" ▼" if each.is_unsafe else "")))
    return pairs


def _one_line(w: Words, row: object) -> str:
    values = {name: value for name, value in vars(row).items() if name != "cycle"}
    return " · ".join(f"{w.label(name)} {w.with_unit(name, value)}" for name, value in values.items())


@dataclass(frozen=True)
class LoopView:
    """A test's main chart, and its cycles by number."""

    chart: Chart | None = None
    record: LoopRecord | None = None
    cycles: dict[int, slice] = field(default_factory=dict)
    values: dict[int, str] = field(default_factory=dict)  # each cycle's row of the table, as one line
    sides: Sides | None = None  # their envelopes are thinned,
    tabled: dict[tuple[str, float], float] = field(default_factory=dict)  # so a load in the table comes first

    @classmethod
    def of(cls, result: Result, w: Words) -> "LoopView":
        record = LoopRecord.of(result.exhibits)
        cycles = cycle_readings(result.exhibits) if record else {}
        kind = result.linked.kind
        rows = result.linked.rows_in(kind.cycle_table) if kind and kind.cycle_table else []
        values = {row.cycle: _one_line(w, row) for row in rows}
        tabled = {(row.side, row.drift_rad): row.load_kn for row in result.linked.rows_in(WALL_LOADS)}
        return cls(main_chart(result, w), record, cycles, values, result.linked.sides, tabled)

    def showing(self, w: Words, cycle: int, alone: bool) -> Chart | None:
        """Return the chart with that cycle singled out, or as it is if there is no such cycle."""
        if self.chart and self.record and cycle in self.cycles:
            return with_cycle(w, self.chart, self.record, cycle, self.cycles[cycle], alone)
        return self.chart

    def read_off(self, w: Words, chart: Chart, text: str) -> tuple[Chart, str]:
        """Mark each side's envelope at a typed drift or displacement, such as "1/120", and say the loads there."""
        if self.sides is None or not text.strip():
            return chart, ""
        is_drift = chart.x_axis == "drift"
        try:
            x = abs(float(parse_drift(text)))
        except ValueError:
            x = 0
        if not 0 < x < (1 if is_drift else math.inf):
            return chart, w("chart_needs_drift" if is_drift else "chart_needs_displacement")
        marks = []
        readings = []
        for side, envelope in self.sides.envelopes.items():
            load = self.tabled.get((side, x), envelope.load_at(x))
            shown = w("chart_not_reached") if load is None else w.with_unit("load_kn", load)
            readings.append(f"{w('envelope')} ({w.keyword(side)}): {shown}")
            if load is not None:
                marks.append(Series("", [SIGNS[side] * x], [SIGNS[side] * load], "rings", RED, [shown]))
        return replace(chart, series=[*chart.series, *marks]), " · ".join(readings)
