"""Compares the cycles that were run with those that were planned."""

from collections.abc import Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

import numpy as np

from kabelab.methods.hysteresis.cycles import HalfCycle
from kabelab.methods.hysteresis.tracing import amplitudes
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.text.terms import one_in

TOLERANCE, TOLERANCE_RAD = 0.12, 1e-4  # rams are stopped by hand
PUSH = 1.4  # a last drift this many times the one before is a push, and no cycle


class Amplitude(NamedTuple):
    """One step of a protocol: a drift [rad], and the number of cycles at it."""

    drift: float
    cycles: int | None  # None where any number will do


def _merged(plan: Sequence[Amplitude]) -> list[Amplitude]:
    """Merge the entries that list one drift several times in a row into one with that many cycles."""
    merged = []
    for drift, same in groupby(plan, key=lambda level: level.drift):
        group = list(same)
        cycles = group[0].cycles if len(group) == 1 else sum(level.cycles or 1 for level in group)
        merged.append(Amplitude(drift, cycles))
    return merged


def _text(levels: Sequence[Amplitude]) -> str:
    texts = [f"{one_in(drift)} × {cycles}" if cycles else one_in(drift) for drift, cycles in levels]
    return ", ".join(texts) or "–"


def _as_planned(reach: float, planned: Sequence[Amplitude]) -> float:
    """Return the planned drift that `reach` is near, or `reach` itself if there is none."""
    near = (drift for drift, _ in planned if abs(reach - drift) <= TOLERANCE * drift + TOLERANCE_RAD)
    return next(near, reach)


def _run(halves: list[HalfCycle], sign: int, planned: Sequence[Amplitude]) -> list[Amplitude]:
    """Return one side's amplitudes, each under the planned drift that it stands for."""
    run = []
    for group in amplitudes(halves, sign):
        reach = float(np.median([half.reach for half in group]))
        run.append(Amplitude(_as_planned(reach, planned), len(group)))
    return _merged(run)


def _planned_cycles(planned: list[Amplitude], run: list[Amplitude]) -> list[Amplitude]:
    """Return the plan without its last push, which ends where the wall fails and is made on one side only."""
    last = planned[-1]
    is_far = len(planned) == 1 or last.drift > PUSH * planned[-2].drift
    was_cycled = any(each.drift == last.drift and each.cycles != 1 for each in run)
    if last.cycles in (None, 1) and is_far and not was_cycled:
        return planned[:-1]
    return planned


def _without_push(run: list[Amplitude], wanted: list[Amplitude]) -> list[Amplitude]:
    """Return the amplitudes that were run, without a last push, which needs no entry in the plan."""
    furthest = max((each.drift for each in wanted), default=0)
    if len(run) == len(wanted) + 1 and run[-1].cycles == 1 and run[-1].drift > furthest:
        return run[:-1]
    return run


def judge_protocol(halves: list[HalfCycle], plan: Sequence[Amplitude]) -> list[Finding]:
    """Return a warning at the first step where the test departs from the plan, or nothing."""
    planned = _merged(plan)
    if not planned:
        return []
    for sign in sorted({half.sign for half in halves}, reverse=True):
        run = _run(halves, sign, planned)
        wanted = _planned_cycles(planned, run)
        run = _without_push(run, wanted)
        for at, (done, due) in enumerate(zip_longest(run, wanted)):
            if done is None or due is None or done.drift != due.drift or due.cycles not in (None, done.cycles):
                there = slice(at, at + 2)
                return [finding("protocol.differs", step=at + 1, planned=_text(wanted[there]), run=_text(run[there]))]
    return []
