"""One run for `kabelab serve`, in a process of its own: a crash, a leak or an upgrade then touches one run alone."""

import json
import os
import sys
import threading
from pathlib import Path
from uuid import UUID

import typer

from kabelab.lab.folder import LabFolder
from kabelab_flows.cli import reporting, use_utf8
from kabelab_flows.running import exit_code, run_once
from kabelab_flows.terminal import run_summary, say


def _end_with_parent() -> None:
    while os.read(0, 1):
        pass
    os._exit(2)


def main() -> int:
    use_utf8()
    order = json.loads(sys.stdin.readline())
    if os.name != "nt":  # there, a pending read of standard input stalls the loading of DLLs
        threading.Thread(target=_end_with_parent, daemon=True).start()
    lab = LabFolder(Path(order["lab"]))
    try:
        with reporting(lab.root) as w:
            run = run_once(w, lab, order["force"], order["dask"], order["arriving"], UUID(order["flow_run"]))
    except typer.Exit as stop:
        return stop.exit_code
    say(run_summary(w, lab, run))
    return exit_code(run)


if __name__ == "__main__":
    sys.exit(main())
