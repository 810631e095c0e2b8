"""What every screen shares: the opened lab, kept in step with the disk, and its runs."""

import threading
import time
from pathlib import Path

from kabelab.api.lab import Lab, digest_of_inputs
from kabelab.api.overview import Overview
from kabelab.disk.lab_folder import CannotRun, LabFolder, scan
from kabelab_flows.app.shell.background_runs import RunLab, Runs
from kabelab_flows.runtime.folder_watcher import SETTLE_S, FolderWatcher
from kabelab_flows.runtime.terminal import Progress
from kabelab_schemas.findings import crash_reason

LOOK_EVERY_S = 1.0  # by polling, since a network share sends no notice of changes
MOST_BEHIND_S = 10.0  # a logger that never stops writing must not keep the screens from other changes


class AppContext:
    """The lab as the screens show it, and the runs that keep processed/ in step with it."""

    def __init__(self, folder: LabFolder, run_lab: RunLab, settle_s: float = SETTLE_S) -> None:
        self.folder = folder
        self.lock = threading.RLock()  # held, off the event loop, around whatever reads files through `lab`
        self.version = 0  # goes up with each refresh, so that a screen can tell that it is out of date
        self.trouble: CannotRun | None = None  # why the screens do not show the disk as it is
        self.watcher = FolderWatcher(folder, settle_s)
        # What is there at the start counts as settled unless it goes on changing, so that a new lab need not wait.
        self._shown = digest_of_inputs(self.folder, self.watcher.look(time.monotonic() - settle_s))
        self._published = ""
        self.lab = Lab(folder.root)
        self.overview = Overview.of(self.lab)
        self._run_lab = run_lab
        self.runs = Runs(self._publish)

    def refresh(self) -> None:
        """Read the lab again if it has changed. If that fails, it stays as it was, and `trouble` says why."""
        with self.lock:
            try:
                on_disk = digest_of_inputs(self.folder, scan(self.folder.raw))
                if on_disk != self._shown:
                    self.lab.refresh()
                    self.overview = Overview.of(self.lab)
                    self._shown = on_disk
                    self.version += 1
                self.trouble = None
            except CannotRun as error:
                self.trouble = error
            except Exception as error:  # such as a drive that went away meanwhile; the next look tries again
                self.trouble = CannotRun("serve_trouble", reason=crash_reason(error))

    def request_run(self) -> None:
        """Ask for a run in the background."""
        self.runs.request()

    def saved(self, *paths: Path) -> None:
        """Ask for a run of what a person has just saved. Those files are whole, so they are not held back."""
        for path in paths:
            self.watcher.trust(path)
        self.runs.request()

    def _publish(self, progress: Progress) -> None:
        now = time.monotonic()
        listing = self.watcher.look(now)
        arriving = self.watcher.hand_over(now)
        on_disk = digest_of_inputs(self.folder, listing)
        self._run_lab(progress, arriving)
        self._published = on_disk

    def bring_up_to_date(self) -> None:
        """Run the lab if processed/ is behind the screens. Call it before handing out a file from there."""
        is_behind = digest_of_inputs(self.folder, scan(self.folder.raw)) != self._published or self.watcher.ready(
            time.monotonic()
        )
        if is_behind or not (self.folder.processed / "run.json").exists():
            self.runs.request()
            self.runs.wait()

    def watch(self, stop: threading.Event, publishes: bool) -> None:
        """Follow what others do to the folders, until `stop` is set. Beside `serve`, leave their runs to that."""
        last_seen = self._shown
        in_step_at = time.monotonic()
        while not stop.wait(LOOK_EVERY_S):
            now = time.monotonic()
            try:
                seen = digest_of_inputs(self.folder, self.watcher.look(now))
            except (CannotRun, OSError):
                self.refresh()
                continue
            if seen == self._shown and self.trouble is None:
                in_step_at = now
            elif seen == last_seen or now - in_step_at > MOST_BEHIND_S:
                self.refresh()
                in_step_at = time.monotonic()
            last_seen = seen
            if publishes and self.watcher.ready(now):
                self.request_run()
