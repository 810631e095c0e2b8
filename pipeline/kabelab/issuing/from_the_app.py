"""Issuing as the app does it: a draft to look at, the report of just what was seen, and the reports issued so far.

A `name` is a test's id, or "set:" and a set's name.
"""

from dataclasses import dataclass
from functools import lru_cache

from kabelab.api.lab import Lab
from kabelab.api.overview import Overview
from kabelab.disk.lab_folder import CannotRun
from kabelab.disk.lock import held
from kabelab.issuing.issue_report import PDF, draft_name, draft_pdf, issue
from kabelab.issuing.report_subject import Reported, reported
from kabelab.output.pages.changed_values import issue_title
from kabelab.output.pdf.report import open_warnings
from kabelab.output.run_history import IssuedReview
from kabelab.output.words import Words
from kabelab.steps.changes import issued_record, moved_values
from kabelab.store.run_state import load_state


class DraftReport:
    """The report that the saved sheets would give. Making one raises CannotRun if there is none to give."""

    def __init__(self, w: Words, lab: Lab, name: str) -> None:
        self._w = w
        self._reported: Reported = reported(lab, name)
        self.file_name = draft_name(w, self._reported)

    def pdf(self) -> bytes:
        return draft_pdf(self._w, self._reported)

    def warning_count(self) -> int:
        return len(open_warnings(self._w, self._reported.subject(self._w)))


def issue_as_seen(w: Words, seen: Overview, name: str) -> tuple[str, str]:
    """Issue a report, unless the last run's numbers differ from those that the person saw.

    Returns:
        The paths of its folder and of its PDF, within the lab.
    """
    lab = seen.site.lab
    with held(lab):
        state = load_state(lab)
        if not seen.agrees_with(state, name):
            raise CannotRun("shell_issue_moved")
        folder = issue(w, lab, state, name).relative_to(lab.root).as_posix()
    return folder, f"{folder}/{PDF}"


@dataclass(frozen=True)
class EarlierReport:
    """A report that has been issued."""

    title: str
    folder: str  # within the lab
    stands: bool  # whether its numbers are still the lab's


@lru_cache(maxsize=1)
def _reviews(overview: Overview) -> dict[str, list[IssuedReview]]:
    site = overview.site
    if not site.lab.issued.is_dir():
        return {}
    return issued_record.by_result(issued_record.review(site.lab, moved_values.snapshots(site, {})))


def earlier_reports(w: Words, overview: Overview, name: str) -> list[EarlierReport]:
    """List the issued reports of a test or a set."""
    reports = []
    for review in _reviews(overview).get(name, []):
        title = w("issue_issued_as", title=issue_title(w, review), date=review["issued"])
        reports.append(EarlierReport(title, review["folder"], stands=not review["moved"]))
    return reports
