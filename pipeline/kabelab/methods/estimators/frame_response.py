"""A frame's load, drift and column stress as its panels deform, and where they stop (Ochi 2019, ch. 5).

Units are kN, mm and MPa.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.estimators.estimate import CURVE_END_RAD, FrameColumns
from kabelab.methods.estimators.frame_columns import (
    column_loads,
    column_moments,
    column_stiffness,
    held_mm,
    load_shares,
)
from kabelab.methods.estimators.frame_panels import FramePanel
from kabelab.methods.estimators.layers import JUST_PAST, Constant
from kabelab_schemas.results.wall import ColumnPart

_LEAST_ADVANCE_RAD = 1e-12  # between points, since interpolation needs drifts that keep rising
# The panels' drifts at which draws are worked out. Each is 1.3 times the last, which cuts a corner by 3 % at most.
_DRAWN_DRIFTS = np.r_[0, np.geomspace(1 / 500, CURVE_END_RAD, 16)]


@dataclass(frozen=True, eq=False)
class Frame:
    """A frame that is pushed one way."""

    height_mm: float
    panels: list[FramePanel]
    ei_n_mm2: Floats  # of each column
    section_modulus_mm3: float  # Z of a column
    column_fb_mpa: float | None
    pullout_kn: float | None

    def held_mm(self, position: str, drift: Floats) -> Floats:
        """Return the length of each column that the panels of one position hold, at each drift."""
        bays = len(self.ei_n_mm2) - 1
        return held_mm(self.panels, position, bays, drift)

    @cached_property
    def held_at_rest_mm(self) -> tuple[Floats, Floats]:
        """The length of each column that the hanging walls hold, and that the sill walls do."""
        at_rest = np.zeros(1)
        return self.held_mm("hanging", at_rest), self.held_mm("sill", at_rest)

    def carried(self, shears: Iterable[Constant]) -> Constant:
        """P = Σ S h / H: the frame's load, from each panel's shear."""
        moments = [shear * panel.height_mm for shear, panel in zip(shears, self.panels, strict=True)]
        return sum(moments) / self.height_mm

    @property
    def panels_strength_kn(self) -> Constant:
        """The strength after pull-out, if the columns let the panels reach it."""
        return self.carried(panel.strength_kn for panel in self.panels)

    @property
    def k_columns_kn_per_mm(self) -> Floats:
        """Each column's stiffness while every joint holds."""
        return column_stiffness(*self.held_at_rest_mm, self.height_mm, self.ei_n_mm2)[:, 0]

    @property
    def k_kn_per_rad(self) -> Constant:
        """The first slope: the panels and the columns in series."""
        of_panels = self.carried(panel.k for panel in self.panels)
        of_columns = self.k_columns_kn_per_mm.sum() * self.height_mm
        return 1 / (1 / of_panels + 1 / of_columns)


class FrameResponse(NamedTuple):
    """A frame's drift, load and column stress at each point of its curve. Draws add a column for each draw."""

    drift_rad: Floats
    load_kn: Floats
    stress_mpa: Floats  # in bending, of the column that has the most


class _Bent(NamedTuple):
    """The columns at some drifts of the panels. All but the last two have a row for each column."""

    hanging_mm: Floats
    sill_mm: Floats
    stiffness: Floats
    loads_kn: Floats
    drift_rad: Floats  # the frame's
    stress_mpa: Floats


def _bend(frame: Frame, panel_drift: Floats, load: Floats) -> _Bent:
    """Share the load among the columns, and add their bending to the panels' drift."""
    hanging = frame.held_mm("hanging", panel_drift)
    sill = frame.held_mm("sill", panel_drift)
    hanging_at_rest, sill_at_rest = frame.held_at_rest_mm
    stiffness = column_stiffness(hanging, sill, frame.height_mm, frame.ei_n_mm2)
    released_mm = (hanging_at_rest - hanging) + (sill_at_rest - sill)
    loads, bending_mm = column_loads(load, stiffness, panel_drift * released_mm)
    moments_kn_mm = column_moments(loads, hanging, sill, frame.height_mm)
    stress = 1000 * moments_kn_mm.max(0) / frame.section_modulus_mm3
    return _Bent(hanging, sill, stiffness, loads, panel_drift + bending_mm / frame.height_mm, stress)


