"""The lower limit of a strength, from several like specimens: its mean times a variation factor (ばらつき係数)."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

CONFIDENCE = 0.75
Z_95 = 1.645  # the normal deviate that 95 % of specimens exceed


@dataclass(frozen=True)
class LowerLimit:
    """A strength's mean, its coefficient of variation and its variation factor."""

    mean: float
    cov: float
    factor: float

    @property
    def value(self) -> float:
        """The lower limit: the mean times the variation factor."""
        return self.mean * self.factor


def k_for_half(count: int) -> float:
    """Return k for the 50 % lower limit, t(0.75; n − 1) / √n. It is 0.471 for three specimens."""
    from scipy.special import stdtrit  # scipy is slow to import

    return float(stdtrit(count - 1, CONFIDENCE)) / math.sqrt(count)


def k_for_95(count: int) -> float:
    """Return k for the 95 % lower limit, from the non-central t distribution. It is 2.336 for six specimens."""
    from scipy.special import nctdtrit

    return float(nctdtrit(count - 1, Z_95 * math.sqrt(count), CONFIDENCE)) / math.sqrt(count)


def lower_limit(values: Sequence[float], k: float) -> LowerLimit:
    """Return the lower limit of some values: mean × (1 − k × the coefficient of variation)."""
    mean = statistics.fmean(values)
    cov = statistics.stdev(values) / mean if mean else 0.0
    return LowerLimit(mean, cov, 1 - cov * k)
