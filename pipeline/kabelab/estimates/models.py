"""Makes one estimate of a wall: at its soils' means, on their draws, and against the experiment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kabelab.estimates.calibration import Calibration
from kabelab.estimates.jobs import EstimateJob
from kabelab.estimates.ratios import Experiment, Marks, Ratio, ratio_of
from kabelab.estimates.soils import FindSoil, LayerConstants, SoilLayer, join_soil
from kabelab.methods.estimators import rater_terms
from kabelab.methods.estimators.estimate import Estimate
from kabelab.methods.estimators.layers import Constant
from kabelab.methods.estimators.length import ModelLength, model_length
from kabelab.methods.estimators.quantities import Quantity
from kabelab.methods.wall.rating import RatingRules
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.results.wall import WallCriterion
from kabelab_schemas.sheets.wall.models import Layer

_ROUNDING = 1e-9  # of a value: draws that differ by less do not vary


class Percentiles(NamedTuple):
    """The 5th and the 95th percentile of a value."""

    p05: float
    p95: float


@dataclass(frozen=True)
class EstimatedValue:
    """One estimated quantity, with its band and its ratio to the experiment."""

    quantity: str
    value: float
    meaning: Quantity
    band: Percentiles | None  # None where no soil's scatter bears on it
    ratio: Ratio | None  # None where it was not measured


@dataclass(frozen=True)
class ModelEstimate:
    """All that one model gives for one wall."""

    name: str  # stands for it in the tables
    type: str
    method: str
    marks: Marks
    values: tuple[EstimatedValue, ...]  # empty outside the model's range
    layers: tuple[LayerConstants, ...]
    estimate: Estimate  # has the curve, the steps and any spring
    governs: WallCriterion | None = None  # the criterion that gives its curve's P0
    calibrate_on: str | None = None
    calibration: Calibration | None = None  # added once the whole series is linked

    @property
    def ratios(self) -> list[Ratio]:
        """The ratios of the quantities that were also measured."""
        return [each.ratio for each in self.values if each.ratio is not None]


@dataclass(frozen=True)
class WallContext:
    """What all the estimates of one wall share."""

    find_soil: FindSoil
    experiment: Experiment
    rules: RatingRules
    knows_loading: bool


class JobOutcome(NamedTuple):
    """A job's estimate, if it could be made, and its findings."""

    model: ModelEstimate | None  # None where a soil is missing or the model is impossible
    findings: list[Finding]


def percentiles(draws: Constant, value: float) -> Percentiles | None:
    """Return the draws' 5th and 95th percentiles, or None where they do not vary.

    They are scaled by `value` over the first draw, which is at the means, so that the band lies about `value`.
    """
    if not isinstance(draws, np.ndarray) or draws.ndim == 0:
        return None
    ordered = np.sort(draws)  # several times as fast as np.quantile
    if ordered[-1] - ordered[0] <= _ROUNDING * ordered[-1]:
        return None
    ranks = np.arange(len(ordered))
    low, high = np.interp([0.05 * ranks[-1], 0.95 * ranks[-1]], ranks, ordered) / draws[0] * value
    return Percentiles(float(low), float(high))


def _bands(job: EstimateJob, soils: Mapping[Layer, SoilLayer], estimate: Estimate) -> dict[str, Percentiles]:
    """Return the percentiles of each quantity that varies with the soils."""
    scattered = any(soil.drawn for soil in soils.values())
    if job.estimator.draw is None or not scattered or not estimate.quantities:
        return {}
    try:
        drawn = job.estimator.draw(**job.arguments(lambda layer: soils[layer].drawn or soils[layer].mean))
    except ValueError:  # some draws leave the model's geometry, and the rest would give no honest band
        return {}
    bands = {}
    for quantity, draws in drawn.items():
        if band := percentiles(draws, estimate.quantities[quantity]):
            bands[quantity] = band
    return bands


def _named(found: Finding, job: EstimateJob) -> Finding:
    """Return an estimator's finding, under the name that the estimate has in this wall."""
    severity = found.severity if job.asked_for else "info"
    return replace(found, severity=severity, values=found.values | dict(estimator=job.name))


def _length_notes(job: EstimateJob, own: ModelLength | None, given_mm: float | None) -> list[Finding]:
    """Note where the model's length is not the wall's. Its multiplier is then one panel's share of the whole's."""
    if own is None or given_mm is None or own.fits(given_mm):
        return []
    return [finding("estimate_note.other_length", estimator=job.name, given=given_mm, own=own.mm)]


def _run(job: EstimateJob, wall: WallContext) -> JobOutcome:
    layers = job.layers
    soils = {}
    findings: list[Finding] = []
    for layer in layers:
        try:
            soils[layer] = join_soil(layer, wall.find_soil, job.name)
        except InputError as error:
            findings += error.findings
        else:
            findings += soils[layer].findings
    if any(layer not in soils for layer in layers):
        return JobOutcome(None, findings)

    assumed_e50 = any(soil.constants.assumed_e50 for soil in soils.values())
    job = replace(job, marks=replace(job.marks, assumed_e50=assumed_e50))
    arguments = job.arguments(lambda layer: soils[layer].mean)
    estimate = job.estimator.estimate(**arguments)
    findings += [_named(found, job) for found in estimate.findings]
    bands = _bands(job, soils, estimate)
    terms = rater_terms.rater_terms(estimate.drift_rad, estimate.load_kn, wall.rules, knows_loading=wall.knows_loading)
    if job.asked_for and "bilinear_multiplier" in terms.quantities:
        findings += _length_notes(job, model_length(arguments), wall.rules.length_mm)
    meanings = {**job.estimator.quantities, **rater_terms.QUANTITIES}
    values = []
    for quantity, value in (estimate.quantities | terms.quantities).items():
        ratio = ratio_of(wall.experiment, job, quantity, meanings[quantity], value)
        values.append(EstimatedValue(quantity, value, meanings[quantity], bands.get(quantity), ratio))
    model = ModelEstimate(
        name=job.name,
        type=job.type,
        method=job.method,
        marks=job.marks,
        values=tuple(values),
        layers=tuple(soils[layer].constants for layer in layers),
        estimate=estimate,
        governs=terms.governs,
        calibrate_on=job.calibrate_on,
    )
    return JobOutcome(model, findings)


def run_job(job: EstimateJob, wall: WallContext) -> JobOutcome:
    """Make one estimate. What the estimator refuses comes back as an error among the findings."""
    try:
        return _run(job, wall)
    except InputError as error:
        return JobOutcome(None, error.findings)
    except (ValueError, ArithmeticError) as error:
        return JobOutcome(None, [finding("sheet_invalid.geometry", estimator=job.name, reason=str(error))])
