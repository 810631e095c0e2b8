"""Find where a function of one number reaches a level. It may jump, turn back, or have no value in places."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

Function = Callable[[float], float | None]
HALVINGS = 20  # take a step of the scan down to a millionth
JUMP = 0.005  # of the level: ends that still differ by more are on two sides of a jump


@dataclass(frozen=True)
class Crossing:
    """A place where the function passes the level. `x` is on the side where the level is reached."""

    x: float
    reached: float
    short_of: float | None  # the value just across a jump, or one whole number away. None where it is met exactly
    rises: bool  # whether the level is reached above `x`, rather than below


def _narrowed(is_good: Callable[[float], bool], good: float, bad: float, is_whole: bool) -> tuple[float, float]:
    """Narrow an interval by bisection, which unlike Brent's method keeps a point on each side of a jump."""
    for _ in range(HALVINGS):
        middle = (good + bad) // 2 if is_whole else (good + bad) / 2
        if middle in (good, bad):
            break
        if is_good(middle):
            good = middle
        else:
            bad = middle
    return good, bad


def with_edges(regime: Callable[[float], object], scan: Sequence[float], is_whole: bool = False) -> list[float]:
    """Add a point on each side of every change of `regime` along the scan. A function may jump or end there."""
    xs = set(scan)
    for left, right in pairwise(scan):
        while (before := regime(left)) != regime(right):
            last, left = _narrowed(lambda x: regime(x) == before, left, right, is_whole)
            xs |= {last, left}
    return sorted(xs)


def crossings(function: Function, scan: Sequence[float], level: float, is_whole: bool = False) -> list[Crossing]:
    """Find each crossing of `level` between neighbours of the rising `scan`.

    `function` is called often at the same `x`, so give a cached one.
    """

    def reaches(x: float) -> bool:
        value = function(x)
        return value is not None and value >= level

    found = []
    for left, right in pairwise(scan):
        if function(left) is None or function(right) is None or reaches(left) == reaches(right):
            continue
        rises = reaches(right)
        good, bad = (right, left) if rises else (left, right)
        good, bad = _narrowed(reaches, good, bad, is_whole)
        reached = function(good) or level
        short_of = function(bad) or level
        is_exact = not is_whole and reached - short_of <= JUMP * level
        found.append(Crossing(good, reached, None if is_exact else short_of, rises))
    return found
