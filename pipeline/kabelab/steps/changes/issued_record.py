"""The records of issued reports. Each is written once, and read by every later run to see if its numbers stand."""

import datetime
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from kabelab.disk.lab_folder import LabFolder
from kabelab.output.pages.changed_values import as_printed, in_order, is_estimate, of_member
from kabelab.output.run_history import Identity, IssuedReview, Moved, Snapshot
from kabelab.steps.changes.lineage import Lineage

FORMAT = 2  # of issued.json. Every later release must go on reading this, and format 1
MANIFEST = "issued.json"


@dataclass(frozen=True, kw_only=True)
class IssuedRecord:
    """What issued.json says. Format 1 has only the keys with no default."""

    format: int
    id: str
    issued: datetime.datetime
    version: str
    values: dict[str, float]  # the numbers that the report prints. In format 1, a test's estimates as well
    inputs: dict[str, str]  # the SHA-256 of every file that it rests on
    number: str = ""
    language: str = ""
    results: dict[str, Identity] = field(default_factory=dict)  # the test, or the set and its members

    def as_json(self) -> bytes:
        """Encode the record as issued.json."""
        return json.dumps(msgspec.to_builtins(self), ensure_ascii=False, indent=1).encode()

    def printed(self) -> Mapping[str, Identity]:
        """Return the numbers on the report, by the test or set that they are of."""
        if self.results:
            return self.results
        is_rating = "p0_kn" in self.values  # such a report printed no estimates
        values = {name: value for name, value in self.values.items() if not (is_rating and is_estimate(name))}
        return {self.id: Identity(values=values, inputs=self.inputs, uses=[])}


def revision_of(folder: Path) -> int:
    """Read the revision from a folder's name, such as 002-2026-12-01."""
    number = folder.name.partition("-")[0]
    return int(number) if number.isdecimal() else 0


def _misprinted(printed: Mapping[str, float], now: Mapping[str, float]) -> list[Moved]:
    """List the changes that would show in the digits that were printed."""
    found: list[Moved] = []
    for name, old in printed.items():
        new = now.get(name)
        if new is None or (new != old and as_printed(name, new) != as_printed(name, old)):
            found.append((name, old, new))
    return in_order(found)


def _numbers_of(snapshot: Snapshot) -> dict[str, float]:
    return snapshot["values"] | snapshot.get("typed", {})


def _review(record: IssuedRecord, folder: str, results: Mapping[str, Snapshot], lineage: Lineage) -> IssuedReview:
    printed = record.printed()
    names_now = lineage.names_now(printed)
    moved = []
    for name, then in printed.items():
        now = _numbers_of(results[names_now[name]]) if name in names_now else {}
        values = _misprinted(then["values"], now)
        moved += values if name == record.id else of_member(name, values)
    return IssuedReview(
        id=names_now.get(record.id, record.id),
        members=[now for then, now in names_now.items() if then != record.id],
        number=record.number,
        revision=revision_of(Path(folder)),
        issued=record.issued.date().isoformat(),
        folder=folder,
        moved=moved,
    )


def review(lab: LabFolder, results: Mapping[str, Snapshot]) -> list[IssuedReview]:
    """Review each report's latest issue: list the numbers on it that no longer stand."""
    lineage = Lineage(results)
    latest: dict[str, IssuedReview] = {}
    damaged = []
    paths = lab.issued.glob(f"*/[!.]*/{MANIFEST}")
    for path in sorted(paths, key=lambda path: (revision_of(path.parent), path)):
        folder = path.parent.relative_to(lab.root).as_posix()
        try:
            record = msgspec.json.decode(path.read_bytes(), type=IssuedRecord)
        except (OSError, msgspec.DecodeError):
            name, revision = path.parents[1].name, revision_of(path.parent)
            damaged.append(
                IssuedReview(id=name, members=[], number="", revision=revision, issued="", folder=folder, moved=None)
            )
        else:
            own = _review(record, folder, results, lineage)
            latest[own["id"]] = own
    return sorted([*latest.values(), *damaged], key=lambda each: each["folder"])


def by_result(reviews: Iterable[IssuedReview]) -> dict[str, list[IssuedReview]]:
    """Group the reports by each test or set that is in them. A test is in its own, and in its set's."""
    found = defaultdict(list)
    for each in reviews:
        if each["moved"] is not None:
            for name in (each["id"], *each["members"]):
                found[name].append(each)
    return dict(found)
