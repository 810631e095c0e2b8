"""A curve from a model and the lab's soils, with draws of its errors."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kabelab.estimates.jobs import EstimateJob, stand_in_job
from kabelab.estimates.soils import SoilLayer, join_soil
from kabelab.methods.estimators.estimate import Estimate
from kabelab.methods.estimators.layers import E50_OVER_SIGMA_U, Coat
from kabelab.methods.storey.errors import (
    CYLINDERS_OVER_CORES,
    LEAST_RATIOS,
    PUBLISHED,
    CurveErrors,
    model_errors,
    next_ratio,
)
from kabelab.studies.building.curves.lab_sources import SOILS, LabSources
from kabelab.studies.building.curves.sourced_curve import Validation
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.sheets.wall.models import Layer

# Of any other model: it was made from the same tests that it has been set against.
_VALIDATION: dict[str, Validation] = {"mud_wall_squat": "unvalidated", "standard_skeleton": "published"}
# Notes that would take a line for every wall, and one that `assumed` stands for.
_LEFT_OUT = ("shear_governs", "bending_governs", "only_shear", "assumed_e50")
# Notes whose advice is of a sheet's keys, and those that a table of walls has in their place.
_REWORDED = {"all_joints_hold": "estimate_note.walls_joints_hold", "end_joints": "estimate_note.walls_end_joints"}


class Modelled(NamedTuple):
    """What a model gives for a wall."""

    method: str
    validation: Validation
    estimate: Estimate
    errors: CurveErrors | None
    assumed: dict[str, float]
    findings: list[Finding]


def series_errors(lab: LabSources, method: str, series: str | None) -> tuple[CurveErrors | None, list[Finding]]:
    """Draw a model's error from the lab's series, if one is named and has enough tests, and else from the paper's."""
    errors = model_errors(PUBLISHED[method], method) if method in PUBLISHED else None
    if series is None:
        return errors, []
    ratios = lab.ratios(series, method)
    values: dict[str, Any] = dict(method=method, series=series, count=len(ratios.strength), least=LEAST_RATIOS)
    if own := model_errors(ratios, method):
        return own, [finding("estimate_note.walls_calibrated", **values)]
    return errors, [finding("few_specimens.calibration", **values)]


def _drawn_coat(lab: LabSources, layer: Layer, soil: SoilLayer, is_calibrated: bool) -> Coat:
    """Return a layer's draws: its soil's scatter, and for cores the error of σu from direct shear."""
    coat = soil.drawn or soil.mean
    if not any(found.case == "direct_shear" for found in soil.findings):
        return coat
    ratios = np.array(CYLINDERS_OVER_CORES)
    if is_calibrated:  # the series' walls may have been estimated from cores too, and then hold this bias already
        ratios /= np.exp(np.log(ratios).mean())
    factor = next_ratio(ratios.tolist(), f"cores {lab.named(layer.soil or '', *SOILS)[0].test.id}")
    c_mpa = None if coat.c_mpa is None else coat.c_mpa * factor
    return replace(coat, sigma_u_mpa=coat.sigma_u_mpa * factor, c_mpa=c_mpa)


def _soil_errors(job: EstimateJob, coats: Mapping[Layer, Coat]) -> CurveErrors | None:
    """Draw what the soils do to a curve. Return None if some draws leave the model's geometry."""
    if job.estimator.draw is None:
        return CurveErrors(np.ones(1), np.ones(1))
    try:
        drawn = job.estimator.draw(**job.arguments(coats.__getitem__))
    except ValueError:
        return None
    strength = np.atleast_1d(drawn.get("p_peak", drawn["p_max"]))
    stiffness = np.atleast_1d(drawn["k"])
    return CurveErrors(strength / strength[0], stiffness / stiffness[0])


def modelled(job: EstimateJob, lab: LabSources) -> Modelled:
    """Run a model, or the one that stands in for it. Raises InputError for a soil, and ValueError for its sizes."""
    soils = {layer: join_soil(layer, lab.find_soil, job.name) for layer in job.layers}
    arguments = job.arguments(lambda layer: soils[layer].mean)
    estimate = job.estimator.estimate(**arguments)
    if not estimate.quantities and (stand_in := stand_in_job(job, ())):
        return modelled(stand_in, lab)

    findings = [found for soil in soils.values() for found in soil.findings]
    for found in estimate.findings:
        if found.case not in _LEFT_OUT:
            findings.append(finding(_REWORDED[found.case]) if found.case in _REWORDED else found)
    is_e50_assumed = any(soil.constants.assumed_e50 for soil in soils.values())
    assumed: dict[str, float] = {"e50_over_sigma_u": E50_OVER_SIGMA_U} if is_e50_assumed else {}
    errors, of_series = series_errors(lab, job.type, job.calibrate_on)
    if errors:
        coats = {layer: _drawn_coat(lab, layer, soil, bool(job.calibrate_on)) for layer, soil in soils.items()}
        of_soils = _soil_errors(job, coats)
        errors = errors.times(of_soils) if of_soils else None
    if errors and any(soil.drawn is None for soil in soils.values()):
        findings.append(finding("missing_values.walls_no_scatter"))
    return Modelled(job.type, _VALIDATION.get(job.type, "in_sample"), estimate, errors, assumed, findings + of_series)
