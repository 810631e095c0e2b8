"""Computes the four criteria, P0 and the wall multiplier (壁倍率) from a wall's characteristic values."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from kabelab_schemas.results.wall import CRITERIA, WallCriterion

UNIT_SHEAR_KN_PER_M = 1.96  # what a wall of multiplier 1 carries
SPEC_DRIFT_RAD = {"tie_rod": 1 / 150, "fixed_base": 1 / 120}
LONGEST_CHAIN = 3  # one derived value may unlock another, and that a third


@dataclass(frozen=True)
class RatingRules:
    """The settings of an evaluation."""

    drift_limit: float = 1 / 15
    spec_drift: float = SPEC_DRIFT_RAD["tie_rod"]
    c0: float = 0.2
    alpha: float = 1.0
    length_mm: float | None = None


def multiplier(p_a_kn: float, length_mm: float | None) -> float | None:
    """Return the wall multiplier, Pa / (1.96 kN/m × the length in m), or None without a length."""
    return p_a_kn / (UNIT_SHEAR_KN_PER_M * length_mm / 1000) if length_mm else None


def governing(known: Mapping[str, float]) -> WallCriterion | None:
    """Return the least of the four criteria, among columns of `walls`. None unless all four are known."""
    if any(column not in known for column in CRITERIA.values()):
        return None
    return min(CRITERIA, key=lambda criterion: known[CRITERIA[criterion]])


def rate(given: Mapping[str, float], rules: RatingRules) -> dict[str, float]:
    """Return the given columns of `walls`, with all that can be derived from them. What is given is never replaced.

    It goes by the columns' names, since a person may type any of them and leave the rest to follow.
    """
    known = dict(given)

    def derive(name: str, formula: Callable[..., float | None], *needs: str) -> None:
        if name not in known and all(need in known for need in needs):
            value = formula(*(known[need] for need in needs))
            if value is not None:
                known[name] = value

    for _ in range(LONGEST_CHAIN):
        derive("mu", lambda ds: (1 / ds**2 + 1) / 2, "ds")
        derive("mu", lambda u, v: max(u / v, 1.0), "drift_u_rad", "drift_v_rad")
        derive("k_kn_per_rad", lambda p, x: p / x, "p_y_kn", "drift_y_rad")
        derive("k_kn_per_rad", lambda p, x: p / x, "p_u_kn", "drift_v_rad")
        derive("drift_y_rad", lambda p, k: p / k, "p_y_kn", "k_kn_per_rad")
        derive("p_y_kn", lambda x, k: x * k, "drift_y_rad", "k_kn_per_rad")
        derive("p_u_kn", lambda p, mu: p / rules.c0 / math.sqrt(2 * mu - 1), "p_ductility_kn", "mu")
        derive("drift_v_rad", lambda p, k: p / k, "p_u_kn", "k_kn_per_rad")
        derive("drift_v_rad", lambda u, mu: u / mu, "drift_u_rad", "mu")
        derive("p_u_kn", lambda x, k: x * k, "drift_v_rad", "k_kn_per_rad")
        derive("drift_u_rad", lambda v, mu: v * mu, "drift_v_rad", "mu")
    derive("ds", lambda mu: 1 / math.sqrt(2 * mu - 1), "mu")
    derive("p_ductility_kn", lambda p, mu: rules.c0 * math.sqrt(2 * mu - 1) * p, "p_u_kn", "mu")
    derive("p_max_kn", lambda p: 1.5 * p, "p_two_thirds_kn")
    derive("p_two_thirds_kn", lambda p: 2 / 3 * p, "p_max_kn")
    derive("p0_kn", min, *CRITERIA.values())
    derive("p_a_kn", lambda p0: rules.alpha * p0, "p0_kn")
    derive("multiplier", lambda p_a: multiplier(p_a, rules.length_mm), "p_a_kn")
    return known
