"""The design screen: questions to one wall's model, and a building's springs."""

import asyncio
import json
import re
from collections.abc import Awaitable, Callable, Mapping
from pathlib import Path
from typing import Any

from nicegui import ui

from kabelab.editing.field_text import number_or_text
from kabelab.output.words import Words, digits
from kabelab.studies.design.answer import DesignQuestion, answer_sections, cautions_for, input_options, quantity_options
from kabelab.studies.design.inputs import ModelInput
from kabelab.studies.design.questions import Design
from kabelab_flows.app.design import building_panel
from kabelab_flows.app.form.fields import LOOK
from kabelab_flows.app.form.state import STYLE
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.sections_view import SectionsView, heading, title
from kabelab_schemas.findings import InputError
from kabelab_schemas.sheets.description import describe
from kabelab_schemas.sheets.fields import half_width
from kabelab_schemas.sheets.wall.sheet import WallSheet

MOST_LINES = 6  # values of the second input, each of which has a colour
TYPING_MS = 400  # a number is sent when typing has paused for this long
SECOND_FACTORS = (0.75, 1, 1.25)  # of its present value, until a person types others
_FIRST_QUANTITIES = ("bilinear_multiplier", "p_max_calibrated", "p_max")
_FIRST_INPUTS = ("thickness_mm", "board_thickness_mm", "dowels")
_OWN_STYLE = Path(__file__).with_name("design.css")
_OF_ONE_WALL = ("model", "length", "loading", "alpha")  # these start again from the sheet of another wall
_GOES_WITH = {"wanted": "quantity", "low": "varied", "high": "varied", "second_values": "second"}
DesignField = ui.select | ui.number | ui.input


class Unanswerable(Exception):
    """The fields do not yet make a question. Its text says what is wrong."""


def _rounded(value: float) -> float:
    return float(digits(value))


def _first_of(wanted: tuple[str | None, ...], options: Mapping[str, str]) -> str:
    return next((name for name in wanted if name in options), None) or next(iter(options))


def _keep_in_address(values: Mapping[str, Any]) -> None:
    """Set these keys of the address, from which a reload starts. None takes a key out."""
    ui.run_javascript(f"""{{
      const url = new URL(location);
      for (const [key, value] of Object.entries({json.dumps(values)}))
        value === null ? url.searchParams.delete(key) : url.searchParams.set(key, value);
      history.replaceState(null, "", url);
    }}""")


def _design_keys(sheet: WallSheet) -> dict[str, object]:
    """Return what each field takes from a sheet, by the field's name."""
    return dict(length=(sheet.length_mm, sheet.all_models), loading=sheet.loading, alpha=sheet.alpha)


def _select(label: str, searchable: bool = False, clearable: bool = False) -> ui.select:
    return ui.select({}, label=label, with_input=searchable, clearable=clearable).props(f"{LOOK} options-dense")


def _number(label: str) -> ui.number:
    return ui.number(label).props(f"{LOOK} debounce={TYPING_MS} step=any")


