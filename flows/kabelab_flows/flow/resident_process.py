"""The app's runs: a process that stays up, with Prefect's server and the workers, so that a saved sheet waits for none.

The app writes an empty line to ask for a run. Each answer is a line of JSON: the progress, and then the end.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

import psutil

from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.disk.lock import held
from kabelab.steps.jobs import crash_reason
from kabelab.store.run_state import load_state
from kabelab_flows.flow.launch import idle_run
from kabelab_flows.runtime import prefect_server
from kabelab_flows.runtime.end_with_parent import end_with_parent
from kabelab_flows.runtime.terminal import Progress, words_for
from kabelab_flows.runtime.workers import LocalWorkers, cores
from kabelab_schemas.findings import InputError

GRACE_S = 5  # for the process and its children to end by themselves


class StandingFlow:
    """Calling it runs the flow once. If the process has died, the next call starts another."""

    def __init__(self, lab: LabFolder) -> None:
        self._lab = lab
        self._child: psutil.Popen | None = None
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed in close
        self._starting = threading.Lock()

    def _living_child(self) -> psutil.Popen:
        with self._starting:
            if self._errors.closed:
                raise CannotRun("shell_stopped")
            if self._child is None or self._child.poll() is not None:
                command = [sys.executable, "-P", "-m", __name__, str(self._lab.root), str(os.getpid())]
                self._child = psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors)
            return self._child

    def __call__(self, progress: Progress) -> None:
        child = self._living_child()
        with suppress(OSError):  # it has just died, which is reported below
            child.stdin.write(b"\n")
            child.stdin.flush()
        for line in child.stdout:
            answer = json.loads(line)
            if "progress" in answer:
                progress(*answer["progress"])
            elif "trouble" in answer:
                raise CannotRun(answer["trouble"], **answer["values"])
            else:
                return
        code = child.wait()
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        raise CannotRun("shell_run_crashed", reason=f"exit code {code} {last_words}".strip())

    def close(self) -> None:
        """A run may be killed at any moment, and the next one mends it."""
        with self._starting:
            self._errors.close()
        if self._child is None:
            return
        with suppress(psutil.Error, OSError):
            descendants = self._child.children(recursive=True)
            self._child.stdin.close()
            psutil.wait_procs([self._child], GRACE_S)
            with suppress(psutil.NoSuchProcess):
                self._child.kill()
            for process in psutil.wait_procs([self._child, *descendants], GRACE_S)[1]:
                process.kill()


class _Standing:
    """The other end, in the process that stays up."""

    def __init__(self, lab: LabFolder, stack: ExitStack, progress: Progress) -> None:
        self.lab = lab
        self.stack = stack
        self.progress = progress
        self.workers = stack.enter_context(closing(LocalWorkers(cores())))
        self.ready: Callable[[], None] | None = None

    def start_prefect(self) -> None:
        if self.ready is None:
            self.ready = self.stack.enter_context(prefect_server.embedded())
        import kabelab_flows.flow.lab_flow  # noqa: F401 - while the server starts

        self.ready()

    def run(self) -> None:
        self.lab.require_raw()
        with held(self.lab, lambda holder: self.progress("shell_waiting_for_run", 0, 0)):
            state = load_state(self.lab)
            if idle_run(self.lab, state):
                return
            if self.ready is None:
                self.progress("starting", 0, 0)
            self.start_prefect()
            from kabelab.steps.whole_run import earlier_run
            from kabelab_flows.flow.lab_flow import Setting, process

            self.progress("shell_updating", 0, 0)
            earlier = earlier_run(self.lab, state, force=False)
            process(Setting(self.lab, self.workers, self.progress, earlier), force=False)

    def outcome(self) -> dict[str, Any]:
        try:
            self.run()
        except CannotRun as error:
            language = words_for(self.lab.root).language
            values = {
                name: value.message(language) if isinstance(value, InputError) else str(value)
                for name, value in error.values.items()
            }
            return {"trouble": error.key, "values": values}
        except OSError as error:
            values = {"path": str(error.filename or self.lab.processed), "reason": error.strerror or str(error)}
            return {"trouble": "cannot_write", "values": values}
        except Exception as error:  # Prefect's server may have been restarting: the next run tries again
            return {"trouble": "shell_run_crashed", "values": {"reason": crash_reason(error)}}
        return {"done": True}


def main(lab: LabFolder, app_pid: int) -> None:
    end_with_parent(app_pid)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the app too, which then stops this in good order
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # so that nothing that a library prints is taken for an answer

    def answer(message: dict[str, Any]) -> None:
        print(json.dumps(message), file=answers, flush=True)

    with ExitStack() as stack:
        standing = _Standing(lab, stack, lambda *progress: answer({"progress": progress}))
        while sys.stdin.buffer.readline():
            answer(standing.outcome())
            if standing.ready is None:
                with suppress(CannotRun, OSError):  # the next run will say so
                    standing.start_prefect()


if __name__ == "__main__":
    main(LabFolder(Path(sys.argv[1])), int(sys.argv[2]))
