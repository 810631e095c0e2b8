"""The tab where a person has the last word. Each decision changes the unsaved sheet; saving signs it."""

from collections.abc import Callable, Mapping
from functools import partial

from nicegui import ui

from kabelab.api.logged_channels import LogOwner, RepairChoice, SkippedLines, log_owners, repair_choices
from kabelab.api.result import Result
from kabelab.editing.envelope_edits import can_be_redrawn
from kabelab.output.words import Words
from kabelab_flows.app.form.edit_follower import Follower
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.form.value_table import value_table
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_flows.app.test.channel_view import ChannelView
from kabelab_flows.app.test.envelope_editor import EnvelopeEditor
from kabelab_schemas.acceptance import flat_keys, is_under
from kabelab_schemas.findings import Finding
from kabelab_schemas.results.soil import CYLINDERS, DISCS
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.decisions import LAPSED
from kabelab_schemas.sheets.fields import keyword
from kabelab_schemas.sheets.joint import JointSheet
from kabelab_schemas.sheets.key_labels import with_labels
from kabelab_schemas.sheets.soil import specimens_of
from kabelab_schemas.sheets.wall.sheet import WallSheet

AUTOMATIC = "automatic"
_STRENGTH_COLUMNS = {CYLINDERS.name: "sigma_u_mpa", DISCS.name: "tau_max_mpa"}


def _heading(text: str) -> ui.label:
    return ui.label(text).classes("text-lg font-medium")


def _repair_text(found: Finding, owner: LogOwner, w: Words) -> str:
    """Name a repair briefly, since its warning stands above with its effect."""
    text = w(f"decide_repair_{found.code}", channel=found.channel)
    return f"{owner.specimen}: {text}" if owner.specimen else text


def _strengths(result: Result, w: Words) -> dict[str, str]:
    """Return each specimen's strength, as words to follow its name."""
    strengths = {}
    for own in result.linked.rows:
        if column := _STRENGTH_COLUMNS.get(own.table.name):
            for row in own.rows:
                strengths[row.specimen_id] = f" · {w.label(column)} {w.with_unit(column, getattr(row, column))}"
    return strengths


def _entry(place: KeptColumn, about: object, texts: list[str], actions: Mapping[str, Callable[[], object]]) -> None:
    """Draw something that can be decided, with a button for each action. `about` is all that those act on."""

    def draw() -> None:
        with ui.row().classes("w-full items-center no-wrap decision"):
            with ui.column().classes("grow gap-0 min-w-0"):
                for text in texts:
                    ui.label(text).classes("text-sm break-words max-w-full")
            for label, act in actions.items():
                ui.button(label, on_click=act).props("outline no-caps").classes("shrink-0")

    place.keep((about, texts, list(actions)), draw)


