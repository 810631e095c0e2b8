"""One whole run: discover, reduce, link, publish."""

import datetime
import hashlib
import posixpath
from collections.abc import Sequence
from dataclasses import replace

import kabelab
from kabelab.figures.font import font_files
from kabelab.lab import changes, issued
from kabelab.lab.discover import Test, discover
from kabelab.lab.folder import CannotRun, LabFolder, readable, scan
from kabelab.lab.pages import Site, with_drafts_in_place
from kabelab.lab.publish import draw_pages, held_open, remove_stale, write_files
from kabelab.lab.reducing import reduce_all
from kabelab.lab.sheets import read_settings
from kabelab.lab.state import RunReport, State, inputs_digest, load_state, output_stamp, write_run
from kabelab.lab.tables import link_lab
from kabelab.lab.work import Mapper, in_process
from kabelab.report.chart_scripts import library_files
from kabelab.report.csv_tables import table_csv
from kabelab.report.history import Change
from kabelab.report.summary import SummaryView, draw_summary, notices
from kabelab.report.words import Words
from kabelab_schemas.findings import SEVERITIES, Status, finding

_PASSING = ("system", "worker", "copying")  # findings that the next run may not have, with the same input


def _held_back(test: Test, arriving: Sequence[str]) -> Test:
    """A test waits while anything arrives in its folder: a file that is missing may be the next to come."""
    own = [path for path in arriving if path in test.paths or posixpath.dirname(path) == test.folder]
    return replace(test, findings=[finding("waiting.copying", file=readable(own[0]))]) if own else test


def _report(site: Site, summary: SummaryView, changed: list[Change]) -> RunReport:
    tests = site.linked.tests
    language = site.settings.language

    def with_status(*statuses: Status) -> list[str]:
        return [each.test.id for each in tests if each.status in statuses]

    findings = [(test.id, found) for test in summary.tests for found in test.findings]
    findings.sort(key=lambda pair: SEVERITIES.index(pair[1].severity))
    to_do = [notice.message for notice in notices(Words(language), summary)]
    to_do += [f"{name}: {found.message(language)}" for name, found in findings]
    return RunReport(
        version=kabelab.__version__,
        finished=summary.finished,
        language=language,
        held_open=dict(summary.held_open),
        undrawn=dict(summary.undrawn),
        processed=[name for name in with_status("ok", "warning") if name not in site.reductions.reused],
        reused=[name for name in with_status("ok", "warning") if name in site.reductions.reused],
        failed=with_status("failed"),
        warning=with_status("warning"),
        waiting=with_status("waiting"),
        to_do=to_do,
        uses={each.test.id: list(each.uses) for each in tests if each.uses},
        changed=changed,
        inputs={each.test.id: site.inputs(each) for each in tests},
    )


def run_lab(
    lab: LabFolder, mapper: Mapper = in_process, force: bool = False, arriving: Sequence[str] = ()
) -> RunReport:
    """Process a lab, and return what run.json says. The caller holds the lab's lock."""
    listing = scan(lab.raw)
    before = load_state(lab)
    seen = inputs_digest(lab, listing)
    settings = read_settings(lab)
    tests = [_held_back(test, arriving) for test in discover(lab.raw, listing, settings)]
    tests = with_drafts_in_place(lab, tests, before)
    had_tests = before.hashes or any(lab.store.glob("*.zip"))
    if had_tests and not force and not any(test.sheet_file for test in tests):
        raise CannotRun("raw_emptied", path=lab.raw)
    reductions = reduce_all(lab, tests, listing, before, mapper, force)
    lab.require_raw()  # had it gone away meanwhile, every test would seem to have failed
    linked = link_lab(tests, reductions.results, settings.language)

    site = Site(lab, linked, reductions, settings)
    tables = {f"{name}.csv": table_csv(frame) for name, frame in linked.tables.items()}
    written = write_files(lab.processed, tables, "tables")
    pages = site.pages(hashlib.sha256(b"".join(tables.values())).hexdigest(), listing)
    published = draw_pages(lab, pages, before, mapper, force)
    written |= published.written

    finished = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    results = changes.snapshots(site, before.results)
    changed = changes.find_changes(before.results, results, finished)
    shown = changes.recent(changed + before.changes, finished)
    summary = SummaryView(
        lab=site.view,
        tests=site.listed,
        sets=site.listed_sets(),
        days=site.days,
        mixes=site.mixes,
        tables=list(linked.tables),
        finished=finished,
        held_open=held_open(written),
        undrawn=published.undrawn,
        changes=shown,
        issued=issued.review(lab, results),
    )
    written |= write_files(lab.processed, draw_summary(summary) | font_files() | library_files())

    run = _report(site, replace(summary, held_open=held_open(written)), changed)
    outputs = {*written, *written.values(), *reductions.entries.values()}
    remove_stale(lab, before, outputs)
    may_pass = any(found.case in _PASSING for each in linked.tests for found in each.findings)
    is_unfinished = run["held_open"] or published.undrawn or may_pass
    stamps = {path: output_stamp(f"{lab.processed}/{path}") for path in sorted(outputs)}
    write_run(lab, run)
    State("" if is_unfinished else seen, reductions.hashes, stamps, published.pages, results, shown, run).save(lab)
    return run
