"""The files that a sheet names."""

from dataclasses import dataclass, field
from pathlib import Path

from kabelab.read import load_log
from kabelab.read.log import Hints, Log
from kabelab_schemas.findings import Finding, InputError


@dataclass
class Inputs:
    sheet_file: str
    files: dict[str, tuple[Path, str] | Finding]  # as typed -> where it is and how findings name it, or why not
    _last: dict[tuple[Path, Hints], Log] = field(default_factory=dict)

    def locate(self, name: str) -> tuple[Path, str]:
        found = self.files[name]
        if isinstance(found, Finding):
            raise InputError(found)
        return found

    def log(self, name: str, hints: Hints) -> tuple[Log, str]:
        path, shown = self.locate(name)
        if (path, hints) not in self._last:  # specimens side by side in one file read it once
            self._last = {(path, hints): load_log(path, hints, shown)}
        return self._last[path, hints], shown
