"""Drift from displacement gauges. Positive is to the right, and uplift is positive upward."""

from kabelab.arrays import Floats


def apparent_drift_rad(top_mm: Floats, bottom_mm: Floats | float, height_mm: float) -> Floats:
    """Return the drift between two horizontal gauges that are `height_mm` apart: (top − bottom) / height."""
    return (top_mm - bottom_mm) / height_mm


def rocking_rad(uplift_left_mm: Floats, uplift_right_mm: Floats, base_mm: float) -> Floats:
    """Return the base's rotation: (left uplift − right uplift) / base. True drift is apparent drift less this."""
    return (uplift_left_mm - uplift_right_mm) / base_mm
