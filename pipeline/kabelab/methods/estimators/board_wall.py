"""Estimates a drop-in board wall (Nakazono et al. 2006, §5 and appendix). Stiffnesses are in kN/rad and loads in kN."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kabelab.methods.estimators import board_formulas as formulas
from kabelab.methods.estimators.arguments import require_not_negative, require_positive, require_whole
from kabelab.methods.estimators.estimate import CURVE_END_RAD, Estimate, WorkedStep, unreached_notes
from kabelab.methods.estimators.estimator import Estimator, keywords_of
from kabelab.methods.estimators.quantities import (
    MULTIPLIER,
    PEAK_LOAD,
    STIFFNESS,
    UNMEASURED_STIFFNESS,
    YIELD_LOAD,
    Quantity,
    strength,
)
from kabelab.methods.wall.rating import SPEC_DRIFT_RAD, multiplier
from kabelab_schemas.findings import finding, refuse

# What the paper divides a stiffness by.
TENON_SOFTENS = 15  # K6, once the wall has yielded
LOOSE = 9  # K6 and K3, in a wall without dowels
LOOSE_YIELDED = 90  # K3, once such a wall has yielded

QUANTITIES = {
    "p_max": PEAK_LOAD,
    "p_y": YIELD_LOAD,
    "k": UNMEASURED_STIFFNESS,  # a measured K is a secant, so it is compared with k_secant
    "k_slip": UNMEASURED_STIFFNESS,
    "k_post": UNMEASURED_STIFFNESS,
    "k_secant": STIFFNESS,
    "p_spec": Quantity("kN", ("p_spec_kn",), is_strength=True),
    "p_a": strength("p_a_kn"),
    "multiplier": MULTIPLIER,
    **dict.fromkeys(("k1", "k2", "k3", "k4", "k5", "k6"), UNMEASURED_STIFFNESS),
}


@dataclass(frozen=True)
class _Part:
    """A stiffness or a load, which is either typed under `key` or computed."""

    key: str
    symbol: str
    unit: str
    equation: str
    formula: Callable[..., float]


_PARTS = (
    _Part("k1_kn_per_rad", "K1", "kN/rad", "付1", formulas.dowel_stiffness),
    _Part("k2_kn_per_rad", "K2", "kN/rad", "付2", formulas.shear_stiffness),
    _Part("k3_kn_per_rad", "K3", "kN/rad", "付3", formulas.strut_stiffness),
    _Part("k4_kn_per_rad", "K4", "kN/rad", "付4", formulas.column_bearing_stiffness),
    _Part("k5_kn_per_rad", "K5", "kN/rad", "付5", formulas.beam_bearing_stiffness),
    _Part("k6_kn_per_rad", "K6", "kN/rad", "付6", formulas.tenon_stiffness),
    _Part("p_yd_kn", "Pyd", "kN", "付11", formulas.dowel_yield_load),
    _Part("p_ya_kn", "Pya", "kN", "付12", formulas.strut_yield_load),
    _Part("p_max_kn", "Pmax", "kN", "付18", formulas.peg_failure_load),
    _Part("p_yz_kn", "Pyz", "kN", "付13", formulas.peg_yield_load),  # after Pmax, from which it follows
)
_DOWELS_ONLY = ("K1", "Pyd")
_UNUSED_WITHOUT_DOWELS = ("K2", "K4", "K5")
_STIFFNESSES = ("K1", "K2", "K3", "K4", "K5", "K6")
_YIELD_LOADS = ("Pyd", "Pya", "Pyz")
_MAY_BE_ZERO = ("friction", "k1_kn_per_rad", "p_yd_kn")  # the last two, in a wall without dowels
_CLEAR_AND_WHOLE = (("width_mm", "column_spacing_mm"), ("height_mm", "frame_height_mm"))


def _known_keys() -> list[str]:
    keys = {part.key for part in _PARTS}
    for part in _PARTS:
        keys.update(keywords_of(part.formula))
    return sorted(keys - {"dowels"})


_KEYS = _known_keys()


def _checked(keys: Mapping[str, float | None]) -> dict[str, float]:
    """Check the keys' names and ranges, and return those that have a value."""
    if unknown := keys.keys() - _KEYS:
        raise TypeError(f"board_wall has no argument {', '.join(sorted(unknown))}")
    given = {key: value for key, value in keys.items() if value is not None}
    for key, value in given.items():
        if key in _MAY_BE_ZERO:
            require_not_negative(**{key: value})
        else:
            require_positive(**{key: value})
    for clear, whole in _CLEAR_AND_WHOLE:
        if clear in given and whole in given and given[clear] > given[whole]:
            raise ValueError(f"{clear} is more than {whole}")
    return given


