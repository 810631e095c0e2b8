"""The reduce step: each test alone, unless the store already has it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kabelab import kinds
from kabelab.disk.lab_folder import NO_STAMP, LabFolder, Listing, Stamp, readable, stamp
from kabelab.disk.slow_work import SlowWork
from kabelab.fingerprint import fingerprint
from kabelab.inputs.records.named_files import Inputs, LogCache
from kabelab.kinds.found_test import Test
from kabelab.kinds.kind import Reduced
from kabelab.output.exhibits import Exhibits
from kabelab.sheet_files.read_sheet import as_its_form_says
from kabelab.steps.discover.file_hashes import FileHashes
from kabelab.steps.jobs import Crash, Mapper, Refusal
from kabelab.store import reduced_tests
from kabelab.store.record_file import rounded
from kabelab.store.run_state import RunState, product_fingerprint
from kabelab_schemas.findings import crash_reason, finding, status

_UNFINISHED = ("crashed.worker", "waiting.copying")  # a result with one of these is not kept


@dataclass(frozen=True)
class ReduceJob:
    """One test to reduce, and the file of the store that is to hold it."""

    test: Test
    raw: Path
    entry: Path


@dataclass(frozen=True)
class Reductions:
    """What the reduce step gives, by test id."""

    results: dict[str, Reduced[Any]]  # without their exhibits
    entries: dict[str, str]  # where each is stored, under processed/
    reused: set[str]
    hashes: FileHashes


def inputs_of(test: Test, raw: Path, logs: LogCache | None = None) -> Inputs:
    """Gather what a kind may read to reduce this test."""
    files = {name: (raw / path, readable(path)) if isinstance(path, str) else path for name, path in test.files.items()}
    return Inputs(readable(test.sheet_file or ""), files, logs or LogCache(), SlowWork(LabFolder(raw.parent).store))


def _reduced(test: Test, raw: Path, inputs: Inputs) -> Reduced[Any]:
    if test.sheet is None or test.findings:
        return Reduced(None)
    sheet_file = test.sheet_file or ""
    reduced = kinds.reduce(test.sheet, inputs)
    # Every result has been computed by now, from the readings at full precision.
    reduced = replace(reduced, exhibits=replace(reduced.exhibits, record=rounded(reduced.exhibits.record)))
    return replace(reduced, findings=tuple(as_its_form_says(reduced.findings, raw / sheet_file, readable(sheet_file))))


def reduce_test(test: Test, raw: Path, logs: LogCache | None = None) -> Reduced[Any]:
    """Reduce one test, and write nothing."""
    return _reduced(test, raw, inputs_of(test, raw, logs))


def reduce_job(job: ReduceJob) -> Refusal | None:
    """Reduce one test into the store. This is what a worker runs."""
    inputs = inputs_of(job.test, job.raw)
    reduced = _reduced(job.test, job.raw, inputs)
    inputs.slow_work.save()
    reduced_tests.save(job.entry, reduced, inputs.slow_work.names)
    return Refusal(reduced.findings) if status(reduced.findings) == "failed" else None


def _stamp(path: Path) -> Stamp:
    try:
        return stamp(path.stat())
    except OSError:
        return NO_STAMP


def _entry_of(test: Test, hashes: FileHashes) -> str | None:
    """Return where a test with these inputs is stored, under processed/. None if it cannot be reduced."""
    if test.sheet is None or test.findings:
        return None
    contents = {name: (path, hashes[path][1]) if isinstance(path, str) else path for name, path in test.files.items()}
    return f".store/{fingerprint(ascii([product_fingerprint(), test.sheet_file, test.sheet_print, contents]))}.zip"


def _stored(test: Test, entry: Path) -> Reduced[Any] | None:
    return reduced_tests.load(entry, kinds.kind_named(test.kind or "").result)


def _reusable(
    lab: LabFolder, test: Test, entry: str, state: RunState, known: Reduced[Any] | None
) -> Reduced[Any] | None:
    """Return a test's earlier result, if that is whole and still stands."""
    path = lab.processed / entry
    if known is None and (state.untouched(lab, [entry]) or reduced_tests.load_exhibits(path)):
        known = _stored(test, path)
    # A file that the system would not open may open now, though it has not changed. So may OpenSeesPy.
    return None if known is None or any(found.case == "system" for found in known.findings) else known


def _crashed(test: Test, reason: str) -> Reduced[Any]:
    return Reduced(None, (finding("crashed.worker", file=readable(test.sheet_file or ""), reason=reason),))


def in_memory(jobs: dict[str, ReduceJob]) -> dict[str, Reduced[Any]]:
    """Do the jobs in this process, and write nothing. This is the way of `open_lab`."""
    results = {}
    for name, job in jobs.items():
        try:
            results[name] = replace(reduce_test(job.test, job.raw), exhibits=Exhibits())
        except Exception as error:  # a bug here must fail this test, and not the lab
            results[name] = _crashed(job.test, crash_reason(error))
    return results


def into_store(mapper: Mapper, listing: Listing, jobs: dict[str, ReduceJob]) -> dict[str, Reduced[Any]]:
    """Have the workers do the jobs, and read their results from the store. This is the way of a run."""
    results = {}
    for name, outcome in mapper("reduce", reduce_job, jobs).items():
        job = jobs[name]
        grown = [path for path in job.test.paths if _stamp(job.raw / path) != listing.files[path]]
        if isinstance(outcome, Crash):
            results[name] = _crashed(job.test, outcome.reason)
        elif grown:  # what was read is not what was hashed, so it must not be kept under that key
            results[name] = Reduced(None, (finding("waiting.copying", file=readable(grown[0])),))
            job.entry.unlink(missing_ok=True)
        else:
            results[name] = _stored(job.test, job.entry) or _crashed(job.test, "its result could not be stored")
    return results


def reduce_all(
    lab: LabFolder,
    tests: Sequence[Test],
    hashes: FileHashes,
    state: RunState,
    known: Mapping[str, Reduced[Any]],
    do_jobs: Callable[[dict[str, ReduceJob]], dict[str, Reduced[Any]]],
    force: bool = False,
) -> Reductions:
    """Give every test its result: one that is `known` by its entry, or else the store's, or else a new one."""
    entries = {test.id: entry for test in tests if (entry := _entry_of(test, hashes))}
    results: dict[str, Reduced[Any]] = {test.id: Reduced(None) for test in tests}
    jobs = {}
    for test in tests:
        if entry := entries.get(test.id):
            if not force and (kept := _reusable(lab, test, entry, state, known.get(entry))):
                results[test.id] = kept
            else:
                jobs[test.id] = ReduceJob(test, lab.raw, lab.processed / entry)
    reused = set(entries) - set(jobs)
    for name, reduced in do_jobs(jobs).items():
        results[name] = reduced
        if any(found.key in _UNFINISHED for found in reduced.findings):
            del entries[name]
    return Reductions(results, entries, reused, hashes)


def slow_work_in_use(
    lab: LabFolder, tests: Sequence[Test], reductions: Reductions, state: RunState
) -> dict[str, list[str]]:
    """Name each sheet's fits and measurements. A test that fails or waits keeps those it had, for when it is mended."""
    in_use = {}
    for test in tests:
        sheet = readable(test.sheet_file or "")
        names = state.slow_work.get(sheet, [])
        entry = reductions.entries.get(test.id)
        if entry and not (test.id in reductions.reused and entry in state.outputs):
            had = names if reductions.results[test.id].result is None else []
            names = sorted({*had, *reduced_tests.load_slow_work(lab.processed / entry)})
        if names:
            in_use[sheet] = names
    return in_use
