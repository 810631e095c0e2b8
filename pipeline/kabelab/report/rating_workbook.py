"""multiplier.xlsx: from a wall's or a set's characteristic values to the multiplier, by live formulas.

Each formula is saved with kabelab's own result, so that a viewer that does not calculate shows it too.
"""

import io
import math
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from kabelab.report.blocks import View
from kabelab.report.html import Files
from kabelab.report.wall_charts import wall_row
from kabelab.report.words import Words
from kabelab.report.workbook import HEADER, new_workbook, number_format
from kabelab.wall.rating import UNIT_SHEAR_KN_PER_M
from kabelab_schemas.tables import CRITERIA, Row

_SETTINGS = ("length_mm", "c0", "alpha")
_GIVEN = ("p_max_kn", "p_u_kn", "drift_v_rad", "drift_u_rad")
_ROWS = (*_SETTINGS, *_GIVEN, "mu", *CRITERIA.values(), "p0_kn", "p_a_kn", "multiplier", "multiplier_rated")
_AT = {name: row for row, name in enumerate(_ROWS, 5)}  # as Excel numbers them


def _formulas(column: str, settings: str) -> dict[str, str]:
    cell = {name: f"{settings if name in _SETTINGS else column}{row}" for name, row in _AT.items()}
    return {
        "p0_kn": f"=MIN({cell['p_y_kn']}:{cell['p_spec_kn']})",
        "p_a_kn": f"={cell['alpha']}*{cell['p0_kn']}",
        "multiplier": f"={cell['p_a_kn']}/({UNIT_SHEAR_KN_PER_M}*{cell['length_mm']}/1000)",
        "multiplier_rated": f"=ROUNDDOWN(ROUND({cell['multiplier']},9),1)",
        "mu": f"={cell['drift_u_rad']}/{cell['drift_v_rad']}",
        "p_ductility_kn": f"={cell['c0']}*SQRT(2*{cell['mu']}-1)*{cell['p_u_kn']}",
        "p_two_thirds_kn": f"=2/3*{cell['p_max_kn']}",
    }


def _typed(values: Row) -> set[str]:
    """The derived values that their formula does not give: a person typed them, or their inputs are unknown."""
    known = {name: values.get(name) or math.nan for name in _ROWS}
    derived = {
        "mu": known["drift_u_rad"] / known["drift_v_rad"],
        "p_ductility_kn": known["c0"] * math.sqrt(2 * known["mu"] - 1) * known["p_u_kn"],
        "p_two_thirds_kn": 2 / 3 * known["p_max_kn"],
        "p0_kn": min(known[name] for name in CRITERIA.values()),
        "p_a_kn": known["alpha"] * known["p0_kn"],
        "multiplier": known["p_a_kn"] / (UNIT_SHEAR_KN_PER_M * known["length_mm"] / 1000),
    }
    return {name for name, value in derived.items() if not math.isclose(value, known[name])}


class _Page:
    def __init__(self, book: Any, w: Words) -> None:
        self.book, self.page, self.header = book, book.add_worksheet(w.label("multiplier")), book.add_format(HEADER)

    def put(
        self, column: int, name: str, value: float | None, formula: str | None = None, form: str | None = None
    ) -> None:
        """Given values are blue, as is usual in a checker's workbook."""
        style = self.book.add_format(
            dict(num_format=form or number_format(name), font_color="#000000" if formula else "#0000c0")
        )
        if value is not None and formula:
            self.page.write_formula(_AT[name] - 1, column, formula, style, value)
        elif value is not None:
            self.page.write_number(_AT[name] - 1, column, value, style)

    def wall(self, column: int, view: View) -> None:
        values, letter = view["sheet"] | wall_row(view), xl_col_to_name(column)
        formulas, typed = _formulas(letter, letter), _typed(values)
        self.page.write_string(3, column, view["id"], self.header)
        for name in _ROWS:
            self.put(column, name, values.get(name), None if name in typed else formulas.get(name))

    def lower_limits(self, w: Words, first: int, row: Row) -> None:
        last, (mean, cov, k, factor, limit) = xl_col_to_name(first - 1), (xl_col_to_name(first + at) for at in range(5))
        self.page.write_row(
            3, first, [w.label("mean"), w.label("cov"), "k", w("variation_factor"), w("lower_limit")], self.header
        )
        for criterion, name in CRITERIA.items():
            at, walls = _AT[name], f"B{_AT[name]}:{last}{_AT[name]}"
            own_mean, own_factor = row[f"{criterion}_mean_kn"], row[f"{criterion}_factor"]
            self.put(first, name, own_mean, f"=AVERAGE({walls})")
            self.put(first + 1, name, row[f"{criterion}_cov"], f"=STDEV({walls})/{mean}{at}", "0.000")
            self.put(first + 2, name, row["k_factor"], f"=TINV(0.5,COUNT({walls})-1)/SQRT(COUNT({walls}))", "0.000")
            self.put(first + 3, name, own_factor, f"=1-{cov}{at}*{k}{at}", "0.000")
            self.put(first + 4, name, own_mean * own_factor, f"={mean}{at}*{factor}{at}")
        for name, formula in _formulas(limit, "B").items():
            self.put(first + 4, name, row.get(name), formula, "0.0" if name == "multiplier_rated" else None)


def rating_workbook(w: Words, title: str, walls: list[View], replicates: Row | None = None) -> Files:
    walls = [wall for wall in walls if wall_row(wall).get("governs")]
    if not walls:
        return {}
    with new_workbook(file := io.BytesIO()) as book:
        sheet = _Page(book, w)
        sheet.page.write_string(0, 0, title, book.add_format(dict(bold=True, font_size=14)))
        sheet.page.write_string(1, 0, w("workbook_note"))
        for name in _ROWS if replicates else _ROWS[:-1]:
            sheet.page.write_string(_AT[name] - 1, 0, w.label(name))
        for column, wall in enumerate(walls, 1):
            sheet.wall(column, wall)
        if replicates and replicates.get("p0_kn") is not None:
            sheet.lower_limits(w, len(walls) + 1, replicates)
        sheet.page.set_column(0, 0, 34)
        sheet.page.set_column(1, len(walls) + 5, 16)
        sheet.page.freeze_panes(4, 1)
        sheet.page.set_landscape()
        sheet.page.set_paper(9)  # A4
        sheet.page.fit_to_pages(1, 1)
    return {"multiplier.xlsx": file.getvalue()}
