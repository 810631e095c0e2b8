"""A simulated 12-megapixel wall photo from file to h′, against `skimage.filters.sato` alone; then the accuracy.

Given a folder of real sets (NAME/images, with NAME/masks where they are cracked), it scores those too.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import distance_transform_edt
from skimage.filters import sato
from skimage.morphology import skeletonize

from kabelab import measure_wall_photo, trace_cracks
from kabelab.arrays import Mask
from kabelab.example.specimen_photos import core_photo, cylinder_photo
from kabelab.example.wall_photo import SIZE_MM, wall_photo
from kabelab.photo.core import find_core
from kabelab.photo.cylinder import find_cylinder
from kabelab.photo.plane import find_plane
from kabelab.photo.wall import measure_wall
from kabelab.read.photo import as_jpeg
from timing import finish, report, seconds

MEMORY = """
import re, sys, kabelab
kabelab.measure_wall_photo(sys.argv[1], size_mm=(805, 2625))
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def speed(rng: np.random.Generator) -> None:
    image = wall_photo(rng, 420, height_px=4000).image
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "wall.jpg")).write_bytes(as_jpeg(image, 90))
        own = seconds(partial(measure_wall_photo, path, size_mm=SIZE_MM), 3)
        if sys.platform == "linux":
            report(
                "peak memory, GB", int(subprocess.check_output([sys.executable, "-c", MEMORY, path])) / 2**20, at_most=1
            )
    reference = seconds(partial(sato, image[..., 1], sigmas=range(1, 5)), 1)
    print(f"kabelab {own:.2f} s; sato {reference:.1f} s")
    report("time over sato", own / reference, at_most=0.2)


def simulated(rng: np.random.Generator) -> None:
    errors: dict[str, list[float]] = {"h′, %": [], "total length, %": [], "αf, °": [], "core area, %": []}
    for number in range(10):
        h_prime, angle = rng.uniform(250, 600), rng.uniform(46, 62)
        wall, cylinder, (core, area) = (
            wall_photo(rng, h_prime, ruled=number % 2 == 1),
            cylinder_photo(rng, angle),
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
