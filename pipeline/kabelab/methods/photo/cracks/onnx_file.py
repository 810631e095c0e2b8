"""Runs a small network with OpenCV, so that PyTorch is needed only to train it."""

from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Planes = NDArray[np.float32]  # channels × rows × columns
_LOCK = Lock()  # a network keeps its input, and the app measures in several threads


@cache
def _network(path: Path) -> Any:
    return cv2.dnn.readNetFromONNX(np.frombuffer(path.read_bytes(), np.uint8))


def answer(path: Path, **inputs: Planes) -> Planes:
    """Run the network at `path` on the named inputs, and return its output."""
    with _LOCK:
        network = _network(path)
        for name, planes in inputs.items():
            network.setInput(np.ascontiguousarray(planes)[None], name)
        return np.array(network.forward()[0], np.float32)
