"""An estimated curve in the rater's terms: its elasto-plastic values and its multiplier, found as a test's are."""

from typing import NamedTuple

import numpy as np

from kabelab.arrays import Floats
from kabelab.estimators.quantities import MULTIPLIER, STIFFNESS, YIELD_LOAD, Quantity, strength
from kabelab.hysteresis.bilinear import elasto_plastic
from kabelab.wall.rating import RatingRules, governing, rate
from kabelab_schemas.results.wall import WallCriterion

QUANTITIES = {
    "bilinear_p_y": YIELD_LOAD,
    "bilinear_k": STIFFNESS,
    "bilinear_p_u": strength("p_u_kn"),
    "bilinear_mu": Quantity("", ("mu",), grows=True),
    "bilinear_p0": strength("p0_kn"),
    "bilinear_multiplier": MULTIPLIER,
}


class RaterTerms(NamedTuple):
    quantities: dict[str, float]
    governs: WallCriterion | None = None  # the criterion that gives P0


def rater_terms(drift_rad: Floats, load_kn: Floats, rules: RatingRules, *, knows_loading: bool) -> RaterTerms:
    """Empty where there is no curve. P0 needs the loading, which sets the specified drift, and a curve that reaches it."""
    if not len(drift_rad):
        return RaterTerms({})
    model = elasto_plastic(drift_rad, load_kn, rules.drift_limit)
    quantities = dict(bilinear_p_y=model.p_y, bilinear_k=model.k, bilinear_p_u=model.p_u, bilinear_mu=model.mu)
    if not knows_loading or drift_rad[-1] < rules.spec_drift:
        return RaterTerms(quantities)

    p_spec = float(np.interp(rules.spec_drift, drift_rad, load_kn))
    rated = rate(dict(p_max_kn=model.p_max, p_y_kn=model.p_y, p_u_kn=model.p_u, mu=model.mu, p_spec_kn=p_spec), rules)
    quantities["bilinear_p0"] = rated["p0_kn"]
    if "multiplier" in rated:
        quantities["bilinear_multiplier"] = rated["multiplier"]
    return RaterTerms(quantities, governing(rated))
