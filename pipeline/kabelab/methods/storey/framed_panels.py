"""Hanging and sill walls that have the design data sheet's curves, set between columns as `mud_frame` sets its own."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kabelab.arrays import Points
from kabelab.methods.estimators.frame_panels import FramePanel, PanelStiffness
from kabelab.methods.estimators.frame_response import Frame, response_of, until_it_ends
from kabelab.methods.estimators.mud_frame import column_findings
from kabelab.methods.estimators.standard_skeleton import WIDE_MM, standard_skeleton
from kabelab_schemas.findings import Finding

# The small walls of the design data sheet's Table 1, all 70 mm thick: the printed Pu [kN], by width and height [mm].
_PRINTED = {
    (790, 345): 2.78, (790, 360): 3.06, (790, 540): 4.80, (790, 615): 4.94, (790, 690): 5.16, (790, 850): 5.14,
    (1685, 345): 1.43, (1685, 540): 2.37, (1685, 600): 2.67, (1685, 790): 3.27, (1685, 850): 3.69,
}  # fmt: skip
_PRINTED_THICKNESS_MM = 70


def eq_12_over_printed(width_mm: float, height_mm: float) -> float:
    """Return Pu by eq. 12 over the printed Pu, for the sheet's small wall that is most like this one."""
    as_wide = [size for size in _PRINTED if (size[0] >= WIDE_MM) == (width_mm >= WIDE_MM)]
    width, height = min(as_wide, key=lambda size: abs(size[1] - height_mm))
    estimate = standard_skeleton(panel="small", width_mm=width, height_mm=height, thickness_mm=_PRINTED_THICKNESS_MM)
    return estimate.quantities["p_u"] / _PRINTED[width, height]


class CurvedPanel(NamedTuple):
    """A hanging or sill wall, with its shear [kN] against its own drift."""

    position: str
    bay: int
    width_mm: float
    height_mm: float
    curve: Points


def _holding(panel: CurvedPanel) -> FramePanel:
    """Return the panel as the columns know it: by the length that it holds of them. Its joints never pull out."""
    return FramePanel(
        position=panel.position,
        bay=panel.bay,
        width_mm=panel.width_mm,
        height_mm=panel.height_mm,
        coats=[],
        crushing=[],
        strut=[],
        stiffness=PanelStiffness(math.nan, math.nan),
        marked=None,
        pullout_kn=math.inf,
    )


def framed_curve(
    panels: Sequence[CurvedPanel],
    *,
    height_mm: float,
    column_width_mm: float,
    column_depth_mm: float,
    column_e_mpa: float,
    column_fb_mpa: float | None,
) -> tuple[Points, list[Finding]]:
    """Return the frame's load P = Σ S h / H against its drift, with the columns' bending, and any doubt of them."""
    columns = max(panel.bay for panel in panels) + 1
    ei = np.full(columns, column_e_mpa * column_depth_mm * column_width_mm**3 / 12)
    section_modulus = column_depth_mm * column_width_mm**2 / 6
    frame = Frame(height_mm, [_holding(panel) for panel in panels], ei, section_modulus, column_fb_mpa, None)
    panel_drift = np.unique(np.concatenate([panel.curve.x for panel in panels]))
    shears = [np.interp(panel_drift, panel.curve.x, panel.curve.y) for panel in panels]
    whole, _ = response_of(frame, panel_drift, np.asarray(frame.carried(shears)))
    response, breaks = until_it_ends(frame, whole)
    drift, distinct = np.unique(response.drift_rad, return_index=True)
    return Points(drift, response.load_kn[distinct]), column_findings(frame, response, bool(breaks))
