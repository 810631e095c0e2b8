"""The cycles that were run, against those that were planned."""

from collections.abc import Sequence
from itertools import groupby, zip_longest

import numpy as np

from kabelab.wall.cycles import HalfCycle
from kabelab.wall.envelope import amplitudes
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.terms import one_in

Level = tuple[float, int | None]  # a drift, and how many cycles if that matters
TOLERANCE, TOLERANCE_RAD = 0.12, 1e-4  # rams are stopped by hand


def _near(reach: float, planned: float) -> bool:
    return abs(reach - planned) <= TOLERANCE * planned + TOLERANCE_RAD


def _merged(plan: Sequence[Level]) -> list[Level]:
    """A drift that is listed several times in a row stands for that many cycles."""
    groups = [list(group) for _, group in groupby(plan, key=lambda level: level[0])]
    return [group[0] if len(group) == 1 else (group[0][0], sum(cycles or 1 for _, cycles in group)) for group in groups]


def _text(levels: Sequence[Level]) -> str:
    return ", ".join(one_in(drift) + f" × {cycles}" * bool(cycles) for drift, cycles in levels) or "–"


def judge_protocol(halves: list[HalfCycle], plan: Sequence[Level]) -> list[Finding]:
    planned = _merged(plan)
    if not (planned and halves):
        return []
    for sign in sorted({half.sign for half in halves}, reverse=True):
        run: list[Level] = []
        for group in amplitudes(halves, sign):
            reach = float(np.median([half.reach_rad for half in group]))
            reach = next((drift for drift, _ in planned if _near(reach, drift)), reach)
            run.append((reach, len(group) + (run.pop()[1] or 0 if run and run[-1][0] == reach else 0)))
        # A last push needs no entry, ends where the wall fails, and is made on one side only.
        open_end = planned[-1][1] in (None, 1) and (len(planned) == 1 or planned[-1][0] > 1.4 * planned[-2][0])
        cycled = any(drift == planned[-1][0] and count != 1 for drift, count in run)
        wanted = planned[:-1] if open_end and not cycled else planned
        if (
            len(run) == len(wanted) + 1
            and run[-1][1] == 1
            and run[-1][0] > max((drift for drift, _ in wanted), default=0)
        ):
            run.pop()
        for at, (done, due) in enumerate(zip_longest(run, wanted)):
            if done is None or due is None or done[0] != due[0] or due[1] not in (None, done[1]):
                return [
                    finding(
                        "protocol.differs", step=at + 1, planned=_text(wanted[at : at + 2]), run=_text(run[at : at + 2])
                    )
                ]
    return []
