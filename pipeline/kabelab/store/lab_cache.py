"""What the last pass over a lab worked out for each test, so that the next does only what is new.

It is one file in the store, and only a shortcut: whatever is missing, damaged or of another kabelab is worked out again.
"""

import io
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from zipfile import ZipFile

import msgspec
import pandas as pd

from kabelab.disk.archive import packed, read_archive, unpacked, write_archive
from kabelab.disk.lab_folder import LabFolder
from kabelab.kinds import kind_named
from kabelab.kinds.found_test import KnownSheets
from kabelab.kinds.kind import Reduced
from kabelab.store.link_cache import CachedLink
from kabelab.store.reduced_tests import packed_result, unpacked_result
from kabelab.store.run_state import product_fingerprint
from kabelab.store.table_frames import TableFrames

FILE = "memory.cache"


@dataclass(frozen=True)
class LabCache:
    """Each test's sheet, result and link, and the validated tables."""

    sheets: KnownSheets = field(default_factory=dict)
    reduced: Mapping[str, Reduced[Any]] = field(default_factory=dict)  # by entry in the store, without exhibits
    links: Mapping[str, CachedLink[Any]] = field(default_factory=dict)  # by id
    frames: TableFrames = field(default_factory=TableFrames)
    kinds: Mapping[str, str] = field(default_factory=dict)  # of each entry and each id, to read them back by


def _each_packed(values: Mapping[str, Any], pack: Callable[[Any], bytes] = packed) -> bytes:
    """Encode each value by itself, so that one which cannot be kept costs no other its place."""
    pairs = []
    for name, value in values.items():
        with suppress(ValueError, OverflowError, AttributeError):
            pairs.append((name.encode(), pack(value)))
    return packed(pairs)


def _each_unpacked(content: bytes, unpack: Callable[[str, bytes], Any]) -> dict[str, Any]:
    values = {}
    for name, value in unpacked(content, list[tuple[bytes, bytes]]):
        with suppress(msgspec.ValidationError):
            values[name.decode()] = unpack(name.decode(), value)
    return values


def save_cache(lab: LabFolder, cache: LabCache) -> None:
    """Write the cache to the store."""
    frames = cache.frames
    parts = dict(
        index=packed([product_fingerprint(), cache.kinds, frames.versions, frames.made_from]),
        sheets=_each_packed(cache.sheets),
        reduced=_each_packed(cache.reduced, packed_result),
        links=_each_packed(cache.links),
    )
    parts |= {f"{name}.parquet": frame.to_parquet(index=False) for name, frame in frames.by_name.items()}
    write_archive(lab.store / FILE, parts)


def _from_archive(archive: ZipFile) -> LabCache | None:
    source, kinds, versions, made_from = unpacked(archive.read("index"), Any)
    if source != product_fingerprint():
        return None

    def reduced(entry: str, content: bytes) -> Reduced[Any]:
        return unpacked_result(content, kind_named(kinds[entry]).result)

    def link(test_id: str, content: bytes) -> Any:
        result: Any = kind_named(kinds[test_id]).result
        return unpacked(content, CachedLink[result])

    frames = {name: pd.read_parquet(io.BytesIO(archive.read(f"{name}.parquet"))) for name in versions}
    return LabCache(
        sheets=_each_unpacked(archive.read("sheets"), lambda path, content: unpacked(content, Any)),
        reduced=_each_unpacked(archive.read("reduced"), reduced),
        links=_each_unpacked(archive.read("links"), link),
        frames=TableFrames(frames, versions, made_from),
        kinds=kinds,
    )


def load_cache(lab: LabFolder) -> LabCache:
    """Read the cache from the store. It is empty if its file is absent, damaged or of another kabelab."""
    return read_archive(lab.store / FILE, _from_archive) or LabCache()
