"""A storey's curve: the sum of its walls' loads at each drift, with rigid floors and no twist."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Points
from kabelab.methods.estimators.layers import JUST_PAST
from kabelab.methods.storey.errors import CurveErrors

DRIFTS_RAD = 1 / np.array([120, 60, 40, 30, 20, 15])  # those that a 限界耐力計算 program asks for
NO_LOAD = Points(np.array([0, DRIFTS_RAD[-1]]), np.zeros(2))
NEARLY_AS_FAR = 0.99  # a push to 1/15 that stopped a hair short has reached it


def reach_rad(curve: Points) -> float:
    """Return the drift past which a curve counts as nothing."""
    return float(curve.x[-1]) / NEARLY_AS_FAR


def loads_at(curve: Points, drift_rad: Floats) -> Floats:
    """Return a curve's loads, which are nothing past its end."""
    loads = np.maximum(np.interp(drift_rad, curve.x, curve.y), 0)
    return np.where(drift_rad <= reach_rad(curve), loads, 0)


def lower_of(one: Points, other: Points) -> Points:
    """Return the lower of two curves at each drift, as far as both go."""
    drift = np.unique(np.concatenate([one.x, other.x, DRIFTS_RAD]))
    drift = drift[drift <= min(one.x[-1], other.x[-1])]
    return Points(drift, np.minimum(loads_at(one, drift), loads_at(other, drift)))


def summed(curves: Sequence[Points], weights: Sequence[float], end_rad: float) -> Points:
    """Return the weighted sum of curves as far as `end_rad`, with DRIFTS_RAD, every corner and each end's drop."""
    ends = np.array([reach_rad(curve) for curve in curves])
    drift = np.unique(
        np.concatenate([[0, end_rad], DRIFTS_RAD, ends, ends * JUST_PAST, *(curve.x for curve in curves)])
    )
    drift = drift[drift <= end_rad]
    load = np.zeros(len(drift))
    for curve, weight in zip(curves, weights, strict=True):
        load += weight * loads_at(curve, drift)
    return Points(drift, load)


def _drawn_loads(curve: Points, errors: CurveErrors) -> Floats:
    """Return a row of loads at DRIFTS_RAD for each draw. Where the draw is less stiff, its first slope limits them."""
    has_moved = curve.x > 0
    first_slope = (curve.y[has_moved] / curve.x[has_moved]).max()
    by_strength = np.outer(errors.strength, loads_at(curve, DRIFTS_RAD))
    by_stiffness = np.outer(errors.stiffness, first_slope * DRIFTS_RAD)
    return np.minimum(by_strength, by_stiffness)


@dataclass(frozen=True, eq=False)
class LikeWalls:
    """Some walls with one curve. `errors` is None where nothing tells how far it may be off."""

    curve: Points
    count: int
    errors: CurveErrors | None


@dataclass(frozen=True, eq=False)
class StoreySum:
    """A storey's loads in one direction [kN], at DRIFTS_RAD."""

    curve: Points  # with every corner, up to the last of those drifts
    walls_kn: Floats  # a row for each of its LikeWalls
    p05_floor_kn: Floats  # the 5th percentile of those walls whose error is known
    unknown_error_kn: Floats  # the load of the others
    knows_every_error: bool

    @property
    def load_kn(self) -> Floats:
        """The sum of the walls' own curves."""
        return self.walls_kn.sum(0)

    @property
    def shares(self) -> Floats:
        """Each row of `walls_kn` over the sum."""
        return self.walls_kn / np.where(self.load_kn > 0, self.load_kn, 1)


def storey_sum(walls: Sequence[LikeWalls]) -> StoreySum:
    """Sum a storey's walls. A model that errs on the safe side never lifts the percentile above the sum itself."""
    walls_kn = np.array([each.count * loads_at(each.curve, DRIFTS_RAD) for each in walls])
    drawn = np.zeros((1, len(DRIFTS_RAD)))
    known_kn = np.zeros(len(DRIFTS_RAD))
    for each, own_kn in zip(walls, walls_kn, strict=True):
        if each.errors:
            drawn = drawn + each.count * _drawn_loads(each.curve, each.errors)
            known_kn += own_kn
    return StoreySum(
        curve=summed([each.curve for each in walls], [each.count for each in walls], DRIFTS_RAD[-1]),
        walls_kn=walls_kn,
        p05_floor_kn=np.minimum(np.percentile(drawn, 5, axis=0), known_kn),
        unknown_error_kn=walls_kn[[each.errors is None for each in walls]].sum(0),
        knows_every_error=all(each.errors or each.count == 0 for each in walls),
    )
