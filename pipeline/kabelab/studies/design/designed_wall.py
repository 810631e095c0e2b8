"""A wall being designed: one model with its soils, estimated again for each change of its inputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kabelab.estimates.calibration import Calibration
from kabelab.estimates.models import Percentiles, percentiles
from kabelab.methods.estimators import ESTIMATORS, rater_terms
from kabelab.methods.estimators.estimate import Estimate
from kabelab.methods.estimators.layers import Constant
from kabelab.methods.estimators.length import Arguments, model_length, widened
from kabelab.methods.estimators.quantities import CALIBRATED, MAIN_STRENGTH
from kabelab.methods.wall.rating import RatingRules
from kabelab.studies.design.inputs import ModelInput, with_input
from kabelab.studies.design.layers import (
    DesignLayer,
    PanelLayers,
    drawn_factors,
    layers_in,
    overall,
    panel_layers,
    with_layers,
)
from kabelab_schemas.findings import Finding, InputError, finding

# Ochi's formulas state no range, so these are the least and the most among the walls that he tested.
TESTED_THICKNESS_MM = (49, 78)
TESTED_SIGMA_U_MPA = (0.47, 1.47)
# The curves of 2,000 draws would take seconds to rate. These few stand for them: see `_rated_draws`.
_STIFFNESSES = 9
_BEYOND_DRAWS = 1.5  # K grows more slowly than E50, so E50 must range further than the draws' K does
_FRAMES = 101  # likewise for a frame: one draw for each per cent


@dataclass(frozen=True)
class DesignPoint:
    """One estimated quantity of one wall, with its 5th and 95th percentiles."""

    estimator: str  # the type that made it, which changes where a wall becomes squat
    value: float | None  # None where the wall is impossible, or the model does not give that quantity
    band: Percentiles | None
    findings: tuple[Finding, ...]
    length_mm: float | None = None
    panels: tuple[PanelLayers, ...] = ()

    @property
    def doubts(self) -> list[Finding]:
        """The findings that are warnings or errors."""
        return [found for found in self.findings if found.severity != "info"]


@dataclass(frozen=True, eq=False)
class DesignedWall:
    """A model with its arguments and rating rules. Each change gives a new wall."""

    type: str
    arguments: Arguments
    rules: RatingRules
    knows_loading: bool
    calibration_of: Callable[[str], Calibration | None]  # by the estimator's type
    notes: tuple[Finding, ...]  # about its soils and its sheet, which no input changes

    def _resized(self, arguments: Arguments, length_mm: float) -> "DesignedWall":
        if length_mm <= 0:
            raise ValueError(f"length_mm would be {length_mm:g}")
        if "length_mm" in arguments:
            arguments = arguments | dict(length_mm=length_mm)
        return replace(self, arguments=arguments, rules=replace(self.rules, length_mm=length_mm))

    def changed(self, varied: ModelInput, value: float) -> "DesignedWall":
        """Return the wall with one input set. Its length follows its model's widths."""
        arguments = with_input(self.arguments, varied, value)
        before = model_length(self.arguments)
        after = model_length(arguments)
        if self.rules.length_mm is None or before is None or after is None:
            return replace(self, arguments=arguments)
        return self._resized(arguments, self.rules.length_mm + after.mm - before.mm)

    def fitted_to_its_model(self) -> "DesignedWall":
        """Return the wall with its model's own length, if the given length does not fit the model's widths."""
        given = self.rules.length_mm
        own = model_length(self.arguments)
        if given is None or own is None or own.fits(given):
            return self
        note = finding("estimate_note.design_length", given=given, own=own.mm)
        return replace(self._resized(self.arguments, own.mm), notes=(*self.notes, note))

    def of_length(self, length_mm: float) -> "DesignedWall":
        """Return the wall made that long. Its model's widths follow."""
        own = model_length(self.arguments)
        present = self.rules.length_mm
        if own is None or (present is None and own.fits(length_mm)):
            return self._resized(self.arguments, length_mm)
        if present is None or not own.fits(present):
            present = own.mm
        return self._resized(widened(self.arguments, length_mm - present), length_mm)

    def _estimate(self, estimator: str, e50_factor: float = 1.0) -> Estimate:
        def coat(layer: DesignLayer) -> object:
            return layer.mean if e50_factor == 1 else DesignLayer(layer.mean, None).times("e50_mpa", e50_factor).mean

        return ESTIMATORS[estimator].estimate(**with_layers(self.arguments, coat))

    def _own_or_stand_in(self) -> tuple[str, Estimate]:
        estimate = self._estimate(self.type)
        stand_in = ESTIMATORS[self.type].stand_in
        if estimate.quantities or stand_in is None:
            return self.type, estimate
        instead = self._estimate(stand_in)
        return stand_in, replace(instead, findings=estimate.findings + instead.findings)

    def _rated(self, estimate: Estimate) -> dict[str, float]:
        curve = estimate.drift_rad, estimate.load_kn
        return rater_terms.rater_terms(*curve, self.rules, knows_loading=self.knows_loading).quantities

    def _quantities(self, estimator: str, estimate: Estimate) -> dict[str, float]:
        quantities = estimate.quantities | self._rated(estimate)
        if calibration := self.calibration_of(estimator):
            quantities[CALIBRATED] = quantities[MAIN_STRENGTH] * calibration.factor
        return quantities

    def quantities(self) -> dict[str, float]:
        """Estimate every quantity at the soils' mean constants."""
        return self._quantities(*self._own_or_stand_in())

    def _rated_draws(self, estimator: str, estimate: Estimate, drawn: Mapping[str, Constant], name: str) -> Constant:
        """Approximate a rating quantity, such as the multiplier, for each random draw of the soil, without its curve.

        A wall whose strength and stiffness are both doubled has twice the loads at the same drifts. So each draw is a
        multiple of a wall of the mean strength, and those are interpolated among a few of different stiffness.
        """
        strength = np.atleast_1d(drawn[MAIN_STRENGTH])
        stiffness = np.atleast_1d(drawn["k"])
        strength = strength / strength[0]
        relative_k = stiffness / stiffness[0] / strength
        least, most = np.quantile(relative_k, [0.01, 0.99]) ** _BEYOND_DRAWS
        known_k, known_terms = [], []
        for factor in np.geomspace(least, most, _STIFFNESSES):
            wall = self._estimate(estimator, factor)
            known_k.append(wall.quantities["k"] / estimate.quantities["k"])
            known_terms.append(self._rated(wall)[name])
        of_mean_strength = np.interp(relative_k, known_k, known_terms)
        draws = of_mean_strength if name == "bilinear_mu" else of_mean_strength * strength
        draws[0] = self._rated(estimate)[name]
        return draws

    def _rated_frame_draws(self, estimator: str, name: str) -> Constant:
        """Rate the frame at the means, and at some draws that are evenly spread from the poorest soil to the best.

        Its columns and joints do not scale with its soil, and a pull-out makes its rating jump, so each is rated in full.
        """
        quality = drawn_factors(self.arguments, "sigma_u_mpa") * drawn_factors(self.arguments, "e50_mpa")
        ranks = np.linspace(0, len(quality) - 1, min(_FRAMES, len(quality))).round().astype(int)
        terms = []
        for number in [0, *quality.argsort()[ranks].tolist()]:
            arguments = with_layers(self.arguments, partial(DesignLayer.draw, number=number))
            frame = ESTIMATORS[estimator].estimate(**arguments)
            terms.append(self._rated(frame).get(name, 0.0))  # a column may break before P0's drift
        return np.array(terms)

    def _band(self, estimator: str, estimate: Estimate, name: str, value: float) -> Percentiles | None:
        if name == CALIBRATED and (calibration := self.calibration_of(estimator)):
            plain = estimate.quantities[MAIN_STRENGTH]
            return Percentiles(plain * calibration.p05, plain * calibration.p95)
        draw = ESTIMATORS[estimator].draw
        if draw is None or not any(layer.drawn for layer in layers_in(self.arguments)):
            return None
        try:
            drawn = draw(**with_layers(self.arguments, lambda layer: layer.drawn or layer.mean))
        except ValueError:  # some draws leave the model's geometry, and the rest would give no honest band
            return None
        if name not in rater_terms.QUANTITIES:
            draws = drawn.get(name)
        elif estimate.panels:
            draws = self._rated_frame_draws(estimator, name)
        else:
            draws = self._rated_draws(estimator, estimate, drawn, name)
        if draws is None or np.size(draws) == 1:
            return None
        # Where something else governs in every draw, such as a column, the percentiles are the value itself.
        return percentiles(draws, value) or Percentiles(value, value)

    def _untested(self, estimator: str) -> list[Finding]:
        findings = []
        for name, case, (low, high) in (
            ("thickness_mm", "untested_thickness", TESTED_THICKNESS_MM),
            ("sigma_u_mpa", "untested_soil", TESTED_SIGMA_U_MPA),
        ):
            value = overall(self.arguments, name)
            if value is not None and not low <= round(value, 2) <= high:
                findings.append(finding(f"out_of_range.{case}", estimator=estimator, low=low, high=high))
        return findings

    def point(self, changes: Mapping[ModelInput, float], name: str, *, with_band: bool = True) -> DesignPoint:
        """Estimate the quantity `name` of this wall with those changes. If the model refuses, the findings say why."""
        try:
            wall = self
            for varied, changed_to in changes.items():
                wall = wall.changed(varied, changed_to)
            estimator, estimate = wall._own_or_stand_in()
            value = wall._quantities(estimator, estimate).get(name)
            band = wall._band(estimator, estimate, name, value) if with_band and value is not None else None
        except InputError as error:
            return DesignPoint(self.type, None, None, tuple(error.findings))
        except (ValueError, ArithmeticError) as error:
            impossible = finding("sheet_invalid.geometry", estimator=self.type, reason=str(error))
            return DesignPoint(self.type, None, None, (impossible,))
        findings = (*estimate.findings, *wall._untested(estimator), *self.notes)
        return DesignPoint(estimator, value, band, findings, wall.rules.length_mm, panel_layers(wall.arguments))
