"""The rows by which tests are set side by side."""

from dataclasses import dataclass

from kabelab_schemas.results.table import Magnitude, SideName, Table


@dataclass(frozen=True)
class VariableRow:
    name: str
    value: float


@dataclass(frozen=True)
class WallLoadRow:
    side: SideName
    drift_rad: Magnitude
    load_kn: Magnitude


VARIABLES = Table("variables", VariableRow, ("name",))
WALL_LOADS = Table("wall_loads", WallLoadRow, ("side", "drift_rad"))
