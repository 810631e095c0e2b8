"""Write a file or a folder so that a crash leaves the old one or the new one, never half of either.

Fill the path that `staged` gives, then call `put_in_place`. `write` does both for bytes.
"""

import contextlib
import errno
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

from kabelab.disk.long_paths import with_true_cause

PARTIAL = ".partial"
_NAME_DIGITS = 12
PAUSES_S = (0.05, 0.2)  # a virus scanner lets go of a file soon; Excel does not
FOLDER_PAUSES_S = (0.1, 0.2, 0.5, 1.0, 2.0)  # a scanner holds a new folder until it has read every file there
MOST_COPIES = 20  # nobody has so many copies of one table open: then it is the folder that may not be written


def copies_of(path: Path) -> list[Path]:
    """List the names that stand in for a file that is held open: walls.new.csv, walls.new2.csv and so on."""
    endings = ["new"] + [f"new{number}" for number in range(2, MOST_COPIES + 1)]
    return [path.with_name(f"{path.stem}.{ending}{path.suffix}") for ending in endings]


def holds(path: Path, content: bytes) -> bool:
    """Tell whether a file has exactly this content."""
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


@contextlib.contextmanager
def staged(path: Path) -> Iterator[Path]:
    """Give a hidden path beside `path`, to fill as a file or as a folder. Whatever is left there is then removed."""
    partial = path.with_name(f".{uuid.uuid4().hex[:_NAME_DIGITS]}{PARTIAL}")
    try:
        yield partial
    finally:
        _remove(partial)


def _remove(partial: Path) -> None:
    shutil.rmtree(partial, ignore_errors=True)
    with contextlib.suppress(OSError):
        partial.unlink()


def remove_partials(top: Path, folders: str) -> None:
    """Remove what a killed process had staged, in the folders that match. The caller holds their writers' lock."""
    for partial in list(top.glob(f"{folders}/.{'[0-9a-f]' * _NAME_DIGITS}{PARTIAL}")):
        _remove(partial)


def put_in_place(partial: Path, path: Path) -> Path:
    """Flush a staged file or folder to the disk, and rename it. Raises PermissionError if `path` stays held open."""
    is_folder = partial.is_dir()
    for each in filter(Path.is_file, partial.rglob("*") if is_folder else [partial]):
        with each.open("r+b") as file:
            os.fsync(file.fileno())
    for pause in FOLDER_PAUSES_S if is_folder else PAUSES_S:
        with contextlib.suppress(PermissionError):
            return partial.replace(path)
        time.sleep(pause)
    return partial.replace(path)


def _put_in_place_or_beside(partial: Path, path: Path, content: bytes) -> Path:
    with contextlib.suppress(PermissionError, IsADirectoryError):
        return put_in_place(partial, path)
    for copy in copies_of(path):
        if holds(copy, content):
            return copy
        with contextlib.suppress(PermissionError, IsADirectoryError):
            return partial.replace(copy)
    raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))


def write(path: Path, content: bytes) -> Path:
    """Replace a file, unless it is already so. Returns where the content is: beside it, if the file is held open."""
    if holds(path, content):
        return path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with staged(path) as partial:
            partial.write_bytes(content)
            return _put_in_place_or_beside(partial, path, content)
    except OSError as error:
        raise with_true_cause(error) from None
