"""A series, or tests picked from the list, side by side. The address holds the tests and every choice."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, get_args
from urllib.parse import urlencode

from nicegui import run, ui
from nicegui.events import ValueChangeEventArguments
from starlette.datastructures import QueryParams

from kabelab.api.comparison import SeriesChoices, SideBySide
from kabelab.fingerprint import fingerprint
from kabelab.output.words import Words
from kabelab_flows.app.lab.variable_filter import VariableFilter, as_query, where_of
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_flows.app.shell.report_buttons import page_button
from kabelab_flows.app.shell.sections_view import SectionsView, title
from kabelab_schemas.results.table import SideName

_DEFAULT = ""  # a select's value for a choice that is None
_FOLDER = "series/picked"  # the sections' links start from a page at this depth


@dataclass(frozen=True)
class _Asked:
    series: str | None
    ids: Sequence[str]
    choices: SeriesChoices
    where: Mapping[str, str]

    @classmethod
    def of(cls, query: QueryParams) -> "_Asked":
        sides: dict[str | None, SideName] = {side: side for side in get_args(SideName)}
        choices = SeriesChoices(
            per_metre=query.get("per_metre") == "1",
            with_frame=query.get("with_frame") == "1",
            side=sides.get(query.get("side")),
            group_by=query.get("group_by") or None,
            result=query.get("result") or None,
            variable=query.get("variable") or None,
        )
        return cls(query.get("series"), list(dict.fromkeys(query.getlist("id"))), choices, where_of(query))

    @property
    def address(self) -> str:
        query: dict[str, Any] = {"series": self.series, "id": self.ids, **as_query(self.where)}
        query |= {key: 1 if value is True else value for key, value in asdict(self.choices).items()}
        return "/compare?" + urlencode({key: value for key, value in query.items() if value}, doseq=True)


class CompareScreen:
    """The choices of a comparison, and its figures."""

    def __init__(self, context: AppContext, w: Words, query: QueryParams) -> None:
        self.context = context
        self.w = w
        self.asked = _Asked.of(query)
        self.head = KeptColumn()
        self.body = KeptColumn()

    async def _choose(self, key: str, event: ValueChangeEventArguments) -> None:
        chosen: dict[str, Any] = {key: None if event.value == _DEFAULT else event.value}
        await self._ask(replace(self.asked, choices=replace(self.asked.choices, **chosen)))

    async def _ask(self, asked: _Asked) -> None:
        self.asked = asked
        ui.run_javascript(f"history.replaceState(null, '', {json.dumps(self.asked.address)})")
        await self._draw_body()

    def _select(self, key: str, label: str, default: str, options: dict[str, str]) -> None:
        """Draw one choice. What the address holds stays on offer, so that a person sees why there is no figure."""
        value = getattr(self.asked.choices, key) or _DEFAULT
        offered = {_DEFAULT: default} | options
        offered.setdefault(value, value)
        select = ui.select(offered, label=label, value=value, on_change=partial(self._choose, key))
        select.props("dense outlined").classes("min-w-44")

    def _tick(self, key: str) -> None:
        ui.checkbox(
            self.w(f"compare_{key}"), value=getattr(self.asked.choices, key), on_change=partial(self._choose, key)
        )

    def _controls(self, compared: SideBySide) -> None:
        w = self.w
        tests = compared.view.tests
        walls = [test for test in tests if test.table == "walls"]
        with ui.row().classes("items-center compare-choices"):
            only = VariableFilter(w, self.asked.where, lambda: self._ask(replace(self.asked, where=only.where)))
            only.offer(compared.filters)
            self._select("group_by", w("compare_group_by"), w("compare_alike"), compared.grouping_labels())
            if variables := compared.variable_labels():
                self._select("result", w("compare_result"), w("compare_usual"), compared.result_labels())
                self._select("variable", w("compare_variable"), w("compare_usual"), variables)
            if any(test.kind.limit for test in tests):  # a wall or a joint
                sides = {side: w.keyword(side) for side in get_args(SideName)}
                self._select("side", w.label("side"), w("compare_evaluated"), sides)
            if walls:
                self._tick("per_metre")
            if any(test.kind.with_frame(test.result) for test in walls):
                self._tick("with_frame")

    def _draw_head(self) -> None:
        w = self.w
        overview = self.context.overview
        series = self.asked.series
        compared = SideBySide(w, overview.site, series, self.asked.ids, {})
        view = compared.view
        with self.head.redrawing():
            with ui.row().classes("items-center"):
                title(compared.title)
                ui.space()
                picked = [("pick", test.id) for test in view.tests]
                ui.link(w("compare_change"), "/?" + urlencode(picked))
                if series in overview.site.series_folders:
                    page_button(w, overview.site.series_folders[series])
            if unknown := [name for name in self.asked.ids if name not in overview.site.folders]:
                ui.label(w("compare_unknown", names=w("list_separator").join(unknown))).classes("banner warning")
            if view.tests:
                self.head.keep((fingerprint(view), compared.filters), partial(self._controls, compared))
            elif not view.without_result:
                ui.label(w("compare_nothing"))

    async def _draw_body(self) -> None:
        overview = self.context.overview
        asked = self.asked
        sections = await run.io_bound(
            lambda: SideBySide(self.w, overview.site, asked.series, asked.ids, asked.where).sections(asked.choices)
        )
        if sections is not None and asked is self.asked:
            with self.body.redrawing():
                self.body.keep(fingerprint(sections), partial(SectionsView(self.w, overview, _FOLDER).show, sections))

    async def draw(self) -> None:
        self._draw_head()
        await self._draw_body()


async def show(context: AppContext, w: Words, query: QueryParams) -> None:
    """Draw the comparison that the address asks for."""
    screen = CompareScreen(context, w, query)
    when_changed(lambda: context.version, screen.draw)
    await screen.draw()
