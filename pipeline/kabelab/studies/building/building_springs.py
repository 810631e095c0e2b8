"""The way in to a building's springs and storeys, from a file or a DataFrame."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from kabelab.disk.atomic_write import write
from kabelab.figures.sizes import FigureSize
from kabelab.inputs.typed_tables import table_bytes
from kabelab.methods.storey.summing import DRIFTS_RAD
from kabelab.output.blocks import FileContents
from kabelab.output.opensees.edited_scripts import beside_edited, has_broken_seal
from kabelab.output.words import Words
from kabelab.studies.building.hand_over.output_files import file_makers
from kabelab.studies.building.hand_over.sections import whole_chart
from kabelab.studies.building.hand_over.storey_tables import compared_storeys
from kabelab.studies.building.house import House
from kabelab.studies.building.table.listed_wall import WallTable
from kabelab.studies.building.table.places import Place
from kabelab.studies.building.table.table_cells import CellGrid, FileCells, as_cell, file_cells, heading_row
from kabelab.studies.building.table.wall_rows import read_walls
from kabelab.studies.building.wall_springs import copied_headings
from kabelab_schemas.findings import Finding, Language, naming, refuse

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _storey_value(storey: str | None) -> int | str | None:
    return int(storey) if storey and storey.isdecimal() else storey


def _by_drift(parts: Sequence[tuple[Place, Mapping[str, object]]], *names: str) -> pd.DataFrame:
    """Make a table with a row for each drift of each part. A part gives the columns `names`."""
    frames = [
        pd.DataFrame(dict(storey=_storey_value(place.storey), direction=place.direction, drift_rad=DRIFTS_RAD, **own))
        for place, own in parts
    ]
    columns = ["storey", "direction", "drift_rad", *names]
    return pd.concat(frames, ignore_index=True)[columns] if frames else pd.DataFrame(columns=columns)


class BuildingSprings:
    """The spring of each of a building's walls and the curve of each storey, as `building_springs` gives them."""

    def __init__(self, house: House) -> None:
        self.house = house
        self.springs = house.springs

    @property
    def table(self) -> pd.DataFrame:
        """A row for each wall: its sizes, spring, tags and place, its curve's `source`, and what was `assumed`."""
        rows = []
        for spring in self.springs:
            source = spring.sourced.source
            origin = dict(source=source.method, source_of=source.of, validation=source.validation)
            assumed = ", ".join(f"{key} = {value:g}" for key, value in spring.assumed.items())
            rows.append(spring.cells | origin | dict(storey=_storey_value(spring.wall.place.storey), assumed=assumed))
        springs = pd.DataFrame(rows)
        copied = pd.DataFrame([spring.wall.copied for spring in self.springs], columns=copied_headings(self.springs))
        return springs.join(copied.rename(columns={name: f"{name} (as given)" for name in springs}))

    @property
    def storeys(self) -> pd.DataFrame:
        """Each storey's `load_kn` and `load_p05_kn` in each direction, at 1/120, 1/60, 1/40, 1/30, 1/20 and 1/15 rad.

        The percentile is NaN unless every wall's error is known. `load_p05_floor_kn` counts only the walls whose is,
        and `load_unknown_error_kn` is the mean load of the others.
        """
        parts = []
        for storey in self.house.storeys:
            loads = storey.loads
            in_part = dict(load_p05_floor_kn=loads.p05_floor_kn, load_unknown_error_kn=loads.unknown_error_kn)
            parts.append((storey.place, dict(load_kn=loads.load_kn, load_p05_kn=storey.p05_kn, **in_part)))
        return _by_drift(parts, "load_kn", "load_p05_kn", "load_p05_floor_kn", "load_unknown_error_kn")

    @property
    def shares(self) -> pd.DataFrame:
        """The `load_kn` of each row or frame, by its `name`, and its `share` of the storey's, at the same drifts."""
        parts = []
        for storey in self.house.storeys:
            for wall, load_kn, share in zip(storey.walls, storey.loads.walls_kn, storey.loads.shares, strict=True):
                parts.append((storey.place, dict(name=wall.name, count=wall.count, load_kn=load_kn, share=share)))
        return _by_drift(parts, "name", "count", "load_kn", "share")

    @property
    def findings(self) -> list[Finding]:
        """Warnings and notes, such as of a wall outside its model's range, or of a worksheet that was not read."""
        return self.house.findings

    def compare(self, other: "BuildingSprings") -> pd.DataFrame:
        """Set another table of the same house beside `storeys`, as `other_load_kn` and so on, with the loads' `ratio`."""
        names = ("load_kn", "load_p05_kn", "other_load_kn", "other_load_p05_kn", "ratio")
        compared = compared_storeys(self.house, other.house)
        return _by_drift([(each.place, {name: getattr(each, name) for name in names}) for each in compared], *names)

    def plot(self, language: Language = "en", *, size: FigureSize = "page", monochrome: bool = False) -> "Figure":
        """Draw each storey's curve."""
        from kabelab.figures.drawing import figure

        return figure(whole_chart(Words(language), [self.house]), size, monochrome)

    def files(self, w: Words, compare_with: "BuildingSprings | None" = None) -> FileContents:
        """Return what `save` would write."""
        makers = file_makers(w, self.house, compare_with.house if compare_with else None)
        return {name: make() for name, make in makers.items()}

    def save(
        self,
        folder: str | PathLike[str] = ".",
        language: Language = "en",
        compare_with: "BuildingSprings | None" = None,
    ) -> list[Path]:
        """Write the walls' springs for Excel and OpenSees, and the storeys' likewise, with a figure and a PDF.

        A script that someone has edited stays, and the new one is written beside it, as walls_springs.new.py.

        Args:
            folder: Where to write them. They are named after the table, as in walls_springs.xlsx and walls_storeys.pdf.
            language: Of their headings and notes: "en" or "ja".
            compare_with: Another table of the same house, to show beside this one.

        Returns:
            The files' paths.
        """
        files = beside_edited(Path(folder), self.files(Words(language), compare_with), has_broken_seal)
        return [write(Path(folder) / name, content) for name, content in files.items()]

    def __repr__(self) -> str:
        return f"BuildingSprings(walls={len(self.springs)}, findings={len(self.findings)})"

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False, na_rep="", max_rows=40)


def table_from(walls: str | PathLike[str] | pd.DataFrame) -> WallTable:
    """Read a table of walls from a file or a DataFrame. Raises InputError if it has faults."""
    if isinstance(walls, pd.DataFrame):
        cells = walls.astype(object).where(walls.notna(), "")
        rows = [[as_cell(value) for value in row] for row in [list(walls.columns), *cells.to_numpy().tolist()]]
        return read_walls(FileCells([] if heading_row(rows) is None else [CellGrid("walls", rows)], []), "walls")
    path = Path(walls)
    if not path.exists():
        raise refuse("file_missing.path", file=str(walls))
    with naming(str(walls)):
        data = table_bytes(path)
    return read_walls(file_cells(data, path.name), path.name)
