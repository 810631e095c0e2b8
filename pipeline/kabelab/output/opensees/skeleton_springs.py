"""A wall's measured and estimated skeletons as springs for frame analysis: a CSV, and OpenSees materials."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kabelab.arrays import Floats, Points, thin
from kabelab.methods.estimators.estimate import BilinearSpring
from kabelab.methods.springs.commands import ScriptMaterial, TimesHeight
from kabelab.output.blocks import FileContents
from kabelab.output.opensees.scripts import material_scripts, naming

TOLERANCE = 0.01  # of the peak: fewer corners converge better
# OpenSees reads a material's points into arrays of 64: the corners both ways, an end each way, and the origin.
MOST_CORNERS = 30
COARSER = 1.25  # the tolerance grows by this factor until the corners fit
LEAST_STEP = 0.01  # of the drift: a sudden drop gets this much room, or its slope would be all but infinite
LEAST_RISE = 1e-5  # of the peak, along a branch: a level one has no tangent, and stops a solver
_ABOUT = [
    "Shear springs of one wall: load in kN against deformation = drift x HEIGHT.",
    "HEIGHT is in mm; set it to 1 for a spring in rad. Each is a skeleton: it unloads along its own curve",
    "and absorbs no energy. Past its last corner it holds that load, which no test has shown.",
]


class SideFactors(NamedTuple):
    """The factors on a skeleton's loads, one for each direction."""

    positive: float = 1.0
    negative: float = 1.0


ALIKE = SideFactors()


class WallSkeleton(NamedTuple):
    """A wall's skeleton curve, with its factor for each direction."""

    curve: Points  # load in kN against drift, from the origin
    factors: SideFactors = ALIKE


def corners(drift: Floats, load: Floats, exact_at: Floats | Sequence[float] = ()) -> tuple[Floats, Floats]:
    """Thin a curve from the origin to a few corners. They include the peak and leave out the origin.

    Those of its points whose drifts are in `exact_at` keep their loads.
    """
    tolerance = np.where(np.isin(drift, exact_at), LEAST_RISE, TOLERANCE) * load.max()
    while len(kept := thin(drift, load, tolerance)[1:]) > MOST_CORNERS:
        tolerance *= COARSER
    x = drift[kept]
    for at in range(1, len(x)):
        x[at] = max(x[at], x[at - 1] * (1 + LEAST_STEP))
    return x, load[kept]


def bilinear_curve(spring: BilinearSpring, peak_kn: float) -> Points:
    """Return the elasto-plastic curve. Where Pu exceeds the peak, as when a curve stiffens, it yields at the peak."""
    level = min(spring.p_u_kn, peak_kn)
    at_yield = spring.drift_v_rad * level / spring.p_u_kn
    return Points(np.array([0, at_yield, max(at_yield, spring.drift_u_rad)]), np.array([0, level, level]))


def _never_level(load: Floats) -> Floats:
    """Make each level or nearly level branch rise slightly. `load` holds the corners' loads, without the origin."""
    least = LEAST_RISE * load.max()
    loads = [0.0]
    for given, value in pairwise([0.0, *load.tolist()]):
        is_level = min(abs(value - given), abs(value - loads[-1])) < least
        loads.append(loads[-1] + least if is_level else value)
    return np.array(loads[1:])


def skeleton_material(
    x: Floats, load: Floats, comments: Sequence[str], *, in_mm: bool = False, factors: SideFactors = ALIKE
) -> ScriptMaterial:
    """Make a spring that goes through these corners both ways, for `material_scripts`.

    ElasticMultiLinear carries its last slope on for ever, so each end is made all but level.

    Args:
        x: The corners' drifts, rising and without the origin, as `corners` gives them.
        load: Their loads in kN.
        comments: The lines above it, such as its name.
        in_mm: Whether `x` is a deformation in mm already, so that the script needs no HEIGHT.
        factors: For a wall that is weaker one way.
    """
    x = np.r_[x, 2 * x[-1]]
    load = _never_level(np.r_[load, load[-1]])
    strains = np.r_[-x[::-1], 0, x].tolist()
    stresses = np.r_[-factors.negative * load[::-1], 0, factors.positive * load].tolist()
    if not in_mm:
        strains = [TimesHeight(drift) for drift in strains]
    return ScriptMaterial("ElasticMultiLinear", [0.0, "-strain", *strains, "-stress", *stresses], comments)


def spring_files(test_id: str, skeletons: Mapping[str, WallSkeleton], height_mm: float) -> FileContents:
    """Make springs.csv, springs.py and springs.tcl, with a spring for each skeleton."""
    if not skeletons:
        return {}
    from kabelab.output.csv_files import rows_csv  # pandas is slow to import

    materials = []
    rows = []
    for tag, (name, (curve, factors)) in enumerate(skeletons.items(), 1):
        drift, load = corners(curve.x, curve.y)
        comments = [name]
        if factors != ALIKE:
            comments.append(f"The wall was weaker one way, so that side has {min(factors):.3f} of the other's loads.")
        materials.append(skeleton_material(drift, load, comments, factors=factors))
        each_way = dict(positive_factor=factors.positive, negative_factor=factors.negative)
        for x, y in [(0.0, 0.0), *Points(drift, load).pairs()]:
            rows.append(dict(tag=tag, spring=name, drift_rad=x, load_kn=y) | each_way)
    about = [naming(test_id), *_ABOUT]
    return {"springs.csv": rows_csv(rows)} | material_scripts("springs", about, materials, height_mm)
