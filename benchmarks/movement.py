"""Cracks from movement: a simulated 12-megapixel pair against `skimage.filters.sato`, then the accuracy on simulated walls.

--dic REFERENCE DEFORMED COMMAND   the DIC Challenge's sample 15 (P200_K200_N2, and its command.csv), against pyvale
--pyvale FOLDER                    from `pip install --target FOLDER pyvale`. Installed beside ours, its OpenCV overwrites it
--surfaces PHOTO...                photos of real surfaces, which are cracked by known movements and taken again
"""

import argparse
import importlib
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
from scipy.spatial import KDTree
from skimage.filters import sato

from kabelab import InputError, measure_movement
from kabelab.arrays import Floats
from kabelab.example.moving_wall import MovingWall, shear_cracks
from kabelab.example.wall_photo import SIZE_MM
from kabelab.inputs.photos.image_file import as_jpeg, read_photo
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.movement.lines import evenly, largest_jumps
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


def exposed(rng: np.random.Generator, grey: Floats, blur_px: float) -> bytes:
    light = 0.85 + 0.13 * cv2.resize(rng.standard_normal((3, 3)), grey.shape[::-1], interpolation=cv2.INTER_CUBIC)
    shot = cv2.GaussianBlur(grey, (0, 0), blur_px) * light + 2 * rng.standard_normal(grey.shape)
    return as_jpeg(np.clip(shot, 0, 255).astype(np.uint8), 85)


def taken_again(rng: np.random.Generator, grey: Floats, opening_px: float, slip_px: float) -> tuple[Floats, Floats]:
    """Return a surface cracked from top to bottom, and the crack. It is racked, bent by a lens, lit anew and written on."""
    height, width = grey.shape
    corners = np.float32([(0, 0), (width, 0), (width, height), (0, height)])
    shaken = corners + rng.uniform(-15, 15, (4, 2))
    shaken[:2, 0] += rng.uniform(-0.1, 0.1) * height
    pixels = np.dstack(np.meshgrid(np.arange(width), np.arange(height))).astype(float)
    source = cv2.perspectiveTransform(pixels, cv2.getPerspectiveTransform(corners, shaken.astype(np.float32)))
    from_middle = (source - (width / 2, height / 2)) / width
    source += 0.03 * width * from_middle * (from_middle**2).sum(2, keepdims=True)
    rows = np.arange(height)
    crack_x = width / 2 + 0.2 * (rows - height / 2) + 10 * np.sin(rows / 40 + rng.uniform(0, 6)) + 3 * np.sin(rows / 11)
    aside = source[..., 0] - np.interp(source[..., 1], rows, crack_x)
    source -= np.sign(aside)[..., None] / 2 * (opening_px, slip_px)
    later = cv2.remap(grey, source.astype(np.float32), None, cv2.INTER_CUBIC, borderValue=90)
    later += 0.4 * cv2.Sobel(cv2.GaussianBlur(later, (0, 0), 1), -1, 1, 0, ksize=1)  # light from one side
    ink = np.zeros(grey.shape, np.uint8)
    for x, y in rng.uniform((0, 30), (width - 100, height), (3, 2)).astype(int).tolist():
        cv2.putText(ink, "1/50 rad", (x, y), cv2.FONT_HERSHEY_SIMPLEX, 1, 255, 3)
    later[(ink > 127) | (np.abs(aside) < opening_px / 2)] = 30
    return later, np.column_stack([crack_x, rows])


def real_surfaces(photos: list[Path], scratch: Path) -> None:
    before, later = scratch / "before.jpg", scratch / "later.jpg"
    for opening_px, slip_px in ((0, 0), (0, 1.5), (1, 0), (6, 3), (25, 10)):
        found, false_px, smallest_px = [], [], []
        for seed, photo in enumerate(photos):
            rng = np.random.default_rng(seed)
            grey = read_photo(photo)[..., 1].astype(float)
            cracked, crack = taken_again(rng, grey, opening_px, slip_px)
            before.write_bytes(exposed(rng, grey, 0.5))
            later.write_bytes(exposed(rng, cracked, 0.8))
            try:
                moved = measure_movement(before, later)
            except InputError:
                continue
            points = np.vstack([np.empty((0, 2)), *map(evenly, moved.lines_px)])
            is_false = KDTree(crack).query(points)[0] > (20 if opening_px or slip_px else 0)
            found.append(np.mean(KDTree(points).query(crack[35:-35])[0] < 12))
            false_px.append(is_false.sum())
            smallest_px.append(moved.smallest_jump_mm)
        print(
            f"opening {opening_px} px, slip {slip_px} px: {len(found)} of {len(photos)} compared, {np.mean(found):.0%} of the"
            f" crack found, {np.sum(np.greater(false_px, 50))} with over 50 px of false crack, smallest jump"
            f" {np.median(smallest_px):.1f} px"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--dic", nargs=3, type=Path)
    parser.add_argument("--pyvale", default="")
    parser.add_argument("--surfaces", nargs="+", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        speed(np.random.default_rng(0), Path(name))
        if arguments.dic:
            sys.path.append(arguments.pyvale)  # last, so that our own packages are used
            against_pyvale(*arguments.dic, Path(name))
        simulated(np.random.default_rng(1))
        if arguments.surfaces:
            real_surfaces(arguments.surfaces, Path(name))
    finish()
