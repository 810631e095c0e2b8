"""Writes docs/validation.md: the papers' printed values beside what the example lab gives."""

import statistics
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from kabelab.example import other_papers, papers
from kabelab.lab.create import create_lab
from kabelab.lab.discover import discover
from kabelab.lab.folder import LabFolder, scan
from kabelab.lab.reducing import reduce_test
from kabelab.lab.tables import link_lab
from kabelab.soil.strength import cohesion_mpa
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.terms import label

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


def example_tables() -> dict[str, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        create_lab(lab := LabFolder(Path(folder)), example=True)
        tests = [test for test in discover(lab.raw, scan(lab.raw), LabSettings()) if "simulated" not in test.folder]
        return link_lab(tests, {test.id: reduce_test(test, lab.raw) for test in tests}, "en").tables


def table(headings: str, rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Iterable[object]) -> str:
        return "| " + " | ".join(f"{cell:.5g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |"

    return "\n".join([line(headings.split("|")), "|" + "---|" * len(headings.split("|")), *map(line, rows)])


def page() -> str:
    tables = example_tables()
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
    parts = dict(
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
