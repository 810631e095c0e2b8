"""Every test in a table. Its search, filters, order, page and ticks are kept in the address, so that Back finds them."""

import json
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from nicegui import ui
from nicegui.events import ValueChangeEventArguments
from starlette.datastructures import QueryParams

from kabelab.api.comparison import MOST_COMPARED
from kabelab.api.lab_summary import LabSummary, SummaryRow
from kabelab.output.words import Words
from kabelab_flows.app.lab.variable_filter import VariableFilter, as_query, where_of
from kabelab_flows.app.shell.addresses import screen_of_comparison, screen_of_series, screen_of_test
from kabelab_flows.app.shell.sections_view import badge_text, heading
from kabelab_schemas.text.terms import caseless

ROWS_A_PAGE = 25
FILTERS = ("kind", "status", "series")
_ANY = ""
# Vue escapes what stands between double braces.
_CELL = """
<q-td :props="props">
  <a v-if="props.col.name == 'test_id'" class="nicegui-link" :href="props.row.link">{{ props.row.test_id }}</a>
  <a v-else-if="props.col.name == 'series' && props.row.series && props.row.series_link" class="nicegui-link"
     :href="props.row.series_link">{{ props.row.series }}</a>
  <span v-else-if="props.col.name == 'status'" :class="'badge ' + props.row.badge">{{ props.row.shown.status }}</span>
  <span v-else>{{ props.row.shown[props.col.name] }}</span>
</q-td>
"""
# As on the static page: W2 comes before W10, and a cell with nothing in it stays last whichever way the column is sorted.
# The first sort may come before the page has been given its language, and an empty one would be refused.
_SORT = """(rows, column, descending) => {
    const collator = new Intl.Collator(document.documentElement.lang || undefined, { numeric: true });
    const compare = (a, b) => typeof a == "number" ? a - b : collator.compare(a, b);
    const isEmpty = (row) => row[column] === null || row[column] === "";
    const filled = rows.filter((row) => !isEmpty(row));
    filled.sort((a, b) => (descending ? -1 : 1) * compare(a[column], b[column]));
    return [...filled, ...rows.filter(isEmpty)];
}"""


def _row(w: Words, listed: SummaryRow) -> dict[str, Any]:
    """Return a test's row. Each column's field is what it is sorted by, and `shown` has its text."""
    test, values, ratios = listed.test, listed.values, listed.ratio
    texts = {
        "test_id": test.id,
        "date": test.date or "",
        "kind": w.keyword(test.kind or ""),
        "series": listed.series,
    }
    shown = texts | {"status": badge_text(w, test.status), "values": values.text, "ratio": ratios.text}
    texts["variables"] = shown["variables"] = listed.variables
    orders = {"status": listed.status_order, "values": values.order, "ratio": ratios.order}
    links = {"link": screen_of_test(test.id), "series_link": test.series_page and screen_of_series(test.series or "")}
    return texts | orders | links | {"shown": shown, "badge": test.status}


def _columns(w: Words) -> list[dict[str, Any]]:
    labels = {name: w.label(name) for name in ("test_id", "status", "date", "kind", "series")}
    labels |= {"variables": w("variables_column"), "values": w("main_values"), "ratio": w("strength_ratio")}
    return [dict(name=name, field=name, label=label, sortable=True, align="left") for name, label in labels.items()]


