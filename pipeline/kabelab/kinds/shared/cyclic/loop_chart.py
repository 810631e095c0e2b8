"""The app's charts of a wall's or a joint's whole record: to explore, to redraw the envelope, or during the test."""

from dataclasses import dataclass, replace

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.figures.charts import COLOURS, GREY, RED, Chart, Series, points_of
from kabelab.kinds.shared.cyclic.charts import record_series
from kabelab.kinds.shared.cyclic.redrawing import Drawing
from kabelab.kinds.shared.cyclic.stopping import SoFar
from kabelab.methods.hysteresis.envelope import SIGNS, Envelope
from kabelab.methods.hysteresis.loops import ModelledSide, Sides
from kabelab.output.exhibits import Exhibits
from kabelab.output.full_charts import curve_columns
from kabelab.output.words import Words


@dataclass(frozen=True)
class LoopRecord:
    """Every reading's deformation, load and line in the log."""

    x_name: str  # its column in record.csv
    x: Floats
    load: Floats
    lines: Ints

    @classmethod
    def of(cls, exhibits: Exhibits) -> "LoopRecord | None":
        """Take the record from a test's exhibits. Return None for a soil, or a test with no log."""
        columns = curve_columns(exhibits)
        if columns is None or exhibits.record_curve is None:
            return None
        x_name, load_name = columns
        record = exhibits.record
        return cls(x_name, record[x_name], record[load_name], record["line"])

    @property
    def is_drift(self) -> bool:
        """Whether the deformation is a drift in rad, rather than a displacement in mm."""
        return self.x_name == "drift_rad"


def cycle_readings(exhibits: Exhibits) -> dict[int, slice]:
    """Return the readings of each whole cycle, by its number in the table of cycles."""
    numbers = exhibits.record.get("cycle")
    if numbers is None:
        return {}
    inside = np.flatnonzero(numbers)
    found, firsts, counts = np.unique(numbers[inside], return_index=True, return_counts=True)
    cycles = {}
    for number, start, count in zip(found, inside[firsts], counts, strict=True):
        cycles[int(number)] = slice(start, start + count + 1)  # the next reading closes the loop
    return cycles


def _part(w: Words, record: LoopRecord, label: str, readings: slice) -> Series:
    lines = ((w.label("row"), record.lines[readings]),)
    return Series(label, record.x[readings], record.load[readings], "trace", GREY, read_off=lines)


def loop_chart(w: Words, record: LoopRecord, sides: Sides | None) -> Chart:
    """Draw the whole record, with its envelopes if there are any."""
    series = [_part(w, record, w("record"), slice(None))]
    if sides:
        series += record_series(w, sides, Exhibits())
    x_label = w.heading(record.x_name)
    if record.is_drift:
        return Chart("loops", w("hysteresis"), x_label, w.heading("load_kn"), series, "drift")
    return Chart("loops", w("joint_record"), x_label, w.heading("load_kn"), series)


def with_cycle(w: Words, chart: Chart, record: LoopRecord, number: int, readings: slice, alone: bool) -> Chart:
    """Return the chart with one cycle highlighted, or with that cycle `alone`."""
    cycle = replace(_part(w, record, w("chart_cycle_n", n=number), readings), style="bold", colour=COLOURS[1])
    if alone:
        return replace(chart, name=f"{chart.name}-{number}", series=[cycle])
    return replace(chart, series=[*chart.series, cycle])


def with_progress(w: Words, chart: Chart, record: LoopRecord, so_far: SoFar | None) -> Chart:
    """Add the newest reading to the chart, and the load at which the test may stop."""
    series = [replace(_part(w, record, w("rig_newest"), slice(-1, None)), style="points", colour=RED)]
    if so_far:
        sign = SIGNS[so_far.side]
        series.append(Series("0.8 Pmax", [0, sign * so_far.reached], [sign * so_far.stop_load] * 2, "dotted", RED))
    return replace(chart, series=[*chart.series, *series])


def redrawing_chart(
    w: Words, record: LoopRecord, side: ModelledSide, computed: Envelope | None, drawing: Drawing
) -> Chart:
    """Draw the envelope's movable points over the record and the computed envelope, all as magnitudes."""
    sign = SIGNS[side.name]
    turned = replace(record, x=sign * record.x, load=sign * record.load)
    series = [_part(w, turned, w("record"), slice(None))]
    if computed:
        series.append(Series(w("decide_computed"), computed.x, computed.load, "dashed", COLOURS[2]))
    model = side.model
    series.append(Series(w("elasto_plastic"), [0, model.x_v, model.x_u], [0, model.p_u, model.p_u], "line", COLOURS[1]))
    series.append(Series(w("envelope"), *points_of([(0.0, 0.0), *drawing.points]), "joined", COLOURS[0]))
    title = f"{w('envelope')} ({w.keyword(side.name)})"
    return replace(loop_chart(w, record, None), name=f"redrawing {side.name}", title=title, series=series)
