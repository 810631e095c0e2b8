"""Writes docs/validation.md: the papers' printed values beside what the example lab gives."""

import statistics
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
from scipy.optimize import brentq

from kabelab import building_springs, mud_wall_squat, standard_skeleton
from kabelab.disk.lab_folder import LabFolder, scan
from kabelab.editing.create_lab import create_lab
from kabelab.estimates.calibration import StrengthRatios
from kabelab.example import other_papers, papers
from kabelab.methods.estimators.frame_panels import crushing_kn
from kabelab.methods.estimators.layers import as_coats
from kabelab.methods.soil.strength import cohesion_mpa
from kabelab.steps.discover.find_tests import discover
from kabelab.steps.link.linked_lab import LinkedLab, link_lab, ratios_of
from kabelab.steps.reduce.reduction import reduce_test
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.text.terms import label

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"
MARKS = ("back_fitted", "in_sample")
# Printed values. The inputs are in the example.
REGIONS = {
    "A": (0.95, 16, 0.36), "B": (0.74, 29, 0.22), "C": (0.72, 25, 0.23), "D": (0.87, 35, 0.23),
    "E": (0.60, 30, 0.17), "F": (0.71, 13, 0.29), "G": (0.52, 34, 0.14), "H": (0.98, 24, 0.32),
}  # fmt: skip
TABLE_4_4 = {"SS66": (4.86, 362.5), "SB75": (6.02, 442.8), "BB68": (7.21, 422.8), "BB73": (8.27, 522.9)}
MULTIPLIERS = (0.59, 1.56, 1.94, 2.21, 2.39)
BOARDS = {
    "k_slip": (208.76, 112.64, 1397.62), "k": (125.34, 425.04, 460.94), "k_post": (12.53, 102.00, 103.94),
    "p_y": (4.65, 4.65, 4.65), "p_spec": (1.19, 4.72, 4.83), "multiplier": (0.60, 2.54, 2.54),
}  # fmt: skip
FROM_GEOMETRY = {
    "k1": 2728.35,
    "k2": 23657.34,
    "k3": 1128.07,
    "k4": 18399.26,
    "k5": 2123.75,
    "k6": 1878.85,
    "p_y": 4.65,
    "p_max": 6.97,
    "multiplier": 2.54,
}
BLOCKS = {
    ("BL1", "block_wall"): (22.5, 22.5), ("BW1", "block_wall"): (33.8, 55.8),
    ("BL1", "masonry strength"): (11.3, 11.3), ("BW1", "masonry strength"): (17.7, 29.2),
}  # fmt: skip
DESIGN = {
    1: (11.21, 0.653),
    2: (4.70, 0.172),
    31: (5.16, 0.975),
    28: (4.80, 0.877),
    24: (2.78, 0.773),
    5: (2.36, 0.405),
}
PER_AREA = {
    "1P": (2, "standard_skeleton", 0.073),
    "2P": (1, "standard_skeleton", 0.093),
    "2P, to the end": (1, "to the end", 0.074),
}
ONE_P_MM = papers.ONE_P_MM

# Nakaji (1999): the thickness; then Pmax, Py, K and Pu as kabelab finds them in his records, less the bare frame.
NAKAJI = {
    "No.3a": (30, 3.55, 2.07, 380, 3.20),
    "No.3b": (30, 4.69, 2.59, 608, 4.30),
    "No.4a": (55, 12.98, 8.86, 1547, 11.93),
    "No.4b": (55, 11.57, 6.62, 1655, 10.35),
}
NAKAJI_PANEL = dict(width_mm=1715, height_mm=2625)

# The design data sheet's hanging walls: the clear height, and the largest τ in MPa.
HANGING = {"PM-S": (310, 0.075), "PM-M1": (465, 0.081), "PM-M2": (465, 0.075), "PM-L": (930, 0.126)}
HANGING_WIDTH_MM = 1670
WHOLE_THICKNESS_MM = 70  # of every wall in that sheet
ASSUMED_LINTEL_MM = 105

# Nakaji (1999), two houses: a storey's length of wall [m], and its load [kN] at 1/120, 1/60 and so on, as far as it went.
HOUSES = {
    ("SI", "lower"): (18.05, [63.5, 75.8]),
    ("SI", "upper"): (18.05, [54.9, 66.3, 73.0, 75.6, 78.1]),
    ("TU", "lower"): (17.32, [48.6, 70.4, 84.3, 95.3]),
    ("TU", "upper"): (14.24, [65.1, 82.7, 95.4, 104.2]),
}
HOUSE_THICKNESS_MM = 60

