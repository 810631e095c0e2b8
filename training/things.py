"""Simulated things of a test hall: timber, steel, pipes, labels. Each is a strip, with its length down the rows."""

import string

import cv2
import numpy as np

from drawing import Array, Rng, between, colour

TIMBERS = [
    (1.7, 1.35, 0.95),
    (1.6, 1.05, 0.7),
    (1.3, 0.7, 0.42),
    (1.75, 1.5, 1.25),
    (1.1, 0.85, 0.6),
    (0.5, 0.33, 0.22),
]
PAINTS = [
    (0.08, 0.4, 0.25), (0.15, 0.3, 0.8), (0.8, 0.25, 0.18), (0.7, 0.72, 0.75), (1.7, 1.3, 0.15), (0.12, 0.12, 0.13),
    (1.6, 1.6, 1.55), (0.55, 0.85, 0.75), (1.6, 0.55, 0.12), (0.4, 0.42, 0.45), (1.3, 1.25, 1.0),
]  # fmt: skip


def _one_of(rng: Rng, colours: list[tuple[float, float, float]]) -> Array:
    return np.array(colours[rng.integers(len(colours))], np.float32) * colour(rng, 0.1) * between(rng, 0.75, 1.2)


def _streaks(rng: Rng, shape: tuple[int, int], across: float, along: float) -> Array:
    coarse = rng.standard_normal((int(shape[0] / along) + 2, int(shape[1] / across) + 2), np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)


def _anywhere(rng: Rng, shape: tuple[int, int]) -> tuple[int, int]:
    return int(rng.integers(shape[1])), int(rng.integers(shape[0]))


def timber_colour(rng: Rng) -> Array:
    return _one_of(rng, TIMBERS)


def timber(rng: Rng, shape: tuple[int, int], hue: Array) -> Array:
    """With its grain, heartwood, knots, checks and mortises, and one side in shade."""
    length, width = shape
    tone = between(rng, 0.02, 0.12) * _streaks(rng, shape, between(rng, 1, 3), between(rng, 15, 150))
    tone += between(rng, 0.02, 0.15) * _streaks(rng, shape, max(width / 2.5, 1), between(rng, 30, 200))
    for _ in range(rng.integers(4)):
        cv2.circle(tone, _anywhere(rng, shape), round(width * rng.uniform(0.04, 0.15)), -rng.uniform(0.3, 0.9), -1)
    if rng.random() < 0.3:
        x, y = _anywhere(rng, shape)
        cv2.line(tone, (x, y), (x + int(rng.integers(-2, 3)), y + length // 3), -0.8)
    if rng.random() < 0.3:
        top = rng.integers(length)
        tone[top : top + width // 2 + 1, width * 2 // 5 : width * 3 // 5 + 1] = -2
    tone[:, : round(width * rng.choice([0, 0.1, 0.25]))] += rng.normal(-0.25, 0.25)
    return hue * np.exp(tone[..., None] * np.float32([0.75, 1, 1.25]))


def steel(rng: Rng, shape: tuple[int, int], hue: Array = None) -> Array:
    """A painted section, with its flanges, stiffeners and bolt holes."""
    length, width = shape
    tone = between(rng, 0.01, 0.12) * _streaks(rng, shape, between(rng, 5, 40), between(rng, 10, 120))
    for _ in range(rng.integers(5)):
        left = rng.integers(width)
        tone[:, left : left + 1 + int(width * between(rng, 0.02, 0.5))] += rng.normal(0, 0.45)
    if rng.random() < 0.4:
        pitch = max(round(width * rng.uniform(0.3, 2)), 4)
        for y in range(0, length, pitch):
            for x in (width // 4, 3 * width // 4):
                cv2.circle(tone, (x, y), width // 16, -1.2, -1)
    if rng.random() < 0.3:
        tone[:: max(2 * width, 8)] += rng.normal(0, 0.6)
    return (_one_of(rng, PAINTS) if hue is None else hue) * np.exp(tone)[..., None]


def paint_colour(rng: Rng) -> Array:
    return _one_of(rng, PAINTS)


def pipe(rng: Rng, shape: tuple[int, int]) -> Array:
    across = np.linspace(-1, 1, shape[1], dtype=np.float32)
    shading = 1 - 0.5 * across**2 + rng.uniform(0, 0.8) * np.exp(-((4 * across - 1) ** 2))
    return np.tile(shading[:, None] * paint_colour(rng), (shape[0], 1, 1))


def write(rng: Rng, page: Array, origin: tuple[int, int], size: float, letters: int) -> None:
    text = "".join(rng.choice(list(3 * string.digits + "////+-" + string.ascii_letters), letters))
    cv2.putText(page, text, origin, int(rng.integers(8)), size, 255, 1, cv2.LINE_AA)


def label(rng: Rng, shape: tuple[int, int]) -> Array:
    """Paper, tape or a slate, with writing on it."""
    ink = np.zeros(shape, np.uint8)
    line_px = max(shape[0] // int(rng.integers(2, 7)), 4)
    for y in range(line_px, shape[0], line_px):
        write(rng, ink, (1, y), line_px / 32, 12)
    if rng.random() < 0.15:
        return np.float32([0.15, 0.3, 0.22]) + ink[..., None] / np.float32(200)
    return 1.9 * colour(rng, 0.1) * (1 - ink[..., None] / np.float32(300))
