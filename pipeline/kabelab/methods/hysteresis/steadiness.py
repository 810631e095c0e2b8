"""Measures how far each value moves when the same test is logged another way, and names the cause.

`relogging` makes the other logs. Here each is evaluated like the record itself.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from kabelab.methods.hysteresis.envelope import Envelope
from kabelab.methods.hysteresis.loops import ModelledSide, ReferenceStrength, Sides
from kabelab.methods.hysteresis.relogging import Relogged
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.results.table import SideName

STEADY = 0.03  # of a value: about what two people who draw the construction by hand differ by
COARSE = 2 * STEADY  # the halfway log cuts each corner that the record has already cut once
JUDGED = ("Py", "K", "Pu", "μ", "P0")  # the values that people sign. The others only tell the cause
Cause = Literal["side", "peak", "yield", "stiffness", "ultimate", "envelope"]
# In the order of the construction: the first value that moves takes the later ones with it.
_CAUSES: dict[str, Cause] = {"Pmax": "peak", "Py": "yield", "K": "stiffness", "δu": "ultimate"}
# From a record's envelopes to its sides. The name is that of the side to evaluate, if that is settled.
SidesOf = Callable[[Mapping[SideName, Envelope], SideName | None], Sides]


@dataclass(frozen=True)
class ValueRange:
    """One value, with the least and the most that it came to in the other logs."""

    symbol: str
    value: float
    low: float
    high: float

    @property
    def move(self) -> float:
        """The larger of its two moves, as a share of the value."""
        return max(self.high - self.value, self.value - self.low) / self.value


@dataclass(frozen=True)
class Steadiness:
    """The range of each value over the other logs, and the step of the construction that lets them move."""

    ranges: tuple[ValueRange, ...]
    cause: Cause | None  # None where every judged value is steady
    halfway_move: float  # the largest share by which a judged value moves in the halfway log

    @property
    def unsteady(self) -> list[ValueRange]:
        """The judged values that move by more than STEADY."""
        return [each for each in self.ranges if each.symbol in JUDGED and each.move > STEADY]


@dataclass(frozen=True)
class _Outcome:
    """One of the other logs: the side that it is evaluated on, and each of its values over the record's own."""

    side: SideName
    ratios: dict[str, float]

    @property
    def move(self) -> float:
        return max(abs(ratio - 1) for symbol, ratio in self.ratios.items() if symbol in JUDGED)


def _values(side: ModelledSide, p0_of: ReferenceStrength) -> dict[str, float]:
    model = side.model
    values = {"Pmax": model.p_max, "Py": model.p_y, "K": model.k, "δu": model.x_u, "Pu": model.p_u, "μ": model.mu}
    if p0 := p0_of(side):
        values["P0"] = p0
    return values


def _cause(worst: _Outcome, side: SideName) -> Cause:
    if worst.side != side:
        return "side"
    for symbol, cause in _CAUSES.items():
        if abs(worst.ratios[symbol] - 1) > STEADY:
            return cause
    return "envelope"


def measure_steadiness(
    relogged: Relogged, side: ModelledSide, named: SideName | None, sides_of: SidesOf, p0_of: ReferenceStrength
) -> Steadiness | None:
    """Return the range of each value of the evaluated `side`. None if the other logs have no result to compare.

    `named` is the side that a person chose. Without one, each log chooses for itself, as the record did.
    """
    try:
        unchanged = _values(sides_of(relogged.unchanged, side.name).evaluated, p0_of)
    except InputError:
        return None

    def outcome_of(envelopes: Mapping[SideName, Envelope], name: SideName | None) -> _Outcome | None:
        try:
            other = sides_of(envelopes, name).evaluated
        except InputError:
            return None
        found = _values(other, p0_of)
        return _Outcome(other.name, {symbol: found[symbol] / unchanged[symbol] for symbol in unchanged.keys() & found})

    outcomes = [outcome for envelopes in relogged.changed if (outcome := outcome_of(envelopes, named))]
    if not outcomes:
        return None
    ranges = []
    for symbol, value in _values(side, p0_of).items():
        moved = [value * outcome.ratios.get(symbol, 1.0) for outcome in outcomes]
        ranges.append(ValueRange(symbol, value, min(value, *moved), max(value, *moved)))
    worst = max(outcomes, key=lambda outcome: outcome.move)
    cause = _cause(worst, side.name) if worst.move > STEADY else None
    halfway = outcome_of(relogged.halfway, side.name)
    return Steadiness(tuple(ranges), cause, halfway.move if halfway else 0.0)


def _shown(value: float) -> str:
    """Write a value to three significant digits, or as a whole number from 100 up."""
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}"


def judge_steadiness(steadiness: Steadiness | None, x_unit: str) -> list[Finding]:
    """Return the warning `unsteady`, with the range of each unsteady value; or `coarse`; or nothing."""
    if steadiness is None:
        return []
    if not steadiness.unsteady:
        return [finding("coarse.between", move=steadiness.halfway_move)] if steadiness.halfway_move > COARSE else []
    units = {"K": f" kN/{x_unit}", "μ": ""}
    ranges = [
        f"{each.symbol} {_shown(each.low)}–{_shown(each.high)}{units.get(each.symbol, ' kN')}"
        for each in steadiness.unsteady
    ]
    move = max(each.move for each in steadiness.unsteady)
    return [finding(f"unsteady.{steadiness.cause}", ranges=", ".join(ranges), move=move)]