def _parts(given: Mapping[str, float], dowels: int) -> list[WorkedStep]:
    """Return each stiffness and load that this wall has, as typed or else from its formula."""
    known = dict(given, dowels=dowels)
    steps = []
    for part in _PARTS:
        if not dowels and part.symbol in _DOWELS_ONLY:
            continue
        equation = ""
        if part.key not in given:
            needed = keywords_of(part.formula)
            missing = [name for name in needed if name not in known]
            if missing and not dowels and part.symbol in _UNUSED_WITHOUT_DOWELS:
                continue
            if missing:
                raise refuse("sheet_invalid.formula", needed=", ".join(missing), key=part.key)
            known[part.key] = part.formula(**{name: known[name] for name in needed})
            equation = part.equation
        require_positive(**{part.key: known[part.key]})
        steps.append(WorkedStep(part.symbol, known[part.key], part.unit, equation))
    return steps


def _in_series(*stiffnesses: float) -> float:
    return 1 / sum(1 / k for k in stiffnesses)


class _Slopes(NamedTuple):
    slipping: float
    to_yield: float
    to_peak: float


def _slopes(parts: Mapping[str, float], dowels: int) -> _Slopes:
    """Return the curve's three slopes. Without dowels this follows Table 6, not 付9."""
    if not dowels:
        return _Slopes(parts["K6"] / LOOSE, parts["K3"] / LOOSE, parts["K3"] / LOOSE_YIELDED)
    *boards, tenon = (parts[symbol] for symbol in _STIFFNESSES)
    return _Slopes(
        slipping=_in_series(parts["K1"], tenon),
        to_yield=_in_series(*boards, tenon),
        to_peak=_in_series(*boards, tenon / TENON_SOFTENS),
    )


