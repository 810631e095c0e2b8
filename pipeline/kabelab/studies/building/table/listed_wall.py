"""`ListedWall`: one wall as its table lists it, and the way that findings name it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from kabelab.inputs.logs.cells import Cell
from kabelab.studies.building.table.places import Place
from kabelab_schemas.findings import Finding, finding


@dataclass(frozen=True, kw_only=True)
class ListedWall:
    """One wall as the table lists it, with its file and row."""

    file: str
    row: int
    words: Mapping[str, str]  # the filled cells, by their columns' keys
    numbers: Mapping[str, float]
    copied: Mapping[str, Cell]  # the person's own columns, by heading

    @property
    def name(self) -> str:
        return self.words["name"]

    @property
    def place(self) -> Place:
        return Place(self.words.get("storey"), self.words.get("direction"))

    @property
    def title(self) -> str:
        """Its name with its place, as in "X1 (2F X)"."""
        storey, direction = self.place
        place = " ".join(filter(None, [f"{storey}F" if storey and storey.isdecimal() else storey, direction]))
        return f"{self.name} ({place})" if place else self.name

    @property
    def count(self) -> int:
        return int(self.numbers.get("count", 1))

    @property
    def is_small(self) -> bool:
        """Whether it is a hanging or sill wall alone. A test is always of a whole storey's height."""
        return "test" not in self.words and self.words["panel"] != "full"

    @property
    def position(self) -> str:
        """A small wall's: "sill", or else "hanging"."""
        return "sill" if self.words["panel"] == "sill" else "hanging"

    def says(self, key: str, /, **values: Any) -> Finding:
        """Make a finding about this wall, which its sentence knows as `estimator`."""
        return self.own(finding(key, **values))

    def own(self, found: Finding) -> Finding:
        """Give a model's finding this wall's file and row, and its title."""
        return replace(found, file=self.file, row=self.row, values=found.values | dict(estimator=self.title))


def together(titles: Iterable[str]) -> str:
    """List walls' titles with each place said once, as in "X1, X2 (1F X); X1 (2F X)"."""
    by_place: dict[str, list[str]] = {}
    for title in titles:
        name, bracket, place = title.rpartition(" (") if " (" in title else (title, "", "")
        by_place.setdefault(bracket + place, []).append(name)
    return "; ".join(", ".join(names) + place for place, names in by_place.items())


def of_all(rows: Sequence[ListedWall], findings: Iterable[Finding]) -> list[Finding]:
    """Make findings those of all the walls of a frame. They stand at its first row."""
    titles = together(row.title for row in rows)
    return [replace(rows[0].own(found), values=found.values | dict(estimator=titles)) for found in findings]


@dataclass(frozen=True)
class WallTable:
    """A building's walls, with the warnings and notes about the table as a whole."""

    name: str  # of its file
    walls: Sequence[ListedWall]
    findings: Sequence[Finding]
