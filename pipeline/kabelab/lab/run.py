"""One whole run: discover, reduce, link, publish."""

import datetime
from typing import Any

import kabelab
from kabelab.lab.discover import discover
from kabelab.lab.folder import CannotRun, Lab, Listing, scan
from kabelab.lab.link import link
from kabelab.lab.publish import Published, draw_pages, remove_stale, write_files
from kabelab.lab.reducing import reduce_all
from kabelab.lab.sheets import read_settings
from kabelab.lab.state import State, inputs_digest, load_state, output_stamp, write_run
from kabelab.lab.views import Views
from kabelab.lab.work import Mapper, in_process
from kabelab.report.csv_tables import table_csv
from kabelab.report.summary import draw_summary
from kabelab_schemas.findings import SEVERITIES


def run_lab(
    lab: Lab, mapper: Mapper = in_process, force: bool = False, listing: Listing | None = None
) -> dict[str, Any]:
    """Process a lab, and return what run.json says. The caller holds the lab's lock."""
    listing, before = listing or scan(lab.raw), load_state(lab)
    seen, settings = inputs_digest(lab, listing), read_settings(lab)
    tests = discover(lab.raw, listing, settings)
    if not tests and before.hashes and not force:
        raise CannotRun("raw_emptied", path=lab.raw)
    reductions = reduce_all(lab, tests, listing, before, mapper, force)
    linked = link(tests, reductions.results, settings.language)

    views, published = Views(linked, reductions, settings), Published()
    tables = {f"{name}.csv": table_csv(frame) for name, frame in linked.tables.items()}
    published.add(write_files(lab.processed, tables, "tables"))
    draw_pages(lab, views.pages() | views.drafts(lab, listing), before, mapper, force, published)
    finished = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    notices = dict(finished=finished, held_open=published.held_open, undrawn=published.undrawn)
    summary: dict[str, Any] = views.summary() | notices
    published.add(write_files(lab.processed, draw_summary(summary)))

    usable = [each.test.id for each in linked.tests if each.usable]
    run = dict(
        version=kabelab.__version__,
        language=settings.language,
        **notices,
        processed=[name for name in usable if name not in reductions.reused],
        reused=[name for name in usable if name in reductions.reused],
        **{
            state: [each.test.id for each in linked.tests if each.status == state]
            for state in ("failed", "warning", "waiting")
        },
        to_do=[
            f"{test['id']}: {row['message']}"
            for level in SEVERITIES
            for test in summary["tests"]
            for row in test["findings"]
            if row["severity"] == level
        ],
        inputs={each.test.id: views.inputs(each) for each in linked.tests},
        uses={each.test.id: sorted(each.uses) for each in linked.tests if each.uses},
    )
    outputs = {*published.files, *reductions.entries.values()}
    remove_stale(lab, before, outputs)
    passing = any(found.case in ("system", "worker") for each in linked.tests for found in each.findings)
    stamps = {path: output_stamp(f"{lab.processed}/{path}") for path in sorted(outputs)}
    settled = "" if passing or published.held_open or published.undrawn else seen
    write_run(lab, run)
    State(settled, reductions.hashes, stamps, published.pages, run=run).save(lab)
    return run
