"""The rows by which tests are set side by side."""

from dataclasses import dataclass

from kabelab_schemas.results.table import Magnitude, SideName, Table


@dataclass(frozen=True)
class VariableRow:
    """One variable of a test's sheet: a number in `value`, or a word in `text`."""

    name: str
    value: float | None
    text: str | None


@dataclass(frozen=True)
class WallLoadRow:
    """The load on one side's envelope at one of the reported drifts."""

    side: SideName
    drift_rad: Magnitude
    load_kn: Magnitude


VARIABLES = Table("variables", VariableRow, ("name",))
WALL_LOADS = Table("wall_loads", WallLoadRow, ("side", "drift_rad"))
