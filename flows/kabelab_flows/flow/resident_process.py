"""The app's runs: a process that stays up, with Prefect's server and the workers, so that a saved sheet waits for none.

They talk in lines of JSON. The app asks for a run with the list of files that are still arriving. The process answers
with its progress, and then with how the run ended.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import psutil

from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.store.run_state import RunReport, RunState
from kabelab_flows.flow.launch import FlowHere, launch
from kabelab_flows.runtime.end_with_parent import end_with_parent
from kabelab_flows.runtime.terminal import Progress, words_for
from kabelab_schemas.findings import InputError, crash_reason

GRACE_S = 5  # for the process and its children to end by themselves


class ResidentProcess:
    """The app's end of the process. Calling it runs the flow once. If the process has died, it is started again."""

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

    def __call__(self, progress: Progress, arriving: Sequence[str] = ()) -> None:
        child = self._living_child()
        with suppress(OSError):  # it has just died, which is reported below
            child.stdin.write(f"{json.dumps(arriving)}\n".encode())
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
        """End the process and its children. A run may be killed at any moment, and the next one mends it."""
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


def _run(lab: LabFolder, flow: FlowHere, progress: Progress, arriving: list[str]) -> dict[str, Any]:
    """Launch one run, and return the answer that says how it ended."""

    def run_flow(state: RunState) -> RunReport:
        progress("shell_updating", 0, 0)
        return flow.run(state, progress, arriving=arriving)

    try:
        launch(lab, False, run_flow, when_waiting=lambda holder: progress("shell_waiting_for_run", 0, 0))
    except CannotRun as error:
        language = words_for(lab.root).language
        values = {
            name: value.message(language) if isinstance(value, InputError) else str(value)
            for name, value in error.values.items()
        }
        return {"trouble": error.key, "values": values}
    except OSError as error:
        values = {"path": str(error.filename or lab.processed), "reason": error.strerror or str(error)}
        return {"trouble": "cannot_write", "values": values}
    except Exception as error:  # Prefect's server may have been restarting: the next run tries again
        return {"trouble": "shell_run_crashed", "values": {"reason": crash_reason(error)}}
    return {"done": True}


def main(lab: LabFolder, app_pid: int) -> None:
    """Be the process: do a run for each line of standard input, until the app closes it."""
    end_with_parent(app_pid)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the app too, which then stops this in good order
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # so that nothing that a library prints is taken for an answer

    def answer(message: dict[str, Any]) -> None:
        print(json.dumps(message), file=answers, flush=True)

    with ExitStack() as stack:
        flow = FlowHere(lab, stack)
        for request in sys.stdin.buffer:
            answer(_run(lab, flow, lambda *progress: answer({"progress": progress}), json.loads(request)))
            with suppress(CannotRun, OSError):  # the next run will say so
                wait_for_server, _ = flow.start()  # even after an idle run, so that the first save waits for nothing
                wait_for_server()


if __name__ == "__main__":
    main(LabFolder(Path(sys.argv[1])), int(sys.argv[2]))
