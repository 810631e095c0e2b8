"""`undo_repairs`: a person turns down one repair, and the others are still made."""

from collections.abc import Sequence

from kabelab.inputs.records.inspection import Fault
from kabelab.inputs.records.roles import folded
from kabelab_schemas.findings import Finding, finding


def repair_name(found: Finding) -> str:
    """It holds no line number, so that it still names the same repair once other lines are left out."""
    return f"{found.code}: {found.channel}"


def is_same_repair(one: str, other: str) -> bool:
    return folded(one) == folded(other)


def is_undone(found: Finding, undone: Sequence[str]) -> bool:
    return any(is_same_repair(name, repair_name(found)) for name in undone)


def judge_undone(undone: Sequence[str], faults: Sequence[Fault]) -> list[Finding]:
    """A name that is mistyped undoes nothing, and the person must not believe that it did."""
    repaired = [fault.finding for fault in faults if fault.repair]
    idle = [name for name in undone if not any(is_undone(found, [name]) for found in repaired)]
    return [finding("incomplete.undo", name=name) for name in idle]
