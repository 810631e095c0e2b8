"""Reduced tests, each kept in a file of its own, its entry, until its inputs change."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar
from zipfile import ZipFile

from kabelab.disk.archive import packed, read_archive, unpacked, write_archive
from kabelab.kinds.kind import Reduced
from kabelab.output.exhibits import Exhibits
from kabelab.store.record_file import packed_record, unpacked_record
from kabelab_schemas.findings import Finding

T = TypeVar("T")


def packed_result(reduced: Reduced[Any]) -> bytes:
    """Encode a test's result and findings, without its exhibits."""
    return packed((reduced.result, reduced.findings))


def unpacked_result(content: bytes, result: type[T]) -> Reduced[T]:
    """Decode what `packed_result` gave, for a kind with this type of result."""
    hint: Any = result | None
    return Reduced(*unpacked(content, tuple[hint, tuple[Finding, ...]]))


def save(path: Path, reduced: Reduced[Any], slow_work: Sequence[str]) -> None:
    """Write an entry. `slow_work` names the other files of the store that the test rests on."""
    parts = dict(
        result=packed_result(reduced),
        exhibits=packed(replace(reduced.exhibits, record={})),
        slow_work=packed(slow_work),
    )
    if reduced.exhibits.record:
        parts["record.parquet"] = packed_record(reduced.exhibits.record)
    write_archive(path, parts)


def load(path: Path, result: type[T]) -> Reduced[T] | None:
    """Read an entry without its exhibits. None if it is absent or damaged."""
    return read_archive(path, lambda archive: unpacked_result(archive.read("result"), result))


def load_exhibits(path: Path) -> Exhibits | None:
    """Read what only the test's own page needs. None if the entry is absent or damaged."""

    def take(archive: ZipFile) -> Exhibits:
        exhibits: Exhibits = unpacked(archive.read("exhibits"), Exhibits)
        if "record.parquet" in archive.namelist():
            return replace(exhibits, record=unpacked_record(archive.read("record.parquet")))
        return exhibits

    return read_archive(path, take)


def load_slow_work(path: Path) -> list[str]:
    """Read the names of the fits and photo measurements that an entry rests on."""
    return read_archive(path, lambda archive: unpacked(archive.read("slow_work"), list[str])) or []
