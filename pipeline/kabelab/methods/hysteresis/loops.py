"""Takes a record apart into cycles and envelopes, and chooses the side to evaluate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.methods.hysteresis.bilinear import Bilinear, elasto_plastic
from kabelab.methods.hysteresis.cycles import Cycle, HalfCycle, dead_band, find_cycles, half_cycles
from kabelab.methods.hysteresis.envelope import SIGNS, Envelope
from kabelab.methods.hysteresis.path import Path
from kabelab.methods.hysteresis.tracing import find_envelope
from kabelab_schemas.findings import refuse
from kabelab_schemas.results.table import SideName

AS_FAR = 0.9  # sides taken this nearly as far are both candidates, and the weaker is evaluated


@dataclass(frozen=True)
class Loops:
    """A record with its half cycles, its cycles and the envelope of each side."""

    x: Floats
    load: Floats
    halves: list[HalfCycle]
    cycles: list[Cycle]
    envelopes: dict[SideName, Envelope]

    def cycle_numbers(self) -> Ints:
        """Return each reading's cycle, from 1. Zero outside every whole cycle."""
        numbers = np.zeros(len(self.x), np.int64)
        for number, cycle in enumerate(self.cycles, 1):
            numbers[cycle.start : cycle.stop] = number
        return numbers


def take_apart(x: Floats, load: Floats, least_movement: float) -> Loops:
    """Find a record's cycles and envelopes. x must pass zero by `least_movement` to have changed sides."""
    band = dead_band(x, load, least_movement)
    halves = half_cycles(x, load, band)
    envelopes = {}
    for side, sign in SIGNS.items():
        was_loaded = any(half.sign == sign for half in halves)
        if was_loaded and (envelope := find_envelope(Path(x, load, sign), least_movement)):
            envelopes[side] = envelope
    return Loops(x, load, halves, find_cycles(x, load, halves, band), envelopes)


@dataclass(frozen=True)
class ModelledSide:
    """One side's envelope with its elasto-plastic model."""

    name: SideName
    envelope: Envelope
    model: Bilinear

    def thinned(self) -> "ModelledSide":
        """Return a copy with few enough points to store. The model stays that of the whole envelope."""
        return ModelledSide(self.name, self.envelope.thinned(), self.model)


@dataclass(frozen=True)
class Sides:
    """The sides that carry load, and which of them is evaluated."""

    both: tuple[ModelledSide, ...]
    name: SideName

    @property
    def evaluated(self) -> ModelledSide:
        """The side whose values are reported."""
        return next(side for side in self.both if side.name == self.name)

    @property
    def envelopes(self) -> dict[SideName, Envelope]:
        """Each side's envelope, by the side's name."""
        return {side.name: side.envelope for side in self.both}

    def thinned(self) -> "Sides":
        """Return a copy with few enough points to store."""
        return Sides(tuple(side.thinned() for side in self.both), self.name)


ReferenceStrength = Callable[[ModelledSide], float | None]  # a side's P0, if it has one


def _choose(sides: list[ModelledSide], p0_of: ReferenceStrength) -> SideName:
    """Return the side taken furthest. Of two alike, return the one with the lower P0, or else the lower Pmax."""
    furthest = max(side.envelope.end for side in sides)
    near = [side for side in sides if side.envelope.end >= AS_FAR * furthest]
    if all(p0_of(side) is not None for side in near):
        return min(near, key=lambda side: p0_of(side) or 0.0).name
    return min(near, key=lambda side: side.model.p_max).name


def model_sides(
    envelopes: Mapping[SideName, Envelope], limit: float, p0_of: ReferenceStrength, name: SideName | None = None
) -> Sides:
    """Fit the elasto-plastic model to each side, and choose the side to evaluate.

    That is `name` if it is given. Else it is the side taken furthest, or of two alike the weaker.
    """
    sides = []
    for side, envelope in envelopes.items():
        try:
            sides.append(ModelledSide(side, envelope, elasto_plastic(envelope.x, envelope.load, limit)))
        except ValueError:
            continue
    if not sides:
        raise refuse("no_result.wall")
    if name and all(side.name != name for side in sides):
        raise refuse("sheet_invalid.no_side", side=name)
    return Sides(tuple(sides), name or _choose(sides, p0_of))
