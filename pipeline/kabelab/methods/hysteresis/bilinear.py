"""Replaces an envelope with two lines: the perfect elasto-plastic model (完全弾塑性モデル), or ASTM E2126's EEEP."""

import math
from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, first_reaching, up_to

LINE_I, LINE_II = (0.1, 0.4), (0.4, 0.9)  # the shares of Pmax that each joins
FAILED = 0.8  # of the peak
RECOVERED = 0.85  # of the peak: a load that climbs back to this was only in a dip
EEEP_SECANT, EEEP_FALLBACK = 0.4, 0.85  # of the peak
NEARLY_PARALLEL = 0.95  # line II's slope over line I's: beyond this, noise decides where I and III meet
ROUNDING = 1e-9


@dataclass(frozen=True)
class StraightLine:
    """A line of the construction: load = intercept + slope × x."""

    slope: float
    intercept: float  # the load at x = 0


@dataclass(frozen=True, kw_only=True)
class Bilinear:
    """The perfect elasto-plastic model: Pmax, Py, δy, K, Pu, δv, δu and μ. Loads are in kN, and x is δ."""

    p_max: float
    x_at_p_max: float
    p_y: float
    x_y: float
    k: float
    p_u: float
    x_v: float
    x_u: float
    mu: float
    area: float
    lines: tuple[StraightLine, StraightLine, StraightLine]  # I, II and III
    yield_held: bool  # I and III did not meet between 0.4 and 0.9 Pmax
    no_root: bool  # the envelope holds more area than any bilinear curve of slope K
    failed: bool  # the load fell to 0.8 Pmax
    later_x_u: float | None  # δu once more, where the load recovered after the first

    @property
    def ds(self) -> float:
        """The structural characteristic factor, Ds = 1 / √(2μ − 1)."""
        return 1 / math.sqrt(2 * self.mu - 1)


@dataclass(frozen=True)
class Eeep:
    """The equivalent energy elastic-plastic curve."""

    p_yield: float
    k: float
    end: float


def _rise(x: Floats, load: Floats, level: float) -> float:
    """Return the x at which the load first reaches `level`, or half of the first step if that is at the origin."""
    return first_reaching(x, load, level) or float(x[1]) / 2


def _fall(x: Floats, load: Floats, after: int, level: float) -> float | None:
    """Return the x at which the load first falls to `level` beyond the point `after`, or None."""
    return first_reaching(x[after:], -load[after:], -level)


def _plateau(k: float, end: float, area: float) -> float | None:
    """Return the level at which a bilinear curve of slope K holds the area S up to δ = `end`, or None if none does.

    P = K (δ − √(δ² − 2S / K))
    """
    root = end**2 - 2 * area / k
    if root <= -1e-12 * end**2:
        return None
    return k * (end - math.sqrt(max(root, 0)))


def _area(x: Floats, load: Floats, end: float) -> float:
    cut_x, cut_load = up_to(x, load, end)
    return float(np.trapezoid(cut_load, cut_x))


def _line_between(x: Floats, load: Floats, shares: tuple[float, float]) -> StraightLine:
    """Return the line through the envelope's points at two shares of Pmax."""
    low, high = (share * float(load.max()) for share in shares)
    x_low = _rise(x, load, low)
    slope = (high - low) / (_rise(x, load, high) - x_low)
    return StraightLine(slope, low - slope * x_low)


def _meeting_load(first: StraightLine, third: StraightLine) -> float:
    """Return the load at which lines I and III meet, or zero where the envelope does not soften."""
    if first.slope <= third.slope * (1 + ROUNDING):
        return 0.0
    return first.intercept + first.slope * (third.intercept - first.intercept) / (first.slope - third.slope)


def _highest_yield(first: StraightLine, second: StraightLine) -> float:
    """Return the largest share of Pmax that Py may be: 0.9, sinking to 0.4 as lines I and II become parallel.

    Lines that part give 0.4. Without the sinking, Py would leap from there to 0.9 as soon as they close in at all.
    """
    return float(np.interp(second.slope / first.slope, [NEARLY_PARALLEL, 1], LINE_II[::-1]))


def _after_recovery(x: Floats, load: Floats, x_u: float) -> float | None:
    """Return a second δu if the load climbs back after the first, else None."""
    p_max = float(load.max())
    recovered = np.flatnonzero((x > x_u) & (load >= RECOVERED * p_max))
    if not len(recovered):
        return None
    return _fall(x, load, int(recovered[-1]), FAILED * p_max) or float(x[-1])


def elasto_plastic(whole_x: Floats, whole_load: Floats, limit: float, to_end: bool = False) -> Bilinear:
    """Fit the perfect elasto-plastic model to an envelope, given as magnitudes from the origin, up to x = `limit`.

    Py is where lines I and III meet, and K = Py / δy. δu is where the load has fallen to 0.8 Pmax, or else the end;
    `to_end` always takes the end. Pu gives the model the envelope's area up to δu, and μ = δu K / Pu.
    """
    x, load = up_to(whole_x, whole_load, limit)
    top = int(load.argmax())
    p_max = float(load[top])
    if p_max <= 0:
        raise ValueError("the envelope carries no load before the limit")
    first = _line_between(x, load, LINE_I)
    second = _line_between(x, load, LINE_II)
    third = StraightLine(second.slope, float((load - second.slope * x)[: top + 1].max()))
    meeting = _meeting_load(first, third)
    p_y = min(max(meeting, LINE_II[0] * p_max), _highest_yield(first, second) * p_max)
    x_y = _rise(x, load, p_y)
    k = p_y / x_y

    fall = None if to_end else _fall(x, load, top, FAILED * p_max)
    x_u = fall or float(x[-1])
    area = _area(x, load, x_u)
    if area <= 0:
        raise ValueError("the envelope's load runs against its deformation")
    plateau = _plateau(k, x_u, area)
    p_u = plateau or p_y  # Pu = K δu is the other reading, and never gives a lower P0
    return Bilinear(
        p_max=p_max,
        x_at_p_max=float(x[top]),
        p_y=p_y,
        x_y=x_y,
        k=k,
        p_u=p_u,
        x_v=p_u / k,
        x_u=x_u,
        mu=max(x_u * k / p_u, 1.0),
        area=area,
        lines=(first, second, third),
        yield_held=abs(p_y - meeting) > ROUNDING * p_max,
        no_root=plateau is None,
        failed=fall is not None,
        later_x_u=_after_recovery(x, load, x_u),
    )


def eeep(x: Floats, load: Floats) -> Eeep:
    """Fit ASTM E2126's curve: the secant at 0.4 of the peak, and the level that gives the envelope's area."""
    top = int(load.argmax())
    peak = float(load[top])
    k = EEEP_SECANT * peak / _rise(x, load, EEEP_SECANT * peak)
    end = _fall(x, load, top, FAILED * peak) or float(x[-1])
    return Eeep(_plateau(k, end, _area(x, load, end)) or EEEP_FALLBACK * peak, k, end)
