"""Handles a sheet's `undo_repairs`, by which a person turns down one repair while the others are still made."""

from collections.abc import Sequence

from kabelab.inputs.records.inspection import Fault
from kabelab.inputs.records.roles import folded
from kabelab_schemas.findings import Finding, finding


def repair_name(found: Finding) -> str:
    """Return a repair's name, "code: channel". With no line number, it still holds once other lines are left out."""
    return f"{found.code}: {found.channel}"


def is_same_repair(one: str, other: str) -> bool:
    """Whether two names mean one repair, ignoring case, spaces and underscores."""
    return folded(one) == folded(other)


def is_undone(found: Finding, undone: Sequence[str]) -> bool:
    """Whether a finding's repair is among those turned down."""
    return any(is_same_repair(name, repair_name(found)) for name in undone)


def judge_undone(undone: Sequence[str], faults: Sequence[Fault]) -> list[Finding]:
    """Report each name that matches no repair, so that nobody believes that a mistyped one undid something."""
    repaired = [fault.finding for fault in faults if fault.repair]
    idle = [name for name in undone if not any(is_undone(found, [name]) for found in repaired)]
    return [finding("incomplete.undo", name=name) for name in idle]
