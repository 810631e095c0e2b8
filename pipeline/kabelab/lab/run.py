"""One whole run: discover, reduce, link, publish."""

import datetime
import hashlib
import posixpath
from collections.abc import Sequence
from typing import Any

import kabelab
from kabelab.figures.font import font_files
from kabelab.lab import changes, issued
from kabelab.lab.discover import Test, discover
from kabelab.lab.folder import CannotRun, LabFolder, readable, scan
from kabelab.lab.link import LinkedLab, link
from kabelab.lab.publish import Published, draw_pages, remove_stale, write_files
from kabelab.lab.reducing import Reductions, reduce_all
from kabelab.lab.sheets import read_settings
from kabelab.lab.state import State, inputs_digest, load_state, output_stamp, write_run
from kabelab.lab.views import Views
from kabelab.lab.work import Mapper, in_process
from kabelab.report.csv_tables import table_csv
from kabelab.report.summary import draw_summary, notices
from kabelab.report.words import Words
from kabelab_schemas.findings import SEVERITIES, finding

_PASSING = ("system", "worker", "copying")  # findings that the next run may not have, with the same input


def _hold_back(tests: list[Test], arriving: Sequence[str]) -> None:
    """A test waits while anything arrives in its folder: a file that is missing may be the next to come."""
    for test in tests:
        own = (path for path in arriving if path in test.paths or posixpath.dirname(path) == test.folder)
        if path := next(own, None):
            test.findings[:] = [finding("waiting.copying", file=readable(path))]


def _report(linked: LinkedLab, reductions: Reductions, summary: dict[str, Any]) -> dict[str, Any]:
    """What run.json says."""
    usable = [each.test.id for each in linked.tests if each.usable]
    findings = [(test["id"], row) for test in summary["tests"] for row in test["findings"]]
    findings.sort(key=lambda pair: SEVERITIES.index(pair[1]["severity"]))
    return dict(
        version=kabelab.__version__,
        **{key: summary[key] for key in ("finished", "language", "held_open", "undrawn")},
        processed=[name for name in usable if name not in reductions.reused],
        reused=[name for name in usable if name in reductions.reused],
        **{
            state: [each.test.id for each in linked.tests if each.status == state]
            for state in ("failed", "warning", "waiting")
        },
        to_do=[row["message"] for row in notices(Words(summary["language"]), summary)]
        + [f"{name}: {row['message']}" for name, row in findings],
        uses={each.test.id: sorted(each.uses) for each in linked.tests if each.uses},
    )


def run_lab(
    lab: LabFolder, mapper: Mapper = in_process, force: bool = False, arriving: Sequence[str] = ()
) -> dict[str, Any]:
    """Process a lab, and return what run.json says. The caller holds the lab's lock."""
    listing, before = scan(lab.raw), load_state(lab)
    seen, settings = inputs_digest(lab, listing), read_settings(lab)
    tests = discover(lab.raw, listing, settings)
    if not (force or any(test.sheet_file for test in tests)) and (before.hashes or any(lab.store.glob("*.zip"))):
        raise CannotRun("raw_emptied", path=lab.raw)
    _hold_back(tests, arriving)
    reductions = reduce_all(lab, tests, listing, before, mapper, force)
    lab.require_raw()  # had it gone away meanwhile, every test would seem to have failed
    linked = link(tests, reductions.results, settings.language)

    views, published = Views(linked, reductions, settings), Published()
    tables = {f"{name}.csv": table_csv(frame) for name, frame in linked.tables.items()}
    published.add(write_files(lab.processed, tables, "tables"))
    draw_pages(
        lab,
        views.pages(hashlib.sha256(b"".join(tables.values())).hexdigest()) | views.drafts(lab, listing),
        before,
        mapper,
        force,
        published,
    )

    finished = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    inputs = {each.test.id: views.inputs(each) for each in linked.tests}
    results = changes.snapshot(linked, inputs, views.folders, views.sets)
    results |= {
        e.test.id: before.results[e.test.id]
        for e in linked.tests
        if e.status == "waiting" and e.test.id in before.results
    }
    changed = changes.find_changes(before.results, results, finished)
    shown = changes.recent(changed + before.changes, finished)
    summary = views.summary() | dict(
        finished=finished,
        held_open=published.held_open,
        undrawn=published.undrawn,
        changes=shown,
        issued=issued.review(lab, results),
    )
    published.add(write_files(lab.processed, draw_summary(summary) | font_files()))

    run = _report(linked, reductions, summary) | dict(changed=changed, inputs=inputs)
    outputs = {*published.files, *reductions.entries.values()}
    remove_stale(lab, before, outputs)
    unfinished = (
        published.held_open or published.undrawn or any(f.case in _PASSING for e in linked.tests for f in e.findings)
    )
    stamps = {path: output_stamp(f"{lab.processed}/{path}") for path in sorted(outputs)}
    write_run(lab, run)
    State("" if unfinished else seen, reductions.hashes, stamps, published.pages, results, shown, run).save(lab)
    return run
