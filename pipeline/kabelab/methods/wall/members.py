"""What gauges on a wall's members give: column shears (Ochi 2019, §5.2) and a block wall's bending (Aramaki, §5)."""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats


def moment_nmm(strain_left: Floats, strain_right: Floats, e_mpa: float, width_mm: float, depth_mm: float) -> Floats:
    """Eq. 5-1. The width lies in the wall's plane."""
    return (strain_left - strain_right) / 2 * e_mpa * depth_mm * width_mm**2 / 6


def shear_kn(lower_nmm: Floats, upper_nmm: Floats, distance_mm: float) -> Floats:
    """Eq. 5-2, with signed moments: the print adds them because it counts each as positive."""
    return (lower_nmm - upper_nmm) / distance_mm / 1000


def flexural_mm(left_mm: Floats, right_mm: Floats, distance_mm: float, below_top_mm: float) -> Floats:
    """What one segment's rotation moves the top by. `below_top_mm` is to the segment's middle."""
    return (left_mm - right_mm) / distance_mm * below_top_mm


def twist_rad(displacements_mm: Sequence[Floats], positions_mm: Sequence[float]) -> Floats:
    """The least-squares slope of the top's displacement across the wall's width."""
    offsets = np.asarray(positions_mm) - np.mean(positions_mm)
    return offsets @ np.asarray(displacements_mm) / (offsets @ offsets)
