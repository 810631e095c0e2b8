"""The Sheet tab: a test's form, with its result beside it."""

import asyncio
from collections.abc import Mapping
from typing import Any

from nicegui import ui

from kabelab.editing import fill_in_sheet
from kabelab.editing.field_errors import FieldError, field_error
from kabelab.editing.save_sheet import open_sheet
from kabelab.kinds import KINDS, kind_named, kind_of_sheet
from kabelab.output.words import Words
from kabelab_flows.app.form.drop_zone import DropZone
from kabelab_flows.app.form.fields import LOOK, choose, field_box
from kabelab_flows.app.form.live_result import FormResult
from kabelab_flows.app.form.sections import section_fields
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.form.state import STYLE, FormState, form_body
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.description import describe
from kabelab_schemas.sheets.typed import KeyPath, Typed


class SheetForm:
    """A test's form, kept in step with its unsaved sheet."""

    def __init__(self, edit: SheetEdit, w: Words) -> None:
        self.edit = edit
        self.w = w
        self.form = FormState(
            w, lambda: edit.typed, self._apply, self._draw, hidden=("kind", "decisions", "decided_on")
        )
        self._shown: Typed | None = None  # the values that the fields have
        self._offered_for: object = None
        self._opened = edit.opened
        self.form.passed = set()
        self._mark_saved_gaps()
        ui.add_css(STYLE)
        with ui.element().classes("sheet-form"):
            with ui.element().classes("form-group"):
                self._body = form_body()
                self._more_files()
            self._result = FormResult(self.form)

    @property
    def kind(self) -> str | None:
        return kind_of_sheet(self.edit.typed)

    def _mark_saved_gaps(self) -> None:
        """Count as passed what a saved sheet lacks, unless it is a new one that says only its kind."""
        if len(self.edit.opened.typed) > 1:
            self.form.passed = {error.path for error in self._placed(self.edit.errors)}

    def _apply(self, changes: Mapping[KeyPath, Any], typing: bool) -> None:
        was_in_step = self._shown == self.edit.typed
        self.edit.change(changes, typing)
        if was_in_step:
            self._shown = self.edit.typed

    async def _change_kind(self, kind: str | None) -> None:
        if kind and kind != self.kind:
            guessed = await asyncio.to_thread(self.edit.guessed, kind)
            self.edit.set((), fill_in_sheet.as_other_kind(self.edit.typed, guessed.typed))

    def _notices(self) -> None:
        opened = self.edit.opened
        for fault in opened.faults:
            ui.label(self.w("form_unreadable", reason=fault.message(self.w.language))).classes("banner error")
        if self.edit.draft.typed or self.edit.draft.to_fill:
            ui.label(self.w("form_guessed" if self.kind else "form_no_kind")).classes("banner warning")
        if opened.is_workbook:
            ui.label(self.w("form_workbook")).classes("form-help")

    def _reuse(self, kind: str) -> None:
        w = self.w

        def refill() -> None:
            earlier = [test_id for test_id, own_kind in self.form.offers.tests.items() if own_kind == kind]
            box.set_visibility(bool(earlier))
            if earlier != source.options:
                source.set_options(
                    earlier, value=source.value if source.value in earlier else next(iter(earlier), None)
                )

        async def take(is_rig: bool) -> None:
            test = self.edit.lab.linker.tests.get(source.value)
            if test is None or test.sheet_file is None:
                return
            typed = (await asyncio.to_thread(open_sheet, self.edit.lab.folder.raw / test.sheet_file)).typed
            own = self.edit.typed
            if kind_of_sheet(typed) == kind:
                self.edit.set(
                    (),
                    fill_in_sheet.with_rig(own, typed, kind)
                    if is_rig
                    else fill_in_sheet.with_earlier_sheet(own, typed),
                )
                ui.notify(w("form_reused", name=test.id), position="top")

        with ui.element().classes("form-wide") as box:
            ui.label(w("form_reuse")).classes("form-label")
            with ui.row().classes("items-center gap-2"):
                source = ui.select([], with_input=True).props(LOOK)
                source.props["aria-label"] = w("form_reuse")
                if kind_named(kind).draft.roles(None):
                    ui.button(w("form_reuse_rig"), on_click=lambda: take(True)).props("outline")
                ui.button(w("form_reuse_sheet"), on_click=lambda: take(False)).props("outline")
            ui.label(w("form_reuse_help")).classes("form-help")
        self.form.keep_filled(refill)

    def _unnamed_files(self, kind: str) -> None:
        offers = self.form.offers
        names = fill_in_sheet.unnamed(self.edit.typed, [*offers.logs, *offers.photos])
        is_shared = sum(test.folder == self.edit.test.folder for test in self.edit.lab.linker.tests.values()) > 1
        if not names or is_shared:  # then they are most likely the other sheets'
            return

        def paired() -> Typed:
            return fill_in_sheet.with_files(self.edit.typed, kind, offers.logs, offers.photos)

        def draw() -> None:
            with ui.row().classes("banner warning w-full"):
                ui.label(self.w("form_unnamed", names=", ".join(names))).classes("flex-1")
                if can_pair:
                    ui.button(self.w("form_pair"), on_click=lambda: self.edit.set((), paired())).props("outline")

        can_pair = paired() != self.edit.typed
        self._unnamed.keep((kind, offers.logs, offers.photos, names, can_pair), draw)

    def _more_files(self) -> None:
        w = self.w
        edit = self.edit

        def changed() -> None:
            edit.told_replaced = zone.dropped.replaces(edit.folder)
            warning.set_text(w("upload_replaces", names=", ".join(edit.told_replaced)))
            warning.set_visibility(bool(edit.told_replaced))

        with ui.expansion(w("upload_more")).props("dense").classes("w-full form-fold"):
            zone = edit.drop_zone = DropZone(w, changed)
            warning = ui.label().classes("banner warning")
        warning.set_visibility(False)

    def _draw(self) -> None:
        w = self.w
        form = self.form
        kind = self.kind
        self._shown = self.edit.typed
        form.defaults = self.edit.lab.settings.inherited_by(kind or "")
        form.forget_fields()
        form.errors = ()
        with self._body.clear():
            self._notices()
            with ui.element().classes("form-fields"):
                kind_field = describe(Sheet, "kind")
                with field_box(form, kind_field, ("kind",)):
                    kinds = {name: w.keyword(name) for name in KINDS}
                    choose(kind_field.label[w.language], kinds, kind, self._change_kind).props(remove="clearable")
                if kind:
                    self._reuse(kind)
            self._unnamed = KeptColumn()
            if kind:
                section_fields(form, kind_named(kind).sheet)
        form.show_errors(self._placed(self.edit.errors))

    def _placed(self, findings: list[Finding]) -> list[FieldError]:
        section = kind_named(self.kind).sheet if self.kind else Sheet
        return [field_error(self.w, found, section, self.form.value(())) for found in findings]

    def keep_in_step(self) -> None:
        """Redraw the fields at once after an undo, since they may stand for another specimen by now."""

        def redraw() -> None:
            if self._shown != self.edit.typed:
                self._draw()

        when_changed(lambda: self.edit.typed, redraw)

    async def follow(self) -> None:
        """Show the new result.

        Fields are redrawn only after a change to this test that was made elsewhere, so typing is not interrupted.
        """
        edit = self.edit
        record = fill_in_sheet.shown_log(edit.typed)
        if self._offered_for != (record, edit.lab):
            self._offered_for = wanted = (record, edit.lab)
            offers = await asyncio.to_thread(fill_in_sheet.offers_for, edit, record)
            if wanted is not self._offered_for:
                return
            if offers.listed != self.form.offers.listed:
                self._shown = None
            self.form.offers = offers
            for refill in self.form.refills:
                refill()
        if self._shown != edit.typed or self._opened is not edit.opened:
            if self._opened is not edit.opened:
                self._mark_saved_gaps()
            self._opened = edit.opened
            self._draw()
        with self._unnamed.redrawing():
            if self.kind:
                self._unnamed_files(self.kind)
        result = edit.result
        errors = self._placed(edit.errors)
        self.form.show_errors(errors)
        warnings = [found for found in result.findings if found.severity == "warning"] if result else []
        await self._result.show(result, errors, self._placed(warnings))


async def show(edit: SheetEdit, w: Words) -> None:
    """Draw the Sheet tab."""
    form = SheetForm(edit, w)
    await form.follow()
    form.keep_in_step()
    edit.on_change(form.follow)
