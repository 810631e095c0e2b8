"""Grain size (Ochi 2019, ch. 2)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, paired

BOUNDS_MM = np.array([0.005, 0.075, 2.0])  # clay, silt and sand lie below these
Curve = tuple[Floats, Floats]  # sizes, rising, and the percentage that passes each


def passing_at(curve: Curve, size_mm: Floats) -> Floats:
    """On log size. Outside the sieves it is unknown (NaN), unless nothing or everything already passes."""
    sizes, passing = curve
    below, above = 0 if passing[0] == 0 else np.nan, 100 if passing[-1] == 100 else np.nan
    return np.interp(np.log(size_mm), np.log(sizes), passing, below, above)


def grading_fractions(size_mm: ArrayLike, passing_pct: ArrayLike) -> dict[str, Any]:
    """The columns of `gradings.csv`. A fraction that the sieves do not reach is None."""
    sizes, passing = paired(size_mm, passing_pct, least=1)
    order = np.argsort(sizes)
    clay, fines, below_gravel = passing_at((sizes[order], passing[order]), BOUNDS_MM).round(10)
    shares = dict(
        clay_pct=clay,
        silt_pct=fines - clay,
        sand_pct=below_gravel - fines,
        gravel_pct=100 - below_gravel,
        fines_pct=fines,
    )
    soil_class = None if np.isnan(fines) else "cohesive" if fines >= 50 else "sandy"
    return {name: None if np.isnan(pct) else float(pct) for name, pct in shares.items()} | {"soil_class": soil_class}


def blended(curves: Sequence[Curve], shares: Sequence[float]) -> Curve:
    """The mean of curves by their shares of mass, at the sizes where all are known."""
    sizes = np.unique(np.concatenate([curve[0] for curve in curves]))
    passing = np.average([passing_at(curve, sizes) for curve in curves], axis=0, weights=shares).round(10)
    return sizes[np.isfinite(passing)], passing[np.isfinite(passing)]
