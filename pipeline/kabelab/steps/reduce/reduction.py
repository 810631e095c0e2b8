"""The reduce step: each test alone, unless the store already has it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kabelab import kinds
from kabelab.disk.lab_folder import NO_STAMP, LabFolder, Listing, Stamp, readable, stamp
from kabelab.inputs.logs.log import MAX_BYTES
from kabelab.inputs.records.named_files import Inputs, LogCache
from kabelab.kinds.found_test import Test
from kabelab.kinds.kind import Reduced
from kabelab.sheet_files.read_sheet import as_its_form_says
from kabelab.steps.jobs import Crash, Mapper, Refusal
from kabelab.store import reduced_tests
from kabelab.store.run_state import State, digest, source_digest
from kabelab.store.spring_fits import keep_fit
from kabelab_schemas.findings import finding, status

FileHashes = dict[str, tuple[Stamp, str]]  # by path in raw/


@dataclass(frozen=True)
class ReduceJob:
    test: Test
    raw: Path
    entry: Path


@dataclass(frozen=True)
class Reductions:
    """By test id."""

    results: dict[str, Reduced[Any]]  # without their exhibits
    entries: dict[str, str]  # where each is stored, under processed/
    reused: set[str]
    hashes: FileHashes


def inputs_of(test: Test, raw: Path, logs: LogCache | None = None) -> Inputs:
    files = {name: (raw / path, readable(path)) if isinstance(path, str) else path for name, path in test.files.items()}
    return Inputs(readable(test.sheet_file or ""), files, logs or LogCache(), LabFolder(raw.parent).store)


def reduce_test(test: Test, raw: Path, logs: LogCache | None = None) -> Reduced[Any]:
    if test.sheet is None or test.findings:
        return Reduced(None)
    sheet_file = test.sheet_file or ""
    reduced = kinds.reduce(test.sheet, inputs_of(test, raw, logs))
    return replace(reduced, findings=tuple(as_its_form_says(reduced.findings, raw / sheet_file, readable(sheet_file))))


def reduce_job(job: ReduceJob) -> Refusal | None:
    reduced = reduce_test(job.test, job.raw)
    keep_fit(job.entry.parent, reduced)
    reduced_tests.save(job.entry, reduced)
    return Refusal(reduced.findings) if status(reduced.findings) == "failed" else None


def _stamp(path: Path) -> Stamp:
    try:
        return stamp(path.stat())
    except OSError:
        return NO_STAMP


def _sha256(path: Path, size: int) -> str:
    if size > MAX_BYTES:
        return "too large"
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""  # reducing it will say why


def hash_files(
    raw: Path, tests: Sequence[Test], listing: Listing, known: Mapping[str, tuple[Stamp, str]]
) -> FileHashes:
    """A file is read only if it has changed since its hash was `known`."""
    hashes = {}
    for path in {path for test in tests for path in test.paths}:
        now = listing.files[path]
        then, sha = known.get(path, (NO_STAMP, ""))
        hashes[path] = now, sha if sha and now == then else _sha256(raw / path, now[0])
    return hashes


def entry_of(test: Test, hashes: FileHashes) -> str | None:
    """Where a test with these inputs is stored, under processed/. None if it cannot be reduced."""
    if test.sheet is None or test.findings:
        return None
    contents = {name: (path, hashes[path][1]) if isinstance(path, str) else path for name, path in test.files.items()}
    return f".store/{digest(source_digest(), test.sheet_file, test.sheet_print, contents)}.zip"


def stored(lab: LabFolder, test: Test, entry: str) -> Reduced[Any] | None:
    return reduced_tests.load(lab.processed / entry, kinds.kind_named(test.kind or "").result)


def may_open_now(reduced: Reduced[Any]) -> bool:
    """A file that the system would not open may open now, though it has not changed. So may OpenSeesPy."""
    return any(found.case == "system" for found in reduced.findings)


def reusable(
    lab: LabFolder, test: Test, entry: str, state: State, known: Reduced[Any] | None = None
) -> Reduced[Any] | None:
    """`known` is what the entry holds, if it has been read before."""
    kept = known or stored(lab, test, entry)
    if kept is None or may_open_now(kept):
        return None
    is_whole = state.untouched(lab, [entry]) or reduced_tests.load_exhibits(lab.processed / entry)
    return kept if is_whole else None


def reduce_all(
    lab: LabFolder,
    tests: list[Test],
    listing: Listing,
    state: State,
    known: Mapping[str, Reduced[Any]],
    mapper: Mapper,
    force: bool,
) -> Reductions:
    hashes = hash_files(lab.raw, tests, listing, {} if force else state.hashes)
    entries = {test.id: entry for test in tests if (entry := entry_of(test, hashes))}
    results: dict[str, Reduced[Any]] = {test.id: Reduced(None) for test in tests}
    jobs = {}
    for test in tests:
        if entry := entries.get(test.id):
            if not force and (kept := reusable(lab, test, entry, state, known.get(entry))):
                results[test.id] = kept
            else:
                jobs[test.id] = ReduceJob(test, lab.raw, lab.processed / entry)
    reused = set(entries) - set(jobs)

    for name, outcome in mapper("reduce", reduce_job, jobs).items():
        test = jobs[name].test
        reduced = None if isinstance(outcome, Crash) else stored(lab, test, entries[name])
        grown = [path for path in test.paths if _stamp(lab.raw / path) != listing.files[path]]
        if reduced is None:
            reason = outcome.reason if isinstance(outcome, Crash) else "its result could not be stored"
            reduced = Reduced(None, (finding("crashed.worker", file=readable(test.sheet_file or ""), reason=reason),))
            del entries[name]
        elif grown:  # what was read is not what was hashed, so it must not be kept under that key
            reduced = Reduced(None, (finding("waiting.copying", file=readable(grown[0])),))
            (lab.processed / entries.pop(name)).unlink()
        results[name] = reduced
    return Reductions(results, entries, reused, hashes)