ASSUMED_SIGMA_U_MPA = 0.6
ASSUMED_PHI_DEG = (5, 15, 25)


def nakaji_rows() -> list[list[object]]:
    rows = []
    for name, (thickness_mm, *measured) in NAKAJI.items():
        estimate = standard_skeleton(**NAKAJI_PANEL, thickness_mm=thickness_mm).quantities
        estimated = [estimate[quantity] for quantity in ("p_max", "p_y", "k", "p_u")]
        ratios = [f"{test / ours:.2f}" for test, ours in zip(measured, estimated, strict=True)]
        rows.append([name, thickness_mm, f"{measured[0]:.2f}", f"{estimated[0]:.2f}", *ratios])
    return rows


def house_ratios() -> dict[tuple[str, str, int], list[float]]:
    """Measured over summed at each drift, by house, storey, and the length in P that all its walls are taken to have."""
    ratios = {}
    for (house, storey), (length_m, measured) in HOUSES.items():
        for length_p in (1, 2):
            width_mm = length_p * ONE_P_MM - papers.FRAME["column_width_mm"]
            wall = dict(name="wall", direction="X", panel="full", width_mm=width_mm, height_mm=2625)
            of_one = building_springs(pd.DataFrame([wall | dict(thickness_mm=HOUSE_THICKNESS_MM)])).storeys.load_kn
            count = 1000 * length_m / (length_p * ONE_P_MM)
            ratios[house, storey, length_p] = [
                load / (count * own) for load, own in zip(measured, of_one, strict=False)
            ]
    return ratios


def house_rows(ratios: dict[tuple[str, str, int], list[float]]) -> list[list[object]]:
    rows = []
    for (house, storey), (length_m, measured) in HOUSES.items():
        lines = {"Measured": [f"{load:.1f}" for load in measured]}
        for length_p in (1, 2):
            both = zip(measured, ratios[house, storey, length_p], strict=True)
            lines[f"Sum of {length_p}P walls"] = [f"{load / ratio:.1f} ({ratio:.2f})" for load, ratio in both]
        for line, cells in lines.items():
            rows.append([f"{house}, {storey}", length_m, line, *cells, *[""] * (5 - len(cells))])
    return rows


def _eq_5_3_kn(height_mm: float, soil_mm: float) -> float:
    """With the soils of Ochi's frames, in the proportions of A-1's first panel."""
    *_, panels = papers.FRAMES["A-1"]
    layers = []
    for mm, (sigma_u, _, c, phi) in zip(panels[0], papers.FRAME_SOILS.values(), strict=True):
        layers.append(dict(thickness_mm=mm * soil_mm / sum(panels[0]), sigma_u_mpa=sigma_u, c_mpa=c, phi_deg=phi))
    return float(sum(crushing_kn(coat, HANGING_WIDTH_MM, height_mm, ASSUMED_LINTEL_MM) for coat in as_coats(layers)))


def hanging_rows() -> list[list[object]]:
    rows = []
    for name, (height_mm, tau) in HANGING.items():
        measured = tau * WHOLE_THICKNESS_MM * HANGING_WIDTH_MM / 1000
        less_lath = _eq_5_3_kn(height_mm, WHOLE_THICKNESS_MM - papers.LATH_MM)
        all_soil = _eq_5_3_kn(height_mm, WHOLE_THICKNESS_MM)
        panel = dict(panel="small", width_mm=HANGING_WIDTH_MM, height_mm=height_mm, thickness_mm=WHOLE_THICKNESS_MM)
        eq_12 = standard_skeleton(**panel).quantities["p_max"]
        numbers = (measured, less_lath, measured / less_lath, measured / all_soil, measured / eq_12)
        rows.append([name, height_mm, *(f"{number:.2f}" for number in numbers)])
    return rows


def change_of_mode_p() -> float:
    """The length, in P, from which shear governs a wall of Ochi's chapter 3."""
    layers = papers.length_layers(1)
    column_mm = papers.FRAME["column_width_mm"]

    def margin_kn(length_mm: float) -> float:
        found = mud_wall_squat(**papers.FRAME, width_mm=length_mm - column_mm, layers=layers).quantities
        return found["p_shear"] - found["p_bending"]

    return float(brentq(margin_kn, ONE_P_MM, 2 * ONE_P_MM)) / ONE_P_MM


