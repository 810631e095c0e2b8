"""Simulated 12-megapixel photos through `kabelab crack` and to h′, against `skimage.filters.sato` alone; then the accuracy.

Given a folder of real sets (NAME/images, with NAME/masks where they are cracked), it scores those too.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.ndimage import distance_transform_edt
from skimage.filters import sato
from skimage.morphology import skeletonize

from kabelab import trace_cracks
from kabelab.arrays import Mask
from kabelab.example.specimen_photos import core_photo, cylinder_photo
from kabelab.example.wall_photo import SIZE_MM, wall_photo
from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.methods.photo.panel.wall_cracks import measure_wall
from kabelab.methods.photo.specimens.core import find_core
from kabelab.methods.photo.specimens.cylinder import find_cylinder
from kabelab.methods.photo.specimens.failure_plane import find_plane
from timing import KABELAB, finish, report, report_times

MEASURE_WALL = "import sys, kabelab; kabelab.measure_wall_photo(sys.argv[1], size_mm=(805, 2625))"


class Cost(NamedTuple):
    elapsed_s: float
    cpu_s: float  # of all its threads
    memory_gb: float


def cost(*command: object) -> Cost:
    """Start-up included. Not on Windows."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    memory_gb = usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, memory_gb)


def speed(rng: np.random.Generator) -> None:
    wall = wall_photo(rng, 420, height_px=4000).image
    all_plaster = np.tile(wall[400:3600, 1200:2000], (2, 4, 1))[:4000, :3000]  # the slowest: nothing is left out
    with tempfile.TemporaryDirectory() as folder:
        (wall_file := Path(folder, "wall.jpg")).write_bytes(as_jpeg(wall, 90))
        (plaster_file := Path(folder, "plaster.jpg")).write_bytes(as_jpeg(all_plaster, 90))
        costs = {
            "kabelab crack, a wall": cost(*KABELAB, "crack", wall_file),
            "kabelab crack, all plaster": cost(*KABELAB, "crack", plaster_file),
            "from a file to h′": cost(sys.executable, "-c", MEASURE_WALL, wall_file),
        }
    start = time.perf_counter()
    sato(wall[..., 1], sigmas=range(1, 5))
    reference = time.perf_counter() - start
    for name, each in costs.items():
        report_times(f"{name}: time over sato", each.elapsed_s, reference, at_most=0.2)
        print(f"{name}: CPU time of all its threads, over sato ({each.cpu_s:.3g} s): {each.cpu_s / reference:.3f}")
        report(f"{name}: peak memory, GB", each.memory_gb, at_most=1)


def simulated(rng: np.random.Generator) -> None:
    errors: dict[str, list[float]] = {"h′, %": [], "total length, %": [], "αf, °": [], "core area, %": []}
    for number in range(10):
        h_prime, angle = rng.uniform(250, 600), rng.uniform(46, 62)
        wall, cylinder, (core, area) = (
            wall_photo(rng, h_prime, ruled=number % 2 == 1, drift_rad=rng.uniform(-0.1, 0.1)),
            cylinder_photo(rng, angle, pale=number % 3 == 2),
            core_photo(rng),
        )
        found = measure_wall(wall.image, SIZE_MM)
        errors["h′, %"].append(100 * (found.h_prime_mm / h_prime - 1))
        errors["total length, %"].append(100 * (found.total_length_mm / wall.total_length_mm - 1))
        errors["αf, °"].append(find_plane(cylinder, find_cylinder(cylinder)).angle_deg - angle)
        errors["core area, %"].append(100 * (find_core(core).area_px / area - 1))
    for name, values in errors.items():
        print(f"error of {name}: median {np.median(np.abs(values)):.2f}, worst {np.abs(values).max():.2f}")


def f1(found: Mask, labelled: Mask) -> float:
    """Of the centre lines, matched within 5 pixels."""
    ours, theirs = skeletonize(found), skeletonize(labelled)
    if not (ours.any() and theirs.any()):
        return 0.0
    precision, recall = (np.mean(distance_transform_edt(~b)[a] <= 5) for a, b in ((ours, theirs), (theirs, ours)))
    return float(2 * precision * recall / (precision + recall or 1))


def real(top: Path) -> None:
    for folder in sorted(path.parent for path in top.glob("*/images")):
        traced = {path.stem: trace_cracks(path) for path in sorted((folder / "images").iterdir())}
        if (folder / "masks").is_dir():
            scores = [
                f1(each.mask, np.asarray(Image.open(folder / "masks" / f"{stem}.png").convert("L")) > 0)
                for stem, each in traced.items()
            ]
            print(
                f"{folder.name}: F1 {np.mean(scores):.2f}; on every second photo, from the second, {np.mean(scores[1::2]):.2f}"
            )
        else:
            print(
                f"{folder.name}: {sum(each.total_length_mm > 20 for each in traced.values())} of {len(traced)} show a crack"
            )


if __name__ == "__main__":
    speed(np.random.default_rng(0))
    simulated(np.random.default_rng(1))
    for argument in sys.argv[1:]:
        real(Path(argument))
    finish()
