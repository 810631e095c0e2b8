"""Writing so that a crash leaves the old file or the new one, never half of either."""

import contextlib
import os
import time
import uuid
from pathlib import Path

PARTIAL = ".partial"


def beside(path: Path) -> Path:
    return path.with_name(f"{path.stem}.new{path.suffix}")


def write(path: Path, content: bytes) -> Path:
    """Replace a file, unless it is already so. Returns where the content is: beside it, if the file is held open."""
    with contextlib.suppress(OSError):
        if path.stat().st_size == len(content) and path.read_bytes() == content:
            return path
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex[:12]}{PARTIAL}")
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        for pause in (0.05, 0.2):  # a virus scanner lets go soon; Excel does not
            try:
                return partial.replace(path)
            except (PermissionError, IsADirectoryError):
                time.sleep(pause)
        return partial.replace(beside(path))
    finally:
        partial.unlink(missing_ok=True)
