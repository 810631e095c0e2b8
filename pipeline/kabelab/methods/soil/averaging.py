"""Averages a soil's specimens: which of them count, and their mean curve."""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats, thin

FULL_SET = 5  # with fewer specimens, none can be spared
CURVE_POINTS = 600  # finer than any figure shows
CURVE_TOLERANCE = 0.002  # of the peak: a point that bends the mean curve by less is dropped


def kept_specimens(strengths: Sequence[float], trim: bool = True) -> list[int]:
    """Return the positions of the specimens that enter the means: all but the strongest and the weakest."""
    weakest_first = np.argsort(strengths, kind="stable").tolist()
    if trim and len(weakest_first) >= FULL_SET:
        return sorted(weakest_first[1:-1])
    return sorted(weakest_first)


def mean_curve(curves: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The mean stress at each strain, as far as every specimen went. Each curve is its strains and its stresses."""
    common_end = min(own_strain[-1] for own_strain, _ in curves)
    strain = np.linspace(0, common_end, CURVE_POINTS)
    stresses = [np.interp(strain, own_strain, own_stress) for own_strain, own_stress in curves]
    stress = np.mean(stresses, axis=0)
    kept = thin(strain, stress, CURVE_TOLERANCE * stress.max())
    return strain[kept], stress[kept]
