"""Which of a wall's curves become springs."""

from kabelab.arrays import Points
from kabelab.estimators.estimate import BilinearSpring
from kabelab.kinds.wall.result import WallResult
from kabelab.report.blocks import FileContents
from kabelab.report.springs import bilinear_curve, spring_files
from kabelab_schemas.sheets.wall import WallSheet


def _skeletons(wall: WallResult) -> dict[str, Points]:
    curves = {}
    if wall.sides:
        envelope = wall.sides.evaluated.envelope
        curves["measured envelope"] = Points(envelope.x, envelope.load)
    values = wall.values
    if values and values.drift_v_rad and values.drift_u_rad and values.p_u_kn:
        peak = values.p_peak_kn or values.p_max_kn or values.p_u_kn
        spring = BilinearSpring(values.drift_v_rad, values.drift_u_rad, values.p_u_kn)
        curves["measured bilinear"] = bilinear_curve(spring, peak)
    for model in wall.estimates.models:
        estimate = model.estimate
        if len(estimate.drift_rad):
            curves[f"estimate {model.name}"] = Points(estimate.drift_rad, estimate.load_kn)
            if estimate.spring:
                curves[f"estimate {model.name}, bilinear"] = bilinear_curve(estimate.spring, estimate.load_kn.max())
    return curves


def wall_springs(sheet: WallSheet, wall: WallResult) -> FileContents:
    heights = [sheet.gauges.height_mm, *(getattr(model, "height_mm", None) for model in sheet.all_models)]
    return spring_files(_skeletons(wall), height_mm=next(filter(None, heights), 1.0))
