"""A short text that is the same for equal values, by which a step knows that its work still stands."""

import hashlib
from typing import Any

import msgspec
import numpy as np
from pydantic import BaseModel


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    return value.tobytes() if isinstance(value, np.ndarray) else value.item()


def fingerprint(value: object) -> str:
    return hashlib.sha256(msgspec.msgpack.encode(value, enc_hook=_plain)).hexdigest()[:32]