def length_rows(linked: LinkedLab) -> list[list[object]]:
    rows = []
    for length_p in papers.LENGTH_COATS_MM:
        wall = linked.linker.linked(f"length-{length_p:g}P")
        model = wall.result.estimates.models[0]
        values = f"{model.estimate.quantities['p_max']:.2f}", f"{model.estimate.quantities['k']:.0f}"
        rows.append([f"{length_p:g}P", wall.test.sheet.failure_mode, f"`{model.type}`", *values])
    return rows


def design_curve_over_squat() -> list[float]:
    """The design sheet's 2P wall over our estimate of it, at each assumed φ."""
    design = standard_skeleton(width_mm=1685, height_mm=2625, thickness_mm=WHOLE_THICKNESS_MM).quantities["p_max"]
    ratios = []
    for phi in ASSUMED_PHI_DEG:
        layer = dict(thickness_mm=WHOLE_THICKNESS_MM - papers.LATH_MM, sigma_u_mpa=ASSUMED_SIGMA_U_MPA, phi_deg=phi)
        ratios.append(design / mud_wall_squat(**papers.FRAME, width_mm=1685, layers=[layer]).quantities["p_max"])
    return ratios


def example_lab() -> LinkedLab:
    with tempfile.TemporaryDirectory() as folder:
        create_lab(lab := LabFolder(Path(folder)), example=True)
        tests = [test for test in discover(lab.raw, scan(lab.raw), LabSettings()) if "simulated" not in test.folder]
        return link_lab(tests, {test.id: reduce_test(test, lab.raw) for test in tests}, "en")


