"""Gives a kind the files that its sheet names."""

from dataclasses import dataclass, field
from pathlib import Path

from kabelab.disk.slow_work import SlowWork
from kabelab.inputs.logs import load_log
from kabelab.inputs.logs.log import Hints, Log
from kabelab_schemas.findings import Finding, InputError


class LogCache:
    """Keeps the log that was read last, so that specimens in one file, or a test's previews, read it once."""

    def __init__(self) -> None:
        self._last: dict[tuple[Path, Hints, int, int], Log] = {}

    def load(self, path: Path, hints: Hints, shown: str) -> Log:
        """Read a log, unless the last one was the same unchanged file with the same hints."""
        try:
            status = path.stat()
        except OSError:
            return load_log(path, hints, shown)  # which says why it cannot be read
        key = (path, hints, status.st_size, status.st_mtime_ns)
        log = self._last.get(key)
        if log is None:
            self._last = {}  # or two large logs would be held at once
            log = load_log(path, hints, shown)
            self._last = {key: log}
        return log


@dataclass(frozen=True)
class Inputs:
    """The files that one sheet names, and the way to read them."""

    sheet_file: str
    files: dict[str, tuple[Path, str] | Finding]  # as typed -> where it is and how findings name it, or why not
    logs: LogCache = field(default_factory=LogCache)
    slow_work: SlowWork = field(default_factory=SlowWork)  # earlier fits of springs and measurements of photos

    def locate(self, name: str) -> tuple[Path, str]:
        """Return a file's path, and the name that findings give it. Raises InputError if it was not found."""
        found = self.files[name]
        if isinstance(found, Finding):
            raise InputError(found)
        return found

    def log(self, name: str, hints: Hints) -> tuple[Log, str]:
        """Return a file's log, and the name that findings give it."""
        path, shown = self.locate(name)
        return self.logs.load(path, hints, shown), shown
