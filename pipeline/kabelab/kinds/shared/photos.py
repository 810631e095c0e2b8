"""Reading, searching and measuring a photo, for every kind of test. A bad photo never fails its test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

import kabelab
from kabelab.fingerprint import file_sha256, source_fingerprint
from kabelab.inputs.photos.image_file import as_jpeg, read_photo
from kabelab.inputs.records.named_files import Inputs
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.panel.mosaic import CLOSE_UP_PX, joined_photo
from kabelab.methods.photo.quality import require_light
from kabelab.output.exhibits import Overlay, ShownPhoto
from kabelab_schemas.findings import Finding, InputError, naming

PREVIEW_PX = 1600
REMEMBERED_HASHES = 1000  # so that a preview reads no photo again
# All that decides what a search finds. A change to any other file of kabelab costs no measurement.
SEARCH_SOURCE = ("methods/photo/**/*.*", "inputs/photos/*.py", "kinds/*/photo*.py", "arrays.py")
M = TypeVar("M")
M_co = TypeVar("M_co", covariant=True)
T = TypeVar("T")


class Search(Protocol[M_co]):
    """The slow part of a measurement, which looks at the pixels. Its `repr` must show all that it depends on."""

    @property
    def finds(self) -> type[M_co]:
        """The type of its result, to read that back from the store by."""

    def __call__(self, image: Image) -> M_co: ...


@dataclass(frozen=True)
class Seen(Generic[T]):
    """What a photo gave, and what its page draws over it."""

    value: T | None
    overlay: Overlay
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Shot(Generic[T]):
    """A measured photo: its value, its picture for the page, and its findings."""

    value: T | None
    shown: tuple[ShownPhoto, ...]  # empty if the file cannot be read
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class _Searched(Generic[M]):
    size: tuple[int, int]
    jpeg: bytes
    found: M | None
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
    """Read one photo, or several close-ups as one."""
    if len(files) == 1:
        return read_photo(files[0].path)
    close_ups = {}
    for file in files:
        with naming(file.shown):
            close_ups[file.shown] = shrunk(read_photo(file.path), CLOSE_UP_PX)[0]
    return joined_photo(close_ups)


def whole_photo(names: Sequence[str], inputs: Inputs) -> Image:
    """Read a photo at its full size, joined with its close-ups."""
    return _read([_located(name, inputs) for name in names])


@lru_cache(REMEMBERED_HASHES)
def _sha256(file: _File) -> str:
    return file_sha256(file.path)


def _search(files: Sequence[_File], search: Search[M] | None) -> _Searched[M]:
    image = _read(files)
    height, width = image.shape[:2]
    unsearched = _Searched[M]((width, height), as_jpeg(shrunk(image, PREVIEW_PX)[0]), None, ())
    if search is None:
        return unsearched
    try:
        require_light(image)
        return replace(unsearched, found=search(image))
    except InputError as error:
        return replace(unsearched, faults=tuple(error.findings))


def _kept(files: Sequence[_File], inputs: Inputs, what: str, hint: type[T], do: Callable[[], T]) -> T:
    try:
        contents = [_sha256(file) for file in files]
    except OSError:
        return do()  # which says why a file cannot be read
    return inputs.slow_work.result([kabelab.__version__, source_fingerprint(*SEARCH_SOURCE), what, contents], hint, do)


def kept_work(names: Sequence[str], inputs: Inputs, what: str, hint: type[T], do: Callable[[], T]) -> T:
    """Do slow work on these photos, unless it is stored. `what` must show all else that it depends on."""
    return _kept([_located(name, inputs) for name in names], inputs, what, hint, do)


def _searched(files: Sequence[_File], search: Search[M] | None, inputs: Inputs) -> _Searched[M]:
    """Search a photo, unless the same pixels have been through the same search."""
    finds: Any = search.finds if search else Any
    return _kept(files, inputs, repr(search), _Searched[finds], partial(_search, files, search))


def searched_for(names: Sequence[str], inputs: Inputs, search: Search[M]) -> M | None:
    """Return what a search finds in a photo, or None if the photo is unusable. Its own `shoot` says why."""
    try:
        return _searched([_located(name, inputs) for name in names], search, inputs).found
    except InputError:
        return None


def shoot(
    names: Sequence[str],
    inputs: Inputs,
    overlay: Overlay,
    search: Search[M] | None,
    measure: Callable[[M], Seen[T]],
    is_typed: bool,
) -> Shot[T]:
    """Measure a photo. The page shows it even if that fails. Where the value is typed, its faults are only notes.

    `names` is its file, then any close-ups that are joined to it. With no `search` the photo is only shown. `measure`
    applies the sheet to what was found, and `overlay` is drawn if nothing was.
    """
    searched = None
    files: list[_File] = []
    try:
        files = [_located(name, inputs) for name in names]
        searched = _searched(files, search, inputs)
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
