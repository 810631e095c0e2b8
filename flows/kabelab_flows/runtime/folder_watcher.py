"""The folder watcher of `serve` and of the app. It polls, since a network share sends no notice of changes.

It polls with `scan`, as a run does. The polling of watchfiles misses a file that grows while its time of
modification stands still, as it may during a copy or while a logger holds it open.
"""

import math
import os
import threading
import time
from contextlib import suppress
from pathlib import Path

from kabelab.disk.lab_folder import LabFolder, Listing, Stamp, scan, stamp

SETTLE_S = 60  # a copy over a network may stall for tens of seconds
PATIENCE = 5  # settling times: then a logger that never stops writing no longer holds up the other tests
_SETTINGS = "../lab.toml"


class FolderWatcher:
    """Tells which files are still arriving: those that have changed in the last `settle_s` seconds."""

    def __init__(self, lab: LabFolder, settle_s: float = SETTLE_S) -> None:
        self.lab = lab
        self.settle_s = settle_s
        self._files: dict[str, Stamp] | None = None
        self._changed: dict[str, float] = {}  # when each file that no run has had was last seen to change
        self._grown: dict[str, float] = {}  # when each file last grew, having changed just before as well
        self._whole: dict[str, Stamp] = {}  # the files that the app wrote, as it left them
        self._lock = threading.Lock()  # the app's runs look from a thread of their own

    def _settled(self, files: dict[str, Stamp]) -> dict[str, Stamp]:
        """Return the files that are old by their own times, for the first look has nothing to compare with."""
        recent_ns = time.time_ns() - self.settle_s * 1e9
        settled = {}
        for path, file_stamp in files.items():
            _size, *times_ns = file_stamp
            if max(times_ns) < recent_ns:
                settled[path] = file_stamp
        return settled

    def trust(self, saved: Path) -> None:
        """Take a file that the app has just written, or a new folder of them, as whole until it changes again."""
        for path in [saved, *saved.rglob("*")]:
            with suppress(OSError):  # it has gone again
                self._whole[Path(os.path.relpath(path, self.lab.raw)).as_posix()] = stamp(path.stat())

    def look(self, now: float) -> Listing:
        """Scan raw/, note what has changed since the last look, and return the listing."""
        with self._lock:
            listing = scan(self.lab.raw)
            files = dict(listing.files)
            if self.lab.settings.exists():
                files[_SETTINGS] = stamp(self.lab.settings.stat())
            before = self._settled(files) if self._files is None else self._files
            for path in files.keys() | before.keys():
                if path in files and files[path] == self._whole.get(path):
                    self._changed.pop(path, None)
                    self._grown.pop(path, None)
                elif files.get(path) != before.get(path):
                    has_grown = path in files and path in before and files[path][0] > before[path][0]
                    if has_grown and now - self._changed.get(path, -math.inf) < self.settle_s:
                        self._grown[path] = now
                    self._changed[path] = now
            self._files = files
            return listing

    def arriving(self, now: float) -> list[str]:
        """List the files that a run would hold back now."""
        with self._lock:
            return [path for path, seen in self._changed.items() if now - seen < self.settle_s]

    def growing(self, now: float) -> list[str]:
        """List those of them that were seen to grow, and so are surely not whole: a copy, or a logger at work."""
        with self._lock:
            self._grown = {path: seen for path, seen in self._grown.items() if now - seen < self.settle_s}
            return sorted(self._grown)

    def ready(self, now: float) -> bool:
        """Return whether files have arrived that a run should now take."""
        with self._lock:
            ages = [now - seen for seen in self._changed.values()]
        if not ages:
            return False
        all_settled = min(ages) >= self.settle_s
        waited_too_long = max(ages) >= PATIENCE * self.settle_s
        return all_settled or waited_too_long

    def hand_over(self, now: float) -> list[str]:
        """Give the settled files to a run that is starting. Return the others, which it must hold back."""
        with self._lock:
            self._changed = {path: seen for path, seen in self._changed.items() if now - seen < self.settle_s}
            return list(self._changed)
