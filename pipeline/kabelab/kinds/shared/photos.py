"""What every measured photo goes through. A bad photo never fails its test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from kabelab.inputs.photos.image_file import as_jpeg, read_photo
from kabelab.inputs.records.named_files import Inputs
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.panel.mosaic import CLOSE_UP_PX, joined_photo
from kabelab.methods.photo.quality import require_light
from kabelab.output.exhibits import Overlay, ShownPhoto
from kabelab_schemas.findings import Finding, InputError, naming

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


@dataclass(frozen=True)
class _File:
    path: Path
    shown: str  # as findings name it
    version: tuple[int, ...]


def _located(name: str, inputs: Inputs) -> _File:
    path, shown = inputs.locate(name)
    try:
        status = path.stat()
    except OSError:
        return _File(path, shown, ())  # reading it will say why
    return _File(path, shown, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))


def _read(files: Sequence[_File]) -> Image:
    """One photo, or several close-ups as one."""
    if len(files) == 1:
        return read_photo(files[0].path)
    close_ups = {}
    for file in files:
        with naming(file.shown):
            close_ups[file.shown] = shrunk(read_photo(file.path), CLOSE_UP_PX)[0]
    return joined_photo(close_ups)


def whole_photo(names: Sequence[str], inputs: Inputs) -> Image:
    return _read([_located(name, inputs) for name in names])


@lru_cache(REMEMBERED_PHOTOS)
def _searched(files: tuple[_File, ...], search: Callable[[Image], Any] | None) -> _Searched:
    """The slow part. It is remembered, so that the app can show the effect of each correction at once."""
    image = _read(files)
    height, width = image.shape[:2]
    unsearched = _Searched((width, height), as_jpeg(shrunk(image, PREVIEW_PX)[0]), None, ())
    if search is None:
        return unsearched
    try:
        require_light(image)
        return replace(unsearched, found=search(image))
    except InputError as error:
        return replace(unsearched, faults=tuple(error.findings))


def shoot(
    names: Sequence[str],
    inputs: Inputs,
    overlay: Overlay,
    search: Callable[[Image], M] | None,
    measure: Callable[[M], Seen[T]],
    is_typed: bool,
) -> Shot[T]:
    """The page shows the photo whether or not it can be measured. Where the value is typed, its faults are only notes.

    `names` is its file, then any close-ups that are joined to it. `search` looks at the pixels, and must equal any other
    search that would find the same; with None the photo is only shown. `measure` applies the sheet to what was found.
    `overlay` is drawn if nothing was.
    """
    searched = None
    files: list[_File] = []
    try:
        files = [_located(name, inputs) for name in names]
        searched = _searched(tuple(files), search)
        seen = Seen(None, overlay, searched.faults) if searched.found is None else measure(searched.found)
    except InputError as error:
        seen = Seen(None, overlay, tuple(error.findings))
    file = files[0].shown if files else None
    findings = []
    for found in seen.findings:
        is_note = is_typed and found.code == "photo_unusable"
        findings.append(replace(found, file=found.file or file, severity="info" if is_note else found.severity))
    shown = (ShownPhoto(names[0], searched.size, searched.jpeg, seen.overlay),) if searched else ()
    return Shot(seen.value, shown, tuple(findings))
