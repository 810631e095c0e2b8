"""What a run remembers of earlier runs. These are kept as JSON, so their keys are a stored format."""

from typing import NotRequired, TypedDict

Moved = tuple[str, float, float | None]  # a column or "estimator/quantity", as it was, and as it is


class Snapshot(TypedDict):
    """A test's or a set's numbers, with what they rest on."""

    values: dict[str, float]
    inputs: dict[str, str]
    uses: list[str]
    source: str
    sheet: str
    page: str
    date: NotRequired[str | None]


class Change(TypedDict):
    id: str
    when: str
    values: list[Moved]
    count: int
    cause: str
    causes: list[str]


class IssuedReview(TypedDict):
    id: str
    issued: str
    folder: str
    moved: list[Moved] | None  # None where its record cannot be read
