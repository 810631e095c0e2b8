"""Check that a soil's constants rest on enough specimens, and that the discs agree on one line."""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.soil.shear import regression
from kabelab_schemas.findings import Finding, finding

# The discs' scatter about their line is its standard error, as a share of the mean τmax.
POOR_R2 = 0.85  # exchanging two neighbouring stresses of five leaves 0.81
TIGHT_SCATTER = 0.04  # a soil with little friction has a low r² however well it is tested
WIDE_SCATTER = 0.15  # too much, however steep the line
LONE_LEVERAGE = 0.97  # at 1 the line passes through a disc whatever its strength
STRAY_SHARE = 0.1  # of its own τmax: a sound disc is nearer than this to the soil's true line
STRAY_ERRORS = 4  # standard errors of the others' line: the others must agree among themselves
LEAST_FOR_STRAY = 4  # any two discs agree, so it takes three to outvote one


def check_count(key: str, used: int, having: int, given: int) -> list[Finding]:
    """Report a mean that only `having` of the `used` specimens entered.

    `given` counts all the specimens that have the value, dropped ones too. If none has it, nothing is reported.
    """
    if given == 0 or having == used:
        return []
    return [finding(key, count=having, used=used)]


def _stray_disc(ids: Sequence[str], sigma: Floats, tau: Floats, residuals: Floats, leverage: Floats) -> Finding | None:
    """Report the disc, if any, that lies far from a line on which the others agree."""
    if len(tau) < LEAST_FOR_STRAY:
        return None
    misses = residuals / (1 - leverage)  # each disc's distance from the line through the others
    explained = misses * residuals  # how much of the sum of squares goes when the disc is left out
    worst = int(explained.argmax())
    squares_left = max(float(np.sum(residuals**2) - explained[worst]), 0.0)
    variance_left = squares_left / (len(tau) - 3)
    error = np.sqrt(variance_left / (1 - leverage[worst]))
    expected = tau[worst] - misses[worst]

    # Sound discs vary in proportion to their strength, and a line carried beyond its discs magnifies that.
    other_sigma = np.delete(sigma, worst)
    centred = other_sigma - other_sigma.mean()
    weights = 1 / len(centred) + centred * (sigma[worst] - other_sigma.mean()) / np.sum(centred**2)
    sound_miss = STRAY_SHARE * np.hypot(expected, np.linalg.norm(weights * np.delete(tau, worst)))
    if abs(misses[worst]) <= max(sound_miss, STRAY_ERRORS * error):
        return None
    return finding("scatter.stray_disc", specimen=ids[worst], tau=tau[worst], expected=expected)


def check_regression(ids: Sequence[str], sigma: Floats, tau: Floats, r2: float | None) -> list[Finding]:
    """Warn if the line of τmax against σ [MPa] fits badly, or depends on one disc."""
    if len(sigma) < 3:
        return []
    (c, slope), _ = regression(sigma, tau)
    residuals = tau - c - slope * sigma
    centred = sigma - sigma.mean()
    leverage = 1 / len(sigma) + centred**2 / np.sum(centred**2)

    found = []
    if leverage.max() > LONE_LEVERAGE:
        found.append(finding("few_specimens.lone_stress", specimen=ids[int(leverage.argmax())]))
    elif stray := _stray_disc(ids, sigma, tau, residuals, leverage):
        return [stray]
    if r2 is None:
        return found
    scatter = np.sqrt(np.sum(residuals**2) / (len(tau) - 2)) / tau.mean()
    if scatter > WIDE_SCATTER or (scatter > TIGHT_SCATTER and r2 < POOR_R2):
        found.append(finding("scatter.regression", r2=r2, scatter=scatter))
    return found
