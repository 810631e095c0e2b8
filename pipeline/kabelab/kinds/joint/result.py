"""What a joint's test gives."""

from dataclasses import dataclass
from typing import Any

from kabelab.hysteresis.loops import Sides
from kabelab_schemas.results.joint import JOINT_ENVELOPES, JOINTS, JointEnvelopeRow, JointRow
from kabelab_schemas.results.table import Rows


@dataclass(frozen=True, kw_only=True)
class JointResult:
    sides: Sides  # with thinned envelopes
    values: JointRow  # of the evaluated side
    load_spread: tuple[float, ...] = ()  # of a log in a set, to tell it from the others


def rows(joint: JointResult) -> list[Rows[Any]]:
    points = []
    for side, envelope in joint.sides.envelopes.items():
        points += [JointEnvelopeRow(side, displacement, load) for displacement, load in envelope.signed_points(side)]
    return [JOINTS.of([joint.values]), JOINT_ENVELOPES.of(points)]
