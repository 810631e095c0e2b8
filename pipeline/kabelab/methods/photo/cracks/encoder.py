"""Describes each patch of a photo in numbers that tell materials apart, in any light.

This is the first eight blocks of DINOv2-small (Oquab et al. 2023), unchanged but for being rounded to eight bits.
NOTICE, beside this file, gives its source and licence. training/pack_encoder.py makes encoder.npz.
"""

from functools import cache
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from kabelab.methods.photo.image import Image

WEIGHTS = Path(__file__).with_name("encoder.npz")
PATCH_PX = 14
BLOCKS = 8
DESCRIBING_BLOCKS = (3, 7)  # the earlier knows texture, and the later knows things
HEADS = 6
WIDTH = 384
# ImageNet's colours, which the encoder was trained with.
_MEAN = np.array([123.7, 116.3, 103.5], np.float32)
_SPREAD = np.array([58.4, 57.1, 57.4], np.float32)
Tokens = NDArray[np.float32]  # a row for each patch


@cache
def _weights() -> dict[str, NDArray]:
    with np.load(WEIGHTS) as stored:
        return dict(stored)


def _linear(tokens: Tokens, name: str) -> Tokens:
    weights = _weights()
    out = tokens @ weights[f"{name}.levels"].astype(np.float32).T
    out *= weights[f"{name}.step"]
    out += weights[f"{name}.bias"]
    return out


def _standardised(tokens: Tokens) -> Tokens:
    centred = tokens - tokens.mean(1, keepdims=True)
    return centred / np.sqrt(np.square(centred).mean(1, keepdims=True) + 1e-6)


def _layer_norm(tokens: Tokens, name: str) -> Tokens:
    return _standardised(tokens) * _weights()[f"{name}.weight"] + _weights()[f"{name}.bias"]


def _attention(tokens: Tokens, block: int) -> Tokens:
    queries, keys, values = (np.hsplit(_linear(tokens, f"{block}.{part}"), HEADS) for part in ("query", "key", "value"))
    heads = []
    for query, key, value in zip(queries, keys, values, strict=True):
        scores = (query / (WIDTH // HEADS) ** 0.5) @ key.T
        scores -= scores.max(1, keepdims=True)
        shares = cv2.exp(np.maximum(scores, -40, out=scores))  # smaller shares would be slow, subnormal floats
        heads.append(shares @ value / shares.sum(1, keepdims=True))
    return _linear(np.hstack(heads), f"{block}.mix")


def _perceptron(tokens: Tokens, block: int) -> Tokens:
    hidden = _linear(tokens, f"{block}.widen")
    hidden *= 0.5 + 0.5 * np.tanh(hidden * (0.79788 + 0.035677 * hidden * hidden))  # GELU
    return _linear(hidden, f"{block}.narrow")


def _resampling(count: int, wanted: int) -> NDArray[np.float32]:
    """Return the matrix that makes `wanted` values of `count`, by cubic interpolation."""
    identity = np.eye(count, dtype=np.float32)
    return np.asarray(cv2.resize(identity, (count, wanted), interpolation=cv2.INTER_CUBIC), np.float32)


def _embedded(image: Image, rows: int, columns: int) -> Tokens:
    """Turn each patch into a token, after a first token that stands for the whole photo."""
    pixels = (image - _MEAN) / _SPREAD
    patches = pixels.reshape(rows, PATCH_PX, columns, PATCH_PX, 3).transpose(0, 2, 4, 1, 3)
    stored = _weights()["places"].astype(np.float32)
    places = _resampling(stored.shape[1], rows) @ stored @ _resampling(stored.shape[2], columns).T
    tokens = _linear(patches.reshape(rows * columns, -1), "patch") + places.reshape(WIDTH, -1).T
    return np.vstack([_weights()["whole"], tokens])


def described(image: Image) -> NDArray[np.float32]:
    """Return the image's features, as features × rows × columns of patches. Its sides must be multiples of PATCH_PX."""
    rows = image.shape[0] // PATCH_PX
    columns = image.shape[1] // PATCH_PX
    tokens = _embedded(image, rows, columns)
    features = []
    for block in range(BLOCKS):
        tokens += _attention(_layer_norm(tokens, f"{block}.norm1"), block)
        tokens += _perceptron(_layer_norm(tokens, f"{block}.norm2"), block)
        if block in DESCRIBING_BLOCKS:
            features.append(_standardised(tokens[1:]))
    return np.ascontiguousarray(np.hstack(features).T).reshape(-1, rows, columns)
