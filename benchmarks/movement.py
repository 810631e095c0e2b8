"""Cracks from movement: a simulated 12-megapixel pair against `skimage.filters.sato`, then the accuracy on simulated walls.

--dic REFERENCE DEFORMED COMMAND   the DIC Challenge's sample 15 (P200_K200_N2, and its command.csv), against pyvale
--pyvale FOLDER                    from `pip install --target FOLDER pyvale`. Installed beside ours, its OpenCV overwrites it
"""

import argparse
import importlib
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from skimage.filters import sato

from kabelab import measure_movement
from kabelab.arrays import Floats
from kabelab.example.moving_wall import MovingWall, shear_cracks
from kabelab.example.wall_photo import SIZE_MM
from kabelab.inputs.photos.image_file import as_jpeg, read_photo
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.movement.lines import largest_jumps
from kabelab.methods.photo.panel.moved_panel import UprightPanel, follow_plaster, panel_movement
from kabelab.methods.photo.panel.wall_cracks import trace_panel, upright_grey
from photos import cost
from timing import KABELAB, finish, report, report_times, seconds

CHECK_WALL = "import sys, kabelab; assert kabelab.open_lab(sys.argv[1]).table('cracks').basis.iloc[-1] == 'movement'"
SHEET = """kind = "wall"
photos = [
  {file = "before.jpg", stage = "before", size_mm = [805, 2625]},
  {file = "peak.jpg", stage = "peak", size_mm = [805, 2625]},
]
"""
K200_COLUMN = 4
RIM_PX = 50  # the error is taken inside this


def speed(rng: np.random.Generator, scratch: Path) -> None:
    wall = MovingWall(rng, height_px=4000)
    loaded = wall.loaded(shear_cracks(430))
    photos = {
        "before": wall.photo(wall.plaster, hand_held=True),
        "peak": wall.photo(loaded, 1 / 40, hand_held=True),
        "close-before": np.hstack([wall.plaster, wall.plaster[::-1], wall.plaster[:, ::-1]]),  # nothing but plaster
        "close-peak": np.hstack([loaded, loaded[::-1], loaded[:, ::-1]]),
    }
    folder = scratch / "raw" / "wall"
    folder.mkdir(parents=True)
    (folder / "test.toml").write_text(SHEET, encoding="utf-8")
    for name, image in photos.items():
        (folder / f"{name}.jpg").write_bytes(as_jpeg(image, 90))
    costs = {
        "a wall": cost(*KABELAB, "crack", folder / "peak.jpg", "--before", folder / "before.jpg"),
        "all plaster": cost(*KABELAB, "crack", folder / "close-peak.jpg", "--before", folder / "close-before.jpg"),
        "from a sheet to h′": cost(sys.executable, "-c", CHECK_WALL, scratch),
    }
    start = time.process_time()
    reference = seconds(lambda: sato(photos["peak"][..., 1]), 1)
    reference_cpu = time.process_time() - start
    for name, each in costs.items():
        report_times(f"a pair, {name}: time over sato", each.elapsed_s, reference, at_most=0.5)
        print(f"a pair, {name}: CPU time over sato's ({each.cpu_s:.3g} s): {each.cpu_s / reference_cpu:.3f}")
        report(f"a pair, {name}: peak memory, GB", each.memory_gb, at_most=1.5)


def against_pyvale(reference: Path, deformed: Path, command: Path, scratch: Path) -> None:
    dic = importlib.import_module("pyvale.dic")
    y, moved = np.loadtxt(command, delimiter=",")[:, [0, K200_COLUMN]].T

    def error_px(v: Floats, at_y: Floats) -> float:
        return float(np.sqrt(np.nanmean((v - np.interp(at_y, y - moved, moved)) ** 2)))

    def ours() -> Floats:
        return measure_movement(reference, deformed, tripod=True).v_mm

    height, width = read_photo(reference).shape[:2]
    inside = np.zeros((height, width), bool)
    inside[RIM_PX:-RIM_PX, RIM_PX:-RIM_PX] = True

    def theirs() -> None:
        seed = [width // 2, height // 2]
        dic.calculate_2d(reference, deformed, inside, seed, subset_step=4, output_basepath=scratch, print_level=0)

    report_times("the DIC Challenge's field: time over pyvale", seconds(ours, 3), seconds(theirs, 3), at_most=0.2)
    results = dic.import_2d(scratch / "dic_results_*.csv", delimiter=",", print_level=0)
    own_px = error_px(ours()[inside], np.nonzero(inside)[0])
    pyvale_px = error_px(results.v_px[0], results.ss_y)
    report(f"its error over pyvale's ({own_px:.4f} px / {pyvale_px:.4f} px)", own_px / pyvale_px, at_most=1.2)


def upright(image: Image) -> UprightPanel:
    panel = trace_panel(image, SIZE_MM)
    return UprightPanel(panel, upright_grey(image, panel.plane))


def simulated(rng: np.random.Generator) -> None:
    errors: dict[str, list[float]] = {"h′, %": [], "largest slip, mm": [], "largest opening, mm": []}
    for _ in range(6):
        wall = MovingWall(rng)
        h_prime = rng.uniform(250, 600)
        shear, rail = shear_cracks(h_prime)
        before = upright(wall.photo(wall.plaster, hand_held=True))
        later = upright(wall.photo(wall.loaded([shear, rail]), rng.uniform(-0.1, 0.1), hand_held=True))
        movement = panel_movement(before, later, follow_plaster(before, later))
        opening, slip = largest_jumps(movement.cracks)
        errors["h′, %"].append(100 * (movement.applied_to(later.traced).measured().h_prime_mm / h_prime - 1))
        errors["largest slip, mm"].append(slip - shear.slip_mm)
        errors["largest opening, mm"].append(opening - rail.opening_mm)
    for name, values in errors.items():
        print(f"error of {name}: median {np.median(np.abs(values)):.2f}, worst {np.abs(values).max():.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--dic", nargs=3, type=Path)
    parser.add_argument("--pyvale", default="")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        speed(np.random.default_rng(0), Path(name))
        if arguments.dic:
            sys.path.append(arguments.pyvale)  # last, so that our own packages are used
            against_pyvale(*arguments.dic, Path(name))
        simulated(np.random.default_rng(1))
    finish()
