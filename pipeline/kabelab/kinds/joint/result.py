"""The result of a joint's test, and its table rows."""

from dataclasses import dataclass
from typing import Any

from kabelab.methods.hysteresis.loops import Sides
from kabelab.methods.hysteresis.steadiness import Steadiness
from kabelab.methods.springs.fit_record import SpringFit
from kabelab_schemas.results.joint import JOINT_ENVELOPES, JOINTS, JointEnvelopeRow, JointRow
from kabelab_schemas.results.springs import SPRING_FITS
from kabelab_schemas.results.table import Rows


@dataclass(frozen=True, kw_only=True)
class JointResult:
    """The result of a joint's test: its envelopes, values and fitted spring."""

    sides: Sides  # with thinned envelopes
    values: JointRow  # of the evaluated side
    steadiness: Steadiness | None = None  # of values that come from a log
    load_spread: tuple[float, ...] = ()  # of a log in a set, to tell it from the others
    spring: SpringFit | None = None


def rows(joint: JointResult) -> list[Rows[Any]]:
    """Return the result's rows for each table."""
    points = []
    for side, envelope in joint.sides.envelopes.items():
        points += [JointEnvelopeRow(side, mm, load, disp_mm=mm) for mm, load in envelope.signed_points(side)]
    fits = [joint.spring.row] if joint.spring else []
    return [JOINTS.of([joint.values]), JOINT_ENVELOPES.of(points), SPRING_FITS.of(fits)]
