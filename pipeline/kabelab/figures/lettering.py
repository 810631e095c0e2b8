"""Fits text into a figure without measuring it, which would be most of the figure's cost."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats

PLACE = 0.56  # of the font's size: the mean width of a letter. A full-width character takes two places
_WIDE_PLACE = 0.68  # the same for names, which are mostly capitals and digits
_BROAD = re.compile("[MWmw%]")  # these take half a place more
_CLEARANCE = 4.5  # points, between a note and its point
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")  # an SVG with one of these does not open
_PIECES = re.compile(r"[^\s\u3000-\uffef]+\s*|.\s*")  # Japanese may break anywhere, and other text at a space
# Where a note may stand beside its point, the best first: across, and up in lines of text.
_SPOTS = [(0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]
_FAR_SPOTS = [
    (across, up) for lines in range(1, 9) for up in (lines, -lines) for across in (1, -1)
]  # a leader runs to these
LEADER = 12  # points across
_OUTSIDE_COST = 10  # a note that is cut off is far worse than one that touches a line
_LINE_HEIGHT = 1.15  # of the font's size
_FAR_COST = 8  # in square points hidden: a leader is worse than a line that only clips a note
_TOUCHING = 0.01  # square points: only a rounding error
_DOT_SPACING, _MOST_DOTS = 1.5, 2000  # points, and of one line


def printable(text: object) -> str:
    """Return a text with spaces in place of the characters that would break an SVG."""
    return _UNPRINTABLE.sub(" ", str(text))


def places(text: str) -> int:
    """Return the width of a text's longest line, in letters. A full-width character counts as two."""
    lines = text.split("\n")
    return max(sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in line) for line in lines)


def wrapped(text: str, most_places: int) -> str:
    """Break a text into lines of at most `most_places`. A longer word stays whole."""
    lines = [""]
    for piece in _PIECES.findall(printable(text)):
        if lines[-1] and places(lines[-1] + piece.rstrip()) > most_places:
            lines.append("")
        lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)


@dataclass(frozen=True)
class NoteBox:
    """A rectangle in points, placed from the plot's lower left corner."""

    x: float  # of its middle, as is y
    y: float
    width: float
    height: float

    def overlap(self, other: "NoteBox") -> float:
        """Return the area that two boxes share."""
        across = (self.width + other.width) / 2 - abs(self.x - other.x)
        up = (self.height + other.height) / 2 - abs(self.y - other.y)
        return max(min(across, self.width, other.width), 0) * max(min(up, self.height, other.height), 0)


@dataclass(frozen=True)
class NotePlace:
    """Where a note stands: the distance in points from the point that it names to its own middle."""

    across: float
    up: float
    is_far: bool


def _places_for(width: float, height: float) -> list[NotePlace]:
    near = [
        NotePlace(across * (width / 2 + _CLEARANCE), up * (height / 2 + _CLEARANCE), False) for across, up in _SPOTS
    ]
    return near + [NotePlace(across * (width / 2 + LEADER), up * height, True) for across, up in _FAR_SPOTS]


def dots_along(line: Floats) -> Floats:
    """Return evenly spaced points along a line, so that a note can tell how much of it would be hidden."""
    line = line[np.isfinite(line).all(axis=1)]
    if len(line) <= 1:
        return line
    travelled = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
    spots = np.linspace(0, travelled[-1], min(int(travelled[-1] / _DOT_SPACING) + 1, _MOST_DOTS))
    return np.column_stack([np.interp(spots, travelled, line[:, 0]), np.interp(spots, travelled, line[:, 1])])


def place_notes(
    notes: Sequence[tuple[float, float, str]], dots: Floats, plot: NoteBox, font_pt: float
) -> list[NotePlace | None]:
    """Place each note clear of the others, where it hides least of their points and of the lines' `dots`.

    A note that has no such place gets None, since two on top of each other would both be lost.
    """
    points = [NoteBox(x, y, _CLEARANCE, _CLEARANCE) for x, y, _ in notes]
    height = _LINE_HEIGHT * font_pt
    taken: list[NoteBox] = []
    chosen: list[NotePlace | None] = []
    for x, y, text in notes:
        width = _WIDE_PLACE * font_pt * (places(text) + len(_BROAD.findall(text)) / 2)
        boxes = {each: NoteBox(x + each.across, y + each.up, width, height) for each in _places_for(width, height)}
        costs = {}
        for place, box in boxes.items():
            if any(box.overlap(other) > _TOUCHING for other in taken):
                continue
            outside = width * height - box.overlap(plot)
            hidden = sum(box.overlap(point) for point in points)
            crossed = np.count_nonzero((abs(dots - (box.x, box.y)) < (width / 2, font_pt / 2)).all(axis=1))
            costs[place] = round(_OUTSIDE_COST * outside + hidden + crossed + (_FAR_COST if place.is_far else 0))
            if costs[place] == 0:
                break
        best = min(costs, key=costs.__getitem__, default=None)
        if best:
            taken.append(boxes[best])
        chosen.append(best)
    return chosen
