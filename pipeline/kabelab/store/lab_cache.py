"""What the last pass over a lab worked out for each test, so that the next does only what is new.

It is one file in the store, and only a shortcut: whatever is missing, damaged or of another kabelab is worked out again.
"""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import msgspec
import numpy as np
import pandas as pd

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import LabFolder
from kabelab.kinds import kind_named
from kabelab.kinds.found_test import KnownSheets
from kabelab.kinds.kind import Reduced
from kabelab.store import reduced_tests
from kabelab.store.link_cache import KeptLink
from kabelab.store.run_state import source_digest
from kabelab.store.table_frames import Frames
from kabelab_schemas.findings import Finding

FILE = "memory.cache"


@dataclass(frozen=True)
class Memory:
    sheets: KnownSheets = field(default_factory=dict)
    reduced: Mapping[str, Reduced[Any]] = field(default_factory=dict)  # by entry in the store, without exhibits
    links: Mapping[str, KeptLink[Any]] = field(default_factory=dict)  # by id
    frames: Frames = field(default_factory=Frames)
    kinds: Mapping[str, str] = field(default_factory=dict)  # of each entry and each id, to read them back by


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    return value.item()  # one of numpy's numbers


def _array(hint: Any, plain: Sequence[Any]) -> Any:
    dtype, shape, data = plain
    return np.frombuffer(data, dtype).reshape(shape).copy()


@cache
def _decoder(is_link: bool, kind: str) -> "msgspec.msgpack.Decoder[Any]":
    result: Any = kind_named(kind).result
    hint: Any = KeptLink[result] if is_link else tuple[result | None, tuple[Finding, ...]]
    return msgspec.msgpack.Decoder(hint, dec_hook=_array)


def _packed(values: Mapping[str, object]) -> bytes:
    """Each by itself, so that one which cannot be kept costs no other its place."""
    packed = {}
    for name, value in values.items():
        with suppress(ValueError, OverflowError, AttributeError):
            packed[name] = msgspec.msgpack.encode(value, enc_hook=_plain)
    return msgspec.msgpack.encode(packed)


def _unpacked(content: bytes, kinds: Mapping[str, str], is_link: bool) -> dict[str, Any]:
    values = {}
    for name, packed in msgspec.msgpack.decode(content).items():
        with suppress(msgspec.ValidationError):
            values[name] = _decoder(is_link, kinds[name]).decode(packed)
    return values


def save_memory(lab: LabFolder, memory: Memory) -> None:
    frames = memory.frames
    index = dict(
        source=source_digest(),
        sheets=memory.sheets,
        kinds=memory.kinds,
        versions=frames.versions,
        made_from=frames.made_from,
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("index.json", json.dumps(index))
        archive.writestr(
            "reduced.msgpack", _packed({entry: (each.result, each.findings) for entry, each in memory.reduced.items()})
        )
        archive.writestr("links.msgpack", _packed(memory.links))
        for name, frame in frames.by_name.items():
            archive.writestr(f"{name}.parquet", frame.to_parquet(index=False))
    write(lab.store / FILE, file.getvalue())


def _from_archive(archive: zipfile.ZipFile) -> Memory | None:
    index = json.loads(archive.read("index.json"))
    if index["source"] != source_digest():
        return None
    kinds = index["kinds"]
    reduced = _unpacked(archive.read("reduced.msgpack"), kinds, is_link=False)
    frames = {name: pd.read_parquet(io.BytesIO(archive.read(f"{name}.parquet"))) for name in index["versions"]}
    return Memory(
        sheets=index["sheets"],
        reduced={entry: Reduced(result, findings) for entry, (result, findings) in reduced.items()},
        links=_unpacked(archive.read("links.msgpack"), kinds, is_link=True),
        frames=Frames(frames, index["versions"], index["made_from"]),
        kinds=kinds,
    )


def load_memory(lab: LabFolder) -> Memory:
    return reduced_tests.read_archive(lab.store / FILE, _from_archive) or Memory()
