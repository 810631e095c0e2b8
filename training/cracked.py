"""Simulated close-ups of cracked surfaces, each with its cracks' centre lines."""

import cv2
import numpy as np

import surfaces
from drawing import (
    SIZE,
    Array,
    Rng,
    between,
    blur,
    colour,
    distance_to,
    drawn,
    heading,
    noise,
    photographed,
    scaled,
    shifted,
    wandering,
)

INKS = np.array([(1.1, 0.2, 0.2), (0.2, 0.3, 1), (0.25, 0.25, 0.25), (0.2, 0.7, 0.3)], np.float32)
SMOOTH_GRAIN = 0.03  # only on a smoother surface can a pale crack be told from straw and stones


def crack_path(rng: Rng, through: Array = None, fewest_steps: int = 18) -> Array:
    count = int(between(rng, fewest_steps, 220))
    start = rng.uniform(0, 7)
    wobbles = [(rng.uniform(0.1, 0.5), 30), (between(rng, 0.06, 0.5), 7), (between(rng, 0.03, 0.7), 1.5)]
    if rng.random() < 0.14:  # beside a column or along a rail, a crack runs almost straight
        wobbles = [(between(rng, 0.03, 0.15), 20), (between(rng, 0.03, 0.15), 6)]
        start = rng.choice([start, rng.integers(4) * np.pi / 2])
    path = wandering(rng, count, start, wobbles)
    if through is not None:
        return path - path[0] + through
    return path - path[count // 2] + rng.uniform(20, SIZE - 20, 2)


def _cover(rng: Rng, distance: Array, width: float) -> Array:
    """A crack opens and closes along its way, and is clogged here and there."""
    swell = rng.uniform(0.1, 0.4) * noise(rng, 25 + width) + rng.uniform(0, 0.35) * noise(rng, 3 + width / 3)
    opening = width / 2 * np.exp(swell)
    cover = np.clip(opening + 0.75 - distance, 0, 1) * np.minimum(2 * opening, 1) ** 0.5
    clogging = rng.uniform(0, 0.45) / (1 + width / 10) * noise(rng, between(rng, 2, 30))
    return cover * np.clip(1 + clogging, 0.1, 1.2)


def with_dark_crack(rng: Rng, image: Array, distance: Array, width: float, depth: float) -> Array:
    cover = _cover(rng, distance, width)
    if rng.random() < 0.25:  # a chipped lip that catches the light, or dirt along the crack
        lip = shifted(blur(cover, 1.2), (width / 2 + 1) * heading(rng.uniform(0, 7)))
        image = scaled(image, rng.uniform(-0.4, 0.6) * depth * lip)
    if width > 6 and rng.random() < 0.4:  # one wall of a wide crack is lit
        cover = cover * (0.45 + 0.55 * shifted(cover, width / 3 * heading(rng.uniform(0, 7))))
    return image * np.clip(1 - depth * cover[..., None] * colour(rng, 0.06), 0.02, 1)


def _with_ravelled_crack(rng: Rng, image: Array, distance: Array, grain: float) -> Array:
    """In coarse material a crack is a band of loose grains, with shadows between them."""
    band = blur(_cover(rng, distance, between(rng, 2.5, 11)), 1)
    gaps = np.clip(0.6 + 0.6 * noise(rng, between(rng, 1.5, 3.5)), 0, 1.5)
    return scaled(image, -min(between(rng, 1.7, 5) * grain + 0.05, 0.7) * band * gaps)


def _with_pale_crack(rng: Rng, image: Array, path: Array, distance: Array, grain: float) -> Array:
    """Crushed plaster, or a lifted lip in the light. The flake beside it may tilt into shade."""
    cover = _cover(rng, distance, between(rng, 0.8, 3))
    height = between(rng, 0.04 + 4 * grain, 0.45)
    if rng.random() < 0.6:
        along = (path[-1] - path[0]) / np.linalg.norm(path[-1] - path[0])
        aside = np.array([-along[1], along[0]]) * rng.choice([-1, 1])
        reach = between(rng, 1.5, 10)
        shade = blur(drawn([path + reach * aside], round(2 * reach - 1)), 0.8)
        image = scaled(
            image, -height * rng.uniform(0.2, 0.9) * shade * (1 - cover.clip(0, 1)) * np.exp(-distance / reach)
        )
    return scaled(image, height * cover)


def _with_crack(rng: Rng, image: Array, path: Array, grain: float, in_bricks: bool) -> tuple[Array, Array]:
    """The image with one crack of any kind, and how much each pixel is on its centre line."""
    distance = distance_to(path)
    width = 1.0
    kind = rng.random()
    if in_bricks:
        width = between(rng, 1.5, 22)
        image = with_dark_crack(rng, image, distance, width, rng.uniform(0.65, 0.98))
    elif kind < 0.05:  # traced with a marker pen
        pen = drawn([path], rng.integers(1, 6))
        image = image * (1 + rng.uniform(0.7, 1) * pen[..., None] * (INKS[rng.integers(len(INKS))] - 1))
    elif kind < 0.27 and grain < SMOOTH_GRAIN and len(path) > 28:
        image = _with_pale_crack(rng, image, path, distance, grain)
    elif kind < 0.33 and grain > 1.5 * SMOOTH_GRAIN and len(path) > 28:
        width = 5
        image = _with_ravelled_crack(rng, image, distance, grain)
    else:
        width = between(rng, 0.6, 3) if rng.random() < 0.72 else between(rng, 2, 26)
        over_grain = 0.035 + 2.1 * grain / min(width, 2.5) ** 0.7
        faintest = min(max(0.04 + 0.035 * width, over_grain * (1.4 if len(path) < 36 else 1)), 0.8)
        depth = faintest * (0.97 / faintest) ** (rng.random() ** 1.4)
        image = with_dark_crack(rng, image, distance, width, depth)
    return image, np.clip(2.8 + width / 10 - distance, 0, 1)


def _with_marks(rng: Rng, image: Array, grain: float) -> Array:
    if rng.random() < 0.3:
        image = surfaces.with_straw(rng, image)
    for _ in range(rng.choice([0, 0, 0, 1, 2, 3])):
        image = surfaces.with_straight_line(rng, image)
    if rng.random() < 0.12:
        image = surfaces.with_trowel_marks(rng, image, grain)
    return image


def cracked_surface(rng: Rng) -> tuple[Array, Array]:
    """As floats: an image, and how much each pixel is on a crack's centre line."""
    tone = surfaces.texture(rng, between(rng, 0.004, 0.03) if rng.random() < 0.3 else between(rng, 0.015, 0.17))
    grain = float((blur(tone, 0.5) - blur(tone, 4)).std()) + 0.004
    image = surfaces.tinted(rng, tone)
    paths = [crack_path(rng) for _ in range(rng.integers(1, 4))]
    in_bricks = rng.random() < 0.22
    if in_bricks:
        image, along_joints = surfaces.brickwork(rng, image)
        paths = [along_joints] if rng.random() < 0.6 else paths[:1]
    else:
        image = _with_marks(rng, image, grain)
    if rng.random() < 0.12:
        paths = []
    paths += [crack_path(rng, path[rng.integers(len(path))]) for path in paths if rng.random() < 0.3]
    label = np.zeros((SIZE, SIZE), np.float32)
    for path in paths:
        image, centre_line = _with_crack(rng, image, path, grain, in_bricks)
        label = np.maximum(label, centre_line)
    if rng.random() < 0.17:
        image = surfaces.with_shadow(rng, image)
    return image / image.mean(), label


def close_up(seed: int) -> tuple[Array, Array]:
    """An RGB photo of a cracked surface, and its label."""
    rng = np.random.default_rng(seed)
    image, label = cracked_surface(rng)
    if rng.random() < 0.1:
        image, cover = surfaces.with_cable(rng, image)
        label = label * (1 - cover)
    if rng.random() < 0.3:
        turn = cv2.getRotationMatrix2D((SIZE / 2, SIZE / 2), rng.normal(0, 7), 1.15)
        image = cv2.warpAffine(image, turn, (SIZE, SIZE), borderMode=cv2.BORDER_REFLECT)
        label = cv2.warpAffine(label, turn, (SIZE, SIZE), borderMode=cv2.BORDER_REFLECT)
    return photographed(rng, image * rng.uniform(70, 200), most_noise=2.2), label
