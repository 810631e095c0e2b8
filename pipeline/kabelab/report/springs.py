"""A wall's measured and estimated skeletons as springs for frame analysis: a CSV, and OpenSees materials."""

import re

import numpy as np
import pandas as pd

from kabelab.arrays import Floats, thin
from kabelab.figures.charts import columns, grouped
from kabelab.report.blocks import View
from kabelab.report.csv_tables import table_csv
from kabelab.report.html import Files
from kabelab.report.wall_charts import evaluated_envelope, wall_row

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


def _bilinear(drift_v: float, drift_u: float, p_u: float, peak: float) -> tuple[Floats, Floats]:
    """The elasto-plastic model. Pu can exceed the peak of a curve that stiffens; the spring then yields at the peak."""
    level = min(p_u, peak)
    at_yield = drift_v * level / p_u
    return np.array([0, at_yield, max(at_yield, drift_u)]), np.array([0, level, level])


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


def skeletons(view: View) -> dict[str, tuple[Floats, Floats]]:
    """Each spring's corners, without the origin."""
    wall, curves = wall_row(view), {}
    if view["rows"].get("envelopes"):
        curves["measured envelope"] = evaluated_envelope(view)
    if all(wall.get(name) for name in ("drift_v_rad", "drift_u_rad", "p_u_kn")):
        peak = wall.get("p_peak_kn") or wall.get("p_max_kn") or wall["p_u_kn"]
        curves["measured bilinear"] = _bilinear(wall["drift_v_rad"], wall["drift_u_rad"], wall["p_u_kn"], peak)
    for name, points in grouped(view["rows"].get("estimate_curves", []), "estimator").items():
        drift, load = np.array(columns(points, "drift_rad", "load_kn"))
        curves[f"estimate {name}"] = drift, load
        if spring := view["detail"]["models"][name]["spring"]:
            drift_v, drift_u, p_u = spring
            curves[f"estimate {name}, bilinear"] = _bilinear(drift_v, drift_u, p_u, load.max())
    return {name: corners(*curve) for name, curve in curves.items()}


def _height_mm(sheet: View) -> float:
    models = [sheet["model"]] if sheet["model"] else sheet["models"] or []
    return next(filter(None, [sheet["gauges"]["height_mm"], *(model.get("height_mm") for model in models)]), 1.0)


def spring_files(view: View) -> Files:
    if not (springs := skeletons(view)):
        return {}
    height, about = _height_mm(view["sheet"]), [f"# {line}" for line in _ABOUT]
    python = [*about, "import openseespy.opensees as ops", "", f"HEIGHT = {height:g}"]
    tcl, rows = [*about, f"set HEIGHT {height:.1f}"], []
    for tag, (name, (drift, load)) in enumerate(springs.items(), 1):
        comment = "# " + re.sub(r"[^\w ,.()-]", "_", name)
        points = _both_ways(drift, load)
        python += ["", comment, _python_material(tag, *points)]
        tcl += ["", comment, _tcl_material(tag, *points)]
        for x, y in zip([0.0, *drift.tolist()], [0.0, *load.tolist()], strict=True):
            rows.append(dict(tag=tag, spring=name, drift_rad=x, load_kn=y))
    scripts = {"springs.py": python, "springs.tcl": tcl}
    return {"springs.csv": table_csv(pd.DataFrame(rows))} | {
        name: ("\n".join(lines) + "\n").encode() for name, lines in scripts.items()
    }
