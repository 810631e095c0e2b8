"""A wall's measured and estimated skeletons as springs for frame analysis: a CSV, and OpenSees materials."""

import re
from collections.abc import Mapping

import numpy as np

from kabelab.arrays import Floats, Points, thin
from kabelab.estimators.estimate import BilinearSpring
from kabelab.report.blocks import FileContents

TOLERANCE = 0.01  # of the peak: fewer corners converge better
# OpenSees reads a material's points into arrays of 64: the corners both ways, a level end each way, and the origin.
MOST_CORNERS = 30
COARSER = 1.25  # the tolerance grows by this factor until the corners fit
LEAST_STEP = 0.01  # of the drift: a sudden drop gets this much room, or its slope would be all but infinite
_ABOUT = [
    "Shear springs of one wall, written by kabelab: load in kN against deformation = drift x HEIGHT.",
    "HEIGHT is in mm; set it to 1 for a spring in rad. Each is a symmetric skeleton: it unloads along its own",
    "curve and absorbs no energy. Past its last corner it holds that load, which no test has shown.",
]


def corners(drift: Floats, load: Floats) -> tuple[Floats, Floats]:
    """The few points that stand for a curve from the origin, without the origin. The peak is one of them."""
    tolerance = TOLERANCE * load.max()
    while len(kept := thin(drift, load, tolerance)[1:]) > MOST_CORNERS:
        tolerance *= COARSER
    x = drift[kept]
    for at in range(1, len(x)):
        x[at] = max(x[at], x[at - 1] * (1 + LEAST_STEP))
    return x, load[kept]


def bilinear_curve(spring: BilinearSpring, peak_kn: float) -> Points:
    """The elasto-plastic model. Pu can exceed the peak of a curve that stiffens; the spring then yields at the peak."""
    level = min(spring.p_u_kn, peak_kn)
    at_yield = spring.drift_v_rad * level / spring.p_u_kn
    return Points(np.array([0, at_yield, max(at_yield, spring.drift_u_rad)]), np.array([0, level, level]))


def _both_ways(drift: Floats, load: Floats) -> tuple[list[float], list[float]]:
    """The points of an ElasticMultiLinear. It carries its last slope on for ever, so each end is level."""
    x = np.r_[drift, 2 * drift[-1]]
    y = np.r_[load, load[-1]]
    return np.r_[-x[::-1], 0, x].tolist(), np.r_[-y[::-1], 0, y].tolist()


def _python_material(tag: int, drift: list[float], load: list[float]) -> str:
    strains = ", ".join(f"{x:.6e} * HEIGHT" for x in drift)
    stresses = ", ".join(f"{y:.6e}" for y in load)
    return f'ops.uniaxialMaterial("ElasticMultiLinear", {tag}, 0.0, "-strain", {strains}, "-stress", {stresses})'


def _tcl_material(tag: int, drift: list[float], load: list[float]) -> str:
    strains = " ".join(f"[expr {{{x:.6e} * $HEIGHT}}]" for x in drift)
    stresses = " ".join(f"{y:.6e}" for y in load)
    return f"uniaxialMaterial ElasticMultiLinear {tag} 0.0 -strain {strains} -stress {stresses}"


def spring_files(skeletons: Mapping[str, Points], height_mm: float) -> FileContents:
    """Each skeleton is load in kN against drift, from the origin."""
    if not skeletons:
        return {}
    from kabelab.report.csv_tables import rows_csv  # pandas is slow to import

    about = [f"# {line}" for line in _ABOUT]
    python = [*about, "import openseespy.opensees as ops", "", f"HEIGHT = {height_mm:g}"]
    tcl = [*about, f"set HEIGHT {height_mm:.1f}"]
    rows = []
    for tag, (name, curve) in enumerate(skeletons.items(), 1):
        drift, load = corners(curve.x, curve.y)
        comment = "# " + re.sub(r"[^\w ,.()-]", "_", name)
        points = _both_ways(drift, load)
        python += ["", comment, _python_material(tag, *points)]
        tcl += ["", comment, _tcl_material(tag, *points)]
        for x, y in [(0.0, 0.0), *Points(drift, load).pairs()]:
            rows.append(dict(tag=tag, spring=name, drift_rad=x, load_kn=y))
    return {
        "springs.csv": rows_csv(rows),
        "springs.py": ("\n".join(python) + "\n").encode(),
        "springs.tcl": ("\n".join(tcl) + "\n").encode(),
    }
