"""Simulated surfaces with and without cracks, drawn from noise and geometry. No photo is used."""

from typing import Any

import cv2
import numpy as np

SIZE = 256
Rng = np.random.Generator
Array = Any


def between(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def noise(rng: Rng, grain: float, stretch: float = 1) -> Array:
    shape = (int(SIZE / grain / stretch) + 3, int(SIZE / grain) + 3)
    return cv2.resize(rng.standard_normal(shape, np.float32), (SIZE, SIZE), interpolation=cv2.INTER_CUBIC)


def blur(image: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(image, (0, 0), sigma)


def drawn(paths: list[Array], width: int = 1) -> Array:
    canvas = np.zeros((SIZE, SIZE), np.uint8)
    cv2.polylines(
        canvas, [(np.asarray(path) * 16).astype(np.int32) for path in paths], False, 255, width, cv2.LINE_AA, 4
    )
    return canvas.astype(np.float32) / 255


def heading(angle: Array) -> Array:
    return np.stack([np.cos(angle), np.sin(angle)], -1)


def colour(rng: Rng, spread: float) -> Array:
    return np.exp(rng.normal(0, spread) * np.array([1, 0.1, -1]) + rng.normal(0, spread / 4, 3)).astype(np.float32)


def texture(rng: Rng) -> Array:
    """Log brightness: grain at several sizes, stones, streaks, relief, stains and pits."""
    strength = between(rng, 0.012, 0.14)
    tone = sum(
        noise(rng, grain) * strength * rng.uniform(0.1, 1) for grain in (1, between(rng, 1.5, 3), between(rng, 3, 8))
    )
    tone += sum(noise(rng, between(rng, 10, 90)) * between(rng, 0.008, 0.07) for _ in range(2))
    if rng.random() < 0.15:
        seeds = (rng.random((SIZE, SIZE)) > between(rng, 0.003, 0.04)).astype(np.uint8)
        distance, cell = cv2.distanceTransformWithLabels(seeds, cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)
        tone += (
            rng.normal(0, rng.uniform(0.1, 0.3), cell.max() + 1)[cell]
            - rng.uniform(0, 0.5) * (distance / distance.mean() / 2) ** 2
        )
    if rng.random() < 0.3:
        tone += noise(rng, between(rng, 1.5, 10), between(rng, 5, 60)) * between(rng, 0.01, 0.07)
    if rng.random() < 0.25:
        relief = np.tanh(2 * (noise(rng, between(rng, 3, 14)) + 0.5 * noise(rng, 2)))
        tone += (relief - np.roll(relief, 1, rng.integers(2))) * between(rng, 0.02, 0.2)
    for _ in range(rng.integers(4)):
        grain = between(rng, 2, 40)
        spots = noise(rng, grain, rng.choice([1, 1, 1, 4])) + 0.35 * noise(rng, max(grain / 4, 1))
        tone += (
            np.clip((spots - rng.uniform(1, 2.4)) * 5, 0, 1)
            * rng.choice([-1, -1, 0.6])
            * between(rng, 0.08, 1.2 if grain < 12 else 0.4)
        )
    return tone.astype(np.float32)


def brickwork(rng: Rng, image: Array) -> tuple[Array, list[Array]]:
    """Bricks and joints, and a path that steps along the joints."""
    course, joint = between(rng, 16, 100), rng.uniform(0.08, 0.25)
    length, (y, x) = course * rng.uniform(2, 3.5), np.mgrid[:SIZE, :SIZE].astype(np.float32)
    rough = rng.uniform(0.2, 1.2)
    v = (y + rough * noise(rng, 7)) / course
    u = (x + rough * noise(rng, 7)) / length + np.floor(v) / 2
    brick = (np.floor(v).astype(int) * 37 + np.floor(u).astype(int)) % 199
    tones = colour(rng, 0.45) * np.exp(rng.normal(0, rng.uniform(0.03, 0.3), (199, 1)) + rng.normal(0, 0.04, (199, 3)))
    mortar = blur(((v % 1 < joint) | (u % 1 < joint * course / length)).astype(np.float32), 0.7)
    image = image * (
        tones[brick] * (1 - mortar[..., None]) + mortar[..., None] * colour(rng, 0.1) * between(rng, 0.6, 1.9)
    )
    shadow = np.clip(mortar - np.roll(mortar, max(round(joint * course * rng.uniform(0.2, 0.6)), 1), 0), 0, 1)
    image *= 1 - rng.choice([0, rng.uniform(0.1, 0.55)]) * shadow[..., None]
    row, place, corners, way = 0, rng.integers(int(SIZE / length) + 1), [], rng.choice([-0.5, 0.5])
    while row * course < SIZE:
        corners += [(place * length + joint * course / 2, (each + joint / 2) * course) for each in (row, row + 1)]
        row, place = row + 1, place + way * rng.choice([1, 1, -1, 3])
    steps = np.array(corners)
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(steps, axis=0), axis=1))]
    at = np.arange(0, along[-1], 5)
    path = np.c_[np.interp(at, along, steps[:, 0]), np.interp(at, along, steps[:, 1])]
    return image, [path + rng.normal(0, 0.3 + joint * course / 10, path.shape)]