class QuestionPanel:
    """The fields of a design question, and its answer.

    Each step fills in the fields that depend on it, and then takes the next: wall, model, input, answer.
    What the person has set is kept apart, and in the address. A step prefers it to its own suggestion.
    """

    def __init__(self, context: AppContext, w: Words) -> None:
        self.context = context
        self.w = w
        self.design: Design | None = None
        self._asked: DesignQuestion | None = None  # the last question, which keeps its lines
        self._from_sheet: dict[str, object] = {}  # what the fields were last filled from
        self._is_filling = False  # the fields are being set from here, and not by the person
        self._turn = 0  # goes up with each change, so that a slow answer to an earlier question is dropped
        self._working = asyncio.Lock()
        with ui.element().classes("design"):
            with ui.column().classes("items-stretch gap-2"):
                self._draw_fields()
            with ui.column().classes("design-answer items-stretch gap-2"):
                self.busy = ui.linear_progress(show_value=False, size="3px").props("indeterminate")
                self.body = ui.column().classes("items-stretch gap-2").props("role=status")
        steps: dict[str, tuple[DesignField, Callable[[], Awaitable[None]]]] = {
            "id": (self.test, self.take_test),
            "model": (self.model, self.take_model),
            "loading": (self.loading, self.take_model),
            "alpha": (self.alpha, self.take_model),
            "length": (self.length, lambda: self.take_model(is_typing_length=True)),
            "quantity": (self.quantity, self.answer),
            "wanted": (self.wanted, self.answer),
            "varied": (self.varied, self.take_input),
            "low": (self.low, self.answer),
            "high": (self.high, self.answer),
            "second": (self.second, self.take_input),
            "second_values": (self.second_values, self.answer),
        }
        self._fields = {name: field for name, (field, _) in steps.items()}
        self._own = self._from_address()  # what the person has set, by the field's name
        for name, (field, step) in steps.items():
            field.on_value_change(lambda name=name, step=step: None if self._is_filling else self._changed(name, step))

    def _from_address(self) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for name, text in ui.context.client.request.query_params.items():
            if not isinstance(self._fields.get(name), ui.number):
                own[name] = text
            elif not isinstance(number := number_or_text(text), str):
                own[name] = number
        return own

    def _changed(self, name: str, step: Callable[[], Awaitable[None]]) -> Awaitable[None]:
        """Keep what the person has set, and take the step that follows from it."""
        changes = {name: self._fields[name].value, "id": self.test.value}
        if name == "id":
            changes |= dict.fromkeys(_OF_ONE_WALL)
        for follower, leader in _GOES_WITH.items():
            leads_now = self._fields[leader].value
            if name == follower or (name == leader and follower == "wanted"):
                changes |= {follower: self._fields[follower].value, leader: leads_now}
            elif name == leader or (_GOES_WITH.get(name) == leader and self._own.get(leader) != leads_now):
                changes[follower] = None
        self._keep(changes)
        return step()

    def _keep(self, changes: dict[str, Any]) -> None:
        """Keep these values as the person's own. None forgets one."""
        self._own = {key: value for key, value in (self._own | changes).items() if value is not None}
        _keep_in_address(changes)

    def _fill_follower(self, name: str, suggested: object) -> None:
        """Fill in a field with the person's own value, if that was for what is chosen now."""
        leader = _GOES_WITH[name]
        is_for_this = self._own.get(leader) == self._fields[leader].value
        self._fill(self._fields[name], self._own.get(name, suggested) if is_for_this else suggested)

    def _draw_fields(self) -> None:
        w = self.w
        heading(w("design_start"))
        self.test = _select(w("design_test"), searchable=True)
        self.model = _select(w("design_model"))
        self.loading = _select(w.label("loading"))
        self.loading.set_options({each.value: w.keyword(each.value) for each in describe(WallSheet, "loading").choices})
        with ui.element().classes("design-pair"):
            self.length = _number(w.heading("length_mm"))
            self.alpha = _number(w.heading("alpha"))
        self.width = ui.label().classes("note")
        heading(w("design_question"))
        self.quantity = _select(w("design_result"))
        self.wanted = _number(w("design_wanted_field"))
        self.varied = _select(w("design_vary"), searchable=True)
        with ui.element().classes("design-pair"):
            self.low = _number(w("design_low"))
            self.high = _number(w("design_high"))
        self.second = _select(w("design_second"), searchable=True, clearable=True)
        self.second_values = ui.input(w("design_second_values")).props(f"{LOOK} debounce={TYPING_MS}")
        self.second_values.bind_visibility_from(self.second, "value", backward=bool)

    def _fill(self, field: DesignField, value: object, options: dict[str, str] | None = None) -> None:
        self._is_filling = True
        if options is not None and isinstance(field, ui.select):
            field.set_options(options, value=value)
        else:
            field.value = value
        self._is_filling = False

    def _say(self, text: str) -> None:
        self._turn += 1
        self.busy.classes(add="invisible")
        with self.body.clear().classes(remove="opacity-40"):
            ui.label(text).classes("banner warning note").props("role=alert")

    async def take_lab(self, first: str = "") -> None:
        """List the walls, at the start and when the lab changes. A choice stays unless its sheet has changed."""
        walls = walls_with_models(self.context)
        if not walls:
            self._say(self.w("design_no_models"))
            return
        options = {name: name for name in walls}
        chosen = self.test.value
        self._fill(self.test, _first_of((chosen, first), options), options)
        if self.test.value != chosen:
            await self.take_test()
            return
        changed = [name for name, now in _design_keys(walls[chosen]).items() if now != self._from_sheet.get(name)]
        self._keep(dict.fromkeys(changed))
        await (self.take_test() if changed else self.take_model())

    async def take_test(self) -> None:
        """Fill in the fields from the chosen wall's sheet."""
        sheet = walls_with_models(self.context).get(self.test.value)
        if sheet is None:
            return
        models = {name: self.w.estimator(name) for name in sheet.models_by_name}
        self._from_sheet = _design_keys(sheet)
        self._fill(self.model, _first_of((self._own.get("model"),), models), models)
        self._fill(self.length, self._own.get("length", sheet.length_mm))
        loading = self._own.get("loading")
        self._fill(self.loading, loading if loading in self.loading.options else sheet.loading)
        self._fill(self.alpha, self._own.get("alpha", sheet.alpha))
        await self.take_model()

    def _show_sizes(self, design: Design, is_typing_length: bool) -> None:
        """Show the length that the answers are for, and the widths that go with it."""
        if not is_typing_length:
            self._fill(self.length, design.wall.rules.length_mm)
        inputs = design.described_inputs.values()
        widths = dict.fromkeys(f"{each.value:g}" for each in inputs if each.path[-1:] == ("width_mm",))
        sentences = [self.w("design_length_follows"), self.w("design_width_is", width=", ".join(widths))]
        self.width.text = " ".join(sentences) if widths else ""

    def _open_design(self) -> Design:
        keys = dict(loading=self.loading.value, alpha=self.alpha.value)
        if "length" in self._own:
            keys["length_mm"] = self._own["length"]
        with self.context.lock:
            return self.context.lab.design(self.test.value, self.model.value, **keys)

    async def take_model(self, is_typing_length: bool = False) -> None:
        """Open the chosen model, and offer its quantities and inputs."""
        w = self.w
        try:
            async with self._working:
                design = await asyncio.to_thread(self._open_design)
            values = design.quantities
        except ValueError as error:
            self.design = None
            self.width.text = ""
            self._say(error.message(w.language) if isinstance(error, InputError) else w("design_faulty", reason=error))
            return
        self.design = design
        self._show_sizes(design, is_typing_length)
        quantities = quantity_options(w, values)
        self._fill(self.quantity, _first_of((self._own.get("quantity"), *_FIRST_QUANTITIES), quantities), quantities)
        self._fill_follower("wanted", None)
        options = input_options(w, design.described_inputs)
        self._fill(self.varied, _first_of((self._own.get("varied"), *_FIRST_INPUTS), options), options)
        self._fill(self.second, self._own["second"] if self._own.get("second") in options else None, options)
        await self.take_input()

    def _chosen(self, field: ui.select) -> ModelInput | None:
        return self.design.described_inputs.get(field.value) if self.design else None

    async def take_input(self) -> None:
        """Fill in the span of the input that is varied, and some values of the second."""
        if varied := self._chosen(self.varied):
            low, high = varied.usual_span
            self._fill_follower("low", _rounded(low))
            self._fill_follower("high", _rounded(high))
        if second := self._chosen(self.second):
            values = [second.value * factor for factor in SECOND_FACTORS]
            values = [round(value) if second.is_whole else _rounded(value) for value in values]
            self._fill_follower("second_values", " ".join(f"{value:g}" for value in dict.fromkeys(values)))
        await self.answer()

    def _helds(self, varied: ModelInput) -> list[dict[ModelInput, float]]:
        second = self._chosen(self.second)
        if second is None:
            return [{}]
        if second.overlaps(varied):
            raise Unanswerable(self.w("design_overlap"))
        # A comma parts two numbers only with a space after it, since 1,715 may be meant as one.
        words = re.sub(r",\s|[、;]", " ", half_width(self.second_values.value or "") + " ").split()
        if not 1 <= len(words) <= MOST_LINES or not all(
            re.fullmatch(r"\d*\.?\d+(e[-+]?\d\d?)?", word) for word in words
        ):
            raise Unanswerable(self.w("design_needs_values", most=MOST_LINES))
        return [{second: value} for value in dict.fromkeys(map(float, words))]

    def _question(self, design: Design, varied: ModelInput) -> DesignQuestion:
        low, high, wanted = self.low.value, self.high.value, self.wanted.value
        if low is None or high is None or not 0 <= low < high:
            raise Unanswerable(self.w("design_needs_span"))
        if wanted is not None and wanted <= 0:
            raise Unanswerable(self.w("design_needs_wanted"))
        return DesignQuestion(
            wall=design.wall,
            quantity=self.quantity.value,
            varied=varied,
            span=(low, high),
            helds=self._helds(varied),
        )

    async def answer(self) -> None:
        """Answer the question that the fields now ask."""
        design = self.design
        varied = self._chosen(self.varied)
        if design is None or varied is None:
            return
        try:
            question = self._question(design, varied)
        except Unanswerable as error:
            self._say(str(error))
            return
        if self._asked and self._asked == question:
            question = self._asked
        self._asked = question
        wanted = self.wanted.value
        self._turn += 1
        turn = self._turn
        self.busy.classes(remove="invisible")
        self.body.classes(add="opacity-40")  # it answers an earlier question
        async with self._working:
            if turn != self._turn:
                return
            sections = await asyncio.to_thread(
                lambda: answer_sections(
                    self.w, question, wanted, cautions_for(self.w, design.wall, self.context.overview.site.listed)
                )
            )
        if turn == self._turn and not self.body.is_deleted:
            self.busy.classes(add="invisible")
            with self.body.clear().classes(remove="opacity-40"):
                SectionsView(self.w, self.context.overview).show(sections)


def walls_with_models(context: AppContext) -> dict[str, WallSheet]:
    """Return the sheets of the walls that have a model, by id, the latest first."""
    sheets = {each.test.id: each.test.sheet for each in reversed(context.overview.site.linked.tests)}
    return {name: sheet for name, sheet in sheets.items() if isinstance(sheet, WallSheet) and sheet.all_models}


async def show(context: AppContext, w: Words, test_id: str, tab: str) -> None:
    """Draw the design screen."""
    ui.add_css(STYLE)
    ui.add_css(_OWN_STYLE)
    title(w("design_title"))
    with ui.tabs().props("dense align=left active-color=primary") as tabs:
        for name in ("question", "building"):
            ui.tab(name, w(f"design_tab_{name}"))
    with ui.tab_panels(tabs, value="building" if tab == "building" else "question", animated=False):
        with ui.tab_panel("question"):
            ui.label(w("design_help")).classes("note")
            panel = QuestionPanel(context, w)
        with ui.tab_panel("building").classes("building"):
            building_panel.show(context, w)
    tabs.on_value_change(lambda event: _keep_in_address({"tab": event.value}))
    when_changed(lambda: context.version, panel.take_lab)
    await panel.take_lab(test_id)
