"""What every screen shares: the opened lab, kept in step with the disk, and its runs."""

import posixpath
import threading
import time
from contextlib import suppress
from pathlib import Path

from kabelab.api.lab import Lab, digest_of_inputs, digest_of_last_run
from kabelab.api.overview import Overview
from kabelab.disk.lab_folder import CannotRun, LabFolder, readable, scan
from kabelab.editing.history import clear_up
from kabelab.output.words import Words
from kabelab_flows.app.shell.background_runs import RunLab, Runs, RunStatus
from kabelab_flows.runtime.folder_watcher import SETTLE_S, FolderWatcher
from kabelab_flows.runtime.terminal import Progress, say
from kabelab_schemas.findings import crash_reason

FINISH_S = 30  # the run of one saved test takes seconds; a longer one is left for the next start
LOOK_EVERY_S = 1.0  # by polling, since a network share sends no notice of changes
_SHEET_ENDINGS = (".toml", "test.xlsx")  # a sheet is saved whole, however often
MOST_BEHIND_S = 10.0  # a logger that never stops writing must not keep the screens from other changes


class AppContext:
    """The lab as the screens show it, and the runs that keep processed/ in step with it."""

    def __init__(self, folder: LabFolder, run_lab: RunLab, settle_s: float = SETTLE_S) -> None:
        self.folder = folder
        self.lock = threading.RLock()  # held, off the event loop, around whatever reads files through `lab`
        self.version = 0  # goes up with each refresh, so that a screen can tell that it is out of date
        self.trouble: CannotRun | None = None  # why the screens do not show the disk as it is
        clear_up(folder)
        self.watcher = FolderWatcher(folder, settle_s)
        # What is there at the start counts as settled unless it goes on changing, so that a new lab need not wait.
        self._shown = digest_of_inputs(self.folder, self.watcher.look(time.monotonic() - settle_s))
        self._held_back: list[str] = []  # the growing files, whose tests wait on the screens as they do in a run
        self._published = ""  # the inputs of the app's last run,
        self._complete = ""  # and those of the last run that held nothing back
        self.is_behind = False  # raw/ has changed since the last run, as of the last look
        self.has_saved = False
        self.lab = Lab(folder.root)
        self.overview = Overview.of(self.lab)
        self._run_lab = run_lab
        self.runs = Runs(self._publish)

    def _growing(self) -> list[str]:
        return [path for path in self.watcher.growing(time.monotonic()) if not path.lower().endswith(_SHEET_ENDINGS)]

    def arriving_in(self, folder: str) -> list[str]:
        """Name the logs and photos in a test's folder that came so lately that they may not be whole."""
        paths = [path for path in self.watcher.arriving(time.monotonic()) if posixpath.dirname(path) == folder]
        paths = [path for path in paths if path in self.lab.snapshot.files.listing.files]
        return [readable(posixpath.basename(path)) for path in paths if not path.lower().endswith(_SHEET_ENDINGS)]

    def refresh(self) -> None:
        """Read the lab again if it has changed. If that fails, it stays as it was, and `trouble` says why."""
        with self.lock:
            try:
                on_disk = digest_of_inputs(self.folder, scan(self.folder.raw))
                growing = self._growing()
                if on_disk != self._shown or growing != self._held_back:
                    self.lab.refresh(growing)
                    self._held_back = growing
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
        self.has_saved = True
        self.runs.request()

    def _publish(self, progress: Progress) -> None:
        now = time.monotonic()
        listing = self.watcher.look(now)
        arriving = self.watcher.hand_over(now)
        on_disk = digest_of_inputs(self.folder, listing)
        self._run_lab(progress, arriving)
        self._published = on_disk
        self._complete = "" if arriving else on_disk
        self.is_behind = bool(arriving)

    def _is_published(self, on_disk: str) -> bool:
        """Whether a run has had these inputs: the app's own, or that of `serve` or of a command."""
        if on_disk != self._complete and on_disk == digest_of_last_run(self.folder):
            self._complete = on_disk
        return on_disk == self._complete

    def finish(self, w: Words) -> None:
        """Before the app ends, let the run of what was saved finish. Say so if processed/ is left behind."""
        if self.has_saved and self.runs.status.step:
            say(w("shell_finishing"))
            with suppress(CannotRun, KeyboardInterrupt):
                self.runs.wait(FINISH_S)
        with suppress(CannotRun, OSError):
            if self._is_published(digest_of_inputs(self.folder, scan(self.folder.raw))):
                return
        say(w("shell_left_behind"), error=True)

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
            self.is_behind = not self._is_published(seen)
            if seen == self._shown and self._growing() == self._held_back and self.trouble is None:
                in_step_at = now
            elif seen == last_seen or self._growing() != self._held_back or now - in_step_at > MOST_BEHIND_S:
                self.refresh()
                in_step_at = time.monotonic()
            last_seen = seen
            is_forgotten = self.is_behind and not self.watcher.arriving(now) and self.runs.status == RunStatus()
            if publishes and (self.watcher.ready(now) or is_forgotten):
                self.request_run()
