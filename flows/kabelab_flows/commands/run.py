"""`kabelab run`: process what is new or changed, once."""

import sys
from pathlib import Path

from kabelab.disk.lab_folder import LabFolder
from kabelab.output.words import Words
from kabelab_flows.flow.launch import run_once
from kabelab_flows.runtime.terminal import run_summary, say


def _open_in_browser(page: Path) -> None:
    import webbrowser

    webbrowser.open(str(page) if sys.platform == "win32" else page.as_uri())  # Windows opens a file by its path


def run(w: Words, path: Path, force: bool, dask: str | None, then_open: bool) -> bool:
    """Run the lab and print the summary. Return whether every test and every page went well."""
    lab = LabFolder(path.absolute())
    report = run_once(w, lab, force, dask)
    say(run_summary(w, LabFolder(path), report))
    if then_open:
        _open_in_browser(lab.processed / "index.html")
    return not (report["failed"] or report["undrawn"])
