"""`kabelab issue`: freeze a report, or preview it."""

from kabelab.disk.lab_folder import LabFolder
from kabelab.disk.lock import held
from kabelab.issuing import issue_report
from kabelab.output.words import Words
from kabelab.steps.whole_run import run_lab
from kabelab.store.run_state import load_state
from kabelab_flows.flow.launch import run_once
from kabelab_flows.runtime.terminal import say


def preview(w: Words, lab: LabFolder, name: str, report_words: Words, reason: str) -> None:
    """Write a draft of the report, which freezes nothing."""
    say(w("issue_drafted", path=issue_report.preview(report_words, lab, name, reason)))


def issue(w: Words, lab: LabFolder, name: str, report_words: Words, reason: str) -> None:
    """Freeze the report. The lab is run first, so that what is frozen is what raw/ gives now."""
    run_once(w, lab, force=False)
    with held(lab):
        folder = issue_report.issue(report_words, lab, load_state(lab), name, reason)
        say(w("issued", path=folder / "index.html"))
        say(w("look_at", path=folder / issue_report.PDF))
        run_lab(lab)  # only the summary and the live pages change, which is not worth starting Prefect for
