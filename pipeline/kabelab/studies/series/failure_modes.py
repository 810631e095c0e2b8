"""Both failure modes of a full mud wall against its length, for a comparison of walls that differ in length."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kabelab.estimates.models import ModelEstimate
from kabelab.figures.charts import GREY, INK, Chart, Series, colour, grouped
from kabelab.methods.estimators.full_wall import SLENDER
from kabelab.methods.estimators.mud_wall import mud_wall
from kabelab.methods.estimators.mud_wall_squat import mud_wall_squat
from kabelab.output.blocks import ChartList, Note, PageSection
from kabelab.output.words import Words
from kabelab.studies.series.points import named_points
from kabelab.studies.series.view import ComparedTest
from kabelab_schemas.sheets.wall.models import MudWall
from kabelab_schemas.sheets.wall.sheet import WallSheet

LEAST_LENGTHS = 3
POINTS = 13  # of each line, which is all but straight
K_AT = 300  # K is drawn as its load at 1/300 rad, which puts it on the loads' axis and under both modes


class _MudWall(NamedTuple):
    """A wall whose first model is `mud_wall`."""

    test: ComparedTest
    sheet: WallSheet
    model: MudWall
    estimate: ModelEstimate

    @property
    def length_mm(self) -> float:
        return self.model.width_mm + self.model.column_width_mm

    @property
    def make(self) -> str:
        """What walls of one figure have in common: their frame and their soils."""
        model = self.model
        soils = [(layer.sigma_u_mpa, layer.phi_deg) for layer in self.estimate.layers]
        return repr([model.height_mm, model.column_width_mm, model.column_depth_mm, soils])


def _mud_walls(tests: Sequence[ComparedTest]) -> list[_MudWall]:
    walls = []
    for test in tests:
        sheet = test.sheet
        estimate = next(iter(test.kind.estimates(test.result)), None)
        if estimate and estimate.layers and isinstance(sheet, WallSheet) and isinstance(sheet.all_models[0], MudWall):
            walls.append(_MudWall(test, sheet, sheet.all_models[0], estimate))
    return walls


def _lines(w: Words, wall: _MudWall, shortest_mm: float, longest_mm: float) -> tuple[list[Series], float]:
    """Draw the formulas with one wall's layers. Also return K just above the change of formula, over K just below."""
    frame = wall.model.model_dump(include={"height_mm", "column_width_mm", "column_depth_mm", "column_e_mpa"})
    keys = ("thickness_mm", "sigma_u_mpa", "e50_mpa", "phi_deg", "c_mpa")
    frame["layers"] = [{key: getattr(layer, key) for key in keys} for layer in wall.estimate.layers]
    column_mm = wall.model.column_width_mm
    change_mm = (wall.model.height_mm + column_mm) / SLENDER
    below = np.linspace(min(shortest_mm, change_mm - 1), change_mm - 1, POINTS)
    above = np.linspace(change_mm, max(longest_mm, change_mm), POINTS)
    lengths = np.r_[below, above]
    both = [mud_wall_squat(width_mm=length - column_mm, **frame).quantities for length in lengths]
    k = [mud_wall(width_mm=length - column_mm, **frame).quantities["k"] for length in below]
    k += [each["k"] for each in both[POINTS:]]
    bending = [each.get("p_bending", np.nan) for each in both]
    shear = [each["p_shear"] for each in both]
    series = [
        Series(w("modes_bending"), lengths, bending, "line", colour(0)),
        Series(w("modes_shear"), lengths, shear, "dashed", colour(1)),
        Series(w("modes_k", n=K_AT), lengths, np.array(k) / K_AT, "line", colour(2)),
        Series(w("modes_change", ratio=SLENDER), [change_mm] * 2, [0, np.nanmax([bending, shear])], "dotted", GREY),
    ]
    return series, k[POINTS] / k[POINTS - 1]


def _seen(w: Words, walls: Sequence[_MudWall]) -> list[Series]:
    """Draw each wall by the mode that was seen: at its measured strength, or else at its estimate."""
    points: dict[str, dict[str, tuple[float, float]]] = {}
    for wall in walls:
        values = wall.test.values
        measured = (values.p_peak_kn or values.p_max_kn) if values else None
        label = w("modes_measured" if measured else "modes_estimated")
        if wall.sheet.failure_mode:
            label = w("modes_seen", label=label, mode=wall.sheet.failure_mode)
        load = measured or wall.estimate.estimate.quantities["p_max"]
        points.setdefault(label, {})[wall.test.id] = (wall.length_mm, load)
    return [named_points(label, own, INK, at, len(walls)) for at, (label, own) in enumerate(points.items())]


def modes_section(w: Words, tests: Sequence[ComparedTest]) -> PageSection:
    """Make the section, from the largest group of walls of one make. It is empty if they have too few lengths."""
    walls = max(grouped(_mud_walls(tests), lambda wall: wall.make).values(), key=len, default=[])
    lengths = {wall.length_mm for wall in walls}
    if len(lengths) < LEAST_LENGTHS:
        return PageSection("")
    shortest = min(walls, key=lambda wall: wall.length_mm)
    try:
        lines, step = _lines(w, shortest, min(lengths), max(lengths))
    except ValueError:  # a soil with so great a φ that the bending formula has no value
        return PageSection("")
    axes = w.heading("length_mm"), w.heading("load_kn")
    chart = Chart("failure-modes", w("modes_title"), *axes, lines + _seen(w, walls), "amount", from_zero=True)
    return PageSection(w("modes_title"), [ChartList([chart]), Note(w("modes_note", name=shortest.test.id, step=step))])
