"""How a wall changes from cycle to cycle, against the drift."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from kabelab.figures.charts import GREY, Chart, Series, colour, points_of
from kabelab.methods.wall.repeats import RepeatedCycle, amplitude_rad, repeated_cycles, strength_losses
from kabelab.output.words import Words
from kabelab_schemas.results.wall import CycleRow

MOST_REPEATS = 3  # drawn as lines of their own, as in the usual protocol. Later ones are points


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


def _by_amplitude(rounds: Sequence[_Round], value_of: Callable[[CycleRow], float | None]) -> list[Series]:
    series = []
    for each in rounds:
        series.append(each.series(*points_of((amplitude_rad(cycle.row), value_of(cycle.row)) for cycle in each.cycles)))
    return series


def _energy(w: Words, rows: Sequence[CycleRow]) -> list[Series]:
    reached = list(accumulate(map(amplitude_rad, rows), max))
    energy = list(accumulate(row.energy_kn_rad for row in rows))
    return [Series(w("cumulative_energy"), reached, energy, "joined", in_legend=False)]


def _losses(rounds: Sequence[_Round]) -> list[Series]:
    series: list[Series] = []
    for each in rounds:
        losses = [loss for cycle in each.cycles for loss in strength_losses(cycle)]
        positive = [(loss.drift_rad, loss.percent) for loss in losses if loss.drift_rad > 0]
        negative = [(loss.drift_rad, loss.percent) for loss in losses if loss.drift_rad < 0]
        sides = [side for side in (positive, negative) if side]
        series += [each.series(*points_of(side), in_legend=side is sides[0]) for side in sides]
    return series


def cycle_charts(w: Words, rows: Sequence[CycleRow], x_label: str) -> list[Chart]:
    """Draw stiffness, damping, cumulative energy and strength loss against the drift."""
    rounds = _rounds(w, repeated_cycles(rows))
    stiffness = _by_amplitude(rounds, lambda row: row.secant_kn_per_rad)
    damping = _by_amplitude(rounds, lambda row: row.h_eq)
    energy_label = f"{w('cumulative_energy')} [kN·rad]"
    charts = [
        Chart("stiffness", w("stiffness"), x_label, w.heading("secant_kn_per_rad"), stiffness, "drift", from_zero=True),
        Chart("damping", w("damping"), x_label, w.heading("h_eq"), damping, "drift", from_zero=True),
        Chart("energy", w("energy_chart"), x_label, energy_label, _energy(w, rows), "drift", from_zero=True),
    ]
    if losses := _losses(rounds):
        from_zero = all(min(each.y) >= 0 for each in losses)
        labels = x_label, w("strength_loss")
        charts.append(Chart("strength-loss", w("strength_loss_chart"), *labels, losses, "drift", from_zero))
    return charts
