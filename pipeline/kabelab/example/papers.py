"""The papers' published results, as `[measured]` sheets."""

from typing import Any

from kabelab.example.other_papers import TypedSheet, block_walls, board_walls, design_walls

# Ochi (2019), Table 4-2: σu, E50, c and φ of soils I to III, for each coat.
SOILS = {
    "荒壁": [(0.47, 124.3, 0.22, 4), (0.47, 124.3, 0.22, 4), (0.75, 153.2, 0.33, 8)],
    "裏返し": [(0.67, 140.6, 0.30, 6), (1.08, 117.7, 0.38, 19), (1.26, 184.2, 0.48, 15)],
    "大直し": [(0.68, 183.8, 0.36, 10), (0.86, 119.6, 0.30, 20), (1.08, 233.2, 0.42, 15)],
    "中塗り": [(0.95, 205.4, 0.35, 17), (1.47, 346.9, 0.43, 29), (0.92, 240.1, 0.35, 17)],
}
# Table 4-3: peak, yield load and stiffness; then the soil, as we read §4.2.4.
WALLS = {
    "SS66": (4.49, 3.23, 400, "I"),
    "SB75": (5.36, 2.94, 579, "I"),
    "BB68": (5.43, 2.86, 608, "II"),
    "BB73": (5.51, 3.03, 763, "III"),
}
FRAME = dict(height_mm=2625, column_width_mm=105, column_depth_mm=105, column_e_mpa=7000)
# Back-fitted to Table 4-4, since our copy lacks Table 4-1. With the lath, each wall is as thick as its name says.
LATH_MM = 17
COATS_MM = {
    "SS66": (15, 16.2, 11.5, 6.3),
    "SB75": (15, 17.8, 12.6, 12.6),
    "BB68": (15, 13.7, 9.7, 12.6),
    "BB73": (15, 16.6, 11.8, 12.6),
}
# Tables 3-1 and 3-2: σu, E50, c and φ of four coats; and by a wall's length in P, their thicknesses.
LENGTH_SOILS = [(0.47, 124.2, 0.22, 3), (0.67, 143.8, 0.28, 10), (0.68, 174.1, 0.28, 11), (0.95, 200.8, 0.36, 16)]
LENGTH_COATS_MM = {
    1: (9, 39, 13, 14), 1.25: (9, 39, 13, 14), 1.5: (9, 39, 13, 14), 1.75: (8, 38, 13, 15), 2: (10, 40, 12, 16),
}  # fmt: skip
ONE_P_MM = 910
FIRST_SHEARED_P = 1.5  # section 3.3.2: from this length on, he saw shear cracks in the panel's centre
# Table 2-2: σu, E50, c and φ of two soils with 0, 10, 20 and 40 % of sand.
SAND_MIXES = [
    [(0.47, 8.9, 0.23, 0), (0.45, 73.3, 0.22, 0), (0.61, 142.0, 0.27, 6), (0.61, 156.7, 0.25, 13)],
    [(0.52, 46.9, 0.23, 6), (0.53, 91.5, 0.26, 1), (0.61, 112.6, 0.27, 7), (0.64, 146.1, 0.25, 14)],
]
# Table 5-3: σu, E50, c and φ.
FRAME_SOILS = {
    "荒壁": (0.55, 116.5, 0.27, 1), "裏返し": (0.51, 96.8, 0.23, 7), "貫伏せ": (0.49, 73.1, 0.23, 3),
    "大直し": (0.47, 61.5, 0.23, 1), "中塗り": (1.02, 219.2, 0.47, 6),
}  # fmt: skip
# Table 5-4: peak, yield load and stiffness. Then Sp, the columns' moduli (Table 5-2) and each panel's coats (Table 5-1).
FRAMES = {
    "A-1": ((5.99, 3.80, 123.2), 3.28, [7200, 5200, 7400], [[15, 8, 9, 12, 10], [15, 7, 10, 14, 9]]),
    "A-2": ((6.19, 3.69, 138.1), 8.68, [8000, 6400, 6200], [[15, 9, 8, 12, 11], [15, 11, 8, 12, 11]]),
    "B-1": ((11.15, 6.79, 572.6), 3.28, [7100, 8900, 7900],
            [[15, 9, 9, 12, 9], [15, 9, 9, 12, 10], [15, 9, 8, 14, 8], [15, 9, 8, 13, 10]]),
    "B-2": ((12.57, 8.04, 542.8), 8.68, [7600, 7300, 7700],
            [[15, 9, 9, 12, 9], [15, 9, 8, 14, 9], [15, 10, 7, 13, 8], [15, 9, 7, 14, 10]]),
}  # fmt: skip
PANELS = {"A": "hanging wall", "B": "hanging and sill walls"}
# Section 5.2: the drifts at which he saw joints pull out, as N of 1/N.
PULL_OUTS = {
    "A-1": {30: "lintel"},
    "A-2": {25: "lintel"},
    "B-1": {30: "window sill", 20: "lintel"},
    "B-2": {25: "lintel and window sill"},
}
# Table 6-1: c and φ from direct shear; σu, c and φ from compression.
HOUSES = {
    "G": (0.30, 21, 1.33, 0.44, 24), "I": (0.20, 27, 1.09, 0.40, 20), "K": (0.17, 33, 0.81, 0.19, 40),
    "N": (0.13, 27, 0.61, 0.22, 18), "S": (0.22, 11, 0.88, 0.30, 21), "T-alcove": (0.26, 16, 0.79, 0.28, 19),
    "T-corridor": (0.19, 6, 0.98, 0.36, 18), "U-main": (0.15, 26, 0.88, 0.31, 20),
    "U-extension": (0.15, 32, 0.65, 0.28, 18), "Z": (0.19, 18, 0.44, 0.17, 17), "F": (0.16, 23, 0.92, 0.35, 16),
}  # fmt: skip


