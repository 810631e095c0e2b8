"""Simulated surfaces with no crack in them, and the marks that look like one. No photo is used."""

import cv2
import numpy as np

from drawing import (
    COLUMNS,
    ROWS,
    SIZE,
    Array,
    Rng,
    across_line,
    between,
    blur,
    colour,
    drawn,
    heading,
    noise,
    painted,
    scaled,
    shifted,
    wandering,
)


def _stones(rng: Rng) -> Array:
    seeds = (rng.random((SIZE, SIZE)) > between(rng, 0.003, 0.06)).astype(np.uint8)
    distance, cell = cv2.distanceTransformWithLabels(seeds, cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)
    tones = rng.normal(0, rng.uniform(0.05, 0.3), cell.max() + 1)
    return tones[cell] - rng.uniform(0, 0.5) * (distance / distance.mean() / 2) ** 2


def _relief(rng: Rng) -> Array:
    """Bumps and ledges, lit from one side."""
    grain = between(rng, 2, 40)
    height = noise(rng, grain, rng.choice([1, 1, 2])) + rng.uniform(0.1, 0.5) * noise(rng, max(grain / 4, 1.5))
    height = np.tanh(rng.uniform(0.5, 3) * height)
    slope = height - shifted(height, heading(rng.uniform(0, 7)))
    return slope / slope.std() * between(rng, 0.015, 0.12)


def _spots(rng: Rng) -> Array:
    """Pits, stains and flecks."""
    grain = between(rng, 1.5, 40)
    level = noise(rng, grain, rng.choice([1, 1, 1, 2, 4])) + 0.35 * noise(rng, max(grain / 4, 1))
    cover = np.clip((level - rng.uniform(1, 2.8)) * 5, 0, 1)
    return cover * rng.choice([-1, -1, 0.6]) * between(rng, 0.08, 1.5 if grain < 12 else 0.4)


def texture(rng: Rng, strength: float) -> Array:
    """Log brightness. A finishing coat has a grain whose `strength` is 0.005, and asphalt 0.14."""
    tone = np.zeros((SIZE, SIZE), np.float32)
    for grain in (1, between(rng, 1.5, 3), between(rng, 3, 8)):
        tone += noise(rng, grain) * strength * rng.uniform(0.1, 1) / grain**0.25
    for _ in range(2):
        tone += noise(rng, between(rng, 15, 90)) * between(rng, 0.005, 0.06)
    if strength < 0.012:
        return tone + _spots(rng) * rng.choice([0, 0.4])
    if rng.random() < 0.12:
        tone += _stones(rng)
    if rng.random() < 0.3:
        tone += noise(rng, between(rng, 1.5, 10), between(rng, 5, 60)) * between(rng, 0.008, 0.05)
    if rng.random() < 0.3:
        tone += _relief(rng)
    for _ in range(rng.integers(4)):
        tone += _spots(rng)
    return tone


def tinted(rng: Rng, tone: Array) -> Array:
    blotches = noise(rng, 20)[..., None] * rng.normal(0, 0.012, 3).astype(np.float32)
    return np.exp(tone)[..., None] * colour(rng, 0.15) * (1 + blotches)


def _along_joints(rng: Rng, course: float, length: float, joint_px: float) -> Array:
    corners = []
    place = float(rng.integers(int(SIZE / length) + 1))
    way = rng.choice([-0.5, 0.5])
    for row in range(int(SIZE / course) + 1):
        corners += [(place * length, row * course), (place * length, (row + 1) * course)]
        place += way * rng.choice([1, 1, -1, 3])
    steps = np.array(corners) + joint_px * rng.uniform(0.1, 0.9)
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(steps, axis=0), axis=1))]
    at = np.arange(0, along[-1], 5)
    path = np.c_[np.interp(at, along, steps[:, 0]), np.interp(at, along, steps[:, 1])]
    return path + rng.normal(0, 0.3 + joint_px * rng.uniform(0.02, 0.12), path.shape)


def brickwork(rng: Rng, image: Array) -> tuple[Array, Array]:
    """Bricks and joints, and a path that steps along the joints."""
    course = between(rng, 14, 130)
    joint_px = course * rng.uniform(0.08, 0.25)
    length = course * rng.uniform(2, 3.5)
    rough = rng.uniform(0.2, 1.3)
    v = (ROWS + rough * (noise(rng, 7) + 0.5 * noise(rng, 2.5))) / course
    u = (COLUMNS + rough * noise(rng, 7)) / length + np.floor(v) / 2
    brick = (np.floor(v).astype(int) * 37 + np.floor(u).astype(int)) % 199
    clay = np.exp(rng.normal(0.3, 0.3) * np.array([1, -0.3, -1]))
    tones = clay * np.exp(rng.normal(0, between(rng, 0.03, 0.35), (199, 1)) + rng.normal(0, 0.04, (199, 3)))
    is_mortar = (v % 1 < joint_px / course) | (u % 1 < joint_px / length)
    mortar = blur(is_mortar.astype(np.float32), 0.7)
    image = image * painted(tones[brick].astype(np.float32), mortar, colour(rng, 0.1) * between(rng, 0.6, 1.9))
    if rng.random() < 0.65:  # a raked joint lies in the shadow of the brick above
        light = heading(rng.normal(np.pi / 2, 0.5)) * max(joint_px * rng.uniform(0.15, 0.6), 1)
        shadow = np.clip(mortar - shifted(mortar, light), 0, 1)
        uneven = np.clip(1 + 0.25 * noise(rng, between(rng, 8, 60)), 0, 1.3)
        image = scaled(image, -rng.uniform(0.1, 0.65) * shadow * uneven)
    return image, _along_joints(rng, course, length, joint_px)