def distract(rng: Rng, image: Array) -> Array:
    """Lines that are no cracks: straw, ruled lines, formwork joints, trowel marks, scratches and shadows."""
    if rng.random() < 0.35:
        for gain, longest, most in ((rng.uniform(0.1, 0.6), 50, 90), (-rng.uniform(0.15, 0.5), 15, 14)):
            starts = rng.uniform(0, SIZE, (rng.integers(1, most), 2))
            ends = starts + heading(rng.uniform(0, 7, len(starts))) * rng.uniform(3, longest, (len(starts), 1))
            image = image * (
                1
                + gain * drawn(list(np.stack([starts, ends], 1)), rng.choice([1, 1, 2]))[..., None] * colour(rng, 0.15)
            )
    for _ in range(rng.choice([0, 0, 1, 2, 4])):
        centre, way = rng.uniform(0, SIZE, 2), 400 * heading(rng.choice([0, np.pi / 2]) + rng.normal(0, 0.03))
        line = blur(drawn([[centre - way, centre + way]], round(between(rng, 1, 6))), between(rng, 0.4, 2))
        patchy = np.clip(1 + rng.choice([0, 0.2, 0.5]) * (noise(rng, 3) + noise(rng, 25)), 0, 1.5)
        image = image * np.clip(1 - (line * patchy)[..., None] * rng.uniform(-0.2, 0.7) * colour(rng, 0.12), 0.05, 2)
    if rng.random() < 0.2:
        marks = blur(drawn([walk(rng, smooth=True) for _ in range(rng.integers(1, 5))], rng.integers(1, 4)), 0.8)
        relief = marks - np.roll(marks, 2, rng.integers(2))
        image = image * (
            1 + (marks * rng.uniform(0.1, 0.6) if rng.random() < 0.5 else relief * rng.uniform(0.03, 0.15))[..., None]
        )
    if rng.random() < 0.2:
        shade = blur(
            (noise(rng, 150) + rng.uniform(0, 0.1) * noise(rng, 9) > 0.4).astype(np.float32), between(rng, 0.6, 6)
        )
        image = image * (1 - rng.uniform(0.15, 0.8) * shade[..., None])
    return image


