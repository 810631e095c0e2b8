"""Walls and joints side by side: their envelopes and cycles."""

from collections.abc import Sequence
from dataclasses import replace

from kabelab.arrays import Points
from kabelab.figures.charts import Chart, Series
from kabelab.kinds.joint.result import JointResult
from kabelab.kinds.shared.cyclic.cycle_charts import IN_MM, IN_RAD
from kabelab.kinds.wall.result import WallResult
from kabelab.kinds.wall.values import with_sides
from kabelab.methods.hysteresis.loops import Sides
from kabelab.methods.wall.sides import per_metre
from kabelab.output.blocks import ChartList, Note, PageBlock
from kabelab.output.words import Words
from kabelab.studies.series.curves import (
    CurveOf,
    Pen,
    both_sides,
    curves,
    evaluated_side,
    pens_for,
    too_many_curves,
    with_methods,
)
from kabelab.studies.series.cycles import compared_cycles
from kabelab.studies.series.groups import Groups
from kabelab.studies.series.measures import length_of
from kabelab.studies.series.view import ComparedTest, SeriesChoices
from kabelab_schemas.results.table import SideName
from kabelab_schemas.sheets.wall.sheet import WallSheet

NOISE = 0.05  # of the peak: an envelope that dips less below zero is still drawn from zero


def _with_frame(sheet: WallSheet, wall: WallResult) -> WallResult:
    if not (wall.subtraction and wall.evaluated):
        return wall
    return with_sides(wall, wall.subtraction.as_tested, sheet, wall.evaluated.drift_basis)[0]


def _on_side(wall: WallResult, side: SideName) -> WallResult:
    """Return the wall evaluated on that side, or an empty result if it has no such side.

    Typed results that name no side count as positive.
    """
    if wall.sides and side in wall.sides.envelopes:
        return replace(wall, sides=Sides(wall.sides.both, side))
    if wall.typed and (wall.typed.side or "positive") == side:
        return wall
    return WallResult()


def _joint_on_side(test: ComparedTest, joint: JointResult, side: SideName) -> ComparedTest:
    if side not in joint.sides.envelopes:
        return replace(test, values=None)
    joint = replace(joint, sides=Sides(joint.sides.both, side))
    return replace(test, result=joint, values=joint.values)


def as_chosen(test: ComparedTest, choices: SeriesChoices) -> ComparedTest:
    """Return a wall or a joint with the values of the chosen side, and a wall with or without its bare frame."""
    if isinstance(test.result, JointResult) and choices.side:
        return _joint_on_side(test, test.result, choices.side)
    if not isinstance(test.sheet, WallSheet):
        return test
    wall = test.result
    if choices.with_frame:
        wall = _with_frame(test.sheet, wall)
    if choices.side:
        wall = _on_side(wall, choices.side)
    return replace(test, result=wall, values=wall.values)


def _for_each_metre(curve_of: CurveOf) -> CurveOf:
    def scaled(test: ComparedTest) -> Points | None:
        curve = curve_of(test)
        length_mm = length_of(test)
        return Points(curve.x, curve.y * per_metre(1, length_mm)) if curve and length_mm else None

    return scaled


def _evaluated(test: ComparedTest) -> Points:
    return evaluated_side(test.result.sides)


def _both(test: ComparedTest) -> Points:
    return both_sides(test.result.sides)


def _gross(test: ComparedTest) -> Points:
    return Points(test.result.subtraction.gross.x, test.result.subtraction.gross.load)


def _has_both_sides(pens: Sequence[Pen]) -> bool:
    return any(len(pen.test.result.sides.both) > 1 for pen in pens)


def _wall_chart(w: Words, name: str, title: str, pens: Sequence[Pen], curve_of: CurveOf, is_per_metre: bool) -> Chart:
    bases = {pen.test.method for pen in pens}
    x_label = w.heading("drift_rad")
    if len(bases) == 1:
        x_label = f"{w.keyword(bases.pop() or '')} [rad]"
    y_label = w.heading("load_kn")
    if is_per_metre:
        title = w("marked", text=title, marks=w("series_per_metre"))
        y_label = f"{w.label('load_kn')} [kN/m]"
        curve_of = _for_each_metre(curve_of)
    series = curves(with_methods(w, pens), curve_of)
    return Chart(name, title, x_label, y_label, series, "drift", from_zero=not _goes_below_zero(series))


def _goes_below_zero(series: Sequence[Series]) -> bool:
    return any(min(each.y) < -NOISE * max(each.y) for each in series)


