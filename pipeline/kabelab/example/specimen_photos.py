"""Simulated photos of small specimens, whose true angle and area are known."""

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from kabelab.methods.photo.image import Image

EARTH = (158, 128, 96)
STRAW = (205, 182, 126)
STEEL = (112, 116, 122)
GYPSUM = (236, 234, 228)
BACKGROUNDS = ((34, 38, 44), (214, 216, 212), (48, 72, 60))  # cloth, paper and a cutting mat
CORE_MM_PER_PX = 0.08
DISC_MM = 60


def cylinder_photo(
    rng: np.random.Generator, angle_deg: float | None, pale: bool = False, second_deg: float | None = None
) -> Image:
    """Return a simulated cylinder between platens, sheared at the angle given, or uncracked for None.

    A `pale` plane is one of crushed soil. `second_deg` is that of a further, dark plane.
    """
    shape = (1200, 900)
    radius = rng.uniform(170, 205)
    x, y = _axes(shape, rng.uniform(-35, 35, 2), np.radians(rng.uniform(-8, 8)))
    x, y = x / radius, y / radius
    facing = np.sqrt(np.clip(1 - x**2, 0, 1))
    body = _earth(rng, shape) * (0.7 + 0.3 * facing)[..., None]
    for angle, change in ((angle_deg, 0.4 if pale else -0.7), (second_deg, -0.7)):
        if angle is None:
            continue
        psi = np.radians(rng.uniform(-35, 35))
        tangent = np.tan(np.radians(angle))
        a = rng.choice([-1, 1]) * tangent * np.cos(psi)
        b = tangent * np.sin(psi)
        rough = np.interp(x, np.linspace(-1, 1, 60), rng.normal(0, 0.01, 60))
        away = (y - a * x - b * (facing - 0.5) - rough) / np.hypot(1, a - b * x / np.maximum(facing, 0.1))
        body *= (1 + change * np.exp(-((away * radius / 2.5) ** 2)))[..., None]
    scene = np.full((*shape, 3), BACKGROUNDS[rng.integers(len(BACKGROUNDS))], np.float32)
    scene[(np.abs(x) < 1.45) & (np.abs(np.abs(y) - 2.15) <= 0.15)] = STEEL
    on_cylinder = (np.abs(x) < 1) & (np.abs(y) < 2)
    return _photographed(rng, np.where(on_cylinder[..., None], body, scene))


def core_photo(rng: np.random.Generator) -> tuple[Image, float]:
    """Return a simulated core in its disc of gypsum beside a ruler, and the core's true area in pixels."""
    shape = (960, 1100)
    offset = rng.uniform(-30, 30, 2) + np.array([50, 0])
    x, y = np.array(_axes(shape, offset, roll=0)) * CORE_MM_PER_PX
    turns = np.linspace(-np.pi, np.pi, 360, endpoint=False)
    ragged = ndimage.gaussian_filter1d(rng.standard_normal(360), 7, mode="wrap")
    edge = rng.uniform(23.5, 25.5) + 2 * ragged / np.abs(ragged).max()
    core = np.hypot(x, y) < np.interp(np.arctan2(y, x), turns, edge, period=2 * np.pi)
    scene = np.full((*shape, 3), BACKGROUNDS[0], np.float32)
    scene[np.hypot(x, y) < DISC_MM / 2] = GYPSUM
    scene[:, 30:130] = GYPSUM
    scene[np.arange(shape[0]) * CORE_MM_PER_PX % 1 < 0.2, 90:130] = BACKGROUNDS[0]
    return _photographed(rng, np.where(core[..., None], _earth(rng, shape), scene)), float(core.sum())


def _axes(shape: tuple[int, int], offset: NDArray, roll: float) -> tuple[NDArray, NDArray]:
    """Return each pixel's place in a frame that is offset from the photo's centre and rolled."""
    rows, columns = np.indices(shape)
    x, y = columns - shape[1] / 2 - offset[0], rows - shape[0] / 2 - offset[1]
    return x * np.cos(roll) + y * np.sin(roll), y * np.cos(roll) - x * np.sin(roll)


def _earth(rng: np.random.Generator, shape: tuple[int, int]) -> NDArray:
    """Sandy soil with chopped straw."""
    noise = rng.standard_normal(shape, np.float32)
    tone = 1 + 0.17 * cv2.GaussianBlur(noise, (0, 0), 1) + 0.4 * cv2.GaussianBlur(noise, (0, 0), 7)
    earth = (tone[..., None] * np.array(EARTH, np.float32)).astype(np.float32)
    for start in rng.uniform(0, shape[::-1], (250, 2)):
        cv2.line(earth, start.astype(int).tolist(), (start + rng.normal(0, 12, 2)).astype(int).tolist(), STRAW)
    return earth


def _photographed(rng: np.random.Generator, scene: NDArray) -> Image:
    """Return the scene through a soft lens, lit from one side, with sensor noise."""
    height, width = scene.shape[:2]
    light = 1 + rng.uniform(-0.12, 0.12) * np.linspace(-1, 1, width, dtype=np.float32)[:, None]
    shot = cv2.GaussianBlur(scene.astype(np.float32), (0, 0), 0.7) * light
    return np.clip(shot + 1.5 * rng.standard_normal((height, width, 1), np.float32), 0, 255).astype(np.uint8)
