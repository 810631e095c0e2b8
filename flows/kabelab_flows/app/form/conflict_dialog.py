"""Asks a person which value to keep, wherever their unsaved change meets someone else's saved one."""

from nicegui import ui

from kabelab.editing.sheet_versions import conflict_in_words
from kabelab.output.words import Words
from kabelab_schemas.sheets.merge import Conflict, Settle, conflicts
from kabelab_schemas.sheets.typed import Typed


async def ask_to_settle(w: Words, base: Typed, mine: Typed, theirs: Typed) -> Settle:
    """Return the person's choice for each conflict. With no conflict, nothing is asked."""
    found = conflicts(base, mine, theirs)
    choices: dict[object, ui.radio] = {}
    if found:
        with ui.context.client.content, ui.dialog().props("persistent") as dialog, ui.card():
            ui.label(w("conflict_help"))
            for conflict in found:
                label, options = conflict_in_words(w, mine | theirs, conflict)
                with ui.column().classes("conflict gap-0"):
                    ui.label(label).classes("font-medium")
                    choices[conflict.path] = ui.radio(options)
            done = ui.button(w("conflict_done"), on_click=lambda: dialog.submit(True))
        done.disable()
        for choice in choices.values():
            choice.on_value_change(lambda: done.set_enabled(all(each.value for each in choices.values())))
        await dialog
        dialog.delete()

    def settle(conflict: Conflict) -> object:
        choice = choices.get(conflict.path)
        return conflict.theirs if choice and choice.value == "theirs" else conflict.mine

    return settle
