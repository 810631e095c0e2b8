"""How a wall or a joint changes from cycle to cycle: the figures and tables of its page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Literal

import numpy as np

from kabelab.arrays import Points
from kabelab.figures.charts import GREY, Chart, Series, colour, points_of
from kabelab.methods.hysteresis.cycles import Cycle, cycle_rows
from kabelab.methods.hysteresis.repeats import RepeatedCycle, repeated_cycles, strength_losses
from kabelab.output.blocks import Note, PageBlock, sideways_table, table_of
from kabelab.output.words import Words
from kabelab_schemas.results.joint import JOINT_CYCLES, JOINT_SIDES
from kabelab_schemas.results.table import SideName, Table
from kabelab_schemas.results.wall import CYCLES, WALL_SIDES

MOST_REPEATS = 3  # drawn as lines of their own, as in the usual protocol. Later ones are points
# A rigid-plastic loop has 2/π. Much more comes only from a broken specimen, whose load is gone at its peaks.
MOST_DAMPING = 1.0


@dataclass(frozen=True)
class CycleUnits:
    """What differs between a wall's cycles and a joint's."""

    unit: str  # of the deformation
    axis: Literal["drift", "linear"]
    prefix: str  # of the keys of the figures' titles
    cycles: Table[Any]
    sides: Table[Any]


IN_RAD = CycleUnits("rad", "drift", "", CYCLES, WALL_SIDES)
IN_MM = CycleUnits("mm", "linear", "joint_", JOINT_CYCLES, JOINT_SIDES)


@dataclass(frozen=True)
class _Round:
    """The first cycles of every amplitude, or the second, and so on."""

    label: str
    cycles: list[RepeatedCycle]
    place: int | None  # from 0. None for the later and the smaller cycles

    def series(self, x: Sequence[float], y: Sequence[float], in_legend: bool = True) -> Series:
        if self.place is None:
            return Series(self.label, x, y, "hollow", GREY, in_legend=in_legend)
        return Series(self.label, x, y, "joined", colour(self.place), in_legend=in_legend, variant=self.place)


def _rounds(w: Words, cycles: Sequence[RepeatedCycle]) -> list[_Round]:
    rounds = []
    for place in range(MOST_REPEATS):
        own = [cycle for cycle in cycles if cycle.repeat == place + 1]
        rounds.append(_Round(w("cycle_repeat", n=place + 1), own, place))
    others = [cycle for cycle in cycles if cycle.repeat is None or cycle.repeat > MOST_REPEATS]
    return [each for each in (*rounds, _Round(w("cycle_others"), others, None)) if each.cycles]


def drawn_damping(cycle: Cycle) -> float | None:
    """Return a cycle's h_eq, or None where it means nothing and would only flatten the figure."""
    return cycle.h_eq if cycle.h_eq is not None and abs(cycle.h_eq) <= MOST_DAMPING else None


def cumulative_energy(cycles: Sequence[Cycle]) -> Points:
    """Return the energy up to each cycle's end, against the largest amplitude so far."""
    reached = accumulate((cycle.amplitude for cycle in cycles), max)
    energy = accumulate(cycle.energy for cycle in cycles)
    return Points(np.array(list(reached)), np.array(list(energy)))


def _by_amplitude(rounds: Sequence[_Round], value_of: Callable[[Cycle], float | None]) -> list[Series]:
    series = []
    for each in rounds:
        points = [(repeated.cycle.amplitude, value_of(repeated.cycle)) for repeated in each.cycles]
        series.append(each.series(*points_of(points)))
    return series


def _losses(rounds: Sequence[_Round]) -> list[Series]:
    series: list[Series] = []
    for each in rounds:
        losses = [loss for cycle in each.cycles for loss in strength_losses(cycle)]
        positive = [(loss.x, loss.percent) for loss in losses if loss.x > 0]
        negative = [(loss.x, loss.percent) for loss in losses if loss.x < 0]
        sides = [side for side in (positive, negative) if side]
        series += [each.series(*points_of(side), in_legend=side is sides[0]) for side in sides]
    return series


def amplitude_charts(
    w: Words, units: CycleUnits, x_label: str, stiffness: list[Series], damping: list[Series], energy: list[Series]
) -> list[Chart]:
    """Give the lines of stiffness, damping and cumulative energy their titles and axes."""

    def chart(name: str, title: str, y_label: str, series: list[Series]) -> Chart:
        return Chart(name, w(units.prefix + title), x_label, y_label, series, units.axis, from_zero=True)

    return [
        chart("stiffness", "stiffness", w.heading(f"secant_kn_per_{units.unit}"), stiffness),
        chart("damping", "damping", w.heading("h_eq"), damping),
        chart("energy", "energy_chart", f"{w('cumulative_energy')} [kN·{units.unit}]", energy),
    ]


def cycle_charts(w: Words, cycles: Sequence[Cycle], units: CycleUnits, x_label: str) -> list[Chart]:
    """Draw stiffness, damping, cumulative energy and strength loss against the amplitude."""
    if not cycles:
        return []
    rounds = _rounds(w, repeated_cycles(cycles))
    stiffness = _by_amplitude(rounds, lambda cycle: cycle.secant)
    summed = cumulative_energy(cycles)
    energy = Series(w("cumulative_energy"), summed.x, summed.y, "joined", in_legend=False)
    charts = amplitude_charts(w, units, x_label, stiffness, _by_amplitude(rounds, drawn_damping), [energy])
    if losses := _losses(rounds):
        from_zero = all(min(each.y) >= 0 for each in losses)
        labels = x_label, w("strength_loss")
        charts.append(Chart("strength-loss", w("strength_loss_chart"), *labels, losses, units.axis, from_zero))
    return charts


def cycle_tables(
    w: Words, cycles: Sequence[Cycle], sides: Mapping[SideName, object], units: CycleUnits
) -> list[PageBlock]:
    """Make the table of the cycles, with a note on them, and that of both sides. `sides` holds each side's row."""
    blocks: list[PageBlock] = []
    if cycles:
        rows = cycle_rows(cycles, units.cycles.row)
        blocks.append(Note(w(units.prefix + "cycles_note")))
        blocks.append(table_of(w, rows, units.cycles.names, caption=w.label("cycles", "tables"), folded=True))
    if len(sides) > 1:
        named = {w.keyword(side): row for side, row in sides.items()}
        caption = w.label("wall_sides", "tables")
        blocks.append(sideways_table(w, named, units.sides.names[1:], units.sides.name, caption))
    return blocks
