"""One whole run: discover, reduce, link, publish."""

import posixpath
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import kabelab
from kabelab.disk.lab_folder import CannotRun, LabFolder, Listing, readable, scan
from kabelab.figures.font import font_files
from kabelab.kinds.found_test import Test
from kabelab.output.opensees.edited_scripts import edited_scripts
from kabelab.output.pages.summary import SummaryView, draw_summary, notices
from kabelab.output.pages.to_do import causes
from kabelab.output.run_history import Change
from kabelab.output.words import Words
from kabelab.sheet_files.read_sheet import read_settings
from kabelab.steps.changes import issued_review, moved_values
from kabelab.steps.discover.file_hashes import FileHashes, as_known, hash_files
from kabelab.steps.discover.find_tests import discover
from kabelab.steps.discover.saved_drafts import with_drafts_in_place
from kabelab.steps.jobs import Mapper, in_process
from kabelab.steps.link.linked_lab import LinkedLab, cache_of, link_lab
from kabelab.steps.publish.site import Site
from kabelab.steps.publish.write_pages import draw_pages, held_open, write_files
from kabelab.steps.reduce.reduction import Reductions, into_store, reduce_all, slow_work_in_use
from kabelab.steps.summary import summary_of
from kabelab.store.lab_cache import LabCache, load_cache, save_cache
from kabelab.store.own_files import remove_stale
from kabelab.store.run_state import RunReport, RunState, inputs_fingerprint, load_state, output_stamp, write_run
from kabelab_schemas.findings import Status, finding
from kabelab_schemas.sheets import LabSettings

_PASSING = ("system", "worker", "copying")  # findings that the next run may not have, with the same input


def held_back(test: Test, arriving: Sequence[str]) -> Test:
    """Make a test wait while anything arrives in its folder: a file that is missing may be the next to come."""
    own = [path for path in arriving if path in test.paths or posixpath.dirname(path) == test.folder]
    return replace(test, findings=[finding("waiting.copying", file=readable(own[0]))]) if own else test


def _report(site: Site, summary: SummaryView, changed: list[Change]) -> RunReport:
    tests = site.linked.tests
    language = site.settings.language

    def with_status(*statuses: Status) -> list[str]:
        return [each.test.id for each in tests if each.status in statuses]

    tasks = [task for cause in causes(summary.tests) for task in cause.tasks]
    to_do = [notice.message for notice in notices(Words(language), summary)]
    to_do += [f"{task.name}: {found.message(language)}" for task in tasks for found in task.findings]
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


class EarlierRun(NamedTuple):
    """What the last run left in the store."""

    state: RunState
    cache: LabCache


def earlier_run(lab: LabFolder, state: RunState, force: bool) -> EarlierRun:
    """Load what the last run left. A forced run starts with an empty cache."""
    return EarlierRun(state, LabCache() if force else load_cache(lab))


@dataclass(frozen=True)
class Discovered:
    """A lab as a run found it."""

    lab: LabFolder
    force: bool  # whether to do again what an earlier run did
    listing: Listing
    before: RunState
    cache: LabCache
    seen: str  # a fingerprint of all the inputs
    settings: LabSettings
    tests: list[Test]
    hashes: FileHashes


def discover_step(lab: LabFolder, force: bool, arriving: Sequence[str], earlier: EarlierRun) -> Discovered:
    """Find the tests. `arriving` are files still being copied. The caller holds the lab's lock to the last step."""
    listing = scan(lab.raw)
    before, cache = earlier
    seen = inputs_fingerprint(lab, listing)
    settings = read_settings(lab)
    known = {} if force else before.hashes
    tests = [held_back(test, arriving) for test in discover(lab.raw, listing, settings, cache.sheets, known)]
    tests = with_drafts_in_place(lab, tests)
    had_tests = before.hashes or any(lab.store.glob("*.zip"))
    if had_tests and not force and not any(test.sheet_file for test in tests):
        raise CannotRun("raw_emptied", path=lab.raw)
    return Discovered(
        lab, force, listing, before, cache, seen, settings, tests, hash_files(lab.raw, tests, listing, known)
    )


def reduce_step(found: Discovered, mapper: Mapper) -> Reductions:
    """Reduce each test whose inputs have changed, into the store."""
    lab = found.lab
    before = found.before
    # A test's page is drawn from its entry, so a result in the cache counts only while that is whole.
    known = {entry: reduced for entry, reduced in found.cache.reduced.items() if before.untouched(lab, [entry])}
    do_jobs = partial(into_store, mapper, found.listing)
    reductions = reduce_all(lab, found.tests, found.hashes, before, known, do_jobs, found.force)
    lab.require_raw()  # had it gone away meanwhile, every test would seem to have failed
    return reductions


def link_step(found: Discovered, reductions: Reductions) -> LinkedLab:
    """Work out all that needs more than one test, and validate the tables."""
    return link_lab(found.tests, reductions.results, found.settings.language, found.cache.links, found.cache.frames)


def publish_step(found: Discovered, reductions: Reductions, linked: LinkedLab, mapper: Mapper) -> RunReport:
    """Write processed/, remove what is stale there, and return what run.json says."""
    lab = found.lab
    before = found.before
    site = Site(lab, linked, reductions, found.settings)
    results = moved_values.snapshots(site, before.results)
    reviews = issued_review.review(lab, results)
    pages = site.pages(found.listing, issued_review.by_result(reviews))
    published = draw_pages(lab, pages, before, mapper, found.force)
    written = dict(published.written)

    summary, changed = summary_of(site, before, results, reviews)
    summary = replace(
        summary, held_open=held_open(written), edited_scripts=edited_scripts(written), undrawn=published.undrawn
    )
    fonts = font_files() if site.shows_japanese() else {}
    written |= write_files(lab.processed, draw_summary(summary) | fonts)

    run = _report(site, replace(summary, held_open=held_open(written)), changed)
    outputs = {*written, *written.values(), *reductions.entries.values()}
    slow_work = slow_work_in_use(lab, found.tests, reductions, before)
    outputs |= {f".store/{name}" for names in slow_work.values() for name in names if (lab.store / name).exists()}
    still_open = remove_stale(lab, before, outputs, pages.keys() - published.undrawn.keys())
    may_pass = any(found.case in _PASSING for each in linked.tests for found in each.findings)
    is_unfinished = run["held_open"] or published.undrawn or may_pass
    stamps = {path: before.outputs[path] for path in [*published.untouched, *still_open]}
    stamps |= {path: output_stamp(f"{lab.processed}/{path}") for path in outputs - published.untouched}
    write_run(lab, run)
    save_cache(lab, cache_of(linked, reductions.results, reductions.entries))
    seen = "" if is_unfinished else found.seen
    RunState(
        seen, as_known(reductions.hashes), stamps, published.pages, results, list(summary.changes), run, slow_work
    ).save(lab)
    return run


def run_lab(
    lab: LabFolder, mapper: Mapper = in_process, force: bool = False, arriving: Sequence[str] = ()
) -> RunReport:
    """Run the four steps, with no Prefect."""
    found = discover_step(lab, force, arriving, earlier_run(lab, load_state(lab), force))
    reductions = reduce_step(found, mapper)
    linked = link_step(found, reductions)
    return publish_step(found, reductions, linked, mapper)
