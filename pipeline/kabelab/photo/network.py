"""The small network that marks the centre lines of cracks. training/train.py makes it, from simulated surfaces alone."""

from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from kabelab.photo.image import Image, shrunk

WEIGHTS = Path(__file__).with_name("cracks.onnx")
STRIDE = 8  # the network takes only sizes that are multiples of this
TILE = 1216  # pixels: tiles bound the memory
MARGIN = 64  # pixels: tiles overlap by what the network needs to see
SECOND_LOOK = 0.6  # at this size the grain of a rough face averages out, and a faint crack in it shows
_LOG = np.log(np.arange(256, dtype=np.float32) + 12)
_LOCK = Lock()


def normalised(image: Image) -> NDArray[np.float32]:
    """Each pixel against its surroundings, as a ratio, so that neither exposure nor uneven light matters."""
    log: Any = cv2.LUT(image, _LOG)
    height, width = image.shape[:2]
    small = cv2.resize(log, (max(width // 8, 1), max(height // 8, 1)), interpolation=cv2.INTER_AREA)
    return 3 * (log - cv2.resize(cv2.GaussianBlur(small, (0, 0), 4), (width, height)))


@cache
def _network() -> Any:
    return cv2.dnn.readNetFromONNX(np.frombuffer(WEIGHTS.read_bytes(), np.uint8))


def _forward(tile: NDArray[np.float32]) -> NDArray[np.float32]:
    height, width = tile.shape[:2]
    padded = cv2.copyMakeBorder(tile, 0, -height % STRIDE, 0, -width % STRIDE, cv2.BORDER_REPLICATE)
    with _LOCK:
        _network().setInput(np.ascontiguousarray(padded.transpose(2, 0, 1))[None])
        logits = _network().forward()[0, 0]
    return np.asarray(cv2.resize(logits, padded.shape[1::-1])[:height, :width], np.float32)


def _at_one_size(image: Image) -> NDArray[np.float32]:
    pixels = normalised(image)
    height, width = image.shape[:2]
    logits = np.empty((height, width), np.float32)
    for y in range(0, height, TILE):
        for x in range(0, width, TILE):
            top = max(y - MARGIN, 0)
            left = max(x - MARGIN, 0)
            tile = _forward(pixels[top : y + TILE + MARGIN, left : x + TILE + MARGIN])
            logits[y : y + TILE, x : x + TILE] = tile[y - top : y - top + TILE, x - left : x - left + TILE]
    return logits


def crack_logits(image: Image) -> NDArray[np.float32]:
    """The log-odds that each pixel lies on a crack's centre line."""
    smaller, _ = shrunk(image, round(SECOND_LOOK * max(image.shape)))
    return np.maximum(_at_one_size(image), cv2.resize(_at_one_size(smaller), image.shape[1::-1]), dtype=np.float32)
