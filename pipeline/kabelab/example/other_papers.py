"""Specimens of the board-wall and block-wall papers, and walls of the design data sheet."""

from typing import Any

TypedSheet = dict[str, Any]

# Nakazono et al. (2006), Tables 3 and 4: Pmax, K, P120, Py, 0.2 √(2μ − 1) Pu and μ.
BOARD_TESTS = {
    "No.1": (5.88, 107.7, 1.18, 2.75, 2.02, 1.43),
    "No.2": (7.37, 566.9, 4.10, 3.71, 3.12, 3.64),
    "No.3": (6.97, 780.0, 4.79, 3.85, 4.12, 6.13),
    "No.4": (9.36, 576.1, 4.53, 4.37, 4.60, 4.71),
    "No.5": (9.35, 573.8, 5.21, 6.49, 4.74, 4.47),
}
# Table 6: the dowels of a joint, K1 and Pyd; then what the three walls share.
DOWELS = {"No.1": (0, None, None), "No.2": (2, 2728.35, 10.98), "No.3": (4, 5456.70, 21.76)}
TABLE_6 = dict(
    type="board_wall", slip_rad=0.00171, k2_kn_per_rad=23657.34, k3_kn_per_rad=1128.07, k4_kn_per_rad=18399.26,
    k5_kn_per_rad=2123.75, k6_kn_per_rad=1878.85, p_ya_kn=18.41, p_yz_kn=4.65, p_max_kn=6.97,
)  # fmt: skip
# No. 2 from its sizes. The dowels, the strengths and the peg are not printed, and are back-fitted to Table 6.
GEOMETRY = dict(
    type="board_wall", name="from geometry", slip_rad=0.00171, dowels=2, skins=2, width_mm=790, height_mm=2270,
    board_thickness_mm=30, board_width_mm=225, board_e_mpa=7490, column_width_mm=120, frame_thickness_mm=120,
    column_e_mpa=7490, beam_depth_mm=120, beam_e_mpa=7310, column_spacing_mm=910, frame_height_mm=2450,
    dowel_k_kn_per_mm=3.03, dowel_yield_kn=1.27, friction=0.4, board_fc_mpa=17.7, board_fc_across_mpa=5.57,
    za_mm=18, zb_mm=30, zc_mm=30, peg_bearing_mpa=21, tenon_bearing_mpa=13.75,
)  # fmt: skip
BLOCKS = dict(
    type="block_wall",
    thickness_mm=100,
    bolt_pitch_mm=120,
    modular_ratio=58.75,
    load_height_mm=1510.7,
    bolt_area_mm2=[84.3, 84.3],
    strength_mpa=42,
)
BUTTRESSED = dict(bolt_area_mm2=[84.3, 421.5], thickness_negative_mm=540)
# The design data sheet, Table 1: a wall's number, its panel, clear width and height.
DESIGN_WALLS = {
    1: ("full", 1685, 2500),
    2: ("full", 790, 2500),
    31: ("small", 790, 690),
    28: ("small", 790, 540),
    24: ("small", 790, 345),
    5: ("small", 1685, 555),
}


def board_walls() -> dict[str, TypedSheet]:
    """Return the sheets of Nakazono et al.'s five board walls, by folder."""
    sheets = {}
    for name, (p_max, k, p_spec, p_y, ductility, mu) in BOARD_TESTS.items():
        measured = dict(p_max_kn=p_max, k_kn_per_rad=k, p_spec_kn=p_spec, p_y_kn=p_y, p_ductility_kn=ductility, mu=mu)
        notes = (
            "Nakazono et al. (2006), Tables 3, 4 and 6. Their model follows how these same walls deformed and failed."
        )
        sheet: TypedSheet = dict(
            kind="wall",
            series="Nakazono 2006",
            notes=notes,
            loading="fixed_base",
            length_mm=910,
            alpha=0.9,
            measured=measured,
        )
        if name in DOWELS:
            dowels, k1, p_yd = DOWELS[name]
            model = TABLE_6 | dict(dowels=dowels, basis=["in_sample"])
            if dowels:
                model |= dict(k1_kn_per_rad=k1, p_yd_kn=p_yd)
            sheet["models"] = [model]
        if name == "No.2":
            sheet["models"].append(GEOMETRY | dict(basis=["back_fitted", "in_sample"]))
            sheet["notes"] += " The second model's dowel, strength and peg values are back-fitted."
        sheets[f"boards-{name}"] = sheet
    return sheets


def block_walls() -> dict[str, TypedSheet]:
    """Return the sheets of Aramaki's two block walls, by folder."""
    notes = (
        "Aramaki, Table 2. The inputs are back-fitted, and the measured strengths are only in a figure that we lack."
    )
    fitted = BLOCKS | dict(basis=["back_fitted"])
    return {
        name: dict(
            kind="wall",
            series="Aramaki",
            notes=notes,
            models=[model, model | dict(name="masonry strength", strength_mpa=22)],
        )
        for name, model in (("blocks-BL1", fitted), ("blocks-BW1", fitted | BUTTRESSED))
    }


def design_walls() -> dict[str, TypedSheet]:
    """Return the sheets of the design data sheet's walls, by folder."""
    sheets = {}
    for number, (panel, width, height) in DESIGN_WALLS.items():
        model = dict(type="standard_skeleton", panel=panel, width_mm=width, height_mm=height, thickness_mm=70)
        models = [
            model,
            model | dict(name="to the end", to_end=True),
            model | dict(name="kiseisoku", curves="kiseisoku"),
        ]
        notes = f"Wall no. {number} of the design data sheet's Table 1."
        sheets[f"design-{number}"] = dict(
            kind="wall", series="design data", notes=notes, models=models if number == 1 else [model]
        )
    return sheets
