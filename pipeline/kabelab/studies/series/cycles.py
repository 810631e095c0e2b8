"""The cycles of several walls or joints in one figure: their stiffness, damping and energy."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from kabelab.arrays import Points
from kabelab.figures.charts import Chart, points_of
from kabelab.kinds.shared.cyclic.cycle_charts import CycleUnits, amplitude_charts, cumulative_energy, drawn_damping
from kabelab.methods.hysteresis.cycles import Cycle
from kabelab.methods.hysteresis.repeats import repeated_cycles
from kabelab.output.words import Words
from kabelab.studies.series.curves import CurveOf, Pen, curves
from kabelab.studies.series.view import ComparedTest


def _of_first_cycles(value_of: Callable[[Cycle], float | None]) -> CurveOf:
    def curve(test: ComparedTest) -> Points | None:
        firsts = [each.cycle for each in repeated_cycles(test.kind.cycles(test.result)) if each.repeat == 1]
        x, y = points_of((cycle.amplitude, value_of(cycle)) for cycle in firsts)
        return Points(np.array(x), np.array(y)) if x else None

    return curve


def _energy(test: ComparedTest) -> Points | None:
    cycles = test.kind.cycles(test.result)
    return cumulative_energy(cycles) if cycles else None


def compared_cycles(w: Words, pens: Sequence[Pen], units: CycleUnits, x_label: str) -> list[Chart]:
    """Draw a line for each test: stiffness and damping in the first cycle of each amplitude, and cumulative energy."""
    stiffness = curves(pens, _of_first_cycles(lambda cycle: cycle.secant))
    damping = curves(pens, _of_first_cycles(drawn_damping))
    charts = amplitude_charts(w, units, x_label, stiffness, damping, curves(pens, _energy))
    prefix = units.prefix.replace("_", "-")  # one series may hold both walls and joints
    return [replace(chart, name=prefix + chart.name) for chart in charts if chart.series]
