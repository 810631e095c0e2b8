"""Steps that reducing a wall and a joint share: typed envelopes, stuck gauges, and the record for the page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kabelab.arrays import Points, sketched
from kabelab.inputs.records.cleaning import Cleaned
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.stuck_channels import Stuck
from kabelab.kinds.kind import Reduced
from kabelab.methods.hysteresis.envelope import SIGNS, Envelope, from_points
from kabelab.methods.hysteresis.loops import Loops, ModelledSide, Sides
from kabelab.methods.hysteresis.qa import WithUnit
from kabelab.methods.hysteresis.redrawn import judge_redrawn
from kabelab.output.exhibits import RECORD_POINTS, Exhibits
from kabelab_schemas.findings import Finding, InputError
from kabelab_schemas.results.table import SideName

JUST_PAST = 1.05  # a gauge that sticks this near to δu may be what set it
Envelopes = Mapping[SideName, Envelope]


def with_typed_envelope(
    logged: Envelopes,
    typed: Sequence[tuple[float, float]] | None,
    name: SideName | None,
    sides_of: Callable[[Envelopes, SideName | None], Sides],
    show: WithUnit,
) -> tuple[Sides, list[Finding]]:
    """Evaluate the sides, with any typed envelope in place of the logged one. `name` is the sheet's `side`."""
    if not typed:
        return sides_of(logged, name), []
    x, load = np.array(typed).T
    if name is None and x.min() < 0:
        name = "negative"
    elif name is None:  # magnitudes stand for the side that would have been evaluated
        name = sides_of(logged, None).name if logged else "positive"
    redrawn = from_points(x, load)
    findings = judge_redrawn(redrawn, logged.get(name), show) if logged else []
    return sides_of({**logged, name: redrawn}, name), findings


def is_needed(stuck: Stuck, loops: Loops, side: ModelledSide) -> bool:
    """Whether the load or the main gauge stuck on the evaluated side before δu."""
    sign = SIGNS[side.name]
    start = stuck.level.start
    reached = sign * loops.x[start]
    if stuck.gauge.role.quantity == "force":
        return bool(sign * loops.load[start] > 0 and reached <= side.model.x_u)
    return bool(stuck.gauge.role.required and 0 < reached <= JUST_PAST * side.model.x_u)


def while_gauged(loops: Loops, cleaned: Cleaned) -> Loops:
    """Drop the cycles that end after the main gauge was lost for good. Their energy would be made up."""
    record = cleaned.record
    for stuck in cleaned.stuck:
        if stuck.gauge.role.name == record.main_role and stuck.level.stop == len(record.lines):
            loops = replace(loops, cycles=[cycle for cycle in loops.cycles if cycle.stop < stuck.level.start])
    return loops


def in_file(findings: Sequence[Finding], file: str | None) -> list[Finding]:
    """Return the findings with `file` as their place."""
    return [replace(found, file=file) for found in findings]


def record_exhibits(
    cleaned: Cleaned, loops: Loops, columns: Mapping[str, NDArray[Any]], curve_of: Callable[[Record], Points]
) -> Exhibits:
    """Collect what a page shows of a record: its columns, thinned curves and repairs.

    `columns` go into record.csv after the line and the time. `curve_of` gives a record's load against deformation.
    """
    leading: dict[str, NDArray[Any]] = {"line": cleaned.record.lines}
    if cleaned.record.time_s is not None:
        leading["time_s"] = cleaned.record.time_s
    logged = curve_of(cleaned.unrepaired) if cleaned.unrepaired else None
    return Exhibits(
        record={**leading, **columns},
        record_curve=sketched(loops.x, loops.load, RECORD_POINTS),
        logged_curve=sketched(logged.x, logged.y, RECORD_POINTS) if logged else None,
        traces=tuple(cleaned.traces),
    )


def refused(cleaned: Cleaned, error: InputError) -> Reduced[Any]:
    """Report a record that cannot be evaluated. Its signal faults are kept, since they may be the cause."""
    return Reduced(None, (*cleaned.all_findings, *error.findings), Exhibits(traces=tuple(cleaned.traces)))
