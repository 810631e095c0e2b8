"""Holds each issued report against the lab as it is now: its test, its numbers, its records and its PDF."""

import posixpath
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from kabelab.disk.lab_folder import LabFolder
from kabelab.output.pages.changed_values import as_printed, in_order, of_member
from kabelab.output.run_history import SET, IssuedReview, Moved, Snapshot
from kabelab.steps.changes.issued_record import PDF, IssuedCopy, IssuedRecord, issued_copies
from kabelab.steps.changes.lineage import Lineage, with_all_it_uses
from kabelab.steps.discover.unused_files import is_sheet

Results = Mapping[str, Snapshot]  # by a test's id, or by "set:" and a set's name
Hashes = Mapping[str, str]  # the SHA-256 of files, by their paths in raw/


def _records(files: Hashes) -> dict[str, str]:
    """Keep the logs and photos. Sheets tell no specimens apart, since a rig's are all alike."""
    return {path: sha for path, sha in files.items() if not is_sheet(path)}


def _is_same_specimen(then: Hashes, now: Hashes) -> bool:
    """Whether a test is the one that had these files: it lies where that did, or has been moved with its files."""
    in_place = {posixpath.dirname(path) for path in then} & {posixpath.dirname(path) for path in now if is_sheet(path)}
    same_records = set(_records(then).values()) & set(_records(now).values())
    return bool(in_place or same_records) or (bool(now) and set(now.values()) <= set(then.values()))


def _names_now(record: IssuedRecord, results: Results, lineage: Lineage) -> dict[str, str]:
    """Return what the report's test, or its set and members, are called now. A mere namesake does not count."""
    printed = record.printed()
    names = {}
    for then, now in lineage.names_now(printed).items():
        if results[now].get("has_lost_sheet"):
            continue
        is_set = now.startswith(SET)
        files = record.inputs if is_set else printed[then]["inputs"]
        tests = results[now]["uses"] if is_set else [now]
        if any(_is_same_specimen(files, results[each]["inputs"]) for each in tests if each in results):
            names[then] = now
    return names


@dataclass(frozen=True)
class IssuedReport:
    """All that was issued of one test or set: every revision, in every language, the oldest first."""

    copies: Sequence[IssuedCopy]
    names_now: Mapping[str, str]  # of the results in its latest revision, by their names then

    @property
    def latest(self) -> list[IssuedCopy]:
        """The latest revision, in each of its languages."""
        return [each for each in self.copies if each.revision == self.copies[-1].revision]

    @property
    def name(self) -> str | None:
        """What its test or set is called now. None if that has gone."""
        return self.names_now.get(self.copies[-1].record.id)

    @property
    def is_withdrawn(self) -> bool:
        """Whether both its test and its folders have been taken out of the lab."""
        return self.name is None and all(each.is_removed for each in self.copies)


def issued_reports(copies: Sequence[IssuedCopy], results: Results) -> list[IssuedReport]:
    """Group the copies by the test or set that they are of. Those of one that has gone are grouped by their folder."""
    lineage = Lineage(results)
    followed = {each.folder: _names_now(each.record, results, lineage) for each in copies}
    # A revision is of the same test as the next one beside it, though a move may hide that from its own record.
    of_shelf = {each.shelf: name for each in copies if (name := followed[each.folder].get(each.record.id))}
    groups = defaultdict(list)
    for each in copies:
        name = followed[each.folder].get(each.record.id) or of_shelf.get(each.shelf)
        groups[name or (each.shelf,)].append(each)
    return [IssuedReport(own, followed[own[-1].folder]) for own in groups.values()]


def _misprinted(printed: Mapping[str, float], now: Mapping[str, float]) -> list[Moved]:
    """List the changes that would show in the digits that were printed."""
    found: list[Moved] = []
    for name, old in printed.items():
        new = now.get(name)
        if new is None or (new != old and as_printed(name, new) != as_printed(name, old)):
            found.append((name, old, new))
    return in_order(found)


def _moved(record: IssuedRecord, names_now: Mapping[str, str], results: Results) -> list[Moved]:
    moved = []
    for name, then in record.printed().items():
        now = results.get(names_now.get(name, ""))
        values = _misprinted(then["values"], now["values"] | now.get("typed", {}) if now else {})
        moved += values if name == record.id else of_member(name, values)
    return moved


def _changed_files(record: IssuedRecord, name: str, results: Results) -> list[str]:
    """List the logs and photos of a report that its test, and those that it rests on, no longer have."""
    hashes = {sha for each in with_all_it_uses(name, results) for sha in results[each]["inputs"].values()}
    return [path for path, sha in _records(record.inputs).items() if sha not in hashes]


def review_of(report: IssuedReport, results: Results) -> IssuedReview:
    """Review a report's latest revision."""
    record = report.copies[-1].record
    first = report.latest[0]
    name = report.name
    return IssuedReview(
        id=name or record.id,
        revision=first.revision,
        copies={each.folder: each.record.language for each in report.latest},
        members=[now for then, now in report.names_now.items() if not then.startswith(SET) and now != name],
        number=record.number,
        issued=first.record.issued.date().isoformat(),
        is_gone=name is None,
        moved=_moved(record, report.names_now, results) if name else [],
        changed_files=_changed_files(record, name, results) if name else [],
        lost_files=[f"{each.folder}/{PDF}" for each in report.copies if each.has_lost_pdf and not each.is_removed],
        removed_folders=[each.folder for each in report.copies if each.is_removed],
    )


def review(lab: LabFolder, results: Results) -> list[IssuedReview]:
    """Review every report's latest revision, and list the folders whose record cannot be read."""
    copies, damaged = issued_copies(lab)
    reviews = [review_of(each, results) for each in issued_reports(copies, results) if not each.is_withdrawn]
    for folder, revision in damaged.items():
        name = posixpath.basename(posixpath.dirname(folder))
        reviews.append(IssuedReview(id=name, revision=revision, copies={folder: ""}, is_damaged=True))
    return sorted(reviews, key=lambda each: each.folder)


def by_result(reviews: Iterable[IssuedReview]) -> dict[str, list[IssuedReview]]:
    """Group the reports by each test or set that is in them. A test is in its own, and in its set's."""
    found = defaultdict(list)
    for each in reviews:
        is_of_one_here = not (each.is_damaged or each.is_gone)
        for name in [each.id, *each.members] if is_of_one_here else each.members:
            found[name].append(each)
    return dict(found)
