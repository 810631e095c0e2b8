"""Rates a set of like walls, at the lower limit of each criterion."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from kabelab.methods.hysteresis.lower_limit import LowerLimit, k_for_half, lower_limit
from kabelab.methods.wall.rating import multiplier
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.wall import CRITERIA, WallCriterion, WallRow, WallSetRow

LEAST = 3
RATED = (0.5, 7.0)  # rating bodies are said to give no multiplier outside this


def cut_down(value: float) -> float:
    """Round down to one decimal. Floating-point error is removed first, so 1.4999999999999998 gives 1.5."""
    return math.floor(round(value * 10, 8)) / 10


def judge_rated(name: str, rated: float | None) -> list[Finding]:
    """Return a finding if a set's multiplier lies outside the range that is rated."""
    if rated is None or RATED[0] <= rated <= RATED[1]:
        return []
    return [finding("replicates.outside", name=name, value=rated, low=RATED[0], high=RATED[1])]


def wall_limits(walls: Sequence[WallRow]) -> dict[WallCriterion, LowerLimit]:
    """Return the 50 % lower limit of each of the four criteria."""
    limits = {}
    for criterion, column in CRITERIA.items():
        values = [value for wall in walls if (value := wall.criteria[criterion]) is not None and 0 <= value < math.inf]
        if len(values) < len(walls):
            raise ValueError(f"every wall of a set needs {column}, as a number that is not negative")
        limits[criterion] = lower_limit(values, k_for_half(len(walls)))
    return limits


def wall_set_row(name: str, walls: Sequence[WallRow], length_mm: float | None, alpha: float) -> WallSetRow:
    """Return a set's row of `replicates`. Its P0 is the least of the four lower limits."""
    limits = wall_limits(walls)
    governs = min(limits, key=lambda criterion: limits[criterion].value)
    p0_kn = limits[governs].value
    exact = multiplier(alpha * p0_kn, length_mm)
    return WallSetRow(
        replicates=name,
        n=len(walls),
        p0_kn=p0_kn,
        governs=governs,
        multiplier=exact,
        multiplier_rated=None if exact is None else cut_down(exact),
        p_a_kn=alpha * p0_kn,
        k_factor=k_for_half(len(walls)),
        p_y_mean_kn=limits["p_y"].mean,
        p_y_cov=limits["p_y"].cov,
        p_y_factor=limits["p_y"].factor,
        p_ductility_mean_kn=limits["p_ductility"].mean,
        p_ductility_cov=limits["p_ductility"].cov,
        p_ductility_factor=limits["p_ductility"].factor,
        p_two_thirds_mean_kn=limits["p_two_thirds"].mean,
        p_two_thirds_cov=limits["p_two_thirds"].cov,
        p_two_thirds_factor=limits["p_two_thirds"].factor,
        p_spec_mean_kn=limits["p_spec"].mean,
        p_spec_cov=limits["p_spec"].cov,
        p_spec_factor=limits["p_spec"].factor,
    )


def _criteria_of(wall: Any) -> WallRow:
    if isinstance(wall, Mapping):
        return WallRow(**{column: wall.get(column) for column in CRITERIA.values()})
    return WallRow(**{column: getattr(wall, column, None) for column in CRITERIA.values()})


def rate_replicates(walls: Sequence[Any], *, length_mm: float | None = None, alpha: float = 1.0) -> dict[str, Any]:
    """Rate a set of like walls, at the 50 % lower limit of each criterion with 75 % confidence.

    Args:
        walls: Three or more results of `evaluate_wall` or `Lab.result`, or rows of `walls.csv`. Each needs `p_y_kn`,
            `p_ductility_kn`, `p_two_thirds_kn` and `p_spec_kn` [kN].
        length_mm: The walls' length [mm]. Without it there is no multiplier.
        alpha: The rater's reduction factor.

    Returns:
        The columns of `replicates.csv`, without the set's name.

    Raises:
        ValueError: If there are too few walls, one lacks a criterion, or an argument is out of range.
    """
    if len(walls) < LEAST:
        raise ValueError(f"a set needs at least {LEAST} walls, not {len(walls)}")
    if not 0 < alpha <= 1:
        raise ValueError(f"alpha must be above 0 and at most 1, not {alpha}")
    if length_mm is not None and not length_mm > 0:
        raise ValueError(f"length_mm must be above 0, not {length_mm}")
    row = wall_set_row("", [_criteria_of(wall) for wall in walls], length_mm, alpha)
    return {name: value for name, value in vars(row).items() if name != "replicates"}
