"""The simple parts that a spring is the sum of. None can give energy back, so no sum of them can.

Each is an elastic spring behind a slider, and its load at a deformation falls as the slider moves forward. The slider
moves forward only while the deformation does, and back only while it goes back. In a closed loop every deformation is
passed both ways, so it is passed with at least as much load forward as back, and the loop's area is never negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kabelab.arrays import Floats

# elastic:  unloads along its own curve, as a wall that rocks.
# friction: slides both ways at one load.
# crushing: bears on one side, and leaves a gap where it has yielded. This pinches the loops.
# wedging:  bears on one side, and closes its gap again on the way back. This gives a repeated loop its area.
PartKind = Literal["elastic", "friction", "crushing", "wedging"]


@dataclass(frozen=True)
class SpringPart:
    """One part of a spring. Its load rises from `start` to `top`, then holds, or falls to nothing at `end`."""

    kind: PartKind
    side: int  # 1 or -1. Deformations and loads are magnitudes on that side
    start: float
    top: float
    end: float | None = None
    load: float = 1.0  # at the top

    @property
    def stiffness(self) -> float:
        """The slope of its rise."""
        return self.load / (self.top - self.start)

    @property
    def mirrored(self) -> "SpringPart":
        """The same part on the other side."""
        return replace(self, side=-self.side)

    def first_slope(self, side: int) -> float:
        """Return what it adds to a new spring's stiffness towards that side."""
        bears = self.start == 0 and (self.side == side or self.kind == "friction")
        return self.stiffness if bears else 0.0


Parts = tuple[SpringPart, ...]


@dataclass(frozen=True)
class Fitted:
    """A fitted spring: its parts, and the loads that it gave."""

    parts: Parts
    load: list[float]  # the spring's in OpenSees, at each point of the course that it was fitted to


def _slider(lowest: Floats, highest: Floats, start: Floats) -> Floats:
    """Return where each slider is after each step. It moves only as far as that step's limits make it."""
    places = np.empty_like(lowest)
    place = start
    for step in range(len(places)):
        place = np.maximum(np.minimum(place, highest[step]), lowest[step], out=places[step])
    return places


def _loads_of_kind(kind: PartKind, parts: Sequence[SpringPart], x: Floats) -> Floats:
    """Return the loads of parts of one kind, as shares of each part's own load, positive towards its side."""
    start, top, end, side = np.array([(part.start, part.top, part.end or np.inf, part.side) for part in parts]).T
    width = top - start
    pushed = np.outer(x, side)
    if kind == "elastic":
        return np.clip((pushed - start) / width, 0, 1)
    if kind == "friction":
        return (pushed - _slider(pushed - width, pushed + width, start)) / width
    strength = np.clip(1 - (pushed - top) / (end - top), 0, None)
    lowest = np.maximum(pushed - width * strength, start)
    if kind == "crushing":
        return np.maximum(pushed - np.maximum.accumulate(lowest), 0) / width
    is_whole = np.maximum.accumulate(pushed) < end
    return is_whole * np.maximum(pushed - _slider(lowest, pushed, start), 0) / width


def part_loads(parts: Sequence[SpringPart], x: Floats) -> Floats:
    """Return the load of each new part (a column) at each deformation in turn (a row)."""
    loads = np.empty((len(x), len(parts)))
    for kind in {part.kind for part in parts}:
        columns = [at for at, part in enumerate(parts) if part.kind == kind]
        loads[:, columns] = _loads_of_kind(kind, [parts[at] for at in columns], x)
    return loads * [part.side * part.load for part in parts]