def response_of(frame: Frame, panel_drift: Floats, load: Floats) -> tuple[FrameResponse, FrameColumns]:
    """The frame's response, and what each column does, as its panels go through `panel_drift` and carry `load`."""
    bent = _bend(frame, panel_drift, load)
    # A pull-out lets the frame spring back. Under a ram the load drops there instead, at the same drift.
    drift = np.maximum.accumulate(bent.drift_rad) + _LEAST_ADVANCE_RAD * np.arange(len(load))

    # A part that no panel holds any more leans with the whole frame.
    hanging_at_rest, sill_at_rest = frame.held_at_rest_mm
    hanging_mm = hanging_at_rest * np.where(bent.hanging_mm > 0, panel_drift, drift)
    sill_mm = sill_at_rest * np.where(bent.sill_mm > 0, panel_drift, drift)
    opening_mm = drift * frame.height_mm - (hanging_mm + sill_mm)
    deformations: dict[ColumnPart, Floats] = {"hanging": hanging_mm, "opening": opening_mm, "sill": sill_mm}
    columns = FrameColumns(drift, load_shares(bent.loads_kn, load, bent.stiffness), deformations)
    return FrameResponse(drift, load, bent.stress_mpa), columns


def drawn_response(frame: Frame) -> FrameResponse:
    """Return the response of a frame whose soils are draws. It has few points, and the soils do not soften."""
    panel_drifts: list[Constant] = list(_DRAWN_DRIFTS)
    for panel in frame.panels:
        if panel.may_pull_out:
            pulls_out_at = np.minimum(panel.pulls_out_at, CURVE_END_RAD)
            panel_drifts += [pulls_out_at, pulls_out_at * JUST_PAST]
    draws = max(np.size(frame.panels_strength_kn), np.size(frame.k_kn_per_rad))
    in_order = np.sort([np.broadcast_to(each, draws) for each in panel_drifts], axis=0)
    points = []
    for panel_drift in in_order:
        load = np.asarray(frame.carried(panel.rising_kn(panel_drift) for panel in frame.panels))
        bent = _bend(frame, panel_drift, load)
        points.append((bent.drift_rad, load, bent.stress_mpa))
    drift, load, stress = np.stack(points, axis=1)
    return FrameResponse(np.maximum.accumulate(drift), load, stress)


def _stop(response: FrameResponse, watched: Floats, limit: float) -> tuple[FrameResponse, Mask]:
    """Stop a response where `watched` first reaches `limit`, and say whether it does. Later points repeat that one."""
    is_past = np.logical_or.accumulate(watched >= limit)
    after = np.maximum(is_past.argmax(0, keepdims=True), 1)

    def step(values: Floats) -> tuple[Floats, Floats]:
        return np.take_along_axis(values, after - 1, 0), np.take_along_axis(values, after, 0)

    low, high = step(watched)
    share_left = (high - limit) / (high - low)
    stopped = []
    for values in response:
        start, end = step(values)
        at_limit = limit if values is watched else end - share_left * (end - start)
        stopped.append(np.where(is_past, at_limit, values))
    return FrameResponse(*stopped), is_past[-1]


def until_it_ends(frame: Frame, response: FrameResponse) -> tuple[FrameResponse, Mask]:
    """Stop a response at 1/10 rad, or where a column breaks (ours), and say whether one does."""
    response, _ = _stop(response, response.drift_rad, CURVE_END_RAD)
    if frame.column_fb_mpa is None:
        return response, np.array(False)
    return _stop(response, response.stress_mpa, frame.column_fb_mpa)
