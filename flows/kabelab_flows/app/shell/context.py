"""What every screen shares: the opened lab, kept in step with the disk, and its runs."""

import threading
import time

from kabelab.api.lab import Lab
from kabelab.api.overview import Overview
from kabelab.disk.lab_folder import CannotRun, LabFolder, scan
from kabelab.sheet_files.read_sheet import read_settings
from kabelab.steps.jobs import crash_reason
from kabelab.store.run_state import inputs_digest
from kabelab_flows.app.shell.background_runs import RunLab, Runs
from kabelab_flows.flow.resident_process import Progress

LOOK_EVERY_S = 1.0  # by polling, since a network share sends no notice of changes
MOST_BEHIND_S = 10.0  # a logger that never stops writing must not keep the screens from other changes
RUN_AFTER_QUIET_S = 60.0  # as `serve` waits, so that half a copy is not published


class AppContext:
    def __init__(self, folder: LabFolder, run_lab: RunLab) -> None:
        self.folder = folder
        self.lock = threading.RLock()  # held, off the event loop, around whatever reads files through `lab`
        self.version = 0  # goes up with each refresh, so that a screen can tell that it is out of date
        self.trouble: CannotRun | None = None  # why the screens do not show the disk as it is
        self._shown = self._on_disk()
        self._published = ""
        self.lab = Lab(folder.root)
        self.overview = Overview.of(self.lab)
        self._run_lab = run_lab
        self.runs = Runs(self._publish)

    def _on_disk(self) -> str:
        """Changes with any input. Raises CannotRun if raw/ or lab.toml cannot be read."""
        read_settings(self.folder)
        return inputs_digest(self.folder, scan(self.folder.raw))

    def refresh(self) -> None:
        """If the lab cannot be read, it stays as it was, and `trouble` says why."""
        with self.lock:
            try:
                on_disk = self._on_disk()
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
        self.runs.request()

    def _publish(self, progress: Progress) -> None:
        on_disk = self._on_disk()
        self._run_lab(progress)
        self._published = on_disk

    def bring_up_to_date(self) -> None:
        """Before a file of processed/ is handed out, so that it never disagrees with the screens."""
        if self._on_disk() != self._published or not (self.folder.processed / "run.json").exists():
            self.runs.request()
            self.runs.wait()

    def watch(self, stop: threading.Event, publishes: bool) -> None:
        """Follows what others do to the folders, until `stop` is set. Beside `serve`, it leaves their runs to that."""
        last_seen = tried = self._shown
        changed_at = in_step_at = time.monotonic()
        while not stop.wait(LOOK_EVERY_S):
            now = time.monotonic()
            try:
                seen = self._on_disk()
            except (CannotRun, OSError):
                self.refresh()
                continue
            is_still = seen == last_seen
            if not is_still:
                last_seen = seen
                changed_at = now
            if seen == self._shown and self.trouble is None:
                in_step_at = now
            elif is_still or now - in_step_at > MOST_BEHIND_S:
                self.refresh()
                in_step_at = time.monotonic()
            if publishes and seen not in (self._published, tried) and now - changed_at > RUN_AFTER_QUIET_S:
                tried = seen
                self.request_run()
