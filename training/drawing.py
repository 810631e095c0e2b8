"""Noise, strokes and a camera, from which every simulated picture is drawn. Images are floats, where 1 is mid-grey."""

from typing import Any

import cv2
import numpy as np

SIZE = 256
Rng = np.random.Generator
Array = Any
ROWS, COLUMNS = np.mgrid[:SIZE, :SIZE].astype(np.float32)


def between(rng: Rng, low: float, high: float) -> float:
    """Evenly spread in the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def noise(rng: Rng, grain: float, stretch: float = 1) -> Array:
    """Of about unit strength, in blobs `grain` pixels wide and `stretch` times as high."""
    shape = (int(SIZE / grain / stretch) + 3, int(SIZE / grain) + 3)
    return cv2.resize(rng.standard_normal(shape, np.float32), (SIZE, SIZE), interpolation=cv2.INTER_CUBIC)


def blur(image: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(image, (0, 0), sigma)


def shifted(image: Array, offset: Array) -> Array:
    move = np.array([[1, 0, offset[0]], [0, 1, offset[1]]], float)
    return cv2.warpAffine(image, move, (SIZE, SIZE), borderMode=cv2.BORDER_REPLICATE)


def drawn(paths: list[Array], width: int = 1) -> Array:
    """How much of each pixel the paths cover."""
    canvas = np.zeros((SIZE, SIZE), np.uint8)
    sixteenths = [(np.asarray(path) * 16).astype(np.int32) for path in paths]
    cv2.polylines(canvas, sixteenths, False, 255, width, cv2.LINE_AA, 4)
    return canvas.astype(np.float32) / 255


def filled(outline: Array) -> Array:
    canvas = np.zeros((SIZE, SIZE), np.uint8)
    cv2.fillPoly(canvas, [(np.asarray(outline) * 16).astype(np.int32)], 255, cv2.LINE_AA, 4)
    return canvas.astype(np.float32) / 255


def distance_to(path: Array) -> Array:
    """In pixels, to a quarter of one."""
    double = np.full((2 * SIZE, 2 * SIZE), 255, np.uint8)
    cv2.polylines(double, [(2 * path + 0.5).round().astype(np.int32)], False, 0)
    distance = np.minimum(cv2.distanceTransform(double, cv2.DIST_L2, 3), 4 * SIZE)
    return cv2.resize(distance, (SIZE, SIZE), interpolation=cv2.INTER_AREA) / 2


def heading(angle: Array) -> Array:
    return np.stack([np.cos(angle), np.sin(angle)], -1)


def across_line(point: Array, angle: float) -> Array:
    """Each pixel's signed distance from a straight line."""
    return (ROWS - float(point[1])) * float(np.cos(angle)) - (COLUMNS - float(point[0])) * float(np.sin(angle))


def wandering(rng: Rng, count: int, start_angle: float, wobbles: list[tuple[float, float]]) -> Array:
    """A path of steps of 2.5 pixels. Each wobble is a change of direction [rad], and the steps that it takes."""
    steps = np.arange(count)
    angle = np.full(count, start_angle)
    for size, every in wobbles:
        angle += size * np.interp(steps / every, steps, rng.standard_normal(count))
    return np.cumsum(2.5 * heading(angle), 0)


def colour(rng: Rng, spread: float) -> Array:
    """Mostly warmer or cooler than grey."""
    return np.exp(rng.normal(0, spread) * np.array([1, 0.1, -1]) + rng.normal(0, spread / 4, 3)).astype(np.float32)


def scaled(image: Array, change: Array) -> Array:
    """Each pixel made brighter, or darker, by its share in `change`."""
    return image * np.maximum(1 + change, 0.02).astype(np.float32)[..., None]


def painted(image: Array, cover: Array, paint: Array) -> Array:
    paint = np.broadcast_to(np.asarray(paint, np.float32), image.shape)
    share = cover.astype(np.float32)
    return cv2.blendLinear(paint, image.astype(np.float32), share, 1 - share)


def photographed(rng: Rng, levels: Array, most_noise: float) -> Array:
    """Grey levels as a lens, a sensor, sharpening and JPEG leave them."""
    image = blur(levels.astype(np.float32), between(rng, 0.3, 1.1))
    if rng.random() < 0.3:
        image += rng.uniform(0, 1) * (image - blur(image, 1.5))
    image += rng.uniform(0, most_noise) * rng.standard_normal((SIZE, SIZE, 1), np.float32)
    if rng.random() < 0.1:
        image = image.mean(2, keepdims=True).repeat(3, 2)
    quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(55, 98))]
    jpeg = cv2.imencode(".jpg", np.clip(image, 0, 255).astype(np.uint8), quality)[1]
    return cv2.imdecode(jpeg, cv2.IMREAD_COLOR)
