"""Coulomb's line through the discs' strengths."""

import numpy as np
from pytest import approx
from scipy import stats

from kabelab import fit_coulomb


def test_the_regression_agrees_with_scipy():
    sigma, tau = [0.1, 0.2, 0.3, 0.4], [0.25, 0.27, 0.33, 0.35]
    fit, other, t = fit_coulomb(sigma, tau), stats.linregress(sigma, tau), stats.t.ppf(0.975, 2)
    assert (fit.c_mpa, fit.r2, fit.c_low_mpa) == approx(
        (other.intercept, other.rvalue**2, other.intercept - t * other.intercept_stderr)
    )
    assert np.tan(np.radians(fit.phi_high_deg)) == approx(other.slope + t * other.stderr)
