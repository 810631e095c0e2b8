"""The result of a joint's test, and its table rows."""

from dataclasses import dataclass
from typing import Any

from kabelab.methods.hysteresis.cycles import Cycle, cycle_rows
from kabelab.methods.hysteresis.loops import Sides
from kabelab.methods.hysteresis.steadiness import Steadiness
from kabelab.methods.springs.fit_record import SpringFit
from kabelab_schemas.results.joint import (
    JOINT_CYCLES,
    JOINT_ENVELOPES,
    JOINT_SIDES,
    JOINTS,
    JointCycleRow,
    JointEnvelopeRow,
    JointRow,
)
from kabelab_schemas.results.springs import SPRING_FITS
from kabelab_schemas.results.table import Rows


@dataclass(frozen=True, kw_only=True)
class JointResult:
    """The result of a joint's test: its envelopes, values, cycles and fitted spring."""

    sides: Sides  # with thinned envelopes
    side_rows: tuple[JointRow, ...]
    eeep_end_mm: float
    cycles: tuple[Cycle, ...] = ()
    steadiness: Steadiness | None = None  # of values that come from a log
    load_spread: tuple[float, ...] = ()  # of a log in a set, to tell it from the others
    spring: SpringFit | None = None

    @property
    def values(self) -> JointRow:
        """The row of the evaluated side."""
        return next(row for row in self.side_rows if row.side == self.sides.name)


def rows(joint: JointResult) -> list[Rows[Any]]:
    """Return the result's rows for each table."""
    points = []
    for side, envelope in joint.sides.envelopes.items():
        points += [JointEnvelopeRow(side, mm, load, disp_mm=mm) for mm, load in envelope.signed_points(side)]
    fits = [joint.spring.row] if joint.spring else []
    return [
        JOINTS.of([joint.values]),
        JOINT_SIDES.of(joint.side_rows),
        JOINT_ENVELOPES.of(points),
        JOINT_CYCLES.of(cycle_rows(joint.cycles, JointCycleRow)),
        SPRING_FITS.of(fits),
    ]
