"""The stiffnesses and loads of a drop-in board wall (Nakazono et al. 2006, appendix).

Each formula's arguments are the sheet's keys, so a value that is not typed is computed from those that are.
Stiffnesses are in kN/rad and loads in kN.
"""

import math

E_OVER_G = 15  # the wood's Young's modulus over its shear modulus
E_OVER_ACROSS = 50  # its modulus along the grain over that across the grain
SUBSTITUTION = 5.0  # the paper's factor for how far bearing across the grain spreads


def _cos2(width_mm: float, height_mm: float) -> float:
    """cos² of the diagonal's slope."""
    return width_mm**2 / (width_mm**2 + height_mm**2)


def _spread(depth_mm: float, board_thickness_mm: float, frame_thickness_mm: float) -> float:
    """Cyc and Cyb: the gain from the wood beside the board's edge."""
    if frame_thickness_mm < board_thickness_mm:
        raise ValueError("frame_thickness_mm is less than board_thickness_mm")
    reach = 4 * depth_mm / (3 * SUBSTITUTION)
    return 1 + reach / board_thickness_mm * (1 - math.exp(-(frame_thickness_mm - board_thickness_mm) / reach))


def dowel_stiffness(skins: float, board_width_mm: float, dowels: float, dowel_k_kn_per_mm: float) -> float:
    """付1: K1, of the dowels as the boards slide past each other."""
    return skins * board_width_mm * dowels * dowel_k_kn_per_mm


def shear_stiffness(skins: float, board_e_mpa: float, width_mm: float, board_thickness_mm: float) -> float:
    """付2: K2, of the boards in shear."""
    return skins * board_e_mpa / E_OVER_G * width_mm * board_thickness_mm / 1000


def strut_stiffness(
    skins: float, board_e_mpa: float, width_mm: float, height_mm: float, board_thickness_mm: float
) -> float:
    """付3: K3, of the boards as a diagonal strut."""
    cos2 = _cos2(width_mm, height_mm)
    along_diagonal = board_e_mpa / (E_OVER_ACROSS * (1 - cos2) + cos2)
    return skins * along_diagonal * width_mm * board_thickness_mm / (math.log(cos2) + 1 / cos2) / 1000


def column_bearing_stiffness(
    skins: float,
    board_width_mm: float,
    height_mm: float,
    board_thickness_mm: float,
    column_width_mm: float,
    frame_thickness_mm: float,
    column_e_mpa: float,
) -> float:
    """付4: K4, of the boards' ends bearing on the columns. The print lacks the factor t."""
    spread = _spread(column_width_mm, board_thickness_mm, frame_thickness_mm)
    bearing = board_thickness_mm * spread * column_e_mpa / E_OVER_ACROSS
    return skins * board_width_mm * height_mm * bearing / (4 * column_width_mm) / 1000


def beam_bearing_stiffness(
    skins: float,
    width_mm: float,
    height_mm: float,
    board_thickness_mm: float,
    beam_depth_mm: float,
    frame_thickness_mm: float,
    beam_e_mpa: float,
) -> float:
    """付5: K5, of the boards bearing on the sill and the beam."""
    spread = _spread(beam_depth_mm, board_thickness_mm, frame_thickness_mm)
    bearing = board_thickness_mm * spread * beam_e_mpa / E_OVER_ACROSS
    return skins * width_mm**3 * bearing / (15 * height_mm * beam_depth_mm) / 1000


def tenon_stiffness(
    column_spacing_mm: float, frame_height_mm: float, za_mm: float, zb_mm: float, zc_mm: float, column_e_mpa: float
) -> float:
    """付6, corrected: K6, of the tenon's spring zb zc E⊥ / za at the lever X. The printed form gives kN/mm."""
    spring_n_per_mm = zb_mm * zc_mm * (column_e_mpa / E_OVER_ACROSS) / za_mm
    return spring_n_per_mm * column_spacing_mm**2 / frame_height_mm / 1000


def dowel_yield_load(
    skins: float, dowels: float, dowel_yield_kn: float, friction: float, width_mm: float, height_mm: float
) -> float:
    """付11: Pyd, at which the dowels yield."""
    return skins * dowels * dowel_yield_kn * (1 + friction * height_mm / width_mm)


def strut_yield_load(
    skins: float,
    column_spacing_mm: float,
    board_thickness_mm: float,
    board_fc_mpa: float,
    board_fc_across_mpa: float,
    width_mm: float,
    height_mm: float,
) -> float:
    """付12: Pya, at which the strut yields, with Hankinson's strength along the diagonal."""
    cos2 = _cos2(width_mm, height_mm)
    strength = board_fc_mpa * board_fc_across_mpa / (board_fc_mpa * (1 - cos2) + board_fc_across_mpa * cos2)
    return skins * 0.05 * column_spacing_mm * board_thickness_mm * strength / (1 - cos2) / 1000


def peg_failure_load(
    column_spacing_mm: float,
    frame_height_mm: float,
    za_mm: float,
    zb_mm: float,
    zc_mm: float,
    peg_bearing_mpa: float,
    tenon_bearing_mpa: float,
) -> float:
    """付18: Pmax, at which the peg and tenon at a column's foot fail."""
    return za_mm * (zb_mm * peg_bearing_mpa + zc_mm * tenon_bearing_mpa) * column_spacing_mm / frame_height_mm / 1000


def peg_yield_load(p_max_kn: float) -> float:
    """付13: Pyz, at which they yield. It is two thirds of 付18, the print's "ca" being zc."""
    return 2 / 3 * p_max_kn
