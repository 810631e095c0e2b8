"""`House`: all that is computed from one table of walls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from kabelab.estimates.soils import NamedSoil
from kabelab.studies.building.curves.lab_sources import LabSources
from kabelab.studies.building.curves.wall_curves import curves_of
from kabelab.studies.building.storeys import Storey, storeys_of
from kabelab.studies.building.table.listed_wall import WallTable
from kabelab.studies.building.wall_springs import WallSpring, springs_of
from kabelab_schemas.findings import Finding


@dataclass(frozen=True)
class House:
    """The springs of a table's walls, and the curves of its storeys."""

    file: str
    lab_name: str
    springs: Sequence[WallSpring]
    storeys: Sequence[Storey]
    soils: Mapping[str, NamedSoil]  # those that the curves rest on
    remarks: Sequence[Finding]  # about the table as a whole
    of_storeys: Sequence[Finding]

    @property
    def name(self) -> str:
        return Path(self.file).stem

    @property
    def findings(self) -> list[Finding]:
        """Every warning and note."""
        return [*self.remarks, *(found for spring in self.springs for found in spring.findings), *self.of_storeys]


def house_of(table: WallTable, lab: LabSources) -> House:
    """Compute a table's springs and storeys. Raises InputError if a wall has no curve."""
    curves = curves_of(table.walls, lab)
    storeys, of_storeys = storeys_of(curves, table.name)
    soils = {name: soil for each in curves for name in each.source.uses if (soil := lab.find_soil(name))}
    return House(table.name, lab.name, springs_of(table.walls, curves), storeys, soils, table.findings, of_storeys)
