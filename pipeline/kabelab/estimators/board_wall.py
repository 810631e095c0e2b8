"""Drop-in board walls (Nakazono et al. 2006, §5 and appendix).

Each formula's arguments are the sheet's keys, so one that is not typed is computed from those that are.
Stiffnesses are in kN/rad and loads in kN.
"""

import inspect
import math
from collections.abc import Callable

import numpy as np

from kabelab.estimators.estimate import CURVE_END_RAD, Estimate, Step, require_positive
from kabelab.wall.rating import SPEC_DRIFT_RAD, multiplier
from kabelab_schemas.findings import finding, refuse

E_OVER_G, E_OVER_ACROSS, SUBSTITUTION = 15, 50, 5.0
TENON_SOFTENS, LOOSE, LOOSE_YIELDED = 15, 9, 90


def _cos2(width_mm: float, height_mm: float) -> float:
    return width_mm**2 / (width_mm**2 + height_mm**2)


def _spread(depth_mm: float, board_thickness_mm: float, frame_thickness_mm: float) -> float:
    """Cyc and Cyb: the gain from the wood beside the board's edge."""
    if frame_thickness_mm < board_thickness_mm:
        raise ValueError("frame_thickness_mm is less than board_thickness_mm")
    reach = 4 * depth_mm / (3 * SUBSTITUTION)
    return 1 + reach / board_thickness_mm * (1 - math.exp(-(frame_thickness_mm - board_thickness_mm) / reach))


def dowel_stiffness(skins: float, board_width_mm: float, dowels: float, dowel_k_kn_per_mm: float) -> float:
    """付1."""
    return skins * board_width_mm * dowels * dowel_k_kn_per_mm


def shear_stiffness(skins: float, board_e_mpa: float, width_mm: float, board_thickness_mm: float) -> float:
    """付2."""
    return skins * board_e_mpa / E_OVER_G * width_mm * board_thickness_mm / 1000


def strut_stiffness(
    skins: float, board_e_mpa: float, width_mm: float, height_mm: float, board_thickness_mm: float
) -> float:
    """付3."""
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
    """付4, with the factor t that the print lacks."""
    bearing = (
        board_thickness_mm
        * _spread(column_width_mm, board_thickness_mm, frame_thickness_mm)
        * column_e_mpa
        / E_OVER_ACROSS
    )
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
    """付5."""
    bearing = (
        board_thickness_mm * _spread(beam_depth_mm, board_thickness_mm, frame_thickness_mm) * beam_e_mpa / E_OVER_ACROSS
    )
    return skins * width_mm**3 * bearing / (15 * height_mm * beam_depth_mm) / 1000


def tenon_stiffness(
    column_spacing_mm: float, frame_height_mm: float, za_mm: float, zb_mm: float, zc_mm: float, column_e_mpa: float
) -> float:
    """付6, corrected: the tenon's spring zb zc E⊥ / za acts at the lever X. The printed form gives kN/mm."""
    spring_n_per_mm = zb_mm * zc_mm * (column_e_mpa / E_OVER_ACROSS) / za_mm
    return spring_n_per_mm * column_spacing_mm**2 / frame_height_mm / 1000


def dowel_yield_load(
    skins: float, dowels: float, dowel_yield_kn: float, friction: float, width_mm: float, height_mm: float
) -> float:
    """付11."""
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
    """付12, with Hankinson's strength along the diagonal."""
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
    """付18. Two thirds of it is 付13, where the print's "ca" is zc."""
    return za_mm * (zb_mm * peg_bearing_mpa + zc_mm * tenon_bearing_mpa) * column_spacing_mm / frame_height_mm / 1000


def peg_yield_load(p_max_kn: float) -> float:
    """付13."""
    return 2 / 3 * p_max_kn


# A sheet's key, its symbol and equation, and its formula.
FORMULAS: dict[str, tuple[str, str, Callable[..., float]]] = {
    "k1_kn_per_rad": ("K1", "付1", dowel_stiffness),
    "k2_kn_per_rad": ("K2", "付2", shear_stiffness),
    "k3_kn_per_rad": ("K3", "付3", strut_stiffness),
    "k4_kn_per_rad": ("K4", "付4", column_bearing_stiffness),
    "k5_kn_per_rad": ("K5", "付5", beam_bearing_stiffness),
    "k6_kn_per_rad": ("K6", "付6", tenon_stiffness),
    "p_yd_kn": ("Pyd", "付11", dowel_yield_load),
    "p_ya_kn": ("Pya", "付12", strut_yield_load),
    "p_max_kn": ("Pmax", "付18", peg_failure_load),
    "p_yz_kn": ("Pyz", "付13", peg_yield_load),
}
_DOWELS_ONLY = ("k1_kn_per_rad", "p_yd_kn")
_UNUSED_WITHOUT_DOWELS = ("k2_kn_per_rad", "k4_kn_per_rad", "k5_kn_per_rad")
_INPUTS = {name for *_, formula in FORMULAS.values() for name in inspect.signature(formula).parameters}


