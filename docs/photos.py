"""Draws the guide's good and bad photo. Both are simulated.

python docs/photos.py
"""

from pathlib import Path

import numpy as np

from kabelab.example.wall_photo import wall_photo
from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.methods.photo.image import Image, shrunk

HEIGHT_PX = 440


def good() -> Image:
    return wall_photo(np.random.default_rng(1), 480, 1200, pen=(190, 30, 30)).image[:, 180:790]


def bad() -> Image:
    """A post hides a column's strip, the foot is cut off, and a flash lights only the middle."""
    image = wall_photo(np.random.default_rng(1), 480, 1200, post_at_mm=90).image[:950, 240:723]
    y, x = np.indices(image.shape[:2]) - np.reshape(image.shape[:2], (2, 1, 1)) / 2
    flash = 0.3 + 1.25 * np.exp(-((np.hypot(x, y) / 230) ** 2))
    return np.clip(image * flash[..., None], 0, 255).astype(np.uint8)


if __name__ == "__main__":
    for name, image in (("good", good()), ("bad", bad())):
        Path(__file__).with_name(f"photo-{name}.jpg").write_bytes(as_jpeg(shrunk(image, HEIGHT_PX)[0]))
