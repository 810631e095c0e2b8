"""Small tools for arrays and curves that every method shares."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
_BLOCK = 4096


@dataclass(frozen=True)
class Points:
    """The x and y of a curve's points."""

    x: Floats
    y: Floats

    def pairs(self) -> list[tuple[float, float]]:
        """Return the points as a list of (x, y)."""
        return list(zip(self.x.tolist(), self.y.tolist(), strict=True))


def paired(x: ArrayLike, y: ArrayLike, least: int = 3) -> tuple[Floats, Floats]:
    """Two channels as floats, less the samples where either is missing."""
    a, b = np.asarray(x, float), np.asarray(y, float)
    if a.ndim != 1 or a.shape != b.shape:
        raise ValueError(f"expected two series of one length, not shapes {a.shape} and {b.shape}")
    if not (known := np.isfinite(a) & np.isfinite(b)).all():
        a, b = a[known], b[known]
    if len(a) < least:
        raise ValueError(f"expected at least {least} readings, not {len(a)}")
    return a, b


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Return the start and the stop of each stretch of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def new_maxima(x: Floats, sign: int = 1) -> Ints:
    """Return the samples that go beyond all before them, upward or with `sign` -1 downward; the first is one."""
    # Most of a cyclic record stays below its earlier peaks, and a block's maximum is far cheaper than a running one.
    starts = np.arange(0, len(x), _BLOCK)
    tops = np.maximum.reduceat(x, starts) if sign > 0 else -np.minimum.reduceat(x, starts)
    before = np.r_[-np.inf, np.maximum.accumulate(tops)[:-1]]
    found = []
    for start, earlier in zip(starts[tops > before], before[tops > before], strict=True):
        running = np.maximum.accumulate(np.concatenate(([earlier], sign * x[start : start + _BLOCK])))
        found.append(start + np.flatnonzero(running[1:] > running[:-1]))
    return np.concatenate(found)


def first_reaching(x: Floats, y: Floats, level: float) -> float | None:
    """Return the x where y first rises to a level, between samples."""
    at = int(np.argmax(y >= level))
    if y[at] < level:
        return None
    return float(x[0] if at == 0 else np.interp(level, y[at - 1 : at + 1], x[at - 1 : at + 1]))


def up_to(x: Floats, y: Floats, end: float) -> tuple[Floats, Floats]:
    """Return a curve with rising x, cut at `end`."""
    if end >= x[-1]:
        return x, y
    inside = x < end
    return np.r_[x[inside], end], np.r_[y[inside], np.interp(end, x, y)]


def thin(x: Floats, y: Floats, tolerance: Floats | float) -> Ints:
    """Return the few points of a curve that keep it within `tolerance` in y, its top among them (Douglas-Peucker)."""
    allowed = np.broadcast_to(tolerance, y.shape)
    top, last = int(y.argmax()), len(x) - 1
    kept, spans = {0, top, last}, [(0, top), (top, last)]
    while spans:
        a, b = spans.pop()
        if b - a > 1:
            off = np.abs(y[a + 1 : b] - np.interp(x[a + 1 : b], x[[a, b]], y[[a, b]])) / allowed[a + 1 : b]
            if off.max() > 1:
                kept.add(worst := a + 1 + int(off.argmax()))
                spans += [(a, worst), (worst, b)]
    return np.array(sorted(kept))


def sketch(*channels: Floats, points: int = 3000) -> Ints:
    """Samples enough to draw a long record: each stretch's lowest and highest, in every channel."""
    count = len(channels[0])
    if count <= points:
        return np.arange(count)
    width = -(-count * 2 * len(channels) // points)
    starts = np.arange(0, count - width + 1, width)
    picked = [np.array([0]), np.arange(starts[-1] + width - 1, count)]
    for channel in channels:
        blocks = np.nan_to_num(channel[: len(starts) * width]).reshape(-1, width)
        picked += [starts + blocks.argmin(1), starts + blocks.argmax(1)]
    return np.unique(np.concatenate(picked))


def sketched(x: Floats, y: Floats, points: int) -> Points:
    """Return about `points` points of a long curve, enough to draw it."""
    kept = sketch(x, y, points=points)
    return Points(x[kept], y[kept])


def cov(values: ArrayLike) -> float | None:
    """Return the coefficient of variation, with the sample standard deviation."""
    array = np.asarray(values, float)
    return float(array.std(ddof=1) / array.mean()) if len(array) > 1 and array.mean() > 0 else None


def correlation(a: Floats, b: Floats) -> float:
    """Pearson's, or zero where either is flat. einsum, since BLAS would start threads for so little."""
    a = a - a.mean()
    b = b - b.mean()
    spread = np.sqrt(np.einsum("i,i", a, a) * np.einsum("i,i", b, b))
    return float(np.einsum("i,i", a, b) / spread) if spread else 0.0
