"""Find the files that a table names, and choose their names in the lab."""

import os
import posixpath
import re
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from kabelab.disk.lab_folder import is_litter, name_suffix, readable, safe_name
from kabelab.inputs.logs.log import MAX_BYTES
from kabelab.steps.discover.unused_files import is_sheet
from kabelab_schemas.findings import refuse
from kabelab_schemas.text.terms import caseless

LONGEST_STEM = 30  # characters that are kept of a name that must change


def slashed(typed: str) -> str:
    """Return a path as it was typed on any system, with forward slashes."""
    return posixpath.normpath(re.sub(r"[\\¥￥]", "/", typed))


def usable_name(name: str, taken: Collection[str], origin: str) -> str:
    """Return a name that is valid on every system, that a run will see, and that is not among the caseless `taken`.

    One that must change gets a few digits that depend on `origin`, so that a second import chooses the same.
    """
    if safe_name(name) == name and not (is_litter(name) or is_sheet(name) or caseless(name) in taken):
        return name
    path = PurePosixPath(name.replace("/", "_"))
    ending = path.suffix if re.fullmatch(r"\.\w{1,5}", path.suffix) else ""
    stem = re.sub(r"[^\w-]", "_", path.name.removesuffix(ending))[:LONGEST_STEM]
    return f"{stem}-{name_suffix(origin, 6)}{ending}"


class TableFolder:
    """Finds a file under the table's folder, whatever its letter case or Unicode form.

    Nothing outside is taken: a table from elsewhere must not bring a private file into a shared lab.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._listed: dict[Path, dict[str, list[str]]] = {}

    def _names_in(self, folder: Path) -> dict[str, list[str]]:
        if folder not in self._listed:
            names = defaultdict(list)
            for name in os.listdir(folder) if folder.is_dir() else []:
                names[caseless(readable(name))].append(name)
            self._listed[folder] = names
        return self._listed[folder]

    def locate(self, typed: str) -> Path:
        """Return where a name leads. Raises InputError."""
        relative = slashed(typed)
        if Path(relative).is_absolute() and Path(relative).is_relative_to(self.folder):
            relative = Path(relative).relative_to(self.folder).as_posix()
        if relative.split("/")[0] in ("", "..") or re.match("[A-Za-z]:", relative):
            raise refuse("table_invalid.outside", name=typed)
        path = self.folder
        for step in relative.split("/"):
            matches = self._names_in(path).get(caseless(readable(step)), [])
            if step not in matches and len(matches) > 1:
                raise refuse("file_missing.several", present=", ".join(map(readable, sorted(matches))))
            if not matches:
                raise refuse("table_invalid.no_file", name=typed)
            path /= step if step in matches else matches[0]
        return path

    def find(self, typed: str) -> Path:
        """Return a file that can be copied. Raises InputError."""
        try:
            path = self.locate(typed)
            if not Path(os.path.realpath(path)).is_relative_to(self.folder):
                raise refuse("table_invalid.outside", name=typed)
            if not path.is_file():
                raise refuse("table_invalid.no_file", name=typed)
            if path.stat().st_size > MAX_BYTES:
                raise refuse("too_large.file", file=typed, limit=f"{MAX_BYTES // 2**30} GB")
            path.open("rb").close()
        except OSError as error:
            raise refuse("file_unreadable.system", file=typed, reason=error.strerror) from None
        return path
