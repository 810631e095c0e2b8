"""Every result table, said once. The pandera schemas, the workbook and the data dictionary are made from this.

It does not import pandera, which costs more than pandas: the workers that draw pages need only the names.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

Row = dict[str, Any]
Rows = dict[str, list[Row]]  # by table name


@dataclass(frozen=True)
class Column:
    name: str
    type: Literal["text", "number", "count", "flag"] = "number"
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    required: bool = False

    @property
    def allowed(self) -> str:
        """For the data dictionary."""
        if self.type == "flag":
            return "True, False"
        limits = [f"{sign} {limit:g}" for sign, limit in (("≥", self.low), ("≤", self.high)) if math.isfinite(limit)]
        return ", ".join(self.choices or limits)


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()  # no two rows share these

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def _text(*names: str) -> tuple[Column, ...]:
    return tuple(Column(name, "text") for name in names)


def _signed(*names: str, required: bool = False) -> tuple[Column, ...]:
    return tuple(Column(name, required=required) for name in names)


def _magnitudes(*names: str, high: float = math.inf) -> tuple[Column, ...]:
    return tuple(Column(name, low=0, high=high) for name in names)


def _choice(name: str, *choices: str) -> Column:
    return Column(name, "text", choices=choices)


def _of_test(*columns: Column, key: tuple[str, ...] | None = ()) -> Table:
    return Table((Column("test_id", "text", required=True), *columns), () if key is None else ("test_id", *key))


KINDS = ("compression", "direct_shear", "grading", "wall")
CRITERIA = {
    "p_y": "p_y_kn",
    "p_ductility": "p_ductility_kn",
    "p_two_thirds": "p_two_thirds_kn",
    "p_spec": "p_spec_kn",
}

_SIDE = _choice("side", "positive", "negative")
_GOVERNS = _choice("governs", *CRITERIA)
_LOWER_BOUND = Column("lower_bound", "flag")
_BASIS = (Column("back_fitted", "flag"), Column("in_sample", "flag"))
_N = Column("n", "count", low=0)
_POINT = _signed("drift_rad", "load_kn", required=True)
_WALL = (
    _SIDE,
    _choice("drift_basis", "true", "apparent"),
    *_magnitudes("p_peak_kn", "p_max_kn", "drift_at_p_max_rad", "p_y_kn", "drift_y_rad", "k_kn_per_rad", "p_u_kn"),
    *_magnitudes("drift_v_rad", "drift_u_rad", "mu", "ds", "p_ductility_kn", "p_two_thirds_kn", "p_spec_kn", "p0_kn"),
    _GOVERNS,
    *_magnitudes("p_a_kn", "multiplier", "eeep_p_yield_kn", "eeep_k_kn_per_rad"),
    _LOWER_BOUND,
)

TABLES = {
    "tests": _of_test(
        _choice("kind", *KINDS),
        *_text("date", "folder"),
        _choice("status", "ok", "warning", "failed", "waiting"),
        *_text("series"),
    ),
    "findings": _of_test(
        _choice("severity", "info", "warning", "error"),
        *_text("code", "case", "file", "channel"),
        Column("row", "count", low=0),
        *_text("message", "accepted"),
        key=None,
    ),
    "compression_specimens": _of_test(
        *_text("specimen_id"),
        *_magnitudes("sigma_u_mpa", "strain_at_peak", "e50_mpa"),
        *_magnitudes("failure_angle_deg", "phi_deg", high=90),
        *_magnitudes("c_mpa", "density_g_cm3"),
        Column("used", "flag"),
        _choice("angle_source", "typed", "photo", "barrel"),
        *_magnitudes("photo_angle_deg", "photo_angle_sd_deg", high=90),
        *_text("exclude"),
        key=("specimen_id",),
    ),
    "shear_specimens": _of_test(
        *_text("specimen_id"),
        *_magnitudes("sigma_mpa", "tau_max_mpa", "photo_area_mm2", "density_g_cm3", "area_mm2"),
        _choice("area_source", "typed", "diameter", "photo"),
        *_text("exclude"),
        key=("specimen_id",),
    ),
    "soils": _of_test(
        _choice("method", "compression", "direct_shear"),
        _N,
        *_magnitudes("sigma_u_mpa", "e50_mpa"),
        Column("c_mpa"),
        Column("phi_deg", low=-90, high=90),
        *_magnitudes("density_g_cm3", "sigma_u_cov", "c_cov", "phi_cov"),
        *_magnitudes("r2", high=1),
        *_signed("c_low_mpa", "c_high_mpa", "phi_low_deg", "phi_high_deg"),
        *(Column(name, "count", low=0) for name in ("n_sigma_u", "n_e50", "n_phi", "n_density")),
    ),
    "soil_curves": _of_test(*_signed("strain", "stress_mpa", required=True), key=None),
    "soil_comparisons": _of_test(*_text("compared_with"), *_signed("delta_c", "delta_phi")),
    "mixes": _of_test(*_text("series", "ingredient"), Column("amount", required=True), key=("ingredient",)),
    "gradings": _of_test(
        *_magnitudes("clay_pct", "silt_pct", "sand_pct", "gravel_pct", high=100),
        _choice("soil_class", "cohesive", "sandy"),
        *_magnitudes("fines_pct", high=100),
    ),
    "grading_curves": _of_test(*_magnitudes("size_mm"), *_magnitudes("passing_pct", high=100), key=("size_mm",)),
    "walls": _of_test(*_WALL),
    "wall_sides": _of_test(*_WALL, key=("side",)),
    "envelopes": _of_test(_SIDE, *_POINT, key=None),
    "cycles": _of_test(
        Column("cycle", "count", low=1),
        *_signed("drift_pos_rad", "drift_neg_rad", "load_pos_kn", "load_neg_kn"),
        *_signed("secant_kn_per_rad", "energy_kn_rad", "h_eq"),
        key=("cycle",),
    ),
    "replicates": Table(
        (
            *_text("replicates"),
            _N,
            Column("p0_kn"),
            _GOVERNS,
            *_signed("multiplier", "multiplier_rated", "p_a_kn", "k_factor"),
            *(c for name in CRITERIA for c in _signed(f"{name}_mean_kn", f"{name}_cov", f"{name}_factor")),
        ),
        ("replicates",),
    ),
    "column_shares": _of_test(
        *_text("column", "stage"),
        *_signed("drift_rad", "shear_kn", "share", "share_estimate"),
        key=("column", "stage"),
    ),
    "column_deformations": _of_test(
        *_text("column", "stage"),
        _choice("part", "hanging", "opening", "sill"),
        *_signed("measured_mm", "estimate_mm", "drift_rad"),
        key=("column", "stage", "part"),
    ),
    "bolt_tensions": _of_test(
        *_text("bolt", "stage"), *_signed("drift_rad", "load_kn", "tension_kn", "retention"), key=("bolt", "stage")
    ),
    "flexural_shares": _of_test(
        *_text("stage"), *_signed("drift_rad", "top_mm", "flexural_mm", "flexural_share"), key=("stage",)
    ),
    "twists": _of_test(*_text("stage"), *_signed("drift_rad", "load_kn", "twist_rad"), key=("stage",)),
    "cracks": _of_test(
        *_text("photo", "stage"),
        *_magnitudes("total_length_mm", "h_prime_mm", "h_prime_ratio", "h_prime_measured_mm", "drift_rad"),
        _choice("h_prime_source", "typed", "photo"),
        _choice("corners_source", "typed", "found"),
        *_text("face", "panel"),
        key=None,
    ),
    "estimates": _of_test(
        *_text("estimator", "quantity"),
        Column("value", low=0, required=True),
        *_text("unit"),
        *_magnitudes("p05", "p95"),
        key=("estimator", "quantity"),
    ),
    "estimate_curves": _of_test(*_text("estimator"), *_POINT, key=None),
    "ratios": _of_test(
        *_text("series", "estimator", "quantity"),
        *_magnitudes("experiment", "estimate", "ratio"),
        _LOWER_BOUND,
        *_BASIS,
        key=("estimator", "quantity"),
    ),
    "ratio_summary": Table(
        (*_text("series", "estimator", "quantity"), _N, *_magnitudes("mean", "sd", "cov"), *_BASIS),
        ("series", "estimator", "quantity"),
    ),
}
