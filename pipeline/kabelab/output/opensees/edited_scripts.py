"""Protect scripts that a person has edited. The new text goes beside them, as springs.new.py."""

import contextlib
import hashlib
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from kabelab.disk.atomic_write import copies_of, holds

if TYPE_CHECKING:  # an idle run imports this file, and must not wait for numpy
    from kabelab.output.blocks import FileContents

_COPY = re.compile(r"(.+)\.new\d*(\.py|\.tcl)")


def is_script(name: str) -> bool:
    """Whether a file is a Python or Tcl script."""
    return name.endswith((".py", ".tcl"))


def beside_edited(folder: Path, files: "FileContents", is_edited: Callable[[Path], bool]) -> "FileContents":
    """Return the files, with each script under the first name that overwrites nobody's edits."""
    renamed = {}
    for name, content in files.items():
        path = folder / name
        if is_script(name):
            free = (each for each in [path, *copies_of(path)] if not is_edited(each) or holds(each, content))
            if (first_free := next(free, None)) is None:
                raise FileExistsError(f"{path} and all its copies were edited")
            name = first_free.name
        renamed[name] = content
    return renamed


def edited_scripts(written: Iterable[str]) -> dict[str, str]:
    """Map each edited script to the ".new" copy of it among the written paths."""
    return {found[1] + found[2]: path for path in written if (found := _COPY.fullmatch(path))}


# Outside processed/ there is no list of what was written, so a script's last line vouches for the rest.


def sealed(script: bytes) -> bytes:
    """Append a checksum to a script, so that a later edit can be noticed."""
    checksum = hashlib.sha256(script).hexdigest()[:16]
    return script + f"# Checksum, by which kabelab knows not to replace an edited script: {checksum}\n".encode()


def has_broken_seal(path: Path) -> bool:
    """Whether the file exists and differs from what `sealed` made."""
    with contextlib.suppress(FileNotFoundError):
        content = path.read_bytes()
        return content != sealed(b"".join(content.splitlines(keepends=True)[:-1]))
    return False
