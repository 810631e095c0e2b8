"""The result of a wall's test, and its table rows."""

from dataclasses import dataclass, field
from typing import Any

from kabelab.estimates.rows import estimate_rows
from kabelab.estimates.walls import WallEstimates
from kabelab.methods.hysteresis.cycles import Cycle, cycle_rows
from kabelab.methods.hysteresis.envelope import Envelope
from kabelab.methods.hysteresis.loops import Sides
from kabelab.methods.hysteresis.relogging import Relogged
from kabelab.methods.hysteresis.steadiness import Steadiness
from kabelab.methods.springs.fit_record import SpringFit
from kabelab.methods.wall.sides import envelope_rows
from kabelab_schemas.findings import Finding
from kabelab_schemas.results import wall
from kabelab_schemas.results.series import WALL_LOADS, WallLoadRow
from kabelab_schemas.results.springs import SPRING_FITS
from kabelab_schemas.results.table import Rows


@dataclass(frozen=True)
class GaugeRows:
    """What the other gauges gave: on the columns, and on a block wall's bolts, edges and top."""

    shares: tuple[wall.ColumnShareRow, ...] = ()
    deformations: tuple[wall.DeformationRow, ...] = ()
    bolts: tuple[wall.BoltRow, ...] = ()
    flexure: tuple[wall.FlexureRow, ...] = ()
    twists: tuple[wall.TwistRow, ...] = ()


@dataclass(frozen=True)
class Subtraction:
    """The evaluated side before the bare frame was subtracted, and that frame."""

    gross: Envelope
    frame: Envelope
    as_tested: Sides  # every side, before the subtraction


@dataclass(frozen=True)
class RepairSides:
    """A repair's finding, and the sides without and with that repair. None where the record then gives no result."""

    finding: Finding
    logged: Sides | None
    repaired: Sides | None


@dataclass(frozen=True, kw_only=True)
class WallResult:
    """The result of a wall's test: its envelopes, values, cycles, gauges, cracks, spring and estimates."""

    typed: wall.WallRow | None = None  # from `[measured]`
    sides: Sides | None = None  # with thinned envelopes
    side_rows: tuple[wall.WallSideRow, ...] = ()
    loads: tuple[WallLoadRow, ...] = ()  # read off the whole envelopes, as p_spec_kn is
    eeep_end_rad: float | None = None
    steadiness: Steadiness | None = None  # of values that come from a log
    relogged: Relogged | None = None  # kept until a bare frame is subtracted, to find the steadiness of what is left
    repairs: tuple[RepairSides, ...] = ()  # kept likewise, to say what each repair did to what is left
    cycles: tuple[Cycle, ...] = ()
    gauges: GaugeRows = GaugeRows()
    cracks: tuple[wall.CrackRow, ...] = ()
    h_prime_mm: float | None = None  # at the peak
    load_spread: tuple[float, ...] = ()  # of a log in a set, to tell it from the others
    spring: SpringFit | None = None
    # Linking adds these.
    subtraction: Subtraction | None = None
    estimates: WallEstimates = field(default_factory=WallEstimates)

    @property
    def evaluated(self) -> wall.WallSideRow | None:
        """The row of the evaluated side, or None if there is no envelope."""
        return next((row for row in self.side_rows if self.sides and row.side == self.sides.name), None)

    @property
    def values(self) -> wall.WallRow | None:
        """Its row of `walls`. None for a wall that is only estimated."""
        return self.typed or self.evaluated


def rows(result: WallResult) -> list[Rows[Any]]:
    """Return the result's rows for each table."""
    gauges = result.gauges
    return [
        wall.WALLS.of([result.values]),
        wall.WALL_SIDES.of(result.side_rows),
        WALL_LOADS.of(result.loads),
        wall.ENVELOPES.of(envelope_rows(result.sides.envelopes) if result.sides else []),
        wall.CYCLES.of(cycle_rows(result.cycles, wall.CycleRow)),
        wall.COLUMN_SHARES.of(gauges.shares),
        wall.DEFORMATIONS.of(gauges.deformations),
        wall.BOLT_TENSIONS.of(gauges.bolts),
        wall.FLEXURAL_SHARES.of(gauges.flexure),
        wall.TWISTS.of(gauges.twists),
        wall.CRACKS.of(result.cracks),
        SPRING_FITS.of([result.spring.row] if result.spring else []),
        *estimate_rows(result.estimates.models),
    ]
