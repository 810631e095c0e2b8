"""Measures a channel's noise and its resolution."""

import math

import numpy as np

from kabelab.arrays import Floats

ENOUGH = 5000  # differences; more would not change a median


def noise_sd(x: Floats) -> float:
    """Return the standard deviation of white noise on a smooth signal.

    Differences of high order cancel the signal, and their median ignores reversals and faults.
    """
    estimates = []
    for order in (2, 4):
        if len(x) > 2 * order:
            windows = np.lib.stride_tricks.sliding_window_view(x, order + 1)[:: max(len(x) // ENOUGH, 1)]
            rough = np.abs(np.diff(windows, order)[:, 0])
            estimates.append(1.4826 * float(np.median(rough)) / math.sqrt(math.comb(2 * order, order)))
    return min(estimates, default=0.0)


def resolution(steps: Floats) -> float:
    """Return the smallest step between readings: the logger's last digit, on a channel that it rounds."""
    sizes = np.abs(steps)
    floating_point_error = 1e-9 * sizes.max(initial=0)
    real = sizes[sizes > floating_point_error]
    return float(real.min()) if len(real) else 0.0
