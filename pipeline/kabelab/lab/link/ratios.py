"""Experiment / estimate, for every quantity that is both measured and estimated."""

import statistics
from collections import defaultdict

from kabelab.lab.link.tests import Linked, Tests
from kabelab_schemas.findings import finding
from kabelab_schemas.sheets.wall import WallSheet
from kabelab_schemas.tables import Row

_PEAK, _MAX = ("p_peak_kn", "p_max_kn"), ("p_max_kn", "p_peak_kn")
# An estimated quantity, and the measured columns that stand against it, best first.
MEASURED = {
    "p_max": _PEAK, "p_peak": _PEAK, "p_max_negative": _PEAK, "p_y": ("p_y_kn",), "k": ("k_kn_per_rad",),
    "p_u": ("p_u_kn",), "drift_v": ("drift_v_rad",), "drift_u": ("drift_u_rad",), "p_spec": ("p_spec_kn",),
    "p_a": ("p_a_kn",), "multiplier": ("multiplier",),
}  # fmt: skip
OWN_PAIRS: dict[str, dict[str, tuple[str, ...]]] = {
    "standard_skeleton": {"p_max": _MAX},  # it ends at 1/15
    "board_wall": {"k": (), "k_secant": ("k_kn_per_rad",)},  # a measured K is a secant
}
# These grow if the test goes on, so a side that never passed its peak gives only a lower bound.
STRENGTHS = {"p_max", "p_peak", "p_max_negative", "p_y", "p_u", "p_a", "multiplier", "drift_u"}

MARKS = ("back_fitted", "in_sample")
PLAUSIBLE = (0.2, 5.0)  # no model here is this far off, but tf read as kN is


def _side(wall: Linked, model: str, quantity: str) -> Row:
    """A block wall has an estimate for each direction; other models stand against the evaluated side."""
    if model != "block_wall":
        return wall.row("walls")
    wanted = "negative" if quantity == "p_max_negative" else "positive"
    return next(
        (
            row
            for row in wall.rows.get("wall_sides") or wall.rows.get("walls", [])
            if (row.get("side") or "positive") == wanted
        ),
        {},
    )


def link_ratios(tests: Tests) -> None:
    for wall, sheet in tests.of(WallSheet):
        for estimate in wall.rows.get("estimates", []):
            model, quantity = wall.detail["models"][estimate["estimator"]]["type"], estimate["quantity"]
            side, columns = _side(wall, model, quantity), (MEASURED | OWN_PAIRS.get(model, {})).get(quantity, ())
            measured = next((side[column] for column in columns if side.get(column) is not None), None)
            if measured is not None and estimate["value"] > 0:
                wall.rows.setdefault("ratios", []).append(dict(
                    series=sheet.series, estimator=estimate["estimator"], quantity=quantity, experiment=measured,
                    estimate=estimate["value"], ratio=measured / estimate["value"],
                    lower_bound=bool(side.get("lower_bound")) and quantity in STRENGTHS,
                    **{mark: wall.detail["models"][estimate["estimator"]][mark] for mark in MARKS},
                ))  # fmt: skip
                ratio = wall.rows["ratios"][-1]
                if (
                    quantity == "p_max"
                    and not PLAUSIBLE[0] * (not ratio["lower_bound"]) <= ratio["ratio"] <= PLAUSIBLE[1]
                ):
                    wall.report(finding("implausible.ratio", estimator=estimate["estimator"], ratio=ratio["ratio"]))


def ratio_summary(tests: Tests) -> list[Row]:
    groups = defaultdict(list)
    for each in tests.all:
        for row in each.rows.get("ratios", []):
            if not row["lower_bound"]:
                groups[row["series"], row["estimator"], row["quantity"]].append(row)
    rows = []
    for (series, estimator, quantity), members in sorted(groups.items()):
        ratios = [row["ratio"] for row in members]
        mean, sd = statistics.fmean(ratios), statistics.stdev(ratios) if len(ratios) > 1 else None
        cov = sd / mean if sd is not None and mean else None
        rows.append(
            dict(series=series, estimator=estimator, quantity=quantity, n=len(ratios), mean=mean, sd=sd, cov=cov)
            | {mark: any(row[mark] for row in members) for mark in MARKS}
        )
    return rows
