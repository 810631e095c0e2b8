"""The page of a wall."""

from dataclasses import replace
from typing import Any

from kabelab.kinds.reduced import Reduced
from kabelab.report import wall_charts
from kabelab.report.blocks import Figures, Grid, Note, Section, View, grid, values
from kabelab.report.estimate_sections import estimates
from kabelab.report.gauge_sections import gauges
from kabelab.report.words import Words
from kabelab_schemas.tables import CRITERIA, TABLES, Row
from kabelab_schemas.terms import one_in

_HEADLINE = ("multiplier", "p0_kn", "p_max_kn", "p_y_kn", "p_u_kn", "k_kn_per_rad")
_OTHERS = (
    "side", "drift_basis", "p_peak_kn", "drift_at_p_max_rad", "drift_y_rad", "drift_v_rad", "drift_u_rad", "mu", "ds",
    "eeep_p_yield_kn", "eeep_k_kn_per_rad",
)  # fmt: skip


def criterion_names(w: Words, c0: float, spec_drift: float | None) -> dict[str, str]:
    formulas = ("Py", f"{c0:g} √(2μ − 1) Pu", "2/3 Pmax", f"P({one_in(spec_drift)})" if spec_drift else "P")
    return {name: f"{w.keyword(name)}: {formula}" for name, formula in zip(CRITERIA, formulas, strict=True)}


def _rating(w: Words, view: View, wall: Row) -> Section:
    sheet = view["sheet"]
    names = criterion_names(w, sheet["c0"], view["detail"].get("spec_drift") or sheet["spec_drift"])
    governs = wall.get("governs")
    rows = [
        [names[name], w.value(column, wall.get(column)), w("governing") * (name == governs)]
        for name, column in CRITERIA.items()
    ]
    table = Grid([w("criterion"), "kN", ""], rows, marked=list(CRITERIA).index(governs) if governs else None)
    result = values(
        w,
        wall | sheet | sheet["gauges"],
        ["p0_kn", "alpha", "p_a_kn", "length_mm", "multiplier", "loading", "height_mm", "base_mm"],
        "Gauges",
    )
    return Section(w.label("multiplier"), [table, result, Note(w("alpha_note", alpha=sheet["alpha"]))])


def _cycles(w: Words, view: View) -> Section:
    cycles, sides = view["rows"].get("cycles", []), view["rows"].get("wall_sides", [])
    blocks: list[Any] = [Figures(wall_charts.by_cycle(w, view))] if cycles else []
    if cycles:
        blocks.append(grid(w, cycles, TABLES["cycles"].names[1:], caption=w.label("cycles", "tables"), folded=True))
    if len(sides) > 1:
        names = [name for name in TABLES["wall_sides"].names[2:] if any(row.get(name) is not None for row in sides)]
        rows = [[w.heading(name), *(w.value(name, row.get(name)) for row in sides)] for name in names]
        blocks.append(
            Grid(["", *(w.keyword(row["side"]) for row in sides)], rows, w.label("wall_sides", "tables"), folded=True)
        )
    return Section(w("cycles_and_sides"), blocks, on_paper=False)


def wall(w: Words, view: View, reduced: Reduced) -> list[Section]:
    sections = []
    for row in view["rows"].get("walls", []):
        blocks: list[Any] = [values(w, row, _HEADLINE, headline=True)]
        if row.get("lower_bound"):
            blocks.append(Note(w("lower_bound_note")))
        if view["rows"].get("envelopes"):
            blocks.append(Figures([wall_charts.hysteresis(w, view, reduced), wall_charts.construction(w, view)]))
        events = [[str(n), one_in(event["drift"]), event["text"]] for n, event in enumerate(view["sheet"]["events"], 1)]
        blocks += [
            values(w, row, _OTHERS),
            Grid(["", w.heading("drift_rad"), w.label("text")], events, w.label("events")),
        ]
        blocks += [Note(w("method_wall"))] if view["rows"].get("envelopes") else []
        sections += [Section(w("results"), blocks), _rating(w, view, row), _cycles(w, view)]
    others = [*estimates(w, view), gauges(w, view)]
    rated = wall_charts.wall_row(view).get("p0_kn") is not None  # then the paper is a report of the rating alone
    return [*sections, *(replace(section, on_paper=not rated) for section in others)]
