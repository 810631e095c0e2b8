"""Hanging and sill walls between columns (Ochi 2019, ch. 5). Units are N, mm and MPa unless a name says otherwise."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kabelab.arrays import Floats, thin, up_to
from kabelab.estimators.arguments import positive_values, require_positive
from kabelab.estimators.estimate import (
    CURVE_END_RAD,
    CURVE_TOLERANCE,
    Estimate,
    FrameColumns,
    PanelCurves,
    PanelEstimate,
    WorkedStep,
)
from kabelab.estimators.estimator import Estimator, keywords_of
from kabelab.estimators.frame_columns import column_loads, column_stiffness, held_mm, load_shares
from kabelab.estimators.frame_panels import FramePanel, frame_panel, pullout_kn_of
from kabelab.estimators.layers import YIELD_SHARE, Constant, curve_drifts, curve_notes
from kabelab.estimators.quantities import PEAK_LOAD, STIFFNESS, UNMEASURED_LOAD, YIELD_LOAD, Quantity
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.wall import ColumnPart

TESTED_ASPECT = 1.0  # the model is that of a slender wall on its side, so a panel must be wider than high
_PAST_EVERY_CORNER_RAD = 1.0  # stands for the infinite drift at which a joint that holds would pull out
_LEAST_ADVANCE_RAD = 1e-12  # between points, since interpolation needs drifts that keep rising

QUANTITIES = {
    "p_max": PEAK_LOAD,
    "p_peak": PEAK_LOAD,
    "k": STIFFNESS,
    "p_y": YIELD_LOAD,
    "p_pullout": UNMEASURED_LOAD,
    "drift_pullout": Quantity("rad"),
}


@dataclass(frozen=True, eq=False)
class _Frame:
    height_mm: float
    panels: list[FramePanel]
    ei_n_mm2: Floats  # of each column
    pullout_kn: float | None

    def held_mm(self, position: str, drift: Floats) -> Floats:
        bays = len(self.ei_n_mm2) - 1
        return held_mm(self.panels, position, bays, drift)

    def carried(self, shears: Iterable[Constant]) -> Constant:
        """P = Σ S h / H: the frame's load, from each panel's shear."""
        moments = [shear * panel.height_mm for shear, panel in zip(shears, self.panels, strict=True)]
        return sum(moments) / self.height_mm

    @property
    def has_stiffness(self) -> bool:
        return all(panel.stiffness for panel in self.panels)

    @property
    def p_max_kn(self) -> Constant:
        """The strength after pull-out."""
        return self.carried(panel.strength_kn for panel in self.panels)

    @property
    def k_columns_kn_per_mm(self) -> Floats:
        """Each column's stiffness while every joint holds."""
        at_rest = np.zeros(1)
        hanging = self.held_mm("hanging", at_rest)
        sill = self.held_mm("sill", at_rest)
        return column_stiffness(hanging, sill, self.height_mm, self.ei_n_mm2)[:, 0]

    @property
    def k_kn_per_rad(self) -> Constant:
        """The first slope: the panels and the columns in series."""
        of_panels = self.carried(panel.k for panel in self.panels)
        of_columns = self.k_columns_kn_per_mm.sum() * self.height_mm
        return 1 / (1 / of_panels + 1 / of_columns)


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


def _frame(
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
) -> _Frame:
    require_positive(height_mm=height_mm, column_width_mm=column_width_mm, column_depth_mm=column_depth_mm)
    require_positive(lintel_width_mm=lintel_width_mm, lintel_depth_mm=lintel_depth_mm, lintel_e_mpa=lintel_e_mpa)
    if not isinstance(panels, Iterable) or isinstance(panels, Mapping):
        raise ValueError("panels must be a list, with a dict for each panel")
    pullout = _pullout_kn(pullout_kn, screws, hardware_kn)
    lintel_n = lintel_e_mpa * lintel_width_mm * lintel_depth_mm
    made = [frame_panel(given, lintel_depth_mm, lintel_n, pullout) for given in panels]
    places = {(panel.position, panel.bay) for panel in made}
    if not made or len(places) < len(made):
        raise ValueError("a frame needs a panel, and a bay has one hanging and one sill wall at most")
    ei = _column_moduli(column_e_mpa, made) * column_depth_mm * column_width_mm**3 / 12
    return _Frame(height_mm, made, ei, pullout)


def _forward(drift: Floats) -> Floats:
    """A pull-out lets the frame spring back. Under a ram the load drops there instead, at the same drift."""
    return np.maximum.accumulate(drift) + _LEAST_ADVANCE_RAD * np.arange(len(drift))


def _columns(frame: _Frame, panel_drift: Floats, load: Floats) -> FrameColumns:
    """The frame's own drift, and what each column does, as its panels go through `panel_drift`."""
    hanging = frame.held_mm("hanging", panel_drift)
    sill = frame.held_mm("sill", panel_drift)
    hanging_at_rest = hanging[:, :1]
    sill_at_rest = sill[:, :1]
    stiffness = column_stiffness(hanging, sill, frame.height_mm, frame.ei_n_mm2)
    released_mm = (hanging_at_rest - hanging) + (sill_at_rest - sill)
    loads, bending_mm = column_loads(load, stiffness, panel_drift * released_mm)
    drift = _forward(panel_drift + bending_mm / frame.height_mm)

    # A part that no panel holds any more leans with the whole frame.
    hanging_mm = hanging_at_rest * np.where(hanging > 0, panel_drift, drift)
    sill_mm = sill_at_rest * np.where(sill > 0, panel_drift, drift)
    opening_mm = drift * frame.height_mm - (hanging_mm + sill_mm)
    deformations: dict[ColumnPart, Floats] = {"hanging": hanging_mm, "opening": opening_mm, "sill": sill_mm}
    return FrameColumns(drift, load_shares(loads, load, stiffness), deformations)


