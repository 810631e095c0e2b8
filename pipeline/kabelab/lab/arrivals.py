"""Tells when files have stopped arriving. It polls, since a network share sends no notice of changes."""

import time

from kabelab.lab.folder import LabFolder, Stamp, scan, stamp

PATIENCE = 5  # settling times: then a logger that never stops writing no longer holds up the other tests
_SETTINGS = "../lab.toml"


class Arrivals:
    def __init__(self, lab: LabFolder, settle_s: float) -> None:
        self.lab, self.settle_s = lab, settle_s
        self._files: dict[str, Stamp] | None = None
        self._changed: dict[str, float] = {}  # when each file that no run has had was last seen to change

    def look(self, now: float) -> None:
        files = scan(self.lab.raw).files | (
            {_SETTINGS: stamp(self.lab.settings.stat())} if self.lab.settings.exists() else {}
        )
        if self._files is None:  # with nothing to compare, a file's own time must do
            recent = time.time_ns() - self.settle_s * 1e9
            self._files = {path: each for path, each in files.items() if max(each[1:]) < recent}
        self._changed |= {
            path: now for path in files.keys() | self._files.keys() if files.get(path) != self._files.get(path)
        }
        self._files = files

    def ready(self, now: float) -> bool:
        ages = [now - seen for seen in self._changed.values()]
        return bool(ages) and (min(ages) >= self.settle_s or max(ages) >= PATIENCE * self.settle_s)

    def hand_over(self, now: float) -> list[str]:
        """A run is starting. Returns the files that it must not trust yet."""
        self._changed = {path: seen for path, seen in self._changed.items() if now - seen < self.settle_s}
        return list(self._changed)
