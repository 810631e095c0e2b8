"""Chooses how each series of a chart is told from the others: by colour, or in monochrome by dashes and markers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from kabelab.figures.charts import DASHES, GREY, INK, Series, colour

BLACK = "#000000"
MARKER_COUNT = 8  # matplotlib and Plotly each have a list of so many
_LINES = ("line", "bold", "dashed", "dotted")
_MARKED = ("points", "joined")
_OWN_DASH = {"dashed": 1, "dotted": 2}  # places in DASHES


@dataclass(frozen=True)
class Look:
    """The colour, dash and marker of one series."""

    colour: str
    dash: int = 0  # a place in DASHES
    marker: int | None = None  # a place among the markers. On a line, it stands at intervals
    is_hollow: bool = False


def _coloured(all_series: Sequence[Series]) -> list[Look]:
    """Return each series' look in colour. One with no colour of its own takes the next colour and marker."""
    looks = []
    turn = 0
    for series in all_series:
        shade = series.colour or GREY
        marker = series.variant
        if series.colour is None and series.style != "trace":
            shade = colour(turn)
            marker = turn
            turn += 1
        if series.style in _MARKED:
            # The colours run out with the markers, so a second round has hollow ones.
            looks.append(Look(shade, marker=marker % MARKER_COUNT, is_hollow=marker // MARKER_COUNT % 2 == 1))
        else:
            looks.append(Look(shade, _OWN_DASH.get(series.style, series.variant % len(DASHES))))
    return looks


def lines_through(all_series: Sequence[Series]) -> dict[int, int]:
    """Return, for each line that has no entry in the legend, the place of the points whose entry also shows it."""
    through = {}
    latest: dict[str | None, int] = {}  # the listed points of each colour
    for at, series in enumerate(all_series):
        if series.in_legend and series.label and series.colour and series.style in _MARKED:
            latest[series.colour] = at
        elif series.style in _LINES and not series.in_legend and series.colour in latest:
            through[at] = latest[series.colour]
    return through


def _lines_in_black(lines: Sequence[Look], listed: Sequence[Look]) -> dict[Look, Look]:
    """Give a few lines a dash each, their own if it is free.

    With more lines, or with one whose new dash the legend would not show, each colour becomes a marker.
    """
    distinct = list(dict.fromkeys(lines))
    share_a_dash = len({look.dash for look in distinct}) < len(distinct)
    if len(distinct) > len(DASHES) or (share_a_dash and not set(distinct) <= set(listed)):
        shades = list(dict.fromkeys(look.colour for look in distinct))
        turns = {look: shades.index(look.colour) for look in distinct}
        return {look: Look(BLACK, look.dash, turn % MARKER_COUNT, turn % 2 == 1) for look, turn in turns.items()}
    keepers = {look.dash: look for look in reversed(distinct)}
    free = [dash for dash in range(len(DASHES)) if dash not in keepers]
    return {look: Look(BLACK, look.dash if keepers[look.dash] == look else free.pop(0)) for look in distinct}


def _markers_in_black(marked: Sequence[Look]) -> dict[Look, Look]:
    """Give the series black markers, filled and hollow in turn, and the other way about in a second round."""
    black = {}
    for turn, look in enumerate(dict.fromkeys(marked)):
        is_hollow = (turn + turn // MARKER_COUNT) % 2 == 1
        black[look] = Look(BLACK, marker=turn % MARKER_COUNT, is_hollow=is_hollow)
    return black


def _monochrome(all_series: Sequence[Series], coloured: Sequence[Look]) -> list[Look]:
    """Return the looks in black and grey.

    A coloured record is drawn lighter than a grey one, since it lies under it.
    """
    pairs = list(zip(all_series, coloured, strict=True))
    through = lines_through(all_series)
    free = [
        pair
        for at, pair in enumerate(pairs)
        if pair[0].style in _LINES and pair[1].colour != GREY and at not in through
    ]
    free.sort(key=lambda pair: pair[0].style != "bold")  # the chief line keeps its own dash
    lines = _lines_in_black([look for _, look in free], [look for series, look in free if series.in_legend])
    markers = _markers_in_black([look for series, look in pairs if series.style in _MARKED])
    looks = []
    for at, (series, look) in enumerate(pairs):
        if series.style in _MARKED:
            looks.append(markers[look])
        elif at in through:
            looks.append(Look(BLACK, look.dash or list(through).index(at) % len(DASHES)))
        elif look.colour == GREY:
            looks.append(look)
        elif series.style in _LINES:
            looks.append(lines[look])
        elif series.style == "trace" and look.colour != INK:
            looks.append(Look(GREY, _OWN_DASH["dotted"]))
        else:
            looks.append(replace(look, colour=BLACK))
    return looks


def looks_of(all_series: Sequence[Series], monochrome: bool = False) -> list[Look]:
    """Return the look of each series."""
    coloured = _coloured(all_series)
    return _monochrome(all_series, coloured) if monochrome else coloured
