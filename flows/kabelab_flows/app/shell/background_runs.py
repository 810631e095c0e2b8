"""Runs of the lab, one at a time, in the background. Requests made during a run become one more run."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from kabelab.disk.lab_folder import CannotRun
from kabelab_flows.runtime.terminal import Progress
from kabelab_schemas.findings import crash_reason

RunLab = Callable[[Progress, list[str]], object]  # runs the lab, holding back the files that are listed


@dataclass(frozen=True)
class RunStatus:
    """How far the present run is, for the status bar."""

    step: str | None = None  # None while nothing runs
    done: int = 0
    total: int = 0
    trouble: CannotRun | None = None  # why the last run could not be done


class Runs:
    """The thread that does the runs, and the requests that wait for it."""

    def __init__(self, run_lab: Callable[[Progress], object]) -> None:
        self.status = RunStatus()
        self._run_lab = run_lab
        self._wanted = False
        self._closed = False
        self._changed = threading.Condition()
        threading.Thread(target=self._work, name="runs", daemon=True).start()

    def request(self) -> None:
        """Ask for a run, without waiting for it."""
        with self._changed:
            self._wanted = True
            if self.status.step is None:
                self.status = RunStatus("shell_updating")
            self._changed.notify_all()

    def wait(self, patience_s: float | None = None) -> None:
        """Wait until every run that was asked for has ended. Raises CannotRun if the last could not be done."""
        with self._changed:
            self._changed.wait_for(lambda: self.status.step is None or self._closed, patience_s)
            if self._closed:
                raise CannotRun("shell_stopped")
            if self.status.trouble:
                raise self.status.trouble

    def close(self) -> None:
        """Start no more runs, and let go of whoever waits for one."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _progress(self, step: str, done: int, total: int) -> None:
        self.status = RunStatus(step, done, total)

    def _attempt(self) -> CannotRun | None:
        try:
            self._run_lab(self._progress)
        except CannotRun as error:
            return error
        except OSError as error:
            return CannotRun("cannot_write", path=error.filename or "processed/", reason=error.strerror or error)
        except Exception as error:  # the screens must go on working, and say so
            return CannotRun("shell_run_crashed", reason=crash_reason(error))
        return None

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._wanted or self._closed)
                if self._closed:
                    return
                self._wanted = False
            trouble = self._attempt()
            with self._changed:
                self.status = RunStatus("shell_updating" if self._wanted else None, trouble=trouble)
                self._changed.notify_all()
