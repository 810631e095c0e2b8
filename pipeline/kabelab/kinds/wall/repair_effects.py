"""The values that a repair's finding quotes for a wall. They are quoted again once a bare frame is subtracted."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from kabelab.inputs.records.cleaning import Cleaned
from kabelab.inputs.records.effects import KeyResult, effects_between, results_or_none
from kabelab.inputs.records.record import Record
from kabelab.kinds.wall.result import RepairSides
from kabelab.kinds.wall.values import rules_of
from kabelab.methods.hysteresis.loops import Sides
from kabelab.methods.wall.sides import side_row
from kabelab_schemas.findings import Finding, InputError
from kabelab_schemas.sheets.wall.sheet import WallSheet

_QUOTED = (
    ("P0", "kN", "p0_kn"),
    ("multiplier", "", "multiplier"),
    ("Pa", "kN", "p_a_kn"),
    ("Pmax", "kN", "p_max_kn"),
    ("Py", "kN", "p_y_kn"),
    ("δy", "rad", "drift_y_rad"),
    ("K", "kN/rad", "k_kn_per_rad"),
    ("Pu", "kN", "p_u_kn"),
    ("δv", "rad", "drift_v_rad"),
    ("δu", "rad", "drift_u_rad"),
    ("μ", "", "mu"),
    ("Ds", "", "ds"),
    ("Pspec", "kN", "p_spec_kn"),
)


def key_results(sheet: WallSheet, sides: Sides) -> list[KeyResult]:
    """Return the evaluated side's values, P0 first."""
    row = side_row(sides.evaluated, rules_of(sheet), "apparent")  # the basis is only a label
    return [KeyResult(symbol, unit, getattr(row, column)) for symbol, unit, column in _QUOTED]


def repair_sides(cleaned: Cleaned, sides_of: Callable[[Record], Sides]) -> tuple[RepairSides, ...]:
    """Return the sides without and with each repair, to be kept until the bare frame is known."""

    def kept(record: Record) -> Sides | None:
        try:
            return sides_of(record).thinned()
        except (InputError, ValueError):
            return None

    return tuple(RepairSides(each.finding, kept(each.logged()), kept(each.repaired())) for each in cleaned.comparisons)


def with_net_effects(
    sheet: WallSheet, findings: Sequence[Finding], repairs: Sequence[RepairSides], net: Callable[[Sides], Sides]
) -> list[Finding]:
    """Return the findings with each repair's effect on what is left. `net` subtracts the bare frame."""

    def values(gross: Sides | None) -> Sequence[KeyResult]:
        return results_or_none(lambda: key_results(sheet, net(gross)) if gross else ())

    def restated(found: Finding) -> Finding:
        for repair in repairs:
            if (repair.finding.key, repair.finding.channel, repair.finding.row) == (
                found.key,
                found.channel,
                found.row,
            ):
                return replace(found, effects=effects_between(values(repair.logged), values(repair.repaired)))
        return found

    return [restated(found) for found in findings]
