"""A test's record as the app explores it: its charts in detail, one cycle singled out, and its springs."""

from dataclasses import dataclass, field

from kabelab.api.result import Result
from kabelab.figures.charts import Chart
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord, cycle_readings, loop_chart, with_cycle
from kabelab.output.blocks import FileContents, charts_in
from kabelab.output.full_charts import with_every_reading
from kabelab.output.opensees.edited_scripts import is_script
from kabelab.output.words import Words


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

    @classmethod
    def of(cls, result: Result, w: Words) -> "LoopView":
        record = LoopRecord.of(result.exhibits)
        cycles = cycle_readings(result.exhibits) if record else {}
        kind = result.linked.kind
        rows = result.linked.rows_in(kind.cycle_table) if kind and kind.cycle_table else []
        values = {row.cycle: _one_line(w, row) for row in rows}
        return cls(main_chart(result, w), record, cycles, values)

    def showing(self, w: Words, cycle: int, alone: bool) -> Chart | None:
        """Return the chart with that cycle singled out, or as it is if there is no such cycle."""
        if self.chart and self.record and cycle in self.cycles:
            return with_cycle(w, self.chart, self.record, cycle, self.cycles[cycle], alone)
        return self.chart
