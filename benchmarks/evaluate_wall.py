"""`evaluate_wall` against the `hysteresis` package at its best, on a simulated record. Needs the `bench` extra."""

from functools import partial
from itertools import product

import hysteresis
import numpy as np

from kabelab import evaluate_wall
from kabelab.arrays import Floats
from kabelab.example.simulate import AMPLITUDES, Skeleton, wall_loops
from timing import finish, peak_bytes, report, report_times, seconds

HALF_CYCLES = 6 * len(AMPLITUDES) + 1


def record(rows: int) -> tuple[Floats, Floats]:
    rng, (drift, load) = np.random.default_rng(0), wall_loops(Skeleton(), rows)
    return np.round(drift * 2730 + rng.normal(0, 0.01, len(drift)), 2) / 2730, load + rng.normal(0, 0.007, len(load))


def ours(drift: Floats, load: Floats) -> None:
    assert len(evaluate_wall(drift, load).cycles) == HALF_CYCLES // 2


def theirs(xy: Floats, prominence: float, distance: int) -> bool:
    """Whether these settings find the record's cycles."""
    try:
        loops = hysteresis.Hysteresis(xy, revProminence=prominence, revDist=distance, setArea=False, setSlope=False)
    except (IndexError, ValueError):  # settings that do not suit the record
        return False
    if loops.NCycles != HALF_CYCLES:
        return False
    hysteresis.fitEEEP(hysteresis.getBackboneCurve(loops, [3] * len(AMPLITUDES) + [1], returnPeaks=True))
    return True


def main() -> None:
    small, large = record(100_000), record(1_000_000)
    xy = np.column_stack(large)
    tuned = {
        settings: seconds(partial(theirs, xy, *settings), 3)
        for settings in product((2e-4, 1e-3), (1000, 3000, 6000, 10_000, 15_000))
        if theirs(xy, *settings)
    }
    best, own = min(tuned, key=tuned.__getitem__), seconds(partial(ours, *large))
    print(f"hysteresis is fastest with revProminence, revDist = {best}")
    report_times("hysteresis over kabelab", tuned[best], own, at_least=4)
    with_findings = seconds(lambda: evaluate_wall(*large).findings)
    print(f"the same when the findings are read too: {tuned[best] / with_findings:.2g} ({with_findings:.2g} s)")
    report_times("time, 1,000,000 over 100,000 rows", own, seconds(partial(ours, *small)), at_most=12)
    report("memory, likewise", peak_bytes(partial(ours, *large)) / peak_bytes(partial(ours, *small)), at_most=12)
    finish()


if __name__ == "__main__":
    main()
