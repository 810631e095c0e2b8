"""Finds the specimen that is unlike the others of its set."""

from collections.abc import Mapping

import numpy as np

LEAST = 3  # of two that differ, nobody can say which is the odd one
SPREADS = 6  # median deviations, or about four standard deviations: a set that varies throughout has no odd one


def odd_ones(values: Mapping[str, float], factor: float) -> list[str]:
    """The ids whose value, a positive number, is over `factor` times the median or under the median / `factor`."""
    if len(values) < LEAST:
        return []
    logarithms = np.log(list(values.values()))
    deviations = np.abs(logarithms - np.median(logarithms))
    allowed = max(np.log(factor), SPREADS * np.median(deviations))
    return [name for name, deviation in zip(values, deviations, strict=True) if deviation > allowed]
