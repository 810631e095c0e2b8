"""Two-line stand-ins for an envelope: the perfect elasto-plastic model (完全弾塑性モデル), and ASTM E2126's EEEP."""

import math
from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, first_reaching, up_to

FAILED = 0.8  # of the peak
RECOVERED = 0.85
Line = tuple[float, float]  # slope in kN/rad, and load at zero drift in kN


@dataclass(frozen=True)
class Bilinear:
    p_max_kn: float
    drift_at_p_max_rad: float
    p_y_kn: float
    drift_y_rad: float
    k_kn_per_rad: float
    p_u_kn: float
    drift_v_rad: float
    drift_u_rad: float
    mu: float
    ds: float
    area_kn_rad: float
    lines: tuple[Line, Line, Line]  # I, II and III
    yield_held: bool  # I and III did not meet between 0.4 and 0.9 Pmax
    no_root: bool  # the envelope holds more area than any bilinear curve of slope K
    failed: bool  # the load fell to 0.8 Pmax
    later_drift_u_rad: float | None  # δu once more, where the load recovered after the first


def _rise(drift: Floats, load: Floats, level: float) -> float:
    return first_reaching(drift, load, level) or float(drift[1]) / 2


def _fall(drift: Floats, load: Floats, after: int, level: float) -> float | None:
    return first_reaching(drift[after:], -load[after:], -level)


def _plateau_kn(k: float, end: float, area: float) -> float | None:
    """The level that gives a bilinear curve of slope k the same area up to `end`."""
    root = end**2 - 2 * area / k
    return k * (end - math.sqrt(max(root, 0))) if root > -1e-12 * end**2 else None


def _area(drift: Floats, load: Floats, end: float) -> float:
    x, y = up_to(drift, load, end)
    return float(np.trapezoid(y, x))


def elasto_plastic(drift_rad: Floats, load_kn: Floats, drift_limit: float = 1 / 15, to_end: bool = False) -> Bilinear:
    """The model of an envelope given as magnitudes from the origin. `to_end` ignores the fall to 0.8 Pmax."""
    drift, load = up_to(drift_rad, load_kn, drift_limit)
    top = int(load.argmax())
    p_max = float(load[top])
    if p_max <= 0:
        raise ValueError("the envelope carries no load before the drift limit")
    d1, d4, d9 = (_rise(drift, load, share * p_max) for share in (0.1, 0.4, 0.9))
    slope1, slope2 = 0.3 * p_max / (d4 - d1), 0.5 * p_max / (d9 - d4)
    start1, start3 = 0.1 * p_max - slope1 * d1, float((load - slope2 * drift)[: top + 1].max())
    softens = slope1 > slope2 * (1 + 1e-9)
    meeting = start1 + slope1 * (start3 - start1) / (slope1 - slope2) if softens else 0.0
    p_y = min(max(meeting, 0.4 * p_max), 0.9 * p_max)
    drift_y = _rise(drift, load, p_y)
    k = p_y / drift_y

    fall = None if to_end else _fall(drift, load, top, FAILED * p_max)
    drift_u = fall or float(drift[-1])
    back = np.flatnonzero((drift > drift_u) & (load >= RECOVERED * p_max))
    later = (_fall(drift, load, int(back[-1]), FAILED * p_max) or float(drift[-1])) if len(back) else None
    area = _area(drift, load, drift_u)
    if area <= 0:
        raise ValueError("the envelope's load runs against its drift")
    plateau = _plateau_kn(k, drift_u, area)
    p_u = plateau or k * drift_u
    mu = max(drift_u * k / p_u, 1.0)
    lines = ((slope1, start1), (slope2, 0.4 * p_max - slope2 * d4), (slope2, start3))
    held = abs(p_y - meeting) > 1e-9 * p_max
    return Bilinear(
        p_max, float(drift[top]), p_y, drift_y, k, p_u, p_u / k, drift_u, mu, 1 / math.sqrt(2 * mu - 1), area, lines,
        yield_held=held, no_root=plateau is None, failed=fall is not None, later_drift_u_rad=later,
    )  # fmt: skip


def eeep(drift_rad: Floats, load_kn: Floats) -> tuple[float, float, float]:
    """The yield load in kN, stiffness in kN/rad and end drift of the equivalent energy elastic-plastic curve."""
    top = int(load_kn.argmax())
    peak = float(load_kn[top])
    k = 0.4 * peak / _rise(drift_rad, load_kn, 0.4 * peak)
    end = _fall(drift_rad, load_kn, top, FAILED * peak) or float(drift_rad[-1])
    return _plateau_kn(k, end, _area(drift_rad, load_kn, end)) or 0.85 * peak, k, end