def with_straw(rng: Rng, image: Array) -> Array:
    """Pale stalks, and a few short dark fibres."""
    for gain, longest, most in ((rng.uniform(0.1, 0.6), 50, 90), (-rng.uniform(0.15, 0.5), 15, 14)):
        starts = rng.uniform(0, SIZE, (round(between(rng, 2, most)), 2))
        ends = starts + heading(rng.uniform(0, 7, len(starts))) * rng.uniform(3, longest, (len(starts), 1))
        stalks = drawn(list(np.stack([starts, ends], 1)), rng.choice([1, 1, 2]))
        image = image * (1 + gain * stalks[..., None] * colour(rng, 0.15))
    return image


def with_straight_line(rng: Rng, image: Array) -> Array:
    """A ruled line, a string, or the joint between two boards of formwork."""
    angle = rng.choice([0, np.pi / 2]) + rng.normal(0, 0.04) if rng.random() < 0.8 else rng.uniform(0, 7)
    across = across_line(rng.uniform(0, SIZE, 2), angle)
    ragged = rng.choice([0, 0.2, 0.5])
    half_width = between(rng, 0.4, 3) * np.exp(ragged * noise(rng, between(rng, 3, 10)))
    cover = np.clip(half_width + 0.5 - np.abs(across + ragged * noise(rng, 3)), 0, 1)
    cover *= np.clip(1 + ragged * (noise(rng, 3) + noise(rng, 40)), 0, 1.4)
    if rng.random() < 0.4:
        stain = np.exp(-((across / between(rng, 3, 20)) ** 2)) * (1 + 0.4 * noise(rng, 8))
        image = scaled(image, rng.normal(-0.08, 0.1) * stain + rng.normal(0, 0.05) * (across > 0))
    change = -rng.uniform(-0.3, 0.7) * blur(cover, between(rng, 0.3, 1.5))
    return image * np.clip(1 + change[..., None] * colour(rng, 0.12), 0.05, 2)


def sweep(rng: Rng, count: int = 200) -> Array:
    """A smooth curve, as a trowel or a cable makes."""
    path = wandering(rng, count, rng.uniform(0, 7), [(rng.uniform(0.1, 0.7), 45)])
    return path - path[count // 2] + rng.uniform(30, SIZE - 30, 2)


def with_trowel_marks(rng: Rng, image: Array, grain: float) -> Array:
    first = sweep(rng, int(between(rng, 30, 200)))
    strokes = [first + rng.normal(0, 25, 2) for _ in range(rng.integers(2, 6))]
    marks = blur(drawn(strokes, rng.integers(2, 6)), 1.2)
    return scaled(image, (marks - shifted(marks, 2 * heading(rng.uniform(0, 7)))) * grain * rng.uniform(1, 3))


def with_cable(rng: Rng, image: Array) -> tuple[Array, Array]:
    """The image with a cable and its shadow, and how much of each pixel the cable covers."""
    cover = drawn([sweep(rng, 300)], round(between(rng, 1, 7)))
    shadow = blur(shifted(cover, rng.normal(0, 6, 2)), between(rng, 1, 4))
    image = scaled(image, -rng.uniform(0, 0.5) * shadow)
    sheath = colour(rng, 0.5) * rng.choice([0.06, 0.12, 0.12, 1.5])
    image = painted(image, cover, sheath)
    gleam = np.clip(cover - shifted(cover, heading(rng.uniform(0, 7))), 0, 1)
    return image + rng.uniform(0, 0.3) * gleam[..., None], cover


def with_shadow(rng: Rng, image: Array) -> Array:
    if rng.random() < 0.5:
        shade = noise(rng, 150) + rng.uniform(0, 0.1) * noise(rng, 9) > 0.4
    else:
        shade = np.abs(across_line(rng.uniform(0, SIZE, 2), rng.uniform(0, 7))) < between(rng, 4, 120)
    return scaled(image, -rng.uniform(0.15, 0.8) * blur(shade.astype(np.float32), between(rng, 0.6, 6)))
