"""`kabelab run`: takes the lab, and starts Prefect only if there is something to do."""

import datetime
from typing import Any

from kabelab.lab.folder import Lab, scan
from kabelab.lab.lock import held
from kabelab.lab.state import load_state, write_run
from kabelab.report.words import Words
from kabelab_flows import terminal


def idle_run(lab: Lab) -> dict[str, Any] | None:
    """If no input and no output has changed, the last run's outcome once more."""
    state = load_state(lab)
    if not state.is_idle(lab, scan(lab.raw)):
        return None
    finished = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    run = state.run | dict(finished=finished, processed=[], reused=[*state.run["reused"], *state.run["processed"]])
    write_run(lab, run)
    return run


def run_once(w: Words, lab: Lab, force: bool) -> dict[str, Any]:
    lab.require_raw()
    with held(lab, lambda holder: terminal.say(w("waiting_for_lock", holder=holder), error=True)):
        if not force and (run := idle_run(lab)):
            return run
        from kabelab_flows.server import embedded

        with terminal.progress(w) as progress, embedded() as ready:
            from kabelab_flows.flows import process

            ready()
            return process(lab, force, progress)
