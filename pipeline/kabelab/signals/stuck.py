"""Channels that stop following the test: dead, frozen, or at the end of their range."""

import numpy as np

from kabelab.arrays import Floats, runs
from kabelab.signals.noise import noise_sd, resolution
from kabelab.signals.steps import Signal

OVER_RANGE = 1e15  # instruments write 9.9e37 and the like for a reading that they could not take
ONLY_NOISE = 14  # standard deviations: the range of a million samples of noise is about 10


def is_flat(x: Floats) -> bool:
    return bool(np.ptp(x) == 0)


def is_only_noise(signal: Signal) -> bool:
    """A few hand readings are too rough to tell."""
    if len(signal.x) < 100:
        return False
    return (
        signal.span <= max(ONLY_NOISE * signal.noise, 2.5 * resolution(signal.x))
        and abs(np.corrcoef(signal.x[:-3], signal.x[3:])[0, 1]) < 0.3
    )


def clipped_load(load: Floats, movement: Signal) -> list[tuple[int, int]]:
    """The first stretch, at either extreme, where the load ran into a ceiling while the specimen moved on.

    A rounded load is level at a smooth peak too, but it gets there by its last digit, with no slope left.
    """
    found, digit, size = [], resolution(load), np.abs(load).max()
    for extreme in (load.max(), load.min()):
        level = [(a, b) for a, b in runs(load == extreme) if b - a >= 3] if abs(extreme) > 0.3 * size else []
        for start, stop in level:
            approach = load[max(start - (stop - start) // 2 - 1, 0) : start + 1]
            moved = np.ptp(movement.x[start:stop]) > 0.02 * movement.span
            is_measured = len(approach) < 4 or np.abs(np.diff(approach[:-1], 2)).max() > 1e-9 * size
            departure = load[stop - 1 : stop + len(approach)]
            steepness = min(np.ptp(approach), np.ptp(departure)) if digit > 0.003 * size else np.ptp(approach)
            if moved and is_measured and steepness > max(8 * digit, 0.005 * size):
                found.append((start, stop))
                break
    return found


def frozen_load(load: Floats, movement: Signal) -> list[tuple[int, int]]:
    """Long stretches where a load that flickered before repeats one value, not zero, while the specimen moves."""
    edges = np.flatnonzero(np.diff(np.diff(load) == 0, prepend=False, append=False)).reshape(-1, 2)
    return [
        (start, last + 1)
        for start, last in edges[edges[:, 1] - edges[:, 0] >= max(20, 0.01 * len(load))].tolist()
        if np.ptp(movement.x[start:last]) > 0.05 * movement.span
        and load[start]
        and noise_sd(load[:start]) > resolution(load)
    ]


def stuck_gauge(gauge: Signal, load: Signal, may_rest: bool) -> tuple[int, int] | None:
    """The first stretch where a displacement stands exactly still though the load does what a held ram cannot.

    Held still, a load only relaxes, and by little.
    """
    x, size = gauge.x, np.abs(load.x).max()
    if gauge.span < 50 * resolution(x):
        return None  # it hardly moves anyway
    edges = np.flatnonzero(np.diff(gauge.steps == 0, prepend=False, append=False)).reshape(-1, 2)
    for start, last in edges[edges[:, 1] - edges[:, 0] >= 5].tolist():
        if (start == 0 or (may_rest and abs(x[start] - x[0]) < 0.1 * gauge.span)) and last < len(x) - 1:
            continue  # resting on its seat, or slack in the rig
        carried = np.abs(load.x[start : last + 1])
        at_its_end, long = x[start] in (x.max(), x.min()), last - start > 0.02 * len(x)
        rose = carried.max() - carried[0] > 0.05 * size
        sank = np.count_nonzero((carried < carried[0] - 0.15 * size) & (carried > 0.1 * size)) > 0.01 * len(x)
        if (at_its_end and rose and carried[0] > 0.3 * size) or (
            long and (sank or carried.max() - carried[0] > 0.3 * size)
        ):
            return start, last + 1
    return None