def table(headings: str, rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Iterable[object]) -> str:
        return "| " + " | ".join(f"{cell:.5g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |"

    return "\n".join([line(headings.split("|")), "|" + "---|" * len(headings.split("|")), *map(line, rows)])


def page() -> str:
    linked = example_lab()
    tables = linked.tables
    estimates = tables["estimates"].set_index(["test_id", "estimator", "quantity"]).value.to_dict()
    summary = tables["ratio_summary"].set_index(["series", "estimator", "quantity"]).to_dict("index")
    walls, deltas = tables["walls"].set_index("test_id"), tables["soil_comparisons"]

    def ours(test: str, estimator: str, quantity: str, decimals: int = 2) -> str:
        return f"{estimates[test, estimator, quantity]:.{decimals}f}"

    def ratios(series: str, estimator: str, quantity: str) -> str:
        row = summary[series, estimator, quantity]
        marks = [label(f"={mark}") for mark in MARKS if row[mark]]
        remarks = ", ".join([f"CoV {row['cov']:.2f}", *marks])
        return f"{row['mean']:.2f} ({remarks})"

    printed_4_4 = [papers.WALLS[name][0] / strength for name, (strength, _) in TABLE_4_4.items()]
    misses = []
    for name, (strength, k) in TABLE_4_4.items():
        misses.append(abs(estimates[name, "mud_wall", "p_max"] / strength - 1))
        misses.append(abs(estimates[name, "mud_wall", "k"] / k - 1))
    sizes = other_papers.DESIGN_WALLS
    slender = StrengthRatios({name: ratios_of(linked.linker.linked(name)) for name in papers.WALLS}).pool("mud_wall")
    stresses = [value for (_, _, quantity), value in estimates.items() if quantity.startswith("bolt_stress")]
    houses = house_ratios()
    of_houses = [ratio for own in houses.values() for ratio in own]
    parts = dict(
        houses=table("Storey|Wall, m||1/120|1/60|1/40|1/30|1/20", house_rows(houses)),
        house_thickness=HOUSE_THICKNESS_MM,
        house_range=f"{min(of_houses):.2f} to {max(of_houses):.2f}",
        lengths=table("Wall|Seen|Formula|Pmax|K", length_rows(linked)),
        regions=table(
            "Region|σu|φ|c, printed|c, ours",
            [(n, s, p, c, f"{cohesion_mpa(s, p):.3f}") for n, (s, p, c) in REGIONS.items()],
        ),
        levelling=f"{cohesion_mpa(0.68, 10):.3f}",
        slender=table(
            "Wall|Layers|Measured|Pmax, printed|Pmax, ours|K, printed|K, ours",
            [
                (
                    n,
                    ", ".join(map(str, papers.COATS_MM[n])),
                    papers.WALLS[n][0],
                    p,
                    ours(n, "mud_wall", "p_max"),
                    k,
                    ours(n, "mud_wall", "k", 1),
                )
                for n, (p, k) in TABLE_4_4.items()
            ],
        ),
        worst_miss=f"{100 * max(misses):.1f} %",
        slender_ratio=ratios("Ochi ch. 4", "mud_wall", "p_max"),
        printed_ratio=f"{statistics.fmean(printed_4_4):.3f}, a standard deviation of {statistics.stdev(printed_4_4):.2f}"
        f" and a CoV of {statistics.stdev(printed_4_4) / statistics.fmean(printed_4_4):.3f}",
        frames=table(
            "Frame|Measured|p_max, ours|p_peak, ours|K, measured|K, ours|K, with Table 5-2's moduli",
            [
                (
                    n,
                    peak,
                    ours(n, "mud_frame", "p_max"),
                    ours(n, "mud_frame", "p_peak"),
                    k,
                    ours(n, "mud_frame", "k", 1),
                    ours(n, "measured column E", "k", 1),
                )
                for n, ((peak, _, k), *_) in papers.FRAMES.items()
            ],
        ),
        frame_yield=ratios("Ochi ch. 5", "mud_frame", "p_y"),
        pull_outs=table(
            "Frame|First pull-out, seen|Ours",
            [
                (n, f"1/{max(seen)}", f"1/{1 / estimates[n, 'mud_frame', 'drift_pullout']:.0f}")
                for n, seen in papers.PULL_OUTS.items()
            ],
        ),
        hanging=table(
            "Wall|Height|Measured|Eq. 5-3|Ratio|Ratio, with 70 mm of soil|Ratio to the sheet's eq. 12", hanging_rows()
        ),
        nakaji=table("Wall|Thickness|Pmax, measured|Pmax, estimated|Ratio of Pmax|Of Py|Of K|Of Pu", nakaji_rows()),
        change_of_mode=f"{change_of_mode_p():.2f}P",
        design_over_squat=", ".join(
            f"{ratio:.2f} at φ = {phi}°" for phi, ratio in zip(ASSUMED_PHI_DEG, design_curve_over_squat(), strict=True)
        ),
        calibration=f"a factor of {slender.calibration().factor:.2f}, and a leave-one-out CoV of {slender.leave_one_out_cov():.2f}",
        bolt_stresses=f"{min(stresses):.0f} to {max(stresses):.0f}",
        frame_max=ratios("Ochi ch. 5", "mud_frame", "p_max"),
        frame_peak=ratios("Ochi ch. 5", "mud_frame", "p_peak"),
        deltas=f"{deltas.delta_c.mean():.3f} and a mean Δφ of {deltas.delta_phi.mean():+.3f}",
        per_area=table(
            "Curve|Pu per area, printed|Ours",
            [
                (n, tau, f"{estimates[f'design-{no}', name, 'p_u'] * 1000 / 70 / sizes[no][1]:.4f}")
                for n, (no, name, tau) in PER_AREA.items()
            ],
        ),
        design=table(
            "No.|Panel|Width|Height|Pu, printed|Pu, ours|K in kN/mm, printed|Ours",
            [
                (
                    no,
                    *sizes[no],
                    p,
                    ours(f"design-{no}", "standard_skeleton", "p_u"),
                    k,
                    f"{estimates[f'design-{no}', 'standard_skeleton', 'k'] / sizes[no][2]:.3f}",
                )
                for no, (p, k) in DESIGN.items()
            ],
        ),
        multipliers=table(
            "Wall|Multiplier, printed|Ours",
            [(f"No.{n}", m, f"{walls.multiplier[f'boards-No.{n}']:.2f}") for n, m in enumerate(MULTIPLIERS, 1)],
        ),
        boards=table(
            "Quantity|No.1, printed|Ours|No.2, printed|Ours|No.3, printed|Ours",
            [
                (
                    q,
                    *(
                        cell
                        for n, v in enumerate(row, 1)
                        for cell in (f"{v:.2f}", ours(f"boards-No.{n}", "board_wall", q))
                    ),
                )
                for q, row in BOARDS.items()
            ],
        ),
        geometry=table(
            "Quantity|Printed|Ours, from geometry",
            [(q, f"{v:.2f}", ours("boards-No.2", "from geometry", q)) for q, v in FROM_GEOMETRY.items()],
        ),
        blocks=table(
            "Wall|Strength used|Positive, printed|Ours|Negative, printed|Ours",
            [
                (
                    n,
                    "blocks" if e == "block_wall" else "masonry",
                    up,
                    ours(f"blocks-{n}", e, "p_max", 1),
                    down,
                    ours(f"blocks-{n}", e, "p_max_negative", 1),
                )
                for (n, e), (up, down) in BLOCKS.items()
            ],
        ),
    )
    return Path(__file__).with_suffix(".md.in").read_text(encoding="utf-8").format(**parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
