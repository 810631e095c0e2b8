"""Reads how a specimen was loaded from its record: the signs, first contact, and any second specimen.

Cylinders and discs share this. `travel` is a cylinder's shortening or a disc's slip, from the first reading.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kabelab.arrays import Floats, first_reaching, runs
from kabelab.methods.signals.noise import noise_sd

NOISE_SDS = 4  # white noise passes this once in 16,000 readings
READINGS_FOR_NOISE = 50  # with fewer, the curve's own bends would be taken for noise
TOUCHING = 0.01  # of the peak: a load that shows contact

REAL_LOADING = 0.1  # of the peak: a smaller hump is seating or noise
UNLOADED = 0.25  # of the peaks on either side: a crack or a pause does not take a soil's load this low
LOADED = 0.5  # of the same: well above UNLOADED, so that noise about that level starts no loading
LEAST_READINGS = 3  # fewer are a wild sample or a row of totals, not a loading
REGAIN = 1.15  # a softened specimen may pick up this much on reloading, and no more
LEVELLED = 0.9  # of its peak at two thirds of its travel: the curve has flattened, as no preload does
SPRING_BACK = 0.5  # of its travel: a failed soil recovers far less than this
DRIVEN_BACK = 0.2  # of the peak: a load so far the other way is no offset, but a box that is pulled back


@dataclass(frozen=True)
class Contact:
    """Where the machine first touches the specimen."""

    row: int  # the last reading before the specimen takes load
    travel: float


def compressive(load: Floats, displacement: Floats) -> tuple[Floats, Floats]:
    """Load and travel as positive numbers, whichever way the machine signs them."""
    top = int(np.abs(load).argmax())
    if displacement[top] < displacement[0]:
        displacement = -displacement
    return load * np.sign(load[top]), displacement


def noise_band(load: Floats) -> float:
    """Return how far noise alone may put one reading from the true load."""
    if len(load) < READINGS_FOR_NOISE:
        return 0.0
    return NOISE_SDS * noise_sd(load)


def first_contact(load: Floats, travel: Floats) -> Contact:
    """Return where the load leaves its starting level for good: its first rise, extended back to that level."""
    top = int(load.argmax())
    gained = load[: top + 1] - load[0]
    level = max(TOUCHING * gained[-1], 2 * noise_band(load))
    if gained[-1] <= 2 * level:
        return Contact(0, 0.0)
    # A preload shows contact as well as the main loading does, so only the first rise is searched.
    risen = int(np.argmax(gained > max(REAL_LOADING * gained[-1], 2 * level)))
    row = int(np.flatnonzero(gained[:risen] <= level)[-1])
    rise = slice(row, risen + 1)
    at_level = first_reaching(travel[rise], gained[rise], level) or 0.0
    at_double = first_reaching(travel[rise], gained[rise], 2 * level) or 0.0
    at_zero = at_level - (at_double - at_level)
    idle = np.flatnonzero(travel[: row + 1] <= at_zero)
    if len(idle) == 0:
        return Contact(0, 0.0)
    return Contact(int(idle[-1]), at_zero - float(travel[0]))


def _loadings(load: Floats) -> list[slice]:
    """Return the record, cut at the lowest point of each stretch where the load is taken off and then put on again."""
    peak_before = np.maximum.accumulate(load)
    peak_after = np.maximum.accumulate(load[::-1])[::-1]
    lesser_peak = np.minimum(peak_before, peak_after)
    unloaded = (load < UNLOADED * lesser_peak) & (lesser_peak > REAL_LOADING * load.max())
    humps = [(start, stop) for start, stop in runs(~unloaded) if stop - start >= LEAST_READINGS]
    humps = [(start, stop) for start, stop in humps if load[start:stop].max() >= LOADED * lesser_peak[start]]
    cuts = [0]
    for (_, gap_start), (gap_stop, _) in pairwise(humps):
        cuts.append(gap_start + int(load[gap_start:gap_stop].argmin()))
    cuts.append(len(load))
    return [slice(start, stop) for start, stop in pairwise(cuts)]


def _is_new_specimen(load: Floats, travel: Floats, earlier: slice, later: slice, holds_peak: bool) -> bool:
    """Whether the later loading does what the earlier one's specimen could not have done.

    A specimen that is reloaded climbs back to the point where it was unloaded, and goes on from there.
    """
    old_load = load[earlier]
    old_travel = travel[earlier]
    old_peak = old_load.max()
    new_peak = load[later].max()
    furthest = old_travel.max()
    stroke = furthest - old_travel[0]
    last_load = old_load[old_travel >= furthest - TOUCHING * abs(stroke)].max()

    had_softened = last_load * REGAIN < old_peak
    if had_softened and new_peak > last_load * REGAIN:
        return True  # a broken specimen does not regain its strength

    halfway = min(last_load, new_peak) / 2
    taken_up_at = first_reaching(travel[later], load[later], halfway) or 0.0
    if taken_up_at > furthest + TOUCHING * abs(stroke):
        return True  # the gauge ran on, and the load came back only further along

    levelled_at = first_reaching(old_travel, old_load, LEVELLED * old_peak) or 0.0
    had_failed = holds_peak or levelled_at - old_travel[0] < 2 / 3 * stroke
    return bool(had_failed and taken_up_at < (1 - SPRING_BACK) * furthest)  # the gauge was set back


def second_specimen(load: Floats, travel: Floats) -> int | None:
    """Return the reading at which another specimen seems to start. Preloads and unloading loops are none."""
    top = int(load.argmax())
    for earlier, later in pairwise(_loadings(load)):
        holds_peak = earlier.start <= top < earlier.stop
        if _is_new_specimen(load, travel, earlier, later, holds_peak):
            return later.start
    return None


def first_pass(load: Floats, displacement: Floats) -> int:
    """Count the readings of a shear test's first pass. That is all of them, unless it is a reversal test.

    Such a test goes on to find the residual strength: the box is pulled back, or is set back and sheared again.
    A pass that is stronger than the first one ended is no such pass, but may be another specimen.
    """
    begun = int(np.argmax(np.abs(load) >= LOADED * np.abs(load).max()))
    forward = load * np.sign(load[begun])
    travel = (displacement - displacement[0]) * np.sign(displacement[begun] - displacement[0])
    driven_back = np.flatnonzero(forward[begun:] < -DRIVEN_BACK * forward.max())
    is_reversed = len(driven_back) >= LEAST_READINGS
    later = begun + int(driven_back[0]) if is_reversed else second_specimen(forward, travel)
    if not later:
        return len(load)
    end = int(travel[:later].argmax())
    last_load = forward[:later][travel[:later] >= (1 - TOUCHING) * travel[end]].max(initial=0)
    is_residual = forward[later:].max() <= REGAIN * last_load
    return end + 1 if (is_reversed or is_residual) and end >= LEAST_READINGS else len(load)
