"""Choose which of a wall's curves become OpenSees springs."""

import numpy as np

from kabelab.arrays import Points, up_to
from kabelab.kinds.wall.result import WallResult
from kabelab.methods.estimators.estimate import BilinearSpring, Estimate
from kabelab.methods.estimators.layers import JUST_PAST
from kabelab.methods.hysteresis.loops import Sides
from kabelab.output.blocks import FileContents
from kabelab.output.opensees.fitted_spring import OF_A_WALL, hysteretic_files
from kabelab.output.opensees.skeleton_springs import ALIKE, SideFactors, WallSkeleton, bilinear_curve, spring_files
from kabelab_schemas.sheets.wall.models import BlockWall
from kabelab_schemas.sheets.wall.sheet import WallSheet


def side_factors(sides: Sides) -> SideFactors:
    """Return the factors that scale the evaluated side's curve down on the other side, if the wall was weaker there.

    A side that was never taken past its peak is compared only as far as it went, and one that did not reach the yield
    drift shows nothing of its strength.
    """
    own = sides.evaluated
    other = next((side for side in sides.both if side.name != sides.name), None)
    if other is None:
        return ALIKE
    own_peak = own.envelope.peak
    if other.envelope.lower_bound:
        if other.envelope.end < own.model.x_y:
            return ALIKE
        _, as_far = up_to(own.envelope.x, own.envelope.load, other.envelope.end)
        own_peak = float(as_far.max())
    factor = min(other.envelope.peak / own_peak, 1.0)
    return SideFactors(positive=factor) if other.name == "positive" else SideFactors(negative=factor)


def _estimated_curve(estimate: Estimate) -> Points:
    """Return an estimate's curve. A spring holds its last load, so where a column breaks the curve drops to nothing."""
    drift, load = estimate.drift_rad, estimate.load_kn
    return Points(np.r_[drift, JUST_PAST * drift[-1]], np.r_[load, 0]) if estimate.breaks else Points(drift, load)


def _skeletons(wall: WallResult) -> dict[str, WallSkeleton]:
    skeletons = {}
    factors = ALIKE
    if wall.sides:
        envelope = wall.sides.evaluated.envelope
        factors = side_factors(wall.sides)
        skeletons["measured envelope"] = WallSkeleton(Points(envelope.x, envelope.load), factors)
    values = wall.values
    if values and values.drift_v_rad and values.drift_u_rad and values.p_u_kn:
        peak = values.p_peak_kn or values.p_max_kn or values.p_u_kn
        spring = BilinearSpring(values.drift_v_rad, values.drift_u_rad, values.p_u_kn)
        skeletons["measured bilinear"] = WallSkeleton(bilinear_curve(spring, peak), factors)
    for model in wall.estimates.models:
        estimate = model.estimate
        name = f"{model.name} (ours, not validated)" if model.marks.unvalidated else model.name
        if len(estimate.drift_rad):
            skeletons[f"estimate {name}"] = WallSkeleton(_estimated_curve(estimate))
            if estimate.spring:
                curve = bilinear_curve(estimate.spring, estimate.load_kn.max())
                skeletons[f"estimate {name}, bilinear"] = WallSkeleton(curve)
    return skeletons


def wall_springs(test_id: str, sheet: WallSheet, wall: WallResult) -> FileContents:
    """Make the files of a wall's springs: its measured and estimated skeletons, and any fitted spring."""
    heights = [
        sheet.gauges.height_mm,
        *(model.height_mm for model in sheet.all_models if not isinstance(model, BlockWall)),
    ]
    height_mm = next(filter(None, heights), 1.0)
    skeletons = spring_files(test_id, _skeletons(wall), height_mm)
    return skeletons | hysteretic_files(wall.spring, OF_A_WALL, height_mm, test_id)
