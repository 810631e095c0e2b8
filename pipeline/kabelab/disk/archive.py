"""The format of every stored result: a zip file, whose checksums show damage, of parts in MessagePack or Parquet.

It holds no code, as a pickle would. A part is read back by its type.
"""

import io
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np

from kabelab.disk.atomic_write import write

T = TypeVar("T")
_DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.ndim:
        return value.dtype.str, value.shape, value.tobytes()
    return value.item()  # one of numpy's numbers


def _array(hint: Any, plain: Sequence[Any]) -> Any:
    dtype, shape, data = plain
    return np.frombuffer(data, dtype).reshape(shape).copy()


@cache
def _decoder(hint: Any) -> "msgspec.msgpack.Decoder[Any]":
    return msgspec.msgpack.Decoder(hint, dec_hook=_array)


def packed(value: object) -> bytes:
    """Encode plain values, dataclasses and arrays."""
    return msgspec.msgpack.encode(value, enc_hook=_plain)


def unpacked(content: bytes, hint: Any) -> Any:
    """Decode what `packed` gave, as a value of the type `hint`."""
    return _decoder(hint).decode(content)


def write_archive(path: Path, parts: Mapping[str, bytes]) -> None:
    """Write these parts, by name, as one file."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            method = zipfile.ZIP_STORED if name.endswith(".parquet") else zipfile.ZIP_DEFLATED  # Parquet packs itself
            archive.writestr(name, content, method, compresslevel=1)
    write(path, file.getvalue())


def read_archive(path: Path, take: Callable[[zipfile.ZipFile], T]) -> T | None:
    """Return what `take` makes of a file's parts, or None if the file is absent or damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            return take(archive)
    except (*_DAMAGE, msgspec.MsgspecError):
        return None
