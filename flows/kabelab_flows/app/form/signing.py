"""A name, a reason and a button, for what is saved apart from a test's own bar."""

from collections.abc import Awaitable, Callable

from nicegui import ui

from kabelab.editing.history import NotSaved
from kabelab.output.words import Words
from kabelab_flows.app.form.fields import LOOK
from kabelab_flows.app.shell.frame import person, remember_person


def signing(w: Words, action: str, save: Callable[[str, str], Awaitable[None]], reason: str | None = None) -> ui.input:
    """Draw the fields and the button, and return the field of the reason.

    `save` gets who and why, and may raise NotSaved. Where the `reason` is given, none is asked for.
    """

    async def clicked() -> None:
        if not button.enabled:
            return
        button.disable()
        refusal.set_text("")
        try:
            await save(name.value, why.value)
            why.set_value(reason or "")
        except NotSaved as error:
            refusal.set_text(error.said(w))
        finally:
            button.enable()

    refusal = ui.label().classes("form-error").props("role=alert")
    with ui.row().classes("signing w-full items-center gap-3"):
        name = ui.input(w("form_who"), value=person()).props(LOOK).classes("w-40")
        name.on_value_change(lambda: remember_person(name.value.strip()))
        why = ui.input(w("form_why"), value=reason or "").props(LOOK).classes("flex-1")
        why.set_visibility(reason is None)
        button = ui.button(action, on_click=clicked)
    return why
