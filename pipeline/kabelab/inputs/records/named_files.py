"""The files that a sheet names."""

from dataclasses import dataclass, field
from pathlib import Path

from kabelab.inputs.logs import load_log
from kabelab.inputs.logs.log import Hints, Log
from kabelab_schemas.findings import Finding, InputError


class LogCache:
    """The log that was read last. Specimens side by side in one file read it once, and so do a test's previews."""

    def __init__(self) -> None:
        self._last: dict[tuple[Path, Hints, int, int], Log] = {}

    def load(self, path: Path, hints: Hints, shown: str) -> Log:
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
    sheet_file: str
    files: dict[str, tuple[Path, str] | Finding]  # as typed -> where it is and how findings name it, or why not
    logs: LogCache = field(default_factory=LogCache)
    store: Path | None = None  # where earlier fits of springs may be read

    def locate(self, name: str) -> tuple[Path, str]:
        found = self.files[name]
        if isinstance(found, Finding):
            raise InputError(found)
        return found

    def log(self, name: str, hints: Hints) -> tuple[Log, str]:
        path, shown = self.locate(name)
        return self.logs.load(path, hints, shown), shown
