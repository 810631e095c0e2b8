"""Issuing as the app does it: a draft to look at, the report of just what was seen, and the reports issued so far.

A `name` is a test's id, or "set:" and a set's name.
"""

from dataclasses import dataclass
from functools import lru_cache

from kabelab.api.lab import Lab
from kabelab.api.overview import Overview
from kabelab.disk.lab_folder import CannotRun
from kabelab.disk.lock import held
from kabelab.issuing.issue_report import draft_name, draft_pdf, issue
from kabelab.issuing.report_subject import Reported, reported
from kabelab.output.blocks import PageSection
from kabelab.output.pages.issued_reports import copy_titles, troubles, what_is_amiss
from kabelab.output.pdf.report import open_warnings
from kabelab.output.run_history import IssuedReview
from kabelab.output.words import Words
from kabelab.sheet_files.read_sheet import read_settings
from kabelab.steps.changes import issued_review, moved_values
from kabelab.steps.changes.issued_record import PDF
from kabelab.store.run_state import load_state


class DraftReport:
    """The report that the saved sheets would give. Making one raises CannotRun if there is none to give."""

    def __init__(self, w: Words, lab: Lab, name: str) -> None:
        self._w = w
        self._reported: Reported = reported(lab, name)
        self.file_name = draft_name(w, self._reported)

    def pdf(self, reason: str) -> bytes:
        return draft_pdf(self._w, self._reported, reason)

    def warning_count(self) -> int:
        return len(open_warnings(self._w, self._reported.subject(self._w)))


def issue_as_seen(w: Words, seen: Overview, name: str, reason: str) -> tuple[str, str]:
    """Issue a report, unless the lab now differs from what the person saw. The very same report is issued only once.

    Returns:
        The paths of its folder and of its PDF, within the lab.
    """
    lab = seen.site.lab
    with held(lab):
        state = load_state(lab)
        if not seen.agrees_with(state, name) or read_settings(lab) != seen.site.settings:
            raise CannotRun("shell_issue_moved")
        folder = issue(w, lab, state, name, reason, again=False).relative_to(lab.root).as_posix()
    return folder, f"{folder}/{PDF}"


@dataclass(frozen=True)
class EarlierReport:
    """The latest revision of a report that has been issued."""

    titles: dict[str, str]  # of each of its languages, by its folder within the lab
    marks: list[str]  # a few words on each thing that is amiss. With none, it stands
    details: PageSection
    is_own: bool  # or else it is that of the test's set


@lru_cache(maxsize=1)
def _reviews(overview: Overview) -> dict[str, list[IssuedReview]]:
    site = overview.site
    if not (site.lab.issued.is_dir() or site.lab.register.is_dir()):
        return {}
    return issued_review.by_result(issued_review.review(site.lab, moved_values.snapshots(site, {})))


def earlier_reports(w: Words, overview: Overview, name: str) -> list[EarlierReport]:
    """List the issued reports of a test or a set."""
    reports = []
    for review in _reviews(overview).get(name, []):
        titles = {
            folder: w("issue_issued_as", title=title, date=review.issued)
            for folder, title in copy_titles(w, review).items()
        }
        details = PageSection("", what_is_amiss(w, review))
        reports.append(EarlierReport(titles, list(troubles(w, review)), details, is_own=review.id == name))
    return reports
