"""Rating a set of like walls, with the variation factor (ばらつき係数)."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

from kabelab.wall.rating import multiplier
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.tables import CRITERIA

LEAST = 3
RATED = (0.5, 7.0)  # rating bodies are said to give no multiplier outside this


def k_factor(count: int) -> float:
    """For the 50 % lower limit at 75 % confidence: 0.471 for three."""
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, 0.75)) / math.sqrt(count)


def cut_down(value: float, decimals: int = 1) -> float:
    """1.4999999999999998 is 1.5 that floating point has nudged, and must not lose a tenth."""
    return math.floor(round(value * 10**decimals, 8)) / 10**decimals


def judge_rated(name: str, rated: float | None) -> list[Finding]:
    if rated is None or RATED[0] <= rated <= RATED[1]:
        return []
    return [finding("replicates.outside", name=name, value=rated, low=RATED[0], high=RATED[1])]


def rate_replicates(
    walls: Sequence[Mapping[str, Any]], *, length_mm: float | None = None, alpha: float = 1.0
) -> dict[str, Any]:
    """The columns of `replicates.csv`, from three or more rows of `walls.csv` that have all four criteria."""
    if len(walls) < LEAST:
        raise ValueError(f"a set needs at least {LEAST} walls, not {len(walls)}")
    row: dict[str, Any] = dict(n=len(walls), k_factor=k_factor(len(walls)))
    reduced = {}
    for name, column in CRITERIA.items():
        values = [wall[column] for wall in walls]
        mean = statistics.fmean(values)
        cov = statistics.stdev(values) / mean if mean else 0.0
        row |= {f"{name}_mean_kn": mean, f"{name}_cov": cov, f"{name}_factor": 1 - cov * row["k_factor"]}
        reduced[name] = mean * row[f"{name}_factor"]
    governs = min(reduced, key=reduced.__getitem__)
    exact = multiplier(alpha * reduced[governs], length_mm)
    rated = None if exact is None else cut_down(exact)
    return row | dict(
        p0_kn=reduced[governs],
        governs=governs,
        p_a_kn=alpha * reduced[governs],
        multiplier=exact,
        multiplier_rated=rated,
    )