def _steps(frame: _Frame) -> list[WorkedStep]:
    steps = []
    for panel in frame.panels:
        steps += panel.steps()
    for number, k in enumerate(frame.k_columns_kn_per_mm.tolist(), 1):
        steps.append(WorkedStep(f"P / δc [{number}]", k, "kN/mm", "5-24, 5-25"))
    return steps


def _findings(panels: Sequence[FramePanel]) -> list[Finding]:
    findings = curve_notes([coat for panel in panels for coat in panel.coats], "mud_frame")
    if any(panel.width_mm < TESTED_ASPECT * panel.height_mm for panel in panels):
        findings.append(finding("out_of_range.tall_panel", estimator="mud_frame"))
    for panel in panels:
        if panel.crushes_before_pull_out:
            findings.append(finding("estimate_note.holds", bay=panel.bay))
    return findings


def _strengths(frame: _Frame) -> dict[str, Constant]:
    """The quantities that need no E50."""
    p_max = frame.p_max_kn
    quantities = dict(p_max=p_max, p_y=YIELD_SHARE * p_max)
    if frame.pullout_kn is not None:
        quantities["p_pullout"] = frame.pullout_kn
    return quantities


def _panel_strength(panel: FramePanel) -> PanelEstimate:
    return PanelEstimate(
        position=panel.position,
        bay=panel.bay,
        failure_mode="pull_out" if panel.pulls_out else "crushing",
        strength_kn=float(panel.strength_kn),
    )


def _panel_estimate(panel: FramePanel, curves: PanelCurves, frame_drift: Floats) -> PanelEstimate:
    """`frame_drift` is the frame's drift at each point of the panel's curves."""
    drift_pullout = None
    if panel.pulls_out_at < CURVE_END_RAD:
        drift_pullout = float(np.interp(panel.pulls_out_at, curves.drift_rad, frame_drift))
    return replace(_panel_strength(panel), k_kn_per_rad=float(panel.k), drift_pullout_rad=drift_pullout, curves=curves)


def _with_curve(frame: _Frame, of_strengths: Estimate) -> Estimate:
    corners = []
    for panel in frame.panels:
        corners += panel.corners_rad()
    panel_drift = curve_drifts(corners)
    curves = [panel.curves(panel_drift) for panel in frame.panels]
    load = np.asarray(frame.carried(each.load_kn for each in curves))
    columns = _columns(frame, panel_drift, load)
    panels = [_panel_estimate(panel, own, columns.drift_rad) for panel, own in zip(frame.panels, curves, strict=True)]

    found = of_strengths.quantities | dict(p_peak=float(load.max()), k=float(frame.k_kn_per_rad))
    if pullouts := [panel.drift_pullout_rad for panel in panels if panel.drift_pullout_rad is not None]:
        found["drift_pullout"] = min(pullouts)
    drift, load = up_to(columns.drift_rad, load, CURVE_END_RAD)
    kept = thin(drift, load, CURVE_TOLERANCE * load.max())
    return replace(
        of_strengths,
        quantities={name: found[name] for name in QUANTITIES if name in found},
        drift_rad=drift[kept],
        load_kn=load[kept],
        columns=columns,
        panels=tuple(panels),
    )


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
) -> Estimate:
    """The strength, stiffness and curve of a frame with hanging and sill walls (Ochi 2019, ch. 5).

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
            `pulls_out=True` if its lintel pulls out of a column.
        pullout_kn: The load Sp that pulls a joint out, in kN. Default: from `screws` and `hardware_kn`.
        screws: A joint's screws, as a dict of their `count`, `diameter_mm` and `thread_mm`, and the wood's
            `specific_gravity`.
        hardware_kn: The rated strength of any hardware at a joint, in kN.

    Returns:
        An Estimate of `p_max` (the strength after pull-out), `p_peak` (the curve's highest point), `p_y` and
        `p_pullout` in kN, `k` in kN/rad, and `drift_pullout` (of the first joint) in rad, with its curve. Its `columns`
        has each column's share and deformations along the curve, and its `panels` each panel's failure mode and curves.

    Raises:
        ValueError: A value is not a number above 0, a key is missing or unknown, or the sizes do not fit each other.
    """
    frame = _frame(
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
    )
    estimate = Estimate(
        {name: float(value) for name, value in _strengths(frame).items()},
        QUANTITIES,
        steps=_steps(frame),
        findings=_findings(frame.panels),
        panels=tuple(_panel_strength(panel) for panel in frame.panels),
    )
    return _with_curve(frame, estimate) if frame.has_stiffness else estimate


def _draw(**inputs: Any) -> dict[str, Constant]:
    """Draws do not soften, so each one's peak is just before a pull-out, or at the end."""
    frame = _frame(**inputs)
    if not frame.has_stiffness:
        return _strengths(frame)
    p_peak = frame.p_max_kn
    for pulling in frame.panels:
        drift = np.minimum(pulling.pulls_out_at, _PAST_EVERY_CORNER_RAD)
        load = frame.carried(panel.rising_kn(drift) for panel in frame.panels)
        p_peak = np.maximum(p_peak, load)
    return _strengths(frame) | dict(p_peak=p_peak, k=frame.k_kn_per_rad)


ESTIMATOR = Estimator(mud_frame, keywords_of(mud_frame), QUANTITIES, draw=_draw, published_ratio=1.08)