def soil(source: str, sigma_u: float, e50: float | None, c: float, phi: float, **more: Any) -> TypedSheet:
    """Return a compression test's sheet with typed results. `source` is the number of Ochi's table."""
    measured = dict(sigma_u_mpa=sigma_u, c_mpa=c, phi_deg=phi) | (dict(e50_mpa=e50) if e50 else {})
    return dict(kind="compression", series="Ochi 2019", notes=f"Ochi (2019), Table {source}.", measured=measured) | more


def _slender_walls() -> dict[str, TypedSheet]:
    sheets = {
        f"{coat}-{numeral}": soil("4-2", *values, coat=coat, variables=dict(soil=numeral))
        for coat, soils in SOILS.items()
        for numeral, values in zip(("I", "II", "III"), soils, strict=True)
    }
    notes = (
        "Ochi (2019), Table 4-3. Our copy lacks Table 4-1, so the thicknesses of the layers and the lath are "
        "back-fitted to the estimates in his Table 4-4. He made the model from these four walls."
    )
    for name, (peak, p_y, k, numeral) in WALLS.items():
        coats = zip(SOILS, COATS_MM[name], strict=True)
        layers = [dict(soil=f"{coat}-{numeral}", thickness_mm=mm) for coat, mm in coats]
        model = dict(
            type="mud_wall",
            basis=["back_fitted", "in_sample"],
            width_mm=805,
            **FRAME,
            lath_mm=LATH_MM,
            layers=layers,
        )
        measured = dict(p_peak_kn=peak, p_y_kn=p_y, k_kn_per_rad=k)
        sheets[name] = dict(
            kind="wall",
            series="Ochi ch. 4",
            variables=dict(thickness_mm=round(LATH_MM + sum(COATS_MM[name])), soil=numeral),
            notes=notes,
            loading="tie_rod",
            length_mm=910,
            measured=measured,
            model=model,
        )
    return sheets


def _squat_wall() -> dict[str, TypedSheet]:
    layers = [dict(soil=f"{coat}-I", thickness_mm=mm) for coat, mm in zip(SOILS, COATS_MM["SB75"], strict=True)]
    model = dict(type="mud_wall", width_mm=1715, lath_mm=LATH_MM, layers=layers) | FRAME
    return {
        "SB75-1820": dict(
            kind="wall",
            series="Ochi ch. 4",
            notes="No such wall was tested. It has the layers of SB75, and is 1820 mm long.",
            loading="tie_rod",
            length_mm=1820,
            accept={"out_of_range.squat": "It is here to show the estimate of a squat wall."},
            model=model,
        )
    }


def length_layers(length_p: float) -> list[TypedSheet]:
    """Return the layers of the wall of chapter 3 that is so many P long."""
    keys = ("sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg")
    coats = zip(LENGTH_COATS_MM[length_p], LENGTH_SOILS, strict=True)
    return [dict(thickness_mm=mm, **dict(zip(keys, constants, strict=True))) for mm, constants in coats]


