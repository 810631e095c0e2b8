"""Which revision a report would be if it were issued now, where it would go, and what it would replace."""

import datetime
import posixpath
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count

from kabelab.disk.lab_folder import safe_name
from kabelab.fingerprint import fingerprint
from kabelab.issuing.report_subject import Reported
from kabelab.output.pages.changed_values import chief_moves
from kabelab.output.pdf.facts import details_of
from kabelab.output.pdf.report import Edition
from kabelab.output.run_history import SET
from kabelab.output.words import Words
from kabelab.steps.changes.issued_record import IssuedCopy, issued_copies
from kabelab.steps.changes.issued_review import IssuedReport, Results, issued_reports, review_of


def file_name(name: str) -> str:
    """Turn a test's id, or "set:" and a set's name, into the name of a file."""
    return safe_name(name.replace(SET, "set-", 1))


def wording_print(found: Reported) -> str:
    """Fingerprint the words that a report may take from lab.toml, which is not among its inputs."""
    settings = found.site.settings
    sheets = {each.test.id: each.test.sheet for each in found.tests if each.test.sheet}
    details = details_of(sheets, settings.report).model_dump(exclude_defaults=True)
    return fingerprint([settings.name, settings.address, details])


def _differences(w: Words, found: Reported, earlier: IssuedReport, results: Results) -> list[str]:
    """Say how a report would differ now from its latest revision."""
    record = earlier.copies[-1].record
    review = review_of(earlier, results)
    said = []
    if review.moved:
        said.append(w("paper_why_moved", values=chief_moves(w, review.moved)))
    if review.changed_files:
        said.append(w("paper_why_files", files=", ".join(review.changed_files)))
    has_other_inputs = not set(found.inputs().values()) <= set(record.inputs.values())
    has_other_words = record.id != found.name or record.wording not in ("", wording_print(found))
    if not said and (has_other_inputs or has_other_words):
        said.append(w("paper_why_described"))
    return said


def _shelf(found: Reported, others: Sequence[IssuedCopy]) -> str:
    """Name the report's folder under issued/. One that holds another specimen's reports is never shared."""
    taken = {each.shelf.casefold() for each in others}
    name = found.name
    dated = f"{name.partition('@')[0]}@{found.tests[0].test.date or ''}"
    for candidate in map(file_name, chain([name, dated], (f"{dated}#{number}" for number in count(2)))):
        shelf = f"{found.site.lab.issued.name}/{candidate}"
        if shelf.casefold() not in taken:
            return shelf
    raise AssertionError("the candidates never end")


@dataclass(frozen=True)
class NextIssue:
    """What issuing a report now would make."""

    edition: Edition
    folder: str  # within the lab
    reason: str = ""  # as a person typed it
    replaces: str = ""  # the folder of the revision before
    same: IssuedCopy | None = None  # the very same report, if that has been issued already


def _revised(w: Words, found: Reported, before: IssuedCopy, results: Results, reason: str) -> list[tuple[str, str]]:
    """Say, for the first page, what a revision replaces and why."""
    (replaced,) = issued_reports([before], results)
    number = before.record.number or before.record.id.removeprefix(SET)
    title = w("paper_number_revision", number=number, revision=before.revision)
    reasons = [reason, *(_differences(w, found, replaced, results) or [w("paper_why_unchanged")])]
    return [
        (w("paper_replaces"), w("paper_replaced", title=title, date=before.record.issued.date().isoformat())),
        (w("paper_why"), "\n".join(filter(None, reasons))),
    ]


def next_issue(w: Words, found: Reported, results: Results, reason: str, is_draft: bool) -> NextIssue:
    """Plan a report in the language of `w`. An unchanged report in its other language is the same revision."""
    now = datetime.datetime.now().astimezone().replace(microsecond=0)
    copies, damaged = issued_copies(found.site.lab)
    earlier = next((each for each in issued_reports(copies, results) if each.name == found.name), None)
    own = earlier.copies if earlier else []
    shelf = _shelf(found, [each for each in copies if each not in own])
    # A revision whose record cannot be read keeps its number.
    shelves = {shelf, *(each.shelf for each in own)}
    unread = [number for folder, number in damaged.items() if posixpath.dirname(folder) in shelves]
    revision = 1 + max([*unread, *(each.revision for each in own)], default=0)
    folder = f"{shelf}/{revision:03}-{now:%Y-%m-%d}"
    if earlier is None:
        return NextIssue(Edition(revision, now, is_draft), folder)

    latest = earlier.latest[0]
    is_unchanged = reason in ("", latest.record.reason) and not _differences(w, found, earlier, results)
    same = next((each for each in earlier.latest if each.record.language == w.language), None)
    if is_unchanged and same is None and latest.record.language:  # format 1 does not tell its language
        revision, reason = latest.revision, latest.record.reason
        folder = f"{shelf}/{revision:03}-{now:%Y-%m-%d}-{w.language}"

    before = next((each for each in reversed(earlier.copies) if each.revision < revision), None)
    return NextIssue(
        Edition(revision, now, is_draft, _revised(w, found, before, results, reason) if before else ()),
        folder,
        reason,
        replaces=before.folder if before else "",
        same=same if is_unchanged and same and not same.has_lost_pdf else None,
    )
