"""One estimate of a wall: run at its soils' means and on their draws, and set against the experiment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kabelab.estimators.estimate import Estimate
from kabelab.estimators.quantities import Quantity
from kabelab.studies.estimates.jobs import EstimateJob
from kabelab.studies.estimates.ratios import Experiment, Marks, Ratio, ratio_of
from kabelab.studies.estimates.soils import FindSoil, LayerConstants, SoilLayer, join_soil
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.sheets.models import Layer


class Percentiles(NamedTuple):
    p05: float
    p95: float


@dataclass(frozen=True)
class EstimatedValue:
    quantity: str
    value: float
    meaning: Quantity
    band: Percentiles | None  # None where no soil's scatter bears on it
    ratio: Ratio | None  # None where it was not measured


@dataclass(frozen=True)
class ModelEstimate:
    name: str  # stands for it in the tables
    type: str
    marks: Marks
    values: tuple[EstimatedValue, ...]  # empty outside the model's range
    layers: tuple[LayerConstants, ...]
    estimate: Estimate  # has the curve, the steps and any spring

    @property
    def ratios(self) -> list[Ratio]:
        return [each.ratio for each in self.values if each.ratio is not None]


class JobOutcome(NamedTuple):
    model: ModelEstimate | None  # None where a soil is missing or the model is impossible
    findings: list[Finding]


def _bands(job: EstimateJob, soils: Mapping[Layer, SoilLayer], estimate: Estimate) -> dict[str, Percentiles]:
    """The percentiles of each quantity that varies with the soils."""
    scattered = any(soil.drawn for soil in soils.values())
    if job.estimator.draw is None or not scattered or not estimate.quantities:
        return {}
    try:
        drawn = job.estimator.draw(**job.arguments(lambda layer: soils[layer].drawn or soils[layer].mean))
    except ValueError:  # some draws leave the model's geometry, and the rest would give no honest band
        return {}
    bands = {}
    for quantity, values in drawn.items():
        draws = np.atleast_1d(values)
        if np.ptp(draws) > 0:
            # The first draw is at the means. Scaling by it puts the band about the estimate's own value.
            low, high = np.quantile(draws, [0.05, 0.95]) / draws[0] * estimate.quantities[quantity]
            bands[quantity] = Percentiles(float(low), float(high))
    return bands


def _named(found: Finding, job: EstimateJob) -> Finding:
    """An estimator's finding, under the name that the estimate has in this wall."""
    severity = found.severity if job.asked_for else "info"
    return replace(found, severity=severity, values=found.values | dict(estimator=job.name))


def _run(job: EstimateJob, find_soil: FindSoil, experiment: Experiment) -> JobOutcome:
    soils = {}
    findings: list[Finding] = []
    for layer in job.layers:
        try:
            soils[layer] = join_soil(layer, find_soil, job.name)
        except InputError as error:
            findings += error.findings
        else:
            findings += soils[layer].findings
    if any(layer not in soils for layer in job.layers):
        return JobOutcome(None, findings)

    estimate = job.estimator.estimate(**job.arguments(lambda layer: soils[layer].mean))
    findings += [_named(found, job) for found in estimate.findings]
    bands = _bands(job, soils, estimate)
    values = []
    for quantity, value in estimate.quantities.items():
        meaning = job.estimator.quantities[quantity]
        ratio = ratio_of(experiment, job.name, quantity, meaning, value, job.marks)
        values.append(EstimatedValue(quantity, value, meaning, bands.get(quantity), ratio))
    layers = tuple(soils[layer].constants for layer in job.layers)
    return JobOutcome(ModelEstimate(job.name, job.type, job.marks, tuple(values), layers, estimate), findings)


def run_job(job: EstimateJob, find_soil: FindSoil, experiment: Experiment) -> JobOutcome:
    """What the estimator refuses comes back as an error among the findings."""
    try:
        return _run(job, find_soil, experiment)
    except InputError as error:
        return JobOutcome(None, error.findings)
    except (ValueError, ArithmeticError) as error:
        return JobOutcome(None, [finding("sheet_invalid.geometry", estimator=job.name, reason=str(error))])