def walk(rng: Rng, through: Array = None, smooth: bool = False) -> Array:
    count = int(between(rng, 18, 200))
    wobble = [
        (rng.uniform(0.1, 0.5), 30),
        *([] if smooth else [(between(rng, 0.04, 0.5), 7), (between(rng, 0.02, 0.6), 1.5)]),
    ]
    start = rng.uniform(0, 7)
    if (
        not smooth and rng.random() < 0.12
    ):  # beside a column or along a rail, a crack runs almost as straight as a ruler
        wobble, start = [(between(rng, 0.03, 0.12), 20), (between(rng, 0.03, 0.12), 6)], rng.integers(4) * np.pi / 2
    angle = start + sum(
        size * np.interp(np.arange(count) / every, np.arange(count), rng.standard_normal(count))
        for size, every in wobble
    )
    path = np.cumsum(2.5 * heading(angle), 0)
    return path - path[0] + through if through is not None else path - path[count // 2] + rng.uniform(30, SIZE - 30, 2)


def crack(rng: Rng, image: Array, path: Array, width: float, depth: float) -> tuple[Array, Array]:
    """The image with a crack in it, and the distance to its centre line."""
    big = np.full((2 * SIZE, 2 * SIZE), 255, np.uint8)
    cv2.polylines(big, [(2 * path + 0.5).round().astype(np.int32)], False, 0)
    distance = cv2.resize(cv2.distanceTransform(big, cv2.DIST_L2, 3), (SIZE, SIZE), interpolation=cv2.INTER_AREA) / 2
    opening = width / 2 * np.exp(rng.uniform(0.1, 0.35) * noise(rng, 25) + rng.uniform(0, 0.3) * noise(rng, 4))
    cover = np.clip(opening + 0.75 - distance, 0, 1) * np.minimum(2 * opening, 1) ** 0.5
    cover *= np.clip(1 + rng.uniform(0, 0.4) * noise(rng, between(rng, 2, 20)), 0.1, 1.1)
    if rng.random() < 0.25:  # a chipped lip that catches the light, or dirt along the crack
        image = image * (
            1
            + rng.uniform(-0.4, 0.5)
            * depth
            * np.roll(blur(cover, 1.2), round(width / 2 + 1), rng.integers(2))[..., None]
        )
    return image * np.clip(1 - depth * cover[..., None] * colour(rng, 0.06), 0.02, 1), distance


def surface(seed: int) -> tuple[Array, Array]:
    """An RGB image, and how much each pixel is on a crack's centre line."""
    rng = np.random.default_rng(seed)
    tone = texture(rng)
    image = np.exp(tone)[..., None] * colour(rng, 0.15) * (1 + noise(rng, 20)[..., None] * rng.normal(0, 0.015, 3))
    bricks, paths = rng.random() < 0.25, []
    if bricks:
        image, paths = brickwork(rng, image)
    image, nearest = distract(rng, image), np.full((SIZE, SIZE), 99, np.float32)
    paths = (
        []
        if rng.random() < 0.15
        else paths
        if bricks and rng.random() < 0.6
        else [walk(rng) for _ in range(rng.integers(1, 4))]
    )
    paths += [walk(rng, path[rng.integers(len(path))]) for path in paths if rng.random() < 0.3]
    grain, label = float((tone - blur(tone, 4)).std()), np.zeros((SIZE, SIZE), np.float32)
    for path in paths:
        if rng.random() < 0.06 and not bricks:  # traced with a marker pen
            pen = drawn([walk(rng, smooth=rng.random() < 0.5) if len(path) > 99 else path], rng.integers(1, 6))
            ink = np.array([(1.1, 0.2, 0.2), (0.2, 0.3, 1), (0.15, 0.15, 0.15), (0.2, 0.7, 0.3)])[rng.integers(4)]
            image = image * (1 + rng.uniform(0.7, 1) * pen[..., None] * (ink - 1))
            label = np.maximum(label, np.clip(blur(pen, 1.2) * 2.5, 0, 1))
            continue
        width = between(rng, 1.2, 14) if bricks else between(rng, 0.5, 3) if rng.random() < 0.6 else between(rng, 2, 18)
        faintest = min(max(0.55 * bricks, 0.14 + 0.03 * width, 0.08 + 3.2 * grain / min(width, 2.5) ** 0.7), 0.85)
        image, distance = crack(rng, image, path, width, between(rng, faintest, 0.97))
        nearest = np.minimum(nearest, distance - width / 10)
    label = np.maximum(label, np.clip(2.8 - nearest, 0, 1))
    image = blur((image / image.mean() * rng.uniform(70, 200)).astype(np.float32), between(rng, 0.3, 1.1))
    image += rng.uniform(0, 1) * (rng.random() < 0.3) * (image - blur(image, 1.5)) + rng.normal(
        0, rng.uniform(0, 3), (SIZE, SIZE, 1)
    )
    if rng.random() < 0.5:
        turn = cv2.getRotationMatrix2D((SIZE / 2, SIZE / 2), rng.normal(0, 7), 1.15)
        image, label = (
            cv2.warpAffine(each, turn, (SIZE, SIZE), borderMode=cv2.BORDER_REFLECT) for each in (image, label)
        )
    image = image.mean(2, keepdims=True).repeat(3, 2) if rng.random() < 0.12 else image
    jpeg = cv2.imencode(
        ".jpg", np.clip(image, 0, 255).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(55, 98))]
    )[1]
    return cv2.imdecode(jpeg, cv2.IMREAD_COLOR), (255 * label).astype(np.uint8)
