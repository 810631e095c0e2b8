"""Rates an estimated curve as a test is rated: its elasto-plastic values, P0 and the multiplier."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.estimators.quantities import MULTIPLIER, STIFFNESS, YIELD_LOAD, Quantity, strength
from kabelab.methods.hysteresis.bilinear import Bilinear, elasto_plastic
from kabelab.methods.wall.rating import RatingRules, governing, rate
from kabelab_schemas.results.wall import WallCriterion

QUANTITIES = {
    "bilinear_p_y": YIELD_LOAD,
    "bilinear_k": STIFFNESS,
    "bilinear_p_u": strength("p_u_kn"),
    "bilinear_mu": Quantity("", ("mu",), grows=True),
    "bilinear_p0": strength("p0_kn"),
    "bilinear_multiplier": MULTIPLIER,
}
_SHAPE_DECIMALS = 12  # curves that differ only by floating point's rounding have one shape


class CurveModel(NamedTuple):
    """The perfect elasto-plastic model of an estimated curve, in kN and rad."""

    p_max: float
    p_y: float
    k: float
    p_u: float
    x_v: float
    x_u: float
    mu: float
    area: float


@lru_cache(maxsize=256)
def _model_of_shape(drift: bytes, shape: bytes, limit: float, to_end: bool) -> Bilinear:
    return elasto_plastic(np.frombuffer(drift), np.frombuffer(shape), limit, to_end)


def curve_model(drift_rad: Floats, load_kn: Floats, limit: float, to_end: bool = False) -> CurveModel:
    """Fit the elasto-plastic model to an estimated curve.

    Each shape is worked out once, since every mud wall gets a design curve and those differ only in scale.
    """
    peak = float(load_kn.max())
    if peak <= 0:
        raise ValueError("the estimated curve carries no load")
    shape = (load_kn / peak).round(_SHAPE_DECIMALS)
    unit = _model_of_shape(drift_rad.tobytes(), shape.tobytes(), limit, to_end)
    loads = (peak * unit.p_max, peak * unit.p_y, peak * unit.k, peak * unit.p_u)
    return CurveModel(*loads, unit.x_v, unit.x_u, unit.mu, peak * unit.area)


class RaterTerms(NamedTuple):
    """An estimated curve's elasto-plastic values and rating, by the quantities' names."""

    quantities: dict[str, float]
    governs: WallCriterion | None = None  # the criterion that gives P0


def rater_terms(drift_rad: Floats, load_kn: Floats, rules: RatingRules, *, knows_loading: bool) -> RaterTerms:
    """Return a curve's elasto-plastic values and its rating, or nothing where there is no curve.

    P0 needs the loading, which sets the specified drift, and a curve that reaches that drift.
    """
    if not len(drift_rad):
        return RaterTerms({})
    model = curve_model(drift_rad, load_kn, rules.drift_limit)
    quantities = dict(bilinear_p_y=model.p_y, bilinear_k=model.k, bilinear_p_u=model.p_u, bilinear_mu=model.mu)
    if not knows_loading or drift_rad[-1] < rules.spec_drift:
        return RaterTerms(quantities)

    p_spec = float(np.interp(rules.spec_drift, drift_rad, load_kn))
    rated = rate(dict(p_max_kn=model.p_max, p_y_kn=model.p_y, p_u_kn=model.p_u, mu=model.mu, p_spec_kn=p_spec), rules)
    quantities["bilinear_p0"] = rated["p0_kn"]
    if "multiplier" in rated:
        quantities["bilinear_multiplier"] = rated["multiplier"]
    return RaterTerms(quantities, governing(rated))
