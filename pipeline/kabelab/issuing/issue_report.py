"""Issuing a report, which freezes it in a folder of its own under issued/, and previewing one."""

from pathlib import Path

import kabelab
from kabelab.api.lab import Lab
from kabelab.disk.atomic_write import put_in_place, remove_partials, staged, write
from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.figures.font import font_files
from kabelab.issuing.report_subject import Reported, reported
from kabelab.issuing.revisions import NextIssue, file_name, next_issue, wording_print
from kabelab.output.blocks import FileContents, PageSection, PhotoList, file_links
from kabelab.output.csv_files import record_csv
from kabelab.output.html.chart_scripts import library_files
from kabelab.output.html.page_files import PageHead, page_files
from kabelab.output.pdf.printed_numbers import TaggingWords, numbers_in
from kabelab.output.pdf.report import Edition, PaperReport, ReportSubject, paper_report
from kabelab.output.pdf.typeset import report_pdf
from kabelab.output.run_history import SET, Identity
from kabelab.output.words import Words
from kabelab.steps.changes.issued_record import FORMAT, MANIFEST, PDF, IssuedRecord
from kabelab.steps.changes.moved_values import moved, snapshots
from kabelab.steps.publish.write_pages import write_files
from kabelab.store.run_state import RunState


def _printed(found: Reported, edition: Edition) -> dict[str, Identity]:
    """Record the test, or the set and its members, each with those of its numbers that the report prints."""
    w = TaggingWords()
    numbers = numbers_in(paper_report(w, found.subject(w), found.site.settings, edition).sections(w))
    results = {}
    for name, snapshot in found.snapshots().items():
        values = {key: value for key, value in snapshot["values"].items() if value in numbers}
        values |= snapshot.get("typed", {})
        results[name] = Identity(values=values, inputs=snapshot["inputs"], uses=snapshot["uses"])
        if "file" in snapshot:
            results[name]["file"] = snapshot["file"]
    return results


def _record(w: Words, found: Reported, report: PaperReport, planned: NextIssue) -> IssuedRecord:
    results = _printed(found, report.edition)
    return IssuedRecord(
        format=FORMAT,
        id=found.name,
        issued=report.edition.time,
        version=kabelab.__version__,
        values=results[found.name]["values"],
        inputs=found.inputs(),
        number=report.details.number or "",
        language=w.language,
        results=results,
        wording=wording_print(found),
        replaces=planned.replaces,
        reason=planned.reason,
    )


def _copy(w: Words, subject: ReportSubject, report: PaperReport) -> FileContents:
    """Make the report as a PDF and as a page, with its figures, its workbook and a test's record."""
    files = {PDF: report_pdf(w, report)} | subject.parts.files()
    record = subject.tests[0].exhibits.record
    if record and not subject.of_set:
        files["record.csv"] = record_csv(record)
    sections: list[PageSection] = [file_links(files), *report.sections(w)]
    for block in (block for section in sections for block in section.blocks if isinstance(block, PhotoList)):
        files |= {name: photo.jpeg for name, photo in block.photos.items()}
    edition = report.edition
    number = w("paper_number_revision", number=report.number, revision=edition.revision)
    subtitle = f"{report.title} · {w('frozen', time=f'{edition.time:%Y-%m-%d %H:%M}')}"
    return files | page_files(w, PageHead(number, report.lab, subtitle, is_issued=True), sections)


def _freeze(lab: LabFolder, target: Path, files: FileContents) -> Path:
    """Write a report's folder, so that it appears whole or not at all, and enter it in the register."""
    remove_partials(lab.issued, "**")
    shared = font_files() | library_files()
    write_files(lab.issued, {path: content for path, content in shared.items() if not (lab.issued / path).exists()})
    with staged(target) as partial:
        for name, content in files.items():
            write(partial / name, content)
        put_in_place(partial, target)
    write(lab.register / target.relative_to(lab.issued) / MANIFEST, files[MANIFEST])
    return target


def _require_as_run(found: Reported, state: RunState) -> None:
    """Refuse a result that differs from the last run's. Only the files that a run saw are known to be whole."""
    for name, now in found.snapshots().items():
        if state.run is None or name in state.run["waiting"] or name not in state.results:
            raise CannotRun("nothing_to_issue", name=name.removeprefix(SET))
        then = state.results[name]
        if then["inputs"] != now["inputs"] or any(
            was is not None for _, was, _ in moved(now["values"], then["values"])
        ):
            raise CannotRun("issue_overtaken", name=name.removeprefix(SET))


def _opened(lab: LabFolder) -> Lab:
    try:
        return Lab(lab.root)
    except ValueError as error:
        raise CannotRun("bad_input", reason=str(error)) from None


def issue(w: Words, lab: LabFolder, state: RunState, wanted: str, reason: str = "", again: bool = True) -> Path:
    """Freeze a report, in the language of `w`, from the run that `state` describes. The caller holds the lab's lock.

    Args:
        w: The report's language.
        lab: Where it is issued.
        state: What the last run saw.
        wanted: A test's id or a set's name.
        reason: Why an earlier revision is replaced. What has changed is printed in any case.
        again: Whether the very same report makes a new revision. If not, the folder that has it is returned.
    """
    found = reported(_opened(lab), wanted)
    _require_as_run(found, state)
    planned = next_issue(w, found, state.results, reason.strip(), is_draft=False)
    if planned.same and not again:
        return lab.root / planned.same.folder
    subject = found.subject(w)
    report = paper_report(w, subject, found.site.settings, planned.edition)
    files = _copy(w, subject, report) | {MANIFEST: _record(w, found, report, planned).as_json()}
    return _freeze(lab, lab.root / planned.folder, files)


def draft_pdf(w: Words, found: Reported, reason: str = "") -> bytes:
    """Make the report that would be issued now, marked as a draft on every page."""
    planned = next_issue(w, found, snapshots(found.site, {}), reason.strip(), is_draft=True)
    return report_pdf(w, paper_report(w, found.subject(w), found.site.settings, planned.edition))


def draft_name(w: Words, found: Reported) -> str:
    """Name a draft's file."""
    return f"{file_name(found.name)}-draft-{w.language}.pdf"


def preview(w: Words, lab: LabFolder, wanted: str, reason: str = "") -> Path:
    """Write a draft under processed/. It needs no run, and no lock."""
    found = reported(_opened(lab), wanted)
    return write(lab.processed / "previews" / draft_name(w, found), draft_pdf(w, found, reason))
