"""Writing so that a crash leaves the old file or the new one, never half of either."""

import contextlib
import errno
import os
import time
import uuid
from pathlib import Path

from kabelab.disk.long_paths import with_true_cause

PARTIAL = ".partial"
PAUSES_S = (0.05, 0.2)  # a virus scanner lets go of a file soon; Excel does not
MOST_COPIES = 20  # nobody has so many copies of one table open: then it is the folder that may not be written


def copies_of(path: Path) -> list[Path]:
    """walls.new.csv, walls.new2.csv and so on."""
    endings = ["new"] + [f"new{number}" for number in range(2, MOST_COPIES + 1)]
    return [path.with_name(f"{path.stem}.{ending}{path.suffix}") for ending in endings]


def holds(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def _put_in_place(partial: Path, path: Path, content: bytes) -> Path:
    for pause in PAUSES_S:
        with contextlib.suppress(PermissionError, IsADirectoryError):
            return partial.replace(path)
        time.sleep(pause)
    for target in [path, *copies_of(path)]:
        if holds(target, content):
            return target
        with contextlib.suppress(PermissionError, IsADirectoryError):
            return partial.replace(target)
    raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))


def write(path: Path, content: bytes) -> Path:
    """Replace a file, unless it is already so. Returns where the content is: beside it, if the file is held open."""
    if holds(path, content):
        return path
    partial = path.with_name(f".{uuid.uuid4().hex[:12]}{PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        return _put_in_place(partial, path, content)
    except OSError as error:
        raise with_true_cause(error) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
