"""Where things are in a lab, and what `raw/` holds. Uses the standard library alone, so that an idle run is quick."""

import hashlib
import json
import os
import re
import stat
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from kabelab.disk.long_paths import with_true_cause

Stamp = list[int]  # size, and the times of last change
NO_STAMP: Stamp = [0, 0, 0]  # of a file that its folder lists, but that cannot be looked at
_LITTER = re.compile(r"(?i)~\$.*|\..*|thumbs\.db|desktop\.ini|__macosx|@eadir|\$recycle\.bin|system volume information")
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]')  # in a file name on Windows
_NAME_BYTES = 120  # leaves room for the folders around it within the 260 characters of a Windows path
_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


class CannotRun(Exception):
    """The lab as a whole cannot be processed. `key` names the sentence in the wording."""

    def __init__(self, key: str, **values: object) -> None:
        super().__init__(key, values)
        self.key, self.values = key, values


@dataclass(frozen=True)
class LabFolder:
    """The paths of one lab."""

    root: Path

    @property
    def raw(self) -> Path:
        """What people and loggers wrote. A run never writes here."""
        return self.root / "raw"

    @property
    def processed(self) -> Path:
        """What runs write."""
        return self.root / "processed"

    @property
    def store(self) -> Path:
        """The cache."""
        return self.processed / ".store"

    @property
    def settings(self) -> Path:
        """The lab's name, language and defaults."""
        return self.root / "lab.toml"

    @property
    def issued(self) -> Path:
        """The frozen reports."""
        return self.root / "issued"

    @property
    def history(self) -> Path:
        """The files that the app replaced, and the register."""
        return self.root / "history"

    @property
    def register(self) -> Path:
        """A second copy of each issued report's record, by which a folder that has left issued/ is missed."""
        return self.history / "issued"

    def require_raw(self) -> None:
        """Raise CannotRun unless raw/ can be read. Call it first, so that a mistyped path makes no folder."""
        try:
            os.scandir(self.raw).close()
        except OSError as error:
            raise CannotRun("no_raw", path=self.raw, reason=error.strerror) from None


@dataclass
class Listing:
    """The files under a folder. Paths are relative to it, with forward slashes."""

    files: dict[str, Stamp] = field(default_factory=dict)
    unreadable: dict[str, str] = field(default_factory=dict)  # folder -> why
    outside: list[str] = field(default_factory=list)  # links that lead out
    unreadable_files: dict[str, str] = field(default_factory=dict)  # file -> why; each is in `files` too


def stamp(status: os.stat_result) -> Stamp:
    """Return the numbers that change when a file does."""
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _note_unreadable(listing: Listing, path: str, entry: os.DirEntry[str], error: OSError) -> None:
    is_link = is_folder = False
    with suppress(OSError):  # most systems know these from the folder's own record
        is_link, is_folder = entry.is_symlink(), entry.is_dir(follow_symlinks=False)
    if isinstance(error, FileNotFoundError) and not is_link and not _is_still_listed(entry):
        return
    error = with_true_cause(error)
    if is_folder:
        listing.unreadable[path] = error.strerror or str(error)
    else:
        listing.files[path] = NO_STAMP
        listing.unreadable_files[path] = error.strerror or str(error)


def _is_still_listed(entry: os.DirEntry[str]) -> bool:
    """Tell whether its folder still lists a file that was not found. A share lists names that it cannot open."""
    try:
        return entry.name in os.listdir(os.path.dirname(entry.path))
    except OSError:
        return False


def is_litter(name: str) -> bool:
    """Tell whether a file or a folder is one that a run ignores."""
    return bool(_LITTER.fullmatch(name))


def scan(top: Path, bounds: Path | None = None) -> Listing:
    """List every file under a folder. Links to folders are not followed, nor links to files outside `bounds`."""
    listing, pending, real = Listing(), [""], (bounds or top).resolve()
    while pending:
        folder = pending.pop()
        try:
            with os.scandir(top / folder) as found:
                entries = [entry for entry in found if not is_litter(entry.name)]
        except OSError as error:
            if not folder:
                raise CannotRun("no_raw", path=top, reason=error.strerror) from None
            listing.unreadable[folder.rstrip("/")] = with_true_cause(error).strerror or str(error)
            continue
        for entry in entries:
            try:
                junction = os.name == "nt" and entry.stat(follow_symlinks=False).st_reparse_tag == 0xA0000003  # type: ignore[attr-defined]
                # Not entry.stat(): on Windows that is the folder's record, which lags while a file is being written.
                linked = entry.is_symlink() or junction
                if linked and not Path(os.path.realpath(entry.path)).is_relative_to(real):
                    listing.outside.append(folder + entry.name)
                elif stat.S_ISREG((status := os.stat(entry.path)).st_mode):
                    listing.files[folder + entry.name] = stamp(status)
                elif not linked and stat.S_ISDIR(status.st_mode):
                    pending.append(f"{folder}{entry.name}/")
            except OSError as error:
                _note_unreadable(listing, folder + entry.name, entry, error)
    listing.files, listing.outside = dict(sorted(listing.files.items())), sorted(listing.outside)
    return listing


def readable(name: str) -> str:
    """Return a file's name as text. A zip made on Japanese Windows leaves cp932 bytes in names on Linux."""
    try:
        name.encode()
    except UnicodeEncodeError:
        if "/" in name:
            return "/".join(map(readable, name.split("/")))
        name = os.fsencode(name).decode("cp932", "replace")
    return unicodedata.normalize("NFC", name)


def safe_name(name: str) -> str:
    """Turn any text into a file name that is valid on every system. Changed text gets a hash, to stay distinct.

    Folders in `issued/` bear these names, so no name may ever change. That rules out pathvalidate, whose
    rules differ: it would rename "CLOCK$", and keep ".." and ".hidden".
    """
    plain = _FORBIDDEN.sub("_", name).strip(". ")
    plain = plain.encode()[:_NAME_BYTES].decode(errors="ignore")
    if name and plain == name and not _RESERVED.fullmatch(name):
        return name
    digest = hashlib.sha256(name.encode()).hexdigest()
    return f"_{plain}-{digest[:8]}"


def name_suffix(name: str, digits: int) -> str:
    """Return hex digits that tell this name from others. Unlike a fingerprint they never change: links rest on them."""
    return hashlib.sha256(json.dumps([name]).encode()).hexdigest()[:digits]