def _lengths() -> dict[str, TypedSheet]:
    notes = (
        "Ochi (2019), Tables 3-1 and 3-2, whose coats we match in their order. The measured loads are only in a figure "
        "that we lack. The failure mode is what he saw."
    )
    sheets = {}
    for length_p in LENGTH_COATS_MM:
        length_mm = length_p * ONE_P_MM
        width_mm = length_mm - FRAME["column_width_mm"]
        sheet = dict(kind="wall", series="Ochi ch. 3", notes=notes, loading="tie_rod", length_mm=length_mm)
        if length_p >= FIRST_SHEARED_P:
            sheet |= dict(failure_mode="shear", accept={"out_of_range.squat": "It is here to show the change of mode."})
        else:
            sheet |= dict(failure_mode="corner crushing")
        model = dict(type="mud_wall", width_mm=width_mm, **FRAME, layers=length_layers(length_p))
        sheets[f"length-{length_p:g}P"] = sheet | dict(model=model)
    return sheets


def frame_model(coats: list[list[int]], pullout_kn: float, column_e_mpa: Any = 7000) -> TypedSheet:
    """Return the model of one of Ochi's frames. `coats` has the thicknesses [mm] in each of its panels."""
    places = [("hanging", 1, False), ("hanging", 2, True), ("sill", 1, True), ("sill", 2, False)]
    panels = [
        dict(
            position=position, bay=bay, pulls_out=pulls_out, width_mm=1715, height_mm=875,
            layers=[dict(soil=f"{soil}-ch5", thickness_mm=mm) for soil, mm in zip(FRAME_SOILS, own, strict=True)],
        )
        for (position, bay, pulls_out), own in zip(places, coats, strict=False)
    ]  # fmt: skip
    members = dict(column_width_mm=105, column_depth_mm=105, lintel_width_mm=105, lintel_depth_mm=50, lintel_e_mpa=7000)
    return dict(
        type="mud_frame", height_mm=2625, column_e_mpa=column_e_mpa, **members, pullout_kn=pullout_kn, panels=panels
    )


def _frames() -> dict[str, TypedSheet]:
    sheets = {
        f"{name}-ch5": soil("5-3", *values, coat=name, variables=dict(soil="ch. 5"))
        for name, values in FRAME_SOILS.items()
    }
    for name, ((peak, p_y, k), pullout, moduli, coats) in FRAMES.items():
        in_sample = dict(basis=["in_sample"])
        models = [
            frame_model(coats, pullout) | in_sample,
            frame_model(coats, pullout, moduli) | in_sample | dict(name="measured column E"),
        ]
        notes = "Ochi (2019), Tables 5-1 to 5-4. Which joints pull out is what he saw in these tests."
        measured = dict(p_peak_kn=peak, p_y_kn=p_y, k_kn_per_rad=k)
        sheets[name] = dict(
            kind="wall",
            series="Ochi ch. 5",
            variables=dict(panels=PANELS[name[0]], pullout_kn=pullout),
            notes=notes,
            loading="tie_rod",
            length_mm=3640,
            measured=measured,
            events=[dict(drift=f"1/{n}", text=f"{member} pulled out") for n, member in PULL_OUTS[name].items()],
            models=models,
        )
    return sheets


def _mixes() -> dict[str, TypedSheet]:
    return {
        f"soil{number}-sand{sand}": soil("2-2", *values, series=f"Ochi soil {number}", mix=dict(sand_pct=sand))
        for number, rows in enumerate(SAND_MIXES, 1)
        for sand, values in zip((0, 10, 20, 40), rows, strict=True)
    }


def _houses() -> dict[str, TypedSheet]:
    sheets = {}
    for name, (cs, phi_s, sigma_u, ca, phi_a) in HOUSES.items():
        sheets[f"house-{name}"] = cylinders = soil("6-1", sigma_u, None, ca, phi_a, series="Ochi ch. 6")
        cores = dict(kind="direct_shear", compare_with=f"house-{name}", measured=dict(c_mpa=cs, phi_deg=phi_s))
        sheets[f"cores-{name}"] = cylinders | cores
    return sheets


def published_sheets() -> dict[str, TypedSheet]:
    """Return the sheet of every published test, by folder."""
    papers = {
        "ochi-2019-ch2": _mixes(),
        "ochi-2019-ch3": _lengths(),
        "ochi-2019-ch4": _slender_walls() | _squat_wall(),
        "ochi-2019-ch5": _frames(),
        "ochi-2019-ch6": _houses(),
        "nakazono-2006": board_walls(),
        "aramaki": block_walls(),
        "design-data": design_walls(),
    }
    return {f"{paper}/{name}": sheet for paper, sheets in papers.items() for name, sheet in sheets.items()}
