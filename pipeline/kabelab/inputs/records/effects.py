"""Compares a test's results without a repair and with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from kabelab.inputs.records.record import Record
from kabelab_schemas.findings import InputError
from kabelab_schemas.text.repair_effects import Effect, shown


@dataclass(frozen=True)
class KeyResult:
    """One result of a test, as a repair's finding quotes it."""

    symbol: str
    unit: str
    value: float | None


KeyResults = Callable[[Record], Sequence[KeyResult]]  # the chief result first. It may raise ValueError


def results_or_none(results: Callable[[], Sequence[KeyResult]]) -> Sequence[KeyResult]:
    """Return the results, or none of them if the record cannot be evaluated."""
    try:
        return results()
    except (InputError, ValueError):
        return ()


def effects_between(logged: Sequence[KeyResult], repaired: Sequence[KeyResult]) -> tuple[Effect, ...]:
    """Return the chief result, and every other that differs in the digits shown."""
    before = {each.symbol: each.value for each in logged}
    after = {each.symbol: each.value for each in repaired}
    effects: list[Effect] = []
    for each in repaired or logged:
        old, new = before.get(each.symbol), after.get(each.symbol)
        if old is None and new is None:
            continue
        has_moved = old is None or new is None or shown(old) != shown(new)
        if not effects or (has_moved and logged and repaired):
            effects.append(Effect(each.symbol, each.unit, old, new))
    return tuple(effects)
