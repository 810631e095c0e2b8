"""A building's table of walls, with the lab that its rows may draw on."""

from os import PathLike

import pandas as pd

from kabelab.api.lab import Lab
from kabelab.studies.building.building_springs import BuildingSprings, table_from
from kabelab.studies.building.curves.lab_sources import LabSources
from kabelab.studies.building.house import house_of


def sources_in(lab: Lab) -> LabSources:
    """Return what a table of walls may draw on in an opened lab."""
    now = lab.snapshot
    return LabSources(now.linked.tests, now.linked.sets, now.settings.name or "")


def building_springs(
    walls: str | PathLike[str] | pd.DataFrame, lab: Lab | str | PathLike[str] | None = None
) -> BuildingSprings:
    """Compute the shear spring of each of a building's walls, and the curve of each storey in each direction.

    Near its yield point a bilinear spring carries more than the wall does, so an analysis may understate the drift.

    Args:
        walls: An Excel or CSV file, or a DataFrame, with a row for each wall. Its columns are `name`, `panel` ("full",
            "hanging" or "sill"), the clear `width_mm` and `height_mm`, and `thickness_mm` with the lath. With `storey`,
            `direction` and `count` the walls are summed. A row has the design data sheet's curve, unless it names a
            `soil` or a `test` of the lab. docs/building.md lists every column. Any other is copied to the results.
        lab: The lab whose soils and tests the rows name: its folder, or what `open_lab` returned.

    Raises:
        InputError: With the row and the column of each fault. The headings of a DataFrame count as row 1.
        ValueError: If the lab cannot be opened.
    """
    table = table_from(walls)
    sources = LabSources() if lab is None else sources_in(lab if isinstance(lab, Lab) else Lab(lab))
    return BuildingSprings(house_of(table, sources))