def _frames_chart(w: Words, pens: Sequence[Pen], is_per_metre: bool) -> Chart:
    """Draw the walls with and without their bare frames. Each has its own colour, since dots mean "with frame"."""
    own = pens_for([pen.test for pen in pens], {})
    net = _wall_chart(w, "envelopes-frame", w("series_frames"), own, _evaluated, is_per_metre)
    gross = _wall_chart(w, "", "", own, _gross, is_per_metre)
    series = []
    for after, before in zip(net.series, gross.series, strict=True):
        label = w("marked", text=before.label, marks=w("gross"))
        series += [after, replace(before, label=label, style="dotted", variant=0)]
    return replace(net, series=series)


def _envelopes_title(w: Words, choices: SeriesChoices) -> str:
    side = w.keyword(choices.side) if choices.side else w("compare_evaluated")
    return f"{w('series_envelopes')}: {side}"


def _wall_charts(w: Words, pens: Sequence[Pen], choices: SeriesChoices) -> list[Chart]:
    title = _envelopes_title(w, choices)
    charts = [_wall_chart(w, "envelopes", title, pens, _evaluated, choices.per_metre)]
    if _has_both_sides(pens):
        charts.append(_wall_chart(w, "envelopes-both", w("series_both_sides"), pens, _both, choices.per_metre))
    if not choices.per_metre and len({length_of(pen.test) for pen in pens} - {None}) > 1:
        charts.append(_wall_chart(w, "envelopes-per-metre", title, pens, _evaluated, True))
    return charts + compared_cycles(w, with_methods(w, pens), IN_RAD, charts[0].x_label)


def _naming(w: Words, sentence: str, tests: Sequence[ComparedTest]) -> list[PageBlock]:
    return [Note(w(sentence, names=w("list_separator").join(test.id for test in tests)))] if tests else []


def _side_notes(w: Words, evaluated: Sequence[ComparedTest], shown: Sequence[ComparedTest]) -> list[PageBlock]:
    """Say if the tests are shown on different sides, and name those that lack the chosen one."""
    blocks: list[PageBlock] = []
    if len({test.values.side for test in shown} - {None}) > 1:
        blocks.append(Note(w("series_sides_differ")))
    ids = {test.id for test in shown}
    return blocks + _naming(w, "series_no_side", [test for test in evaluated if test.id not in ids])


def wall_blocks(
    w: Words, evaluated: Sequence[ComparedTest], shown: Sequence[ComparedTest], groups: Groups, choices: SeriesChoices
) -> list[PageBlock]:
    """Draw the walls' envelopes and cycles, with notes on how they were treated.

    `evaluated` are the walls as their own pages have them. `shown` are those that have values as the user chose.
    """
    logged = [test for test in shown if test.result.sides]
    charts = _wall_charts(w, pens_for(logged, groups), choices) if logged else []
    subtracted = [test for test in evaluated if test.result.subtraction]
    if subtracted:
        charts.append(_frames_chart(w, pens_for(subtracted, {}), choices.per_metre))
    blocks: list[PageBlock] = [ChartList([chart for chart in charts if chart.series]), *too_many_curves(w, logged)]
    blocks += _naming(w, "series_gross" if choices.with_frame else "series_net", subtracted)
    if choices.per_metre or any(chart.name == "envelopes-per-metre" for chart in charts):
        blocks += _naming(w, "series_no_length", [test for test in shown if not length_of(test)])
    return blocks + _side_notes(w, evaluated, shown)


def joint_blocks(
    w: Words, evaluated: Sequence[ComparedTest], shown: Sequence[ComparedTest], groups: Groups, choices: SeriesChoices
) -> list[PageBlock]:
    """Draw the joints' envelopes and cycles. The arguments are as for `wall_blocks`."""
    if not shown:
        return _side_notes(w, evaluated, shown)
    pens = pens_for(shown, groups)
    labels = w.heading("displacement_mm"), w.heading("load_kn")
    charts = [Chart("joint-envelopes", _envelopes_title(w, choices), *labels, curves(pens, _evaluated), from_zero=True)]
    if _has_both_sides(pens):
        charts.append(Chart("joint-envelopes-both", w("series_both_sides"), *labels, curves(pens, _both)))
    charts += compared_cycles(w, pens, IN_MM, labels[0])
    return [ChartList(charts), *too_many_curves(w, shown), *_side_notes(w, evaluated, shown)]
