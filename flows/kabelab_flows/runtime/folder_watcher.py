"""Tells when files have stopped arriving. It polls, since a network share sends no notice of changes.

It polls with `scan`, as a run does. The polling of watchfiles misses a file that grows while its time of
modification stands still, as it may during a copy or while a logger holds it open.
"""

import time

from kabelab.disk.lab_folder import LabFolder, Stamp, scan, stamp

PATIENCE = 5  # settling times: then a logger that never stops writing no longer holds up the other tests
_SETTINGS = "../lab.toml"


class Arrivals:
    def __init__(self, lab: LabFolder, settle_s: float) -> None:
        self.lab = lab
        self.settle_s = settle_s
        self._files: dict[str, Stamp] | None = None
        self._changed: dict[str, float] = {}  # when each file that no run has had was last seen to change

    def _stamps(self) -> dict[str, Stamp]:
        files = scan(self.lab.raw).files
        if self.lab.settings.exists():
            files[_SETTINGS] = stamp(self.lab.settings.stat())
        return files

    def _settled(self, files: dict[str, Stamp]) -> dict[str, Stamp]:
        """At the first look there is nothing to compare with, so a file's own times must do."""
        recent_ns = time.time_ns() - self.settle_s * 1e9
        settled = {}
        for path, file_stamp in files.items():
            _size, *times_ns = file_stamp
            if max(times_ns) < recent_ns:
                settled[path] = file_stamp
        return settled

    def look(self, now: float) -> None:
        files = self._stamps()
        before = self._settled(files) if self._files is None else self._files
        for path in files.keys() | before.keys():
            if files.get(path) != before.get(path):
                self._changed[path] = now
        self._files = files

    def ready(self, now: float) -> bool:
        ages = [now - seen for seen in self._changed.values()]
        if not ages:
            return False
        all_settled = min(ages) >= self.settle_s
        waited_too_long = max(ages) >= PATIENCE * self.settle_s
        return all_settled or waited_too_long

    def hand_over(self, now: float) -> list[str]:
        """A run is starting. Returns the files that it must not trust yet."""
        self._changed = {path: seen for path, seen in self._changed.items() if now - seen < self.settle_s}
        return list(self._changed)
