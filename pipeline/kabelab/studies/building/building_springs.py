"""The way in to a building's springs, for Python, the command line and the app."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import safe_name
from kabelab.output.blocks import FileContents
from kabelab.output.opensees.edited_scripts import beside_edited, has_broken_seal
from kabelab.output.words import Words
from kabelab.studies.building.output_files import result_files
from kabelab.studies.building.table_cells import MAX_BYTES, CellGrid, as_cell, grids_of, heading_row
from kabelab.studies.building.wall_rows import read_walls
from kabelab.studies.building.wall_springs import WallSpring, copied_headings, springs_of
from kabelab_schemas.findings import Finding, Language, refuse


class BuildingSprings:
    """The shear spring of each of a building's mud walls, as `building_springs` gives them."""

    def __init__(self, name: str, springs: Sequence[WallSpring], remarks: Sequence[Finding]) -> None:
        self._stem = safe_name(f"{Path(name).stem}_springs")
        self.springs = springs
        self._remarks = remarks

    @property
    def table(self) -> pd.DataFrame:
        """A row for each wall: its sizes, `k_kn_per_mm`, `p_u_kn`, `disp_v_mm`, `disp_u_mm`, `p_max_kn` and its tags."""
        springs = pd.DataFrame([spring.cells for spring in self.springs])
        copied = pd.DataFrame([spring.wall.copied for spring in self.springs], columns=copied_headings(self.springs))
        return springs.join(copied.rename(columns={name: f"{name} (as given)" for name in springs}))

    @property
    def findings(self) -> list[Finding]:
        """Warnings and notes, such as of a wall outside the curves' range."""
        return [*self._remarks, *(found for spring in self.springs for found in spring.findings)]

    def files(self, w: Words) -> FileContents:
        """Return the workbook and the scripts, without writing them."""
        return result_files(w, self._stem, self.springs, self._remarks)

    def save(self, folder: str | PathLike[str] = ".", language: Language = "en") -> list[Path]:
        """Write the workbook, and the OpenSees materials in Python and in Tcl. Return their paths.

        A script that someone has edited stays, and the new one is written beside it, as walls_springs.new.py.

        Args:
            folder: Where to write them. They are named after the table, as in walls_springs.xlsx.
            language: Of their headings and notes: "en" or "ja".
        """
        files = beside_edited(Path(folder), self.files(Words(language)), has_broken_seal)
        return [write(Path(folder) / name, content) for name, content in files.items()]

    def __repr__(self) -> str:
        return f"BuildingSprings(walls={len(self.springs)}, findings={len(self.findings)})"

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False, na_rep="", max_rows=40)


def _from_grids(grids: Sequence[CellGrid], name: str) -> BuildingSprings:
    walls, remarks = read_walls(grids, name)
    return BuildingSprings(name, springs_of(walls), remarks)


def building_from_bytes(data: bytes, name: str) -> BuildingSprings:
    """Compute the springs from the bytes of a table of walls. `name` is its file's name."""
    return _from_grids(grids_of(data, name), name)


def _from_frame(frame: pd.DataFrame) -> BuildingSprings:
    cells = frame.astype(object).where(frame.notna(), "")
    rows = [[as_cell(value) for value in row] for row in [list(frame.columns), *cells.to_numpy().tolist()]]
    return _from_grids([] if heading_row(rows) is None else [CellGrid("walls", rows)], "walls")


def building_springs(walls: str | PathLike[str] | pd.DataFrame) -> BuildingSprings:
    """Compute the shear spring of each of a building's mud walls, in kN/mm and mm, by the design data sheet's curves.

    Near its yield point a bilinear spring carries more than the wall does, so an analysis may understate the drift.

    Args:
        walls: An Excel or CSV file, or a DataFrame, with a row for each wall. Its columns are `name`, `panel` ("full"
            or "small"), the clear `width_mm` and `height_mm`, and `thickness_mm` with the lath. It may have `to_end`,
            `curves` and `sigma_u_mpa`, as `standard_skeleton` takes them. Any other column is copied to the results.

    Raises:
        InputError: With the row and the column of each fault. The headings of a DataFrame count as row 1.
    """
    if isinstance(walls, pd.DataFrame):
        return _from_frame(walls)
    try:
        with Path(walls).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise refuse("file_missing.path", file=str(walls)) from None
    except OSError as error:
        raise refuse("file_unreadable.system", file=str(walls), reason=error.strerror or str(error)) from None
    return building_from_bytes(data, Path(walls).name)
