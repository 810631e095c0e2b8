"""Short hashes of values and of source code, by which a step knows that its earlier work still stands."""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import msgspec


def _plain(value: Any) -> Any:
    import numpy as np  # here, since an idle run takes fingerprints too, and must start quickly
    from pydantic import BaseModel

    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    return value.tobytes() if isinstance(value, np.ndarray) else value.item()


def fingerprint(value: object) -> str:
    """Return 32 hex digits that are the same for equal values.

    A path as the system lists it need not be valid Unicode, so give `ascii(...)` of whatever holds one.
    """
    return hashlib.sha256(msgspec.msgpack.encode(value, enc_hook=_plain)).hexdigest()[:32]


def file_sha256(path: Path) -> str:
    """Return the SHA-256 of a file's contents. Raises OSError if it cannot be read."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def source_fingerprint(*patterns: str, top: Path = Path(__file__).parent) -> str:
    """Return a fingerprint of the files of kabelab that match these patterns, whatever their line ends."""
    paths = [path for pattern in patterns for path in sorted(top.glob(pattern)) if "__pycache__" not in path.parts]
    if not paths:
        raise FileNotFoundError(f"{top} has no {patterns}")
    return fingerprint([hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest() for path in paths])
