"""The strengths of a model that has no curve, as level lines over a wall's record."""

from kabelab.estimates.models import ModelEstimate
from kabelab.figures.charts import LineStyle, Series, colour
from kabelab.kinds.wall.result import WallResult
from kabelab.methods.hysteresis.envelope import SIGNS
from kabelab.output.pages.ratios import marked
from kabelab.output.words import Words
from kabelab_schemas.results.table import SideName

# The quantities that are drawn, each with the one that stands for it on the negative side.
_LEVELS = {"p_max": "p_max_negative", "p_bolt_yield": "p_bolt_yield_negative"}
_FIRST_COLOUR = 3  # those before it are the envelopes'


def levels(w: Words, model: ModelEstimate, ends_rad: dict[SideName, float], shade: str) -> list[Series]:
    """Draw a model's strengths as level lines from zero to each side's end.

    One that holds both ways is drawn on both.
    """
    values = {each.quantity: each for each in model.values}
    series = []
    for positive, negative in _LEVELS.items():
        is_both_ways = positive in values and values[positive].meaning.side == "evaluated"
        names = {"positive": positive, "negative": positive if is_both_ways else negative}
        drawn = [side for side in ends_rad if names[side] in values]
        label = marked(w, f"{w.estimator(model.name)}: {w.label(positive, 'quantity')}", model.marks)
        for side in drawn:
            load = SIGNS[side] * values[names[side]].value
            drifts = [0, SIGNS[side] * ends_rad[side]]
            is_strength = values[names[side]].meaning.is_strength
            style: LineStyle = "dashed" if is_strength else "dotted"
            series.append(Series(label, drifts, [load, load], style, shade, in_legend=side == drawn[0]))
    return series


def levels_over_record(w: Words, wall: WallResult) -> list[Series]:
    """Draw the level lines of every model that has no curve."""
    if wall.sides is None:
        return []
    ends_rad = {side: envelope.end for side, envelope in wall.sides.envelopes.items()}
    without_curve = [model for model in wall.estimates.models if not len(model.estimate.drift_rad)]
    series = []
    for at, model in enumerate(without_curve, _FIRST_COLOUR):
        series += levels(w, model, ends_rad, colour(at))
    return series