class ListOfTests:
    """The table of tests, with its search and filters."""

    def __init__(self, w: Words, query: QueryParams) -> None:
        self.w = w
        self.listed: Sequence[SummaryRow] = ()
        self.chosen = {key: query.get(key, _ANY) for key in ("search", *FILTERS)}
        page = query.get("page", "")
        pagination = {
            "rowsPerPage": ROWS_A_PAGE,
            "sortBy": query.get("sort"),
            "descending": query.get("order") == "down",
            "page": max(int(page[:6]), 1) if page.isdecimal() else 1,
        }
        with ui.column().classes("items-stretch gap-2") as self.whole:
            heading(w("all_tests"))
            with ui.row().classes("items-end"):
                search = ui.input(w("search"), value=self.chosen["search"]).props("dense outlined clearable")
                search.classes("grow").on_value_change(lambda event: self._choose("search", event))
                self.filters = {key: self._filter(key) for key in FILTERS}
                self.only = VariableFilter(w, where_of(query), self._narrow)
            with ui.row().classes("items-center"):
                self.compare = ui.button(on_click=self._compare).props("outline no-caps")
                self.tick_all = ui.button(on_click=self._tick_all).props("flat no-caps")
                self.untick = ui.button(w("compare_clear"), on_click=self._untick).props("flat no-caps")
                self.hint = ui.label().classes("soft text-sm")
            self.table = ui.table(
                columns=_columns(w),
                rows=[],
                row_key="test_id",
                pagination=pagination,
                selection="multiple",
                on_select=self._ticked,
            )
            self.notes = ui.column().classes("gap-1 soft text-sm")
        self.table.classes("test-list").props("flat dense wrap-cells binary-state-sort")
        self.table.props["rows-per-page-options"] = [ROWS_A_PAGE]
        self.table.props["no-data-label"] = w("shell_no_match")
        self.table.props[":pagination-label"] = "(first, last, all) => `${first}–${last} / ${all}`"
        self.table.add_slot("body-cell", _CELL)
        self.table.on_pagination_change(self._keep_in_address)
        self.table.props[":sort-method"] = _SORT
        self.table.props[":selected-rows-label"] = "() => ''"
        self.table.selected = [{"test_id": name} for name in dict.fromkeys(query.getlist("pick"))]
        self._offer_comparison()

    @property
    def _picked(self) -> list[str]:
        return [row["test_id"] for row in self.table.selected]

    def _offer_comparison(self) -> None:
        count = len(self._picked)
        self.compare.text = self.w("compare_picked", count=count)
        self.compare.enabled = 0 < count <= MOST_COMPARED
        self.untick.set_visibility(count > 0)
        self.hint.text = self.w("compare_too_many", most=MOST_COMPARED) if count else self.w("compare_hint")
        self.hint.set_visibility(not self.compare.enabled)

    def _ticked(self) -> None:
        self._offer_comparison()
        self._keep_in_address()

    def _tick_all(self) -> None:
        self.table.selected = list(self.table.rows)
        self._ticked()

    def _untick(self) -> None:
        self.table.selected = []
        self._ticked()

    def _compare(self) -> None:
        ui.navigate.to(screen_of_comparison(self._picked))

    def _filter(self, key: str) -> ui.select:
        choice = ui.select([self.chosen[key]], label=self.w.label(key), value=self.chosen[key])
        choice.props("dense outlined").classes("w-36")
        return choice.on_value_change(lambda event: self._choose(key, event))

    def _choose(self, key: str, event: ValueChangeEventArguments) -> None:
        self.chosen[key] = event.value or _ANY
        self._narrow()

    def _narrow(self) -> None:
        self._fill()
        self._keep_in_address()

    def _keep_in_address(self) -> None:
        pagination = self.table.pagination
        query = (
            self.chosen
            | as_query(self.only.where)
            | {
                "sort": pagination.get("sortBy"),
                "order": "down" if pagination.get("descending") else None,
                "page": pagination["page"] if pagination.get("page", 1) > 1 else None,
                "pick": self._picked[:MOST_COMPARED],
            }
        )
        address = "/?" + urlencode({key: value for key, value in query.items() if value}, doseq=True)
        ui.run_javascript(f"history.replaceState(null, '', {json.dumps(address)})")

    def _fill(self) -> None:
        words = caseless(self.chosen["search"]).split()
        rows = []
        for listed in self.listed:
            is_chosen = all(self.chosen[key] in (_ANY, getattr(listed.test, key)) for key in FILTERS)
            if is_chosen and listed.has(self.only.where):
                row = _row(self.w, listed)
                text = caseless(" ".join([*row["shown"].values(), listed.folder]))
                if all(word in text for word in words):
                    rows.append(row)
        self.table.rows = rows
        self.tick_all.text = self.w("compare_tick_all", count=len(rows))
        self.tick_all.set_visibility(ROWS_A_PAGE < len(rows) <= MOST_COMPARED)

    def show(self, summary: LabSummary) -> None:
        tests = summary.tests
        self.listed = summary.rows()
        self.whole.set_visibility(bool(tests))
        for key, choice in self.filters.items():
            values = {getattr(test, key) for test in tests} | {self.chosen[key]}
            labels = {value: self.w.value(key, value) for value in sorted(filter(None, values))}
            choice.set_options({_ANY: self.w("shell_any")} | labels)
        self.only.offer(summary.variable_values())
        has_variables = any(listed.variables for listed in self.listed)
        self.table.columns = [each for each in _columns(self.w) if has_variables or each["name"] != "variables"]
        self._fill()
        with self.notes.clear():
            for note in summary.ratio_notes():
                ui.label(note)
