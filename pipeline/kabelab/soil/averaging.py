"""From specimens to a soil."""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats, thin

FULL_SET = 5  # with fewer specimens, none can be spared


def kept_specimens(strengths: Sequence[float], trim: bool = True) -> list[int]:
    """The positions of the specimens that enter the means: all but the strongest and the weakest."""
    order = np.argsort(strengths, kind="stable").tolist()
    return sorted(order[1:-1] if trim and len(order) >= FULL_SET else order)


def mean_curve(curves: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The mean stress at each strain, as far as every specimen went."""
    strain = np.linspace(0, min(x[-1] for x, _ in curves), 600)
    stress = np.mean([np.interp(strain, x, y) for x, y in curves], axis=0)
    kept = thin(strain, stress, 0.002 * stress.max())
    return strain[kept], stress[kept]
