"""The reduce step: each test alone, unless the store already has it."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from kabelab import kinds
from kabelab.kinds.reduced import Reduced
from kabelab.lab import store
from kabelab.lab.discover import Test
from kabelab.lab.folder import NO_STAMP, LabFolder, Listing, Stamp, readable, stamp
from kabelab.lab.state import State, digest, source_digest
from kabelab.lab.work import Crash, Mapper
from kabelab.read.log import MAX_BYTES
from kabelab.records.inputs import Inputs
from kabelab_schemas.findings import finding


@dataclass(frozen=True)
class ReduceJob:
    test: Test
    raw: Path
    entry: Path


@dataclass
class Reductions:
    """By test id."""

    results: dict[str, Reduced]
    entries: dict[str, str]  # where each is stored, under processed/
    reused: set[str]
    hashes: dict[str, tuple[Stamp, str]]


def reduce_test(test: Test, raw: Path) -> Reduced:
    if test.sheet is None or test.findings:
        return Reduced()
    files = {name: (raw / path, readable(path)) if isinstance(path, str) else path for name, path in test.files.items()}
    return kinds.reduce(test.sheet, Inputs(readable(test.sheet_file or ""), files))


def reduce_job(job: ReduceJob) -> None:
    store.save(job.entry, reduce_test(job.test, job.raw))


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


def reduce_all(
    lab: LabFolder, tests: list[Test], listing: Listing, state: State, mapper: Mapper, force: bool
) -> Reductions:
    done = Reductions({test.id: Reduced() for test in tests}, {}, set(), {})
    for path in {path for test in tests for path in test.paths}:
        now, (then, known) = listing.files[path], state.hashes.get(path, ([], ""))
        done.hashes[path] = now, known if known and now == then and not force else _sha256(lab.raw / path, now[0])

    jobs = {}
    for test in tests:
        if test.sheet is None or test.findings:
            continue
        contents = {
            name: (path, done.hashes[path][1]) if isinstance(path, str) else path for name, path in test.files.items()
        }
        key = digest(source_digest(), test.sheet_file, test.sheet.model_dump(), contents)
        entry = done.entries[test.id] = f".store/{key}.zip"
        kept = None if force else store.load(lab.processed / entry, whole=not state.untouched(lab, [entry]))
        if kept and not any(found.case == "system" for found in kept.findings):
            done.results[test.id] = Reduced(kept.rows, kept.findings, kept.detail)
            done.reused.add(test.id)
        else:
            jobs[test.id] = ReduceJob(test, lab.raw, lab.processed / entry)

    for name, outcome in mapper("reduce", reduce_job, jobs).items():
        reduced = None if isinstance(outcome, Crash) else store.load(jobs[name].entry)
        if reduced is None:
            reason = outcome.reason if outcome else "its result could not be stored"
            reduced = Reduced(
                findings=[finding("crashed.worker", file=readable(jobs[name].test.sheet_file or ""), reason=reason)]
            )
            del done.entries[name]
        elif grown := next((p for p in jobs[name].test.paths if _stamp(lab.raw / p) != listing.files[p]), None):
            # What was read is not what was hashed, so it must not be kept under that key.
            reduced = Reduced(findings=[finding("waiting.copying", file=readable(grown))])
            (lab.processed / done.entries.pop(name)).unlink()
        done.results[name] = reduced
    return done
