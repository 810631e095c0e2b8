"""A wall's measured and estimated skeletons as springs for frame analysis: a CSV, and OpenSees materials."""

import re

import numpy as np
import pandas as pd

from kabelab.arrays import Floats, thin
from kabelab.report.blocks import View
from kabelab.report.charts import columns, grouped
from kabelab.report.csv_tables import table_csv
from kabelab.report.html import Files
from kabelab.report.wall_charts import evaluated_envelope, wall_row

TOLERANCE = 0.01  # of the peak: fewer corners converge better
LEAST_STEP = 0.01  # of the drift: a sudden drop gets this much room, or its slope would be all but infinite
_ABOUT = [
    "Shear springs of one wall, written by kabelab: load in kN against deformation = drift x HEIGHT.",
    "HEIGHT is in mm; set it to 1 for a spring in rad. Each is a skeleton alone, symmetric, with no pinching,",
    "and says nothing beyond its last point.",
]


def _corners(drift: Floats, load: Floats) -> tuple[Floats, Floats]:
    kept = thin(drift, load, TOLERANCE * load.max())[1:]
    x, y = drift[kept].copy(), load[kept]
    for at in range(1, len(x)):
        x[at] = max(x[at], x[at - 1] * (1 + LEAST_STEP))
    return (x, y) if len(x) > 1 else (np.r_[x / 2, x], np.r_[y / 2, y])  # MultiLinear wants two points


def _bilinear(drift_v: float, drift_u: float, p_u: float) -> tuple[Floats, Floats]:
    return np.array([0, drift_v, drift_u]), np.array([0, p_u, p_u])


def skeletons(view: View) -> dict[str, tuple[Floats, Floats]]:
    """Each spring's corners, without the origin."""
    wall, curves = wall_row(view), {}
    if view["rows"].get("envelopes"):
        curves["measured envelope"] = evaluated_envelope(view)
    if all(wall.get(name) for name in ("drift_v_rad", "drift_u_rad", "p_u_kn")):
        curves["measured bilinear"] = _bilinear(wall["drift_v_rad"], wall["drift_u_rad"], wall["p_u_kn"])
    for name, points in grouped(view["rows"].get("estimate_curves", []), "estimator").items():
        drift, load = np.array(columns(points, "drift_rad", "load_kn"))
        curves[f"estimate {name}"] = drift, load
        own = {row["quantity"]: row["value"] for row in view["rows"]["estimates"] if row["estimator"] == name}
        if "drift_v" in own:
            curves[f"estimate {name}, bilinear"] = _bilinear(own["drift_v"], own["drift_u"], own["p_u"])
    return {name: _corners(*curve) for name, curve in curves.items()}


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
        comment, points = (
            "# " + re.sub(r"[^\w ,.()-]", "_", name),
            list(zip(drift.tolist(), load.tolist(), strict=True)),
        )
        python += [
            "",
            comment,
            f'ops.uniaxialMaterial("MultiLinear", {tag}, '
            + ", ".join(f"{x:.6e} * HEIGHT, {y:.6e}" for x, y in points)
            + ")",
        ]
        tcl += [
            "",
            comment,
            f"uniaxialMaterial MultiLinear {tag} "
            + " ".join(f"[expr {{{x:.6e} * $HEIGHT}}] {y:.6e}" for x, y in points),
        ]
        rows += [dict(tag=tag, spring=name, drift_rad=x, load_kn=y) for x, y in [(0.0, 0.0), *points]]
    scripts = {"springs.py": python, "springs.tcl": tcl}
    return {"springs.csv": table_csv(pd.DataFrame(rows))} | {
        name: ("\n".join(lines) + "\n").encode() for name, lines in scripts.items()
    }
