"""Several tests' curves in one figure. A group shares a colour, and its tests differ in their dashes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from kabelab.arrays import Points
from kabelab.figures.charts import COLOURS, DASHES, Series, colour
from kabelab.methods.hysteresis.envelope import SIGNS
from kabelab.methods.hysteresis.loops import Sides
from kabelab.output.blocks import Note, PageBlock
from kabelab.output.words import UNKNOWN, Words
from kabelab.studies.series.groups import Groups
from kabelab.studies.series.view import ComparedTest

MOST_CURVES = 20  # more cannot be told apart
MOST_NAMED_CURVES = 12  # in a legend, each with its group
CurveOf = Callable[[ComparedTest], Points | None]


@dataclass(frozen=True)
class Pen:
    """How one test is drawn, in every figure of a comparison."""

    test: ComparedTest
    label: str
    colour: str
    variant: int


def _latest_of_each(groups: Groups) -> Groups:
    """Keep the latest tests of each group in turn, until the figure is full."""
    turns = [test for turn in zip_longest(*(own[::-1] for own in groups.values())) for test in turn if test]
    drawn = {test.id for test in turns[:MOST_CURVES]}
    kept = {label: [test for test in own if test.id in drawn] for label, own in groups.items()}
    return {label: own for label, own in kept.items() if own}


def pens_for(tests: Sequence[ComparedTest], groups: Groups) -> list[Pen]:
    """Choose a colour and dash for each of the latest tests.

    A group shares a colour. Where the tests are many, the legend names the groups in their place.
    """
    ids = {test.id for test in tests}
    parts = _latest_of_each({label: [test for test in own if test.id in ids] for label, own in groups.items()})
    if len(parts) <= 1:
        return [Pen(test, test.id, colour(at), at // len(COLOURS)) for at, test in enumerate(tests[-MOST_CURVES:])]
    sizes = [len(part) for part in parts.values()]
    are_named = max(sizes) <= len(DASHES) and sum(sizes) <= MOST_NAMED_CURVES
    pens = []
    for at, (label, part) in enumerate(parts.items()):
        for within, test in enumerate(part):
            if are_named:
                pens.append(Pen(test, " · ".join(filter(None, [test.id, label])), colour(at), within))
            else:
                pens.append(Pen(test, label or UNKNOWN, colour(at), at // len(COLOURS)))
    return pens


def with_methods(w: Words, pens: Sequence[Pen]) -> list[Pen]:
    """Add each test's method to its label, if the methods differ."""
    if len({pen.test.method for pen in pens}) <= 1:
        return list(pens)
    return [replace(pen, label=w("marked", text=pen.label, marks=w.keyword(pen.test.method or ""))) for pen in pens]


def curves(pens: Sequence[Pen], curve_of: CurveOf) -> list[Series]:
    """Draw each test's curve with its pen. A test with no curve is skipped. The legend has each label once."""
    series: list[Series] = []
    for pen in pens:
        if curve := curve_of(pen.test):
            is_new = all(each.label != pen.label for each in series)
            line = Series(pen.label, curve.x, curve.y, "line", pen.colour, in_legend=is_new, variant=pen.variant)
            names_its_test = pen.label.startswith(pen.test.id)
            series.append(line if names_its_test else replace(line, read_off=(("", [pen.test.id] * len(curve.x)),)))
    return series


def too_many_curves(w: Words, tests: Sequence[ComparedTest]) -> list[PageBlock]:
    """Return a note that only the latest curves are drawn, or nothing if all are."""
    if len(tests) <= MOST_CURVES:
        return []
    return [Note(w("series_most_curves", most=MOST_CURVES, count=len(tests)))]


def evaluated_side(sides: Sides) -> Points:
    """Return the envelope of the side that was evaluated."""
    return Points(sides.evaluated.envelope.x, sides.evaluated.envelope.load)


def both_sides(sides: Sides) -> Points:
    """Join both envelopes in one line, from the negative end through the origin to the positive end."""
    x = np.concatenate([SIGNS[name] * envelope.x for name, envelope in sides.envelopes.items()])
    load = np.concatenate([SIGNS[name] * envelope.load for name, envelope in sides.envelopes.items()])
    order = np.argsort(x, kind="stable")
    return Points(x[order], load[order])
