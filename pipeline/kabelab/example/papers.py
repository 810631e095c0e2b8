"""The papers' published results, as `[measured]` sheets."""

from typing import Any

Sheet = dict[str, Any]

# Ochi (2019), Table 4-2: σu, E50, c and φ of soils I to III, for each coat.
SOILS = {
    "荒壁": [(0.47, 124.3, 0.22, 4), (0.47, 124.3, 0.22, 4), (0.75, 153.2, 0.33, 8)],
    "裏返し": [(0.67, 140.6, 0.30, 6), (1.08, 117.7, 0.38, 19), (1.26, 184.2, 0.48, 15)],
    "大直し": [(0.68, 183.8, 0.36, 10), (0.86, 119.6, 0.30, 20), (1.08, 233.2, 0.42, 15)],
    "中塗り": [(0.95, 205.4, 0.35, 17), (1.47, 346.9, 0.43, 29), (0.92, 240.1, 0.35, 17)],
}
# Table 4-3: peak, yield load and stiffness; then the soil of the lower coats and of the middle coat, as we read the names.
WALLS = {
    "SS66": (4.49, 3.23, 400, "I", "I"),
    "SB75": (5.36, 2.94, 579, "I", "II"),
    "BB68": (5.43, 2.86, 608, "II", "II"),
    "BB73": (5.51, 3.03, 763, "III", "III"),
}
COATS_MM = (39, 9, 13, 14)  # Table 3-1, 1P


def soil(source: str, sigma_u: float, e50: float | None, c: float, phi: float, **more: Any) -> Sheet:
    measured = dict(sigma_u_mpa=sigma_u, c_mpa=c, phi_deg=phi) | (dict(e50_mpa=e50) if e50 else {})
    return dict(kind="compression", series="Ochi 2019", notes=f"Ochi (2019), Table {source}.", measured=measured) | more


def _slender_walls() -> dict[str, Sheet]:
    sheets = {
        f"{coat}-{numeral}": soil("4-2", *values)
        for coat, soils in SOILS.items()
        for numeral, values in zip(("I", "II", "III"), soils, strict=True)
    }
    notes = (
        "Ochi (2019), Table 4-3. Our copy lacks Table 4-1, so the layers are assumed: the total in the specimen's name, "
        "divided as in Table 3-1. The estimates therefore differ from his Table 4-4."
    )
    for name, (peak, p_y, k, lower, middle) in WALLS.items():
        layers = [
            dict(
                soil=f"{coat}-{middle if coat == '中塗り' else lower}",
                thickness_mm=round(mm * int(name[2:]) / sum(COATS_MM), 1),
            )
            for coat, mm in zip(SOILS, COATS_MM, strict=True)
        ]
        model = dict(
            type="mud_wall",
            width_mm=805,
            height_mm=2625,
            column_width_mm=105,
            column_depth_mm=105,
            column_e_mpa=7000,
            layers=layers,
        )
        measured = dict(p_peak_kn=peak, p_y_kn=p_y, k_kn_per_rad=k)
        sheets[name] = dict(
            kind="wall",
            series="Ochi ch. 4",
            notes=notes,
            loading="tie_rod",
            length_mm=910,
            measured=measured,
            model=model,
        )
    return sheets


def published_sheets() -> dict[str, Sheet]:
    return {f"ochi-2019-ch4/{name}": sheet for name, sheet in _slender_walls().items()}
