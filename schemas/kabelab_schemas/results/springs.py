"""The row of a fitted spring."""

from dataclasses import dataclass

from kabelab_schemas.results.table import Magnitude, Table


@dataclass(frozen=True, kw_only=True)
class SpringFitRow:
    """How closely a fitted spring follows its record."""

    material: str
    rms_error: Magnitude
    energy_ratio: float | None  # unknown where the test absorbed no energy
    peak_ratio: Magnitude


SPRING_FITS = Table("spring_fits", SpringFitRow)
