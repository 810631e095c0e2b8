"""A simulated test day: what technicians would drop into raw/."""

from typing import Any

import numpy as np

from kabelab.example import simulate
from kabelab.example.simulate import Skeleton, as_csv

Folder = tuple[dict[str, Any], dict[str, bytes]]
SIMULATED = dict(
    series="simulated", notes="Simulated data, made by kabelab for this example. Nothing here was measured."
)
MUD_WALL = dict(
    type="mud_wall", width_mm=805, height_mm=2625, column_width_mm=105, column_depth_mm=105, column_e_mpa=7000,
    layers=[dict(soil="sim-荒壁", thickness_mm=50), dict(soil="sim-中塗り", thickness_mm=15)],
)  # fmt: skip


def cylinders(rng: np.random.Generator, sigma_u: float, angle: float, **more: Any) -> Folder:
    specimens, files = [], {}
    for number, factor in enumerate(rng.permutation([0.9, 0.96, 1.0, 1.04, 1.09]), 1):
        curve = Skeleton(sigma_u * factor, rng.uniform(0.009, 0.011), 2.2, 0.5)
        files[f"c{number}.csv"] = as_csv(simulate.cylinder_log(rng, curve))
        specimens.append(dict(
            id=str(number), log=f"c{number}.csv", diameter_mm=125, height_mm=250, mass_g=round(rng.normal(4750, 40)),
            failure_angle_deg=round(rng.normal(angle, 1.2), 1),
        ))  # fmt: skip
    return dict(kind="compression", **SIMULATED, **more, specimens=specimens), files


def wall_sheet(**more: Any) -> dict[str, Any]:
    gauges = dict(height_mm=simulate.HEIGHT_MM, base_mm=simulate.BASE_MM)
    return dict(kind="wall", **SIMULATED, log="log.csv", loading="tie_rod", length_mm=910, gauges=gauges) | more


def wall(rng: np.random.Generator, peak_kn: float, **more: Any) -> Folder:
    drift, load = simulate.wall_loops(Skeleton(peak_kn, rng.uniform(0.026, 0.031), rng.uniform(3.2, 3.8)))
    return wall_sheet(**more), {"log.csv": as_csv(simulate.wall_log(rng, drift, load))}


def simulated_day() -> dict[str, Folder]:
    rng = np.random.default_rng(1)
    events = [dict(drift="1/75", text="corner crushed"), dict(drift="1/30", text="plaster bulged")]
    folders = {
        "sim-荒壁": cylinders(rng, 0.58, 49),
        "sim-中塗り": cylinders(rng, 0.92, 54, coat="中塗り", flow_mm=138),
        "sim-wall-1": wall(rng, 5.6, model=MUD_WALL, events=events),
        "sim-wall-2": wall(rng, 6.1, model=MUD_WALL),
        "sim-wall-3": wall(rng, 5.2, model=MUD_WALL),
    }
    return {f"2026-12-01-simulated/{name}": folder for name, folder in folders.items()}