def board_wall(
    *, dowels: int, slip_rad: float, alpha: float = 1.0, length_mm: float | None = None, **keys: float | None
) -> Estimate:
    """Estimate a drop-in board wall's strength, stiffnesses and curve (Nakazono et al. 2006, §5 and appendix).

    Each of K1 to K6 and each load is either typed, or computed from the sizes and materials that its formula needs.

    Args:
        dowels: The number of dowels between one board and the next, which may be 0.
        slip_rad: The drift at which the gaps round the boards have closed, in rad.
        alpha: The reduction factor α in Pa = α P0.
        length_mm: The wall's length for the multiplier, in mm. Default: `column_spacing_mm`.
        skins: The number of layers of boards.
        width_mm, height_mm: The panel's clear size, in mm.
        column_spacing_mm, frame_height_mm: The frame's size between its members' centres, in mm.
        board_thickness_mm, board_width_mm: One board's section, in mm.
        column_width_mm, beam_depth_mm: The members' sizes in the wall's plane, in mm.
        frame_thickness_mm: The members' size across the wall, in mm.
        za_mm, zb_mm, zc_mm: The sizes of the peg and tenon at a column's foot, in mm.
        board_e_mpa, column_e_mpa, beam_e_mpa: Young's moduli along the grain, in MPa.
        board_fc_mpa, board_fc_across_mpa: The boards' compressive strengths along and across the grain, in MPa.
        peg_bearing_mpa, tenon_bearing_mpa: The bearing strengths of the peg and of the tenon, in MPa.
        dowel_k_kn_per_mm: One dowel's stiffness, in kN/mm.
        dowel_yield_kn: One dowel's yield load, in kN.
        friction: The coefficient of friction between the boards.
        k1_kn_per_rad, k2_kn_per_rad, k3_kn_per_rad, k4_kn_per_rad, k5_kn_per_rad, k6_kn_per_rad: A stiffness in
            kN/rad, in place of its formula.
        p_yd_kn, p_ya_kn, p_yz_kn: The yield load of the dowels, the strut or the peg in kN, in place of its formula.
        p_max_kn: The strength in kN, in place of its formula.

    Returns:
        An Estimate of `p_max`, `p_y`, `p_spec` and `p_a` in kN; of `k_slip`, `k`, `k_post`, `k_secant` and `k1` to `k6`
        in kN/rad; and of `multiplier`, where the length is known. It has a curve.

    Raises:
        ValueError: A value is out of range, a formula lacks a value, or the values do not fit each other.
    """
    given = _checked(keys)
    require_not_negative(dowels=dowels, slip_rad=slip_rad)
    require_whole(dowels=dowels)
    require_positive(alpha=alpha)
    if length_mm is None:
        length_mm = given.get("column_spacing_mm")
    else:
        require_positive(length_mm=length_mm)

    steps = _parts(given, dowels)
    parts = {step.symbol: step.value for step in steps}
    p_y = min(parts[symbol] for symbol in _YIELD_LOADS if symbol in parts)
    p_max = parts["Pmax"]
    if p_max < p_y:
        raise ValueError(f"Pmax = {p_max:.3g} kN is less than Py = {p_y:.3g} kN")

    slopes = _slopes(parts, dowels)
    p_slip = min(slopes.slipping * slip_rad, p_y)
    at_slip = p_slip / slopes.slipping
    at_yield = at_slip + (p_y - p_slip) / slopes.to_yield
    at_peak = at_yield + (p_max - p_y) / slopes.to_peak
    # Two corners may fall together, as when there is no slip.
    drift, distinct = np.unique([0, at_slip, at_yield, at_peak], return_index=True)
    load = np.array([0, p_slip, p_y, p_max])[distinct]
    p_spec = float(np.interp(SPEC_DRIFT_RAD["fixed_base"], drift, load))
    p_a = alpha * min(p_spec, p_y)

    quantities = dict(p_max=p_max, p_y=p_y, k=slopes.to_yield, k_slip=slopes.slipping, k_post=slopes.to_peak)
    quantities |= dict(k_secant=p_y / at_yield, p_spec=p_spec, p_a=p_a)
    if rated := multiplier(p_a, length_mm):
        quantities["multiplier"] = rated
    quantities["k1"] = 0.0  # stands where there are no dowels
    for symbol in _STIFFNESSES:
        if symbol in parts:
            quantities[symbol.lower()] = parts[symbol]

    steps += [
        WorkedStep("P0", p_slip, "kN"),
        WorkedStep("Ry", at_yield, "rad", "付14"),
        WorkedStep("P120", p_spec, "kN", "付15, 付16"),
        WorkedStep("α", alpha),
    ]
    findings = []
    if p_slip == p_y:
        findings.append(finding("out_of_range.slip", estimator="board_wall"))
    if "k6_kn_per_rad" not in given:
        findings.append(finding("estimate_note.tenon"))
    shown = np.unique(np.minimum(drift, CURVE_END_RAD))
    shown_kn = np.interp(shown, drift, load)
    findings += unreached_notes("board_wall", p_max, shown_kn)
    return Estimate(quantities, QUANTITIES, shown, shown_kn, steps, findings)


ESTIMATOR = Estimator(board_wall, (*keywords_of(board_wall), *_KEYS), QUANTITIES, wall_inputs=("alpha", "length_mm"))
