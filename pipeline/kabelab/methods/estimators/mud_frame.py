"""Estimates a frame with hanging and sill walls (Ochi 2019, ch. 5). Units are N, mm and MPa unless a name says so."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kabelab.arrays import Floats, Mask, thin
from kabelab.methods.estimators import layers as soil
from kabelab.methods.estimators.arguments import positive_values, require_positive
from kabelab.methods.estimators.estimate import (
    CURVE_TOLERANCE,
    Estimate,
    PanelCurves,
    PanelEstimate,
    WorkedStep,
    unreached_notes,
)
from kabelab.methods.estimators.estimator import Estimator, keywords_of
from kabelab.methods.estimators.frame_panels import FramePanel, frame_panel, pullout_kn_of, with_end_joints_out
from kabelab.methods.estimators.frame_response import Frame, FrameResponse, drawn_response, response_of, until_it_ends
from kabelab.methods.estimators.layers import Constant
from kabelab.methods.estimators.quantities import PEAK_LOAD, STIFFNESS, UNMEASURED_LOAD, YIELD_LOAD, Quantity
from kabelab_schemas.findings import Finding, finding

TESTED_ASPECT = 1.0  # the model is that of a slender wall on its side, so a panel must be wider than high
DOUBTFUL_STRESS_MPA = 40  # ours: about where a softwood column breaks in bending
_SAME_DECIMALS = 9  # of a load in kN: two directions that differ by less do so only by rounding
_NAME = "mud_frame"

QUANTITIES = {
    "p_max": PEAK_LOAD,
    "p_peak": PEAK_LOAD,
    "k": STIFFNESS,
    "p_y": YIELD_LOAD,
    "p_pullout": UNMEASURED_LOAD,
    "drift_pullout": Quantity("rad"),
    "column_stress": Quantity("MPa"),
    "p_column": UNMEASURED_LOAD,
}


def _pullout_kn(typed: float | None, screws: Mapping[str, float] | None, hardware_kn: float | None) -> float | None:
    """Sp as typed, else from the screws and hardware. None if the joint is not described."""
    computed = pullout_kn_of(screws, hardware_kn or 0.0)
    if typed is None:
        return computed or None
    require_positive(pullout_kn=typed)
    return float(typed)


def _column_moduli(column_e_mpa: float | Sequence[float], panels: Sequence[FramePanel]) -> Floats:
    """A modulus for each column. A list may give more columns than the panels need: the further bays are open."""
    moduli = positive_values("column_e_mpa", column_e_mpa)
    needed = max(panel.bay for panel in panels) + 1
    if len(moduli) == 1:
        return np.full(needed, moduli[0])
    if len(moduli) < needed:
        raise ValueError(f"column_e_mpa has {len(moduli)} values for {needed} columns")
    return np.array(moduli)


def _frames(
    *,
    height_mm: float,
    column_width_mm: float,
    column_depth_mm: float,
    column_e_mpa: float | Sequence[float],
    lintel_width_mm: float,
    lintel_depth_mm: float,
    lintel_e_mpa: float,
    panels: Iterable[Mapping[str, Any]],
    pullout_kn: float | None = None,
    screws: Mapping[str, float] | None = None,
    hardware_kn: float | None = None,
    column_fb_mpa: float | None = None,
) -> list[Frame]:
    """Build the frame that is described. Where no panel says which joints pull out, build one for each direction."""
    require_positive(height_mm=height_mm, column_width_mm=column_width_mm, column_depth_mm=column_depth_mm)
    require_positive(lintel_width_mm=lintel_width_mm, lintel_depth_mm=lintel_depth_mm, lintel_e_mpa=lintel_e_mpa)
    if column_fb_mpa is not None:
        require_positive(column_fb_mpa=column_fb_mpa)
    if not isinstance(panels, Iterable) or isinstance(panels, Mapping):
        raise ValueError("panels must be a list, with a dict for each panel")
    pullout = _pullout_kn(pullout_kn, screws, hardware_kn)
    lintel_n = lintel_e_mpa * lintel_width_mm * lintel_depth_mm
    made = [frame_panel(given, lintel_depth_mm, lintel_n, pullout) for given in panels]
    places = {(panel.position, panel.bay) for panel in made}
    if not made or len(places) < len(made):
        raise ValueError("a frame needs a panel, and a bay has one hanging and one sill wall at most")
    ei = _column_moduli(column_e_mpa, made) * column_depth_mm * column_width_mm**3 / 12
    section_modulus = column_depth_mm * column_width_mm**2 / 6
    frame = Frame(height_mm, made, ei, section_modulus, column_fb_mpa, pullout)
    if pullout is None or any(panel.marked is not None for panel in made):
        return [frame]
    return [replace(frame, panels=with_end_joints_out(made, pullout, to_the_right=way)) for way in (True, False)]


def _quantities(frame: Frame, response: FrameResponse, breaks: Mask) -> dict[str, Constant]:
    """Return the quantities of a response that has been stopped at its end. `breaks` says whether a column ended it."""
    p_peak = response.load_kn.max(0)
    most_allowed = np.where(breaks, response.load_kn[-1], p_peak)
    p_max = np.minimum(frame.panels_strength_kn, most_allowed)
    stress = response.stress_mpa.max(0)
    quantities = dict(p_max=p_max, p_peak=p_peak, k=frame.k_kn_per_rad, p_y=soil.YIELD_SHARE * p_max)
    quantities["column_stress"] = stress
    if frame.pullout_kn is not None:
        quantities["p_pullout"] = frame.pullout_kn
    if frame.column_fb_mpa is not None:
        # Where no column breaks, this is the load that would break one, shared as it is at the greatest stress.
        at_most_stress = response.stress_mpa.argmax(0, keepdims=True)
        load = np.take_along_axis(response.load_kn, at_most_stress, 0)[0]
        quantities["p_column"] = load * frame.column_fb_mpa / stress
    return quantities


def _steps(frame: Frame, stress_mpa: float) -> list[WorkedStep]:
    steps = []
    for panel in frame.panels:
        steps += panel.steps()
    steps.append(WorkedStep("Σ S h / H", float(frame.panels_strength_kn), "kN"))
    for number, k in enumerate(frame.k_columns_kn_per_mm.tolist(), 1):
        steps.append(WorkedStep(f"P / δc [{number}]", k, "kN/mm", "5-24, 5-25"))
    steps.append(WorkedStep("Z", frame.section_modulus_mm3, "mm³"))
    steps.append(WorkedStep("M", stress_mpa * frame.section_modulus_mm3 / 1e6, "kN·m"))
    return steps


def _panel_findings(frame: Frame) -> list[Finding]:
    panels = frame.panels
    coats = [coat for panel in panels for coat in panel.coats]
    findings = soil.modulus_notes(coats, _NAME)
    if soil.lacks_softening(coats):
        findings.append(finding("estimate_note.no_softening", estimator=_NAME))
    if any(panel.width_mm < TESTED_ASPECT * panel.height_mm for panel in panels):
        findings.append(finding("out_of_range.tall_panel", estimator=_NAME))
    for panel in panels:
        if panel.crushes_before_pull_out:
            findings.append(finding("estimate_note.holds", bay=panel.bay))
    if any(panel.pulled_column is not None for panel in panels):
        findings.append(finding("estimate_note.end_joints", estimator=_NAME))
    elif not any(panel.may_pull_out for panel in panels):
        findings.append(finding("estimate_note.all_joints_hold", estimator=_NAME))
    return findings


def column_findings(frame: Frame, response: FrameResponse, breaks: bool) -> list[Finding]:
    """Say where a column breaks, or may."""
    if breaks:
        load = response.load_kn[-1]
        return [finding("estimate_note.column_breaks", estimator=_NAME, limit=frame.column_fb_mpa, load=load)]
    stress = response.stress_mpa.max()
    if frame.column_fb_mpa is None and stress > DOUBTFUL_STRESS_MPA:
        return [finding("out_of_range.column_stress", estimator=_NAME, stress=stress, limit=DOUBTFUL_STRESS_MPA)]
    return []


def _panel_estimate(panel: FramePanel, curves: PanelCurves, frame_drift: Floats, end_rad: float) -> PanelEstimate:
    """Return one panel's results. `frame_drift` is the frame's drift along `curves`, which counts up to `end_rad`."""
    drift_pullout = float(np.interp(panel.pulls_out_at, curves.drift_rad, frame_drift, right=np.inf))
    return PanelEstimate(
        position=panel.position,
        bay=panel.bay,
        failure_mode="pull_out" if panel.pulls_out else "crushing",
        strength_kn=float(panel.strength_kn),
        k_kn_per_rad=float(panel.k),
        drift_pullout_rad=drift_pullout if drift_pullout <= end_rad else None,
        curves=curves,
    )


def _estimate(frame: Frame) -> Estimate:
    corners = []
    for panel in frame.panels:
        corners += panel.corners_rad()
    panel_drift = soil.curve_drifts(corners)
    curves = [panel.curves(panel_drift) for panel in frame.panels]
    whole, columns = response_of(frame, panel_drift, np.asarray(frame.carried(each.load_kn for each in curves)))
    response, breaks = until_it_ends(frame, whole)
    end_rad = float(response.drift_rad[-1])
    panels = []
    for panel, own in zip(frame.panels, curves, strict=True):
        panels.append(_panel_estimate(panel, own, whole.drift_rad, end_rad))

    found = _quantities(frame, response, breaks)
    if pullouts := [panel.drift_pullout_rad for panel in panels if panel.drift_pullout_rad is not None]:
        found["drift_pullout"] = min(pullouts)
    quantities = {name: float(found[name]) for name in QUANTITIES if name in found}
    drift, distinct = np.unique(response.drift_rad, return_index=True)
    load = response.load_kn[distinct]
    kept = thin(drift, load, CURVE_TOLERANCE * load.max())
    unreached = [] if breaks else unreached_notes(_NAME, float(frame.panels_strength_kn), response.load_kn)
    return Estimate(
        quantities,
        QUANTITIES,
        drift[kept],
        load[kept],
        steps=_steps(frame, quantities["column_stress"]),
        findings=_panel_findings(frame) + unreached + column_findings(frame, response, bool(breaks)),
        columns=columns.up_to(end_rad) if breaks else columns,
        panels=tuple(panels),
        breaks=bool(breaks),
    )


def _strength_then_peak(estimate: Estimate) -> tuple[float, float]:
    return round(estimate.quantities["p_max"], _SAME_DECIMALS), round(estimate.quantities["p_peak"], _SAME_DECIMALS)


def mud_frame(
    *,
    height_mm: float,
    column_width_mm: float,
    column_depth_mm: float,
    column_e_mpa: float | Sequence[float],
    lintel_width_mm: float,
    lintel_depth_mm: float,
    lintel_e_mpa: float,
    panels: Iterable[Mapping[str, Any]],
    pullout_kn: float | None = None,
    screws: Mapping[str, float] | None = None,
    hardware_kn: float | None = None,
    column_fb_mpa: float | None = None,
) -> Estimate:
    """Estimate the strength, stiffness and curve of a frame with hanging and sill walls (Ochi 2019, ch. 5).

    Args:
        height_mm: The frame's height, in mm.
        column_width_mm: A column's size in the frame's plane, in mm.
        column_depth_mm: A column's size across the frame, in mm.
        column_e_mpa: The columns' Young's modulus in MPa: one for all, or one for each from the left.
        lintel_width_mm: The size of a lintel or window sill across the frame, in mm.
        lintel_depth_mm: Its vertical size, in mm.
        lintel_e_mpa: Its Young's modulus, in MPa.
        panels: A dict for each panel, with `position` ("hanging" or "sill"), its clear `width_mm` and `height_mm`,
            and `layers` as `mud_wall` takes them. It may have `bay` (from 1 at the left, the default), and
            `pulls_out`, for whether its lintel pulls out of a column. If there is a pull-out load and no panel has
            that key, the joints at the frame's ends pull out, under a load from the side that makes it weaker.
        pullout_kn: The load Sp that pulls a joint out, in kN. Default: from `screws` and `hardware_kn`.
        screws: A joint's screws, as a dict of their `count`, `diameter_mm` and `thread_mm`, and the wood's
            `specific_gravity`.
        hardware_kn: The rated strength of any hardware at a joint, in kN.
        column_fb_mpa: The columns' bending strength, in MPa. The curve ends where the first of them reaches it.

    Returns:
        An Estimate of `p_max` (the strength after pull-out, as far as the curve reaches it), `p_peak` (the curve's
        highest point), `p_y`, `p_pullout` and `p_column` (the load that breaks a column) in kN, `k` in kN/rad,
        `drift_pullout` (of the first joint) in rad and `column_stress` in MPa, with its curve. Its `columns` has each
        column's share and deformations along the curve, and its `panels` each panel's failure mode and curves.

    Raises:
        ValueError: A value is not a number above 0, a key is missing or unknown, or the sizes do not fit each other.
    """
    frames = _frames(
        height_mm=height_mm,
        column_width_mm=column_width_mm,
        column_depth_mm=column_depth_mm,
        column_e_mpa=column_e_mpa,
        lintel_width_mm=lintel_width_mm,
        lintel_depth_mm=lintel_depth_mm,
        lintel_e_mpa=lintel_e_mpa,
        panels=panels,
        pullout_kn=pullout_kn,
        screws=screws,
        hardware_kn=hardware_kn,
        column_fb_mpa=column_fb_mpa,
    )
    ways = [_estimate(frame) for frame in frames]
    weaker = min(ways, key=_strength_then_peak)
    # A column may break under a load from the other side, and so make that side the weaker.
    doubts = [found for way in ways for found in way.findings if found.case == "column_stress"]
    if doubts and not any(found in weaker.findings for found in doubts):
        return replace(weaker, findings=weaker.findings + doubts)
    return weaker


def _draw(**inputs: Any) -> dict[str, Constant]:
    """Return the quantities of each draw, in the direction that makes that draw weaker."""
    ways = []
    for frame in _frames(**inputs):
        response, breaks = until_it_ends(frame, drawn_response(frame))
        ways.append(_quantities(frame, response, breaks))
    first, last = ways[0], ways[-1]
    is_weaker = np.round(last["p_max"] - first["p_max"], _SAME_DECIMALS) < 0
    return {name: np.where(is_weaker, last[name], first[name]) for name in first}


ESTIMATOR = Estimator(mud_frame, keywords_of(mud_frame), QUANTITIES, draw=_draw, published_ratio=1.08)
