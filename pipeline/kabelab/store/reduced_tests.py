"""Reduced tests, kept until their inputs change. One zip file each: its checksums show damage, and it holds no code."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

import msgspec
import numpy as np
from numpy.typing import NDArray

from kabelab.disk.atomic_write import write
from kabelab.kinds.kind import Reduced
from kabelab.output.exhibits import Exhibits
from kabelab_schemas.findings import Finding

T = TypeVar("T")
_DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def _json(value: object) -> str:
    """Python's own JSON, since it keeps a NaN for the tables' schemas to refuse."""
    return json.dumps(msgspec.to_builtins(value, enc_hook=lambda array: array.tolist()))


def _array(hint: Any, values: Any) -> NDArray[Any]:
    return np.array(values, float if "float64" in str(get_args(hint)) or get_origin(hint) is None else int)


def _typed(text: bytes, hint: Any) -> Any:
    return msgspec.convert(json.loads(text), hint, dec_hook=_array)


def _parquet(record: Mapping[str, NDArray[Any]]) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = io.BytesIO()
    pq.write_table(pa.table(record), file)
    return file.getvalue()


def _record(content: bytes) -> dict[str, NDArray[Any]]:
    import pyarrow.parquet as pq

    table = pq.ParquetFile(io.BytesIO(content)).read(use_threads=False)
    return {name: table[name].to_numpy() for name in table.column_names}


def save(path: Path, reduced: Reduced[Any]) -> None:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("result.json", _json(reduced.result))
        archive.writestr("findings.json", _json(reduced.findings))
        archive.writestr("exhibits.json", _json(replace(reduced.exhibits, record={})))
        if reduced.exhibits.record:
            archive.writestr("record.parquet", _parquet(reduced.exhibits.record))
    write(path, file.getvalue())


def read_archive(path: Path, take: Callable[[zipfile.ZipFile], T]) -> T | None:
    try:
        with zipfile.ZipFile(path) as archive:
            return take(archive)
    except (*_DAMAGE, msgspec.MsgspecError):
        return None


def load(path: Path, result: type[T]) -> Reduced[T] | None:
    """An entry without its exhibits, or None if it is absent or damaged."""

    def take(archive: zipfile.ZipFile) -> Reduced[T]:
        findings = _typed(archive.read("findings.json"), tuple[Finding, ...])
        return Reduced(_typed(archive.read("result.json"), result | None), findings)

    return read_archive(path, take)


def load_exhibits(path: Path) -> Exhibits | None:
    def take(archive: zipfile.ZipFile) -> Exhibits:
        exhibits: Exhibits = _typed(archive.read("exhibits.json"), Exhibits)
        if "record.parquet" in archive.namelist():
            return replace(exhibits, record=_record(archive.read("record.parquet")))
        return exhibits

    return read_archive(path, take)
