"""The snapshots and changes that one run keeps for the next. They are stored as JSON, so their keys must not change.

A value's name is a column of the test's own row, such as "p_max_kn"; an estimate, such as "mud_wall/p_max"; or a cell
of another table, as its table, its column and what names its row: "wall_loads|load_kn|positive|1/120".
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NotRequired, TypedDict

SET = "set:"  # comes before a set's name, to tell it from a test's id
BETWEEN_PARTS = "|"  # of a cell's name
Moved = tuple[str, float | None, float | None]  # a value's name, as it was (None if new), and as it is (None if gone)


class Identity(TypedDict):
    """The values and files by which a test or a set is recognised after it has been renamed."""

    values: dict[str, float]
    inputs: dict[str, str]  # the SHA-256 of each of its own files
    uses: list[str]  # the tests that it rests on
    file: NotRequired[str]  # a test's sheet, among its inputs


class Snapshot(Identity):
    """A test's or a set's numbers, with what they rest on."""

    source: str
    sheet: str
    page: str
    made_from: NotRequired[str]  # the linked test's fingerprint
    date: NotRequired[str | None]
    typed: NotRequired[dict[str, float]]  # numbers of the sheet that a report prints, and that need move no result
    trouble: NotRequired[str]  # "failed" or "waiting"
    has_lost_sheet: NotRequired[bool]  # its folder waits for a sheet, and these are the numbers that it had with one
    last_good: NotRequired["Snapshot"]  # while it, or a test that it rests on, has failed


class Change(TypedDict):
    """The values of one test or set that changed in a run, with the cause."""

    id: str
    when: str
    values: list[Moved]
    count: int
    cause: str
    causes: list[str]


@dataclass(frozen=True, kw_only=True)
class IssuedReview:
    """A report's latest revision, with all that has changed since. It is worked out afresh by each run."""

    id: str  # what its test or set is called now, or was called if it has gone
    revision: int
    copies: Mapping[str, str]  # the language of each of its folders
    members: Sequence[str] = ()  # what a set's tests are called now
    number: str = ""  # the lab's own
    issued: str = ""
    is_damaged: bool = False  # whether its record cannot be read, so that no more is known
    is_gone: bool = False  # whether its test or set is no longer in the lab
    moved: Sequence[Moved] = ()
    changed_files: Sequence[str] = ()  # its logs and photos that are no longer in use as they were
    lost_files: Sequence[str] = ()  # the missing PDFs of any of its revisions
    removed_folders: Sequence[str] = ()  # those of its revisions that have left issued/

    @property
    def folder(self) -> str:
        """Where the revision was first issued, within the lab."""
        return next(iter(self.copies))