def _parts(known: dict[str, float]) -> list[Step]:
    """Completes `known` with each stiffness and load that is not typed."""
    steps = []
    for key, (symbol, equation, formula) in FORMULAS.items():
        if not known["dowels"] and key in _DOWELS_ONLY:
            known.pop(key, None)
            continue
        typed, needs = key in known, list(inspect.signature(formula).parameters)
        if not typed and (missing := [name for name in needs if name not in known]):
            if not known["dowels"] and key in _UNUSED_WITHOUT_DOWELS:
                continue
            raise refuse("sheet_invalid.formula", needed=", ".join(missing), key=key)
        known[key] = known[key] if typed else formula(**{name: known[name] for name in needs})
        steps.append(Step(symbol, known[key], "kN/rad" if key[0] == "k" else "kN", "" if typed else equation))
    return steps


def _in_series(*stiffnesses: float) -> float:
    return 1 / sum(1 / k for k in stiffnesses)


def slopes(k: dict[int, float]) -> tuple[float, float, float]:
    """While slipping, then to yield, then to the peak. Without dowels this follows Table 6, not 付9."""
    if 1 not in k:
        return k[6] / LOOSE, k[3] / LOOSE, k[3] / LOOSE_YIELDED
    return _in_series(k[1], k[6]), _in_series(*k.values()), _in_series(*(k | {6: k[6] / TENON_SOFTENS}).values())


def board_wall(
    *, dowels: int, slip_rad: float, alpha: float = 1.0, length_mm: float | None = None, **keys: float
) -> Estimate:
    """`keys` are the geometry and materials, and any stiffness or load that is to replace its formula."""
    if unknown := keys.keys() - _INPUTS - FORMULAS.keys():
        raise TypeError(f"board_wall has no argument {', '.join(sorted(unknown))}")
    require_positive(
        alpha=alpha, **{key: value for key, value in keys.items() if value or key not in ("friction", *_DOWELS_ONLY)}
    )
    if dowels < 0 or slip_rad < 0:
        raise ValueError("dowels and slip_rad cannot be below 0")
    for clear, whole in (("width_mm", "column_spacing_mm"), ("height_mm", "frame_height_mm")):
        if keys.get(clear, 0) > keys.get(whole, math.inf):
            raise ValueError(f"{clear} is more than {whole}")
    known = keys | dict(dowels=dowels)
    steps = _parts(known)
    require_positive(**{key: known[key] for key in FORMULAS if key in known})
    k = {number: known[key] for number in range(1, 7) if (key := f"k{number}_kn_per_rad") in known}
    p_y, p_max = min(known.get(key, math.inf) for key in ("p_yd_kn", "p_ya_kn", "p_yz_kn")), known["p_max_kn"]
    if p_max < p_y:
        raise ValueError(f"Pmax = {p_max:.3g} kN is less than Py = {p_y:.3g} kN")
    k_slip, k_main, k_post = slopes(k)
    p_slip = min(k_slip * slip_rad, p_y)
    at_yield = p_slip / k_slip + (p_y - p_slip) / k_main
    drift, first = np.unique([0, p_slip / k_slip, at_yield, at_yield + (p_max - p_y) / k_post], return_index=True)
    load = np.array([0, p_slip, p_y, p_max])[first]
    p_spec = float(np.interp(SPEC_DRIFT_RAD["fixed_base"], drift, load))
    p_a = alpha * min(p_spec, p_y)
    quantities = dict(
        p_max=p_max, p_y=p_y, k=k_main, k_slip=k_slip, k_post=k_post, k_secant=p_y / at_yield, p_spec=p_spec, p_a=p_a
    )
    if rated := multiplier(p_a, length_mm or keys.get("column_spacing_mm")):
        quantities["multiplier"] = rated
    quantities |= {f"k{number}": value for number, value in sorted(({1: 0.0} | k).items())}
    steps += [
        Step("P0", p_slip, "kN"),
        Step("Ry", at_yield, "rad", "付14"),
        Step("P120", p_spec, "kN", "付15, 付16"),
        Step("α", alpha),
    ]
    shown = np.unique(np.minimum(drift, CURVE_END_RAD))
    findings = [finding("out_of_range.slip", estimator="board_wall")] * (p_slip == p_y)
    findings += [finding("estimate_note.tenon")] * ("k6_kn_per_rad" not in keys)
    return Estimate(quantities, shown, np.interp(shown, drift, load), steps, findings)
