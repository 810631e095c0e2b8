"""Formulas for a wall's gauges: drift, column shears (Ochi 2019, §5.2) and a block wall's bending (Aramaki, §5).

A displacement is positive to the right, and an uplift upward.
"""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats


def apparent_drift_rad(top_mm: Floats, bottom_mm: Floats | float, height_mm: float) -> Floats:
    """Return the drift between two horizontal gauges that are `height_mm` apart: (top − bottom) / height."""
    return (top_mm - bottom_mm) / height_mm


def rocking_rad(uplift_left_mm: Floats, uplift_right_mm: Floats, base_mm: float) -> Floats:
    """Return the base's rotation: (left uplift − right uplift) / base. True drift is apparent drift less this."""
    return (uplift_left_mm - uplift_right_mm) / base_mm


def moment_nmm(strain_left: Floats, strain_right: Floats, e_mpa: float, width_mm: float, depth_mm: float) -> Floats:
    """Return a column's moment, M = (ε_left − ε_right) / 2 × E × d w² / 6 (eq. 5-1). w lies in the wall's plane."""
    return (strain_left - strain_right) / 2 * e_mpa * depth_mm * width_mm**2 / 6


def shear_kn(lower_nmm: Floats, upper_nmm: Floats, distance_mm: float) -> Floats:
    """Return a column's shear, Q = (M_lower − M_upper) / distance (eq. 5-2).

    The moments are signed. The thesis adds them, because it counts each as positive.
    """
    return (lower_nmm - upper_nmm) / distance_mm / 1000


def flexural_mm(left_mm: Floats, right_mm: Floats, distance_mm: float, below_top_mm: float) -> Floats:
    """Return the top's movement from one segment's rotation: (left − right) / distance × its middle's depth."""
    return (left_mm - right_mm) / distance_mm * below_top_mm


def twist_rad(displacements_mm: Sequence[Floats], positions_mm: Sequence[float]) -> Floats:
    """Return the least-squares slope of the top's displacement across the wall's width."""
    offsets = np.asarray(positions_mm) - np.mean(positions_mm)
    return offsets @ np.asarray(displacements_mm) / (offsets @ offsets)