class _Decisions:
    def __init__(self, edit: SheetEdit, w: Words) -> None:
        self._edit = edit
        self._w = w
        self._upper = KeptColumn()
        self._is_asking = False
        self.envelope = EnvelopeEditor(edit, w)
        heading = _heading(w("decide_lines"))
        heading.bind_visibility_from(edit, "sheet", lambda sheet: bool(log_owners(sheet)))
        self._skips = KeptColumn()
        self.channels = ChannelView(edit, w, with_brush=True)
        self.refresh = Follower(edit, self._repair_choices, self._draw).refresh

    async def _ask(self, question: str) -> str | None:
        """Ask for a reason, in a new dialog: emptying an old field would wipe out a quick typist's first words."""
        if self._is_asking:  # the second half of a double click
            return None
        w = self._w
        with ui.context.client.content, ui.dialog().props("no-backdrop-dismiss") as dialog, ui.card().classes("w-96"):
            ui.label(question)
            reason = ui.input(w("decide_reason")).props("autofocus").classes("w-full")
            with ui.row():
                confirm = ui.button(w("decide_confirm"), on_click=lambda: dialog.submit(reason.value.strip()))
                confirm.bind_enabled_from(reason, "value", lambda text: bool(text.strip())).props("no-caps")
                ui.button(w("decide_cancel"), on_click=dialog.close).props("flat no-caps")
        self._is_asking = True
        answer: str | None = await dialog
        self._is_asking = False
        dialog.delete()
        return answer

    async def _set_to_reason(self, path: tuple[str | int, ...], question: str) -> None:
        if reason := await self._ask(question):
            self._edit.set(path, reason)

    async def _accept(self, key: str, shown: list[Finding]) -> None:
        """Accept the warnings that stood beside the button, whatever has come while the question was open."""
        if reason := await self._ask(self._w("decide_why_accept")):
            self._edit.change(self._edit.accepting(key, reason, shown))

    def _repair_choices(self) -> list[RepairChoice]:
        """List the repairs. It may read the store, so it is called in a thread."""
        sheet = self._edit.in_force
        return repair_choices(sheet, self._edit.result) if sheet else []

    def _draw(self, repairs: list[RepairChoice]) -> None:
        edit = self._edit
        sheet = edit.in_force
        with self._skips.redrawing():
            for owner in log_owners(sheet):
                self._skipped(owner)
        with self._upper.redrawing():
            for found in edit.errors:
                ui.label(with_labels(found).message(self._w.language)).classes("text-negative")
            if sheet is None:
                ui.label(self._w("decide_mend_first"))
                return
            self._warnings(edit.result.findings if edit.result else [], sheet)
            self._repairs(repairs)
            self._specimens(sheet)
            if isinstance(sheet, WallSheet | JointSheet):
                self._side(sheet)
            if not can_be_redrawn(edit.result):  # or the values stand beside the envelope
                _heading(self._w("decide_values"))
                results = {self._w("decide_saved"): edit.saved_result, self._w("decide_now"): edit.result}
                value_table(self._w, sheet.kind, results).classes("decided-values")

    def _warnings(self, findings: list[Finding], sheet: Sheet) -> None:
        """List the warnings. One key accepts every warning of its case, so those stand together."""
        w = self._w
        _heading(w("decide_warnings"))
        self._lapsed()
        open_keys = dict.fromkeys(
            each.own_key for each in findings if each.severity == "warning" and each.code != LAPSED
        )
        for key in open_keys:
            shown = [each for each in findings if each.own_key == key]
            texts = [with_labels(each).message(w.language) for each in shown]
            _entry(self._upper, shown, texts, {w("decide_accept"): partial(self._accept, key, shown)})
        for key, reason in flat_keys(self._edit.typed.get("accept", {})).items():
            covered = [each for each in findings if each.accepted and is_under(each, keyword(key))]
            texts = [with_labels(found).message(w.language) for found in covered]
            texts = texts or [w("decide_covers_nothing", code=w.code(key))]
            texts.append(w("decide_accepted", reason=reason))
            _entry(self._upper, key, texts, {w("decide_withdraw"): partial(self._withdraw, key)})
        if not sheet.accept and not any(each.severity == "warning" for each in findings):
            ui.label(w("decide_no_warnings")).classes("text-sm")

    def _lapsed(self) -> None:
        """List the decisions that were made on another record, each to be kept or withdrawn."""
        edit, w = self._edit, self._w
        for override in edit.lapsed_decisions():
            text = w("decide_lapsed", what=override.label(w.language))
            keeping = edit.keeping(override)
            actions = {
                w("decide_keep"): partial(edit.change, keeping),
                w("decide_drop"): partial(edit.set, override.path, None),
            }
            _entry(self._upper, (override.path, keeping), [text], actions)

    def _withdraw(self, key: str) -> None:
        accepted = flat_keys(self._edit.typed.get("accept", {}))
        accepted.pop(key, None)
        self._edit.set(("accept",), accepted or None)

    def _repairs(self, repairs: list[RepairChoice]) -> None:
        w = self._w
        if repairs:
            _heading(w("decide_repairs"))
        for each in repairs:
            texts = [_repair_text(found, each.owner, w) for found in each.findings] or [each.name]
            action = w("decide_redo_repair" if each.is_undone else "decide_undo_repair")
            _entry(self._upper, (each.owner.specimen, each.name), texts, {action: partial(self._switch, each)})

    def _switch(self, repair: RepairChoice) -> None:
        if owner := self._edit.as_it_is_now(repair.owner):
            self._edit.set((*owner.path, "undo_repairs"), owner.switching(repair.name, not repair.is_undone) or None)

    def _specimens(self, sheet: Sheet) -> None:
        w = self._w
        specimens = specimens_of(sheet)
        if specimens:
            _heading(w("decide_specimens"))
        strengths = _strengths(self._edit.result, w) if self._edit.result else {}
        for at, specimen in enumerate(specimens):
            path = ("specimens", at, "exclude")
            if specimen.exclude:
                text = w("decide_excluded", name=specimen.id, reason=specimen.exclude)
                _entry(self._upper, path, [text], {w("decide_include"): partial(self._edit.set, path, None)})
            else:
                ask = partial(self._set_to_reason, path, w("decide_why_exclude", name=specimen.id))
                text = w("decide_counted", name=specimen.id) + strengths.get(specimen.id, "")
                _entry(self._upper, path, [text], {w("decide_exclude"): ask})

    def _side(self, sheet: WallSheet | JointSheet) -> None:
        w = self._w
        result = self._edit.result
        sides = result.linked.sides if result else None
        names = list(sides.envelopes) if sides else []
        if len(names) < 2 and not sheet.side:
            return
        _heading(w("decide_side"))
        options = {AUTOMATIC: w("decide_automatic")} | {name: w.keyword(name) for name in [*names, sheet.side] if name}
        self._upper.keep(options, partial(self._side_toggle, options))
        self._sides.value = sheet.side or AUTOMATIC
        self._sides.enabled = not sheet.envelope  # a redrawn one would pass for the other side's
        if sheet.envelope:
            ui.label(w("decide_side_fixed")).classes("text-sm text-gray-600")

    def _side_toggle(self, options: dict[str, str]) -> None:
        self._sides = ui.toggle(options).props("no-caps unelevated").classes("self-start")
        self._sides.on("update:model-value", self._side_clicked)

    def _side_clicked(self) -> None:
        self._edit.set(("side",), None if self._sides.value == AUTOMATIC else self._sides.value)

    def _skipped(self, owner: LogOwner) -> None:
        w = self._w
        for skipped in owner.section.skip_rows:
            first, last, file = skipped
            text = w("decide_skipped", first=first, last=last, file=file or (owner.section.log or [""])[0])
            texts = [f"{owner.specimen}: {text}" if owner.specimen else text]
            actions = {w("decide_restore"): partial(self._restore, owner, skipped)}
            _entry(self._skips, (owner.specimen, skipped), texts, actions)

    def _restore(self, shown: LogOwner, skipped: SkippedLines) -> None:
        if owner := self._edit.as_it_is_now(shown):
            self._edit.set((*owner.path, "skip_rows"), owner.restoring(skipped) or None)


async def show(edit: SheetEdit, w: Words) -> None:
    """Draw the Decide tab."""
    with ui.column().classes("w-full"):
        ui.label(w("decide_help")).classes("text-sm text-gray-600")
        decisions = _Decisions(edit, w)
    await decisions.refresh()
    await decisions.envelope.refresh()
    await decisions.channels.refresh()
