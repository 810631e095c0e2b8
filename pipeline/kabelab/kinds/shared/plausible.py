"""Ranges outside which a value more likely comes from a wrong unit than from the specimen."""

from collections.abc import Iterator, Mapping
from typing import Any

from kabelab_schemas.findings import Finding, finding

SOIL = {
    "diameter_mm": (15, 400), "width_mm": (10, 600), "depth_mm": (10, 600), "height_mm": (15, 800),
    "thickness_mm": (2, 100), "area_mm2": (150, 100_000), "sigma_u_mpa": (0.02, 20), "e50_mpa": (1, 10_000),
    "c_mpa": (-1, 10), "tau_max_mpa": (0.005, 5), "density_g_cm3": (0.5, 2.6), "strain_at_peak": (0.0005, 0.3),
    "phi_deg": (0, 60),
}  # fmt: skip
WALL = {
    "length_mm": (200, 20_000), "height_mm": (100, 12_000), "base_mm": (200, 20_000), "width_mm": (100, 20_000),
    "p_peak_kn": (0.1, 2000), "p_max_kn": (0.1, 2000), "p_y_kn": (0.05, 2000), "p_u_kn": (0.05, 2000),
    "p_spec_kn": (0.01, 2000), "k_kn_per_rad": (3, 1e7), "column_e_mpa": (1000, 250_000),
    "lintel_e_mpa": (1000, 250_000), "board_e_mpa": (1000, 30_000), "beam_e_mpa": (1000, 30_000),
    "column_width_mm": (30, 600), "column_depth_mm": (30, 600), "thickness_mm": (1, 1000),
    "sigma_u_mpa": SOIL["sigma_u_mpa"], "e50_mpa": SOIL["e50_mpa"], "c_mpa": SOIL["c_mpa"], "phi_deg": (0, 60),
}  # fmt: skip
COLUMN = {"e_mpa": (1000, 250_000), "width_mm": (30, 600), "depth_mm": (30, 600), "gauge_distance_mm": (100, 6000)}


def _leaves(values: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    """Each value that is given, with its dotted key."""
    for name, value in values.items():
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                yield from _leaves(item, f"{above}{name}.")
            elif item is not None:
                yield above + name, item


def implausible(values: Mapping[str, Any], ranges: Mapping[str, tuple[float, float]], where: str = "") -> list[Finding]:
    """Warn of each value, at any depth, that lies outside its range. `where` names their specimen."""
    found = []
    for path, value in _leaves(values):
        usual = ranges.get(path.rpartition(".")[2])
        if usual and not usual[0] <= value <= usual[1]:
            found.append(
                finding(
                    "implausible.value", about=path, where=where, name=path, value=value, low=usual[0], high=usual[1]
                )
            )
    return found
