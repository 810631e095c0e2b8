"""What every measured photo goes through. A bad photo never fails its test."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from kabelab.photo.image import Image, shrunk
from kabelab.photo.quality import require_light
from kabelab.read.photo import as_jpeg, read_photo
from kabelab.records.inputs import Inputs
from kabelab.report.exhibits import Overlay, ShownPhoto
from kabelab_schemas.findings import Finding, InputError

PREVIEW_PX = 1600
REMEMBERED_PHOTOS = 48  # those of a few tests, at about half a megabyte each
M = TypeVar("M")
T = TypeVar("T")


@dataclass(frozen=True)
class Seen(Generic[T]):
    """What a photo gave, and what its page draws over it."""

    value: T | None
    overlay: Overlay
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Shot(Generic[T]):
    value: T | None
    shown: tuple[ShownPhoto, ...]  # empty if the file cannot be read
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class _Searched:
    size: tuple[int, int]
    jpeg: bytes
    found: Any
    faults: tuple[Finding, ...]  # why nothing was found


def _version(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()  # reading it will say why
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(REMEMBERED_PHOTOS)
def _searched(path: Path, version: tuple[int, ...], search: Callable[[Image], Any]) -> _Searched:
    """The slow part. It is remembered, so that the app can show the effect of each correction at once."""
    image = read_photo(path)
    height, width = image.shape[:2]
    jpeg = as_jpeg(shrunk(image, PREVIEW_PX)[0])
    try:
        require_light(image)
        return _Searched((width, height), jpeg, search(image), ())
    except InputError as error:
        return _Searched((width, height), jpeg, None, tuple(error.findings))


@lru_cache(REMEMBERED_PHOTOS)
def _preview(path: Path, version: tuple[int, ...]) -> tuple[tuple[int, int], bytes]:
    image = read_photo(path)
    height, width = image.shape[:2]
    return (width, height), as_jpeg(shrunk(image, PREVIEW_PX)[0])


def only_shown(name: str, inputs: Inputs, title: str) -> Shot[Any]:
    """A photo in which nothing is measured. Its only possible fault is a file that cannot be read."""
    file = None
    try:
        path, file = inputs.locate(name)
        size, jpeg = _preview(path, _version(path))
    except InputError as error:
        return Shot(None, (), tuple(replace(found, file=found.file or file) for found in error.findings))
    return Shot(None, (ShownPhoto(name, size, jpeg, Overlay(kind="picture", title=title)),), ())


def shoot(
    name: str,
    inputs: Inputs,
    overlay: Overlay,
    search: Callable[[Image], M],
    measure: Callable[[M], Seen[T]],
    is_typed: bool,
) -> Shot[T]:
    """The page shows the photo whether or not it can be measured. Where the value is typed, its faults are only notes.

    `search` looks at the pixels, and must equal any other search that would find the same. `measure` applies the sheet
    to what was found. `overlay` is drawn if nothing was.
    """
    searched = None
    file = None
    try:
        path, file = inputs.locate(name)
        searched = _searched(path, _version(path), search)
        seen = Seen(None, overlay, searched.faults) if searched.faults else measure(searched.found)
    except InputError as error:
        seen = Seen(None, overlay, tuple(error.findings))
    findings = []
    for found in seen.findings:
        is_note = is_typed and found.code == "photo_unusable"
        findings.append(replace(found, file=found.file or file, severity="info" if is_note else found.severity))
    shown = (ShownPhoto(name, searched.size, searched.jpeg, seen.overlay),) if searched else ()
    return Shot(seen.value, shown, tuple(findings))
