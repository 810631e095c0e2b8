"""Mohr-Coulomb relations between σu, c, φ and the failure plane (Ochi 2019, eq. 6-1 and 6-2)."""

import math


def friction_angle_deg(failure_angle_deg: float) -> float:
    """Return the angle of friction, φ = 2 αf − 90°. A plane flatter than 45° gives 0, as ductile soils do."""
    return max(2 * failure_angle_deg - 90, 0.0)


def cohesion_mpa(sigma_u_mpa: float, phi_deg: float) -> float:
    """Return the cohesion of the line that touches the unconfined circle: c = σu / 2 × (1 − sin φ) / cos φ."""
    phi = math.radians(phi_deg)
    return sigma_u_mpa / 2 * (1 - math.sin(phi)) / math.cos(phi)


def unconfined_strength_mpa(c_mpa: float, phi_deg: float) -> float:
    """Return the unconfined strength of a soil with this c and φ: σu = 2 c cos φ / (1 − sin φ)."""
    return c_mpa / cohesion_mpa(1.0, phi_deg)


def tangent_angle_deg(sigma_u_mpa: float, c_mpa: float) -> float:
    """Return φ of the line from c that touches the unconfined circle: φ = 2 arctan(σu / 2c) − 90°.

    A c above σu / 2 has no such line, and gives 0.
    """
    failure_angle_deg = math.degrees(math.atan(sigma_u_mpa / 2 / c_mpa))
    return friction_angle_deg(failure_angle_deg)
