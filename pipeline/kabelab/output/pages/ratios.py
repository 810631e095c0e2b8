"""Show ratios of experiment to estimate: as text with their marks, and against the 1 : 1 line."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from kabelab.estimates.ratios import Marks, Ratio
from kabelab.figures.charts import GREY, INK, MOST_NAMED, RED, Chart, Series, grouped, points_of
from kabelab.output.blocks import Note
from kabelab.output.words import Words

PAST_LARGEST = 1.1  # how far the 1 : 1 line is drawn


def _names(marks: Marks) -> list[str]:
    return [name for name, is_set in vars(marks).items() if is_set]


def marks_text(w: Words, marks: Marks) -> str:
    """Word the marks that are set, such as "unvalidated"."""
    return w("between_marks").join(map(w.keyword, _names(marks)))


def marked(w: Words, text: str, marks: Marks) -> str:
    """Add the marks to a text, if any is set."""
    return w("marked", text=text, marks=marks_text(w, marks)) if _names(marks) else text


def mark_notes(w: Words, marks: Iterable[Marks]) -> list[Note]:
    """Return a note on what each of these marks means."""
    return [Note(w(f"{name}_note")) for name in sorted({name for each in marks for name in _names(each)})]


def ratio_text(w: Words, ratio: Ratio) -> str:
    """Format a ratio, saying so if it is only a lower bound."""
    text = w.value("ratio", ratio.ratio)
    return w("at_least", value=text) if ratio.lower_bound else text


def _points(ratios: Iterable[Ratio]) -> tuple[list[float], list[float]]:
    return points_of((each.estimate, each.experiment) for each in ratios)


def one_to_one(
    w: Words,
    ratios: Sequence[Ratio],
    name: str,
    title: str,
    label_of: Callable[[Ratio], str],
    notes: Sequence[str] = (),
) -> Chart:
    """Draw experiment against estimate, in one unit. Below the line, a strength's estimate is on the unsafe side.

    `notes`, if given, has a name for each ratio's point.
    """
    top = PAST_LARGEST * max(max(each.estimate, each.experiment) for each in ratios)
    series = [Series("1 : 1", [0, top], [0, top], "line", GREY)]
    groups = grouped(range(len(ratios)), lambda at: marked(w, label_of(ratios[at]), ratios[at].marks))
    for label, places in groups.items():
        names = [notes[at] for at in places] if notes else []
        points = Series(
            label, *_points(ratios[at] for at in places), "points", read_off=(("", names),) if names else ()
        )
        series.append(replace(points, notes=names) if len(ratios) <= MOST_NAMED else points)
    if unsafe := [each for each in ratios if each.is_unsafe]:
        series.append(Series(w("unsafe"), *_points(unsafe), "rings", RED))
    if bounds := [each for each in ratios if each.lower_bound]:
        series.append(Series(w.label("lower_bound"), *_points(bounds), "hollow", INK))
    unit = ratios[0].meaning.unit
    labels = f"{w.label('estimate')} [{unit}]", f"{w.label('experiment')} [{unit}]"
    return Chart(name, title, *labels, series, from_zero=True, equal=True)
