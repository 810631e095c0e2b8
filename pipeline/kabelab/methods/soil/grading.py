"""Computes a soil's grain-size fractions from its grading curve (Ochi 2019, ch. 2)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, paired

BOUNDS_MM = np.array([0.005, 0.075, 2.0])  # clay, silt and sand lie below these
BOULDER_MM = 300  # no sample holds one, so a larger size is in μm
COHESIVE_FINES_PCT = 50  # a soil with this much clay and silt is cohesive
DECIMALS = 10  # rounding to these keeps a computed 50 % from being 49.999…
Curve = tuple[Floats, Floats]  # sizes, rising, and the percentage that passes each


def passing_at(curve: Curve, size_mm: Floats) -> Floats:
    """Return the percentage that passes each size, interpolated on the logarithm of size.

    Outside the sieves it is unknown (NaN), unless nothing or everything already passes.
    """
    sizes, passing = curve
    below_finest = 0 if passing[0] == 0 else np.nan
    above_coarsest = 100 if passing[-1] == 100 else np.nan
    return np.interp(np.log(size_mm), np.log(sizes), passing, below_finest, above_coarsest)


def _checked_curve(size_mm: ArrayLike, passing_pct: ArrayLike) -> Curve:
    sizes, passing = paired(size_mm, passing_pct, least=1)
    order = np.argsort(sizes)
    sizes = sizes[order]
    passing = passing[order].round(DECIMALS)
    if sizes[0] <= 0 or (np.diff(sizes) == 0).any():
        raise ValueError("each size_mm must be above 0, and given once")
    if sizes[-1] > BOULDER_MM:
        raise ValueError("size_mm seems to be in μm; give 0.075 for 75 μm")
    if passing.min() < 0 or passing.max() > 100:
        raise ValueError("passing_pct must be from 0 to 100")
    if (np.diff(passing) < 0).any():
        raise ValueError("passing_pct must not fall as size_mm grows; give what passes, not what is retained")
    return sizes, passing


def grading_fractions(size_mm: ArrayLike, passing_pct: ArrayLike) -> dict[str, Any]:
    """Return a soil's shares of clay, silt, sand and gravel, and its class (Ochi 2019, ch. 2).

    Args:
        size_mm: The sieves' openings, or the grain sizes [mm], in any order.
        passing_pct: The mass finer than each size [%, from 0 to 100]. A point with a NaN is left out.

    Returns:
        The columns of `gradings.csv`: `clay_pct`, `silt_pct`, `sand_pct`, `gravel_pct` and `fines_pct` [%], and
        `soil_class`. What the sieves do not reach is None.

    Raises:
        ValueError: The series are empty or differ in length, a size is repeated, not above 0 or in μm, or the
            percentages leave 0 to 100 or fall as the size grows.
    """
    curve = _checked_curve(size_mm, passing_pct)
    clay, fines, below_gravel = passing_at(curve, BOUNDS_MM).round(DECIMALS)
    shares = dict(
        clay_pct=clay,
        silt_pct=fines - clay,
        sand_pct=below_gravel - fines,
        gravel_pct=100 - below_gravel,
        fines_pct=fines,
    )
    row: dict[str, Any] = {name: None if np.isnan(pct) else float(pct) for name, pct in shares.items()}
    if np.isnan(fines):
        row["soil_class"] = None
    elif fines >= COHESIVE_FINES_PCT:
        row["soil_class"] = "cohesive"
    else:
        row["soil_class"] = "sandy"
    return row


def blended(curves: Sequence[Curve], shares: Sequence[float]) -> Curve:
    """Return the mean of curves by their shares of mass, at the sizes where all are known."""
    sizes = np.unique(np.concatenate([own_sizes for own_sizes, _ in curves]))
    parts = [passing_at(curve, sizes) for curve in curves]
    passing = np.average(parts, axis=0, weights=shares).round(DECIMALS)
    known = np.isfinite(passing)
    return sizes[known], passing[known]
