"""How far a wall's curve may be off, as draws of factors on it. The method is kabelab's own."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.soil.scatter import DRAWS

LEAST_RATIOS = 3  # with two, the 5th percentile is over seven standard deviations down


class ModelRatios(NamedTuple):
    """Experiment / estimate of each test of a model: of the curve's highest load, and of K."""

    strength: Sequence[float]
    stiffness: Sequence[float]
    least_sd: float = 0  # of ln(ratio) of the strength, where these tests agree better than the model can


# Of the tests in Ochi (2019), Tables 4-3 and 5-4, from which he made these models. His frames scatter by only 0.03, as
# he saw which joints pulled out. Their formula is the wall's on its side, so they get the walls' scatter.
PUBLISHED = {
    "mud_wall": ModelRatios((0.920, 0.886, 0.758, 0.658), (1.110, 1.325, 1.430, 1.473)),
    "mud_frame": ModelRatios((1.128, 1.084, 1.052, 1.093), (0.877, 0.965, 0.837, 0.799), least_sd=0.15),
}
# His Table 6-1: σu of cylinders over σu from direct shear, in eleven soils of old houses.
CYLINDERS_OVER_CORES = (1.523, 1.670, 1.294, 1.438, 1.649, 1.145, 2.322, 1.833, 1.201, 0.841, 1.903)


def next_ratio(ratios: Sequence[float], cause: str, least_sd: float = 0) -> Floats:
    """Draw the ratio of one more test: exp(m + t s √(1 + 1/n)), where m and s are those of ln(ratio).

    `cause` seeds the draws' order, so that all that one cause moves errs together. As in a soil's draws, the first
    stands for the value itself.
    """
    from scipy.special import stdtrit  # scipy is slow to import

    logs = np.log(ratios)
    n = len(logs)
    evenly_spaced = (np.arange(DRAWS) + 0.5) / DRAWS
    t = np.random.default_rng(zlib.crc32(cause.encode())).permutation(stdtrit(n - 1, evenly_spaced))
    return np.r_[1, np.exp(logs.mean() + t * max(logs.std(ddof=1), least_sd) * np.sqrt(1 + 1 / n))]


@dataclass(frozen=True, eq=False)
class CurveErrors:
    """Draws of the factors on a curve's strength and on its stiffness."""

    strength: Floats
    stiffness: Floats

    def times(self, other: "CurveErrors") -> "CurveErrors":
        """Return the factors of both causes together."""
        return CurveErrors(self.strength * other.strength, self.stiffness * other.stiffness)


def model_errors(ratios: ModelRatios, cause: str) -> CurveErrors | None:
    """Draw a model's error from its tests, or return None if they are too few. With too few K, the strength's serves."""
    if len(ratios.strength) < LEAST_RATIOS:
        return None
    stiffness = ratios.stiffness if len(ratios.stiffness) >= LEAST_RATIOS else ratios.strength
    return CurveErrors(next_ratio(ratios.strength, cause, ratios.least_sd), next_ratio(stiffness, cause))
