"""A section of a sheet as a form, made from its keys' descriptions. What few tests need is folded away."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import ui

from kabelab.editing.field_errors import section_of
from kabelab.editing.fill_in_sheet import SIZED, sizes_down
from kabelab_flows.app.form.channels import channel_field, column_plots
from kabelab_flows.app.form.fields import choose, field_box, plain_field
from kabelab_flows.app.form.gauge_sketch import gauge_sketch
from kabelab_flows.app.form.state import FormState
from kabelab_schemas.sheets.declare import a_channel
from kabelab_schemas.sheets.description import FieldDescription, describe, describe_all
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.typed import KeyPath, Typed
from kabelab_schemas.sheets.wall.sheet import Gauges

_FIRST_KEYS = ("id", "log", "channels", "gauges", "specimens")  # in the order in which a person meets them
_LAST_KEYS = ("notes",)


def _order(field: FieldDescription) -> int:
    if field.key in _FIRST_KEYS:
        return _FIRST_KEYS.index(field.key)
    return len(_FIRST_KEYS) + (field.key in _LAST_KEYS)


def fold(form: FormState, caption: str, name: KeyPath, holds: Sequence[KeyPath], draw: Callable[[], None]) -> None:
    """Make a fold that is drawn when first opened. An error at one of the keys that it `holds` opens it."""

    def toggled() -> None:
        if not expansion.value:
            form.unfolded.discard(name)
            return
        form.unfolded.add(name)
        for path in holds:
            form.folds.pop(path, None)
        if not body.default_slot.children:
            with body:
                draw()
            form.show_errors(form.errors)

    with ui.expansion(caption, on_value_change=toggled).props("dense").classes("w-full form-fold") as expansion:
        body = ui.element().classes("form-group")
    if name in form.unfolded:
        with body:
            draw()
        expansion.open()
    else:
        form.folds |= dict.fromkeys(holds, expansion)


def _blank(section: type[Section]) -> Typed:
    """Return a new section, with one empty item in each list that it must have, such as a wall's layers."""
    lists = [field for field in describe_all(section) if field.required and field.is_list]
    return {field.key: [_blank(field.sections[0])] for field in lists if field.value_type == "section"}


def _type_choice(form: FormState, field: FieldDescription, path: KeyPath) -> None:
    """Draw the choice of a model's type.

    Types of model share keys but not their meanings, so a new type starts empty.
    """
    types = {describe(section, "type").choices[0]: section for section in field.sections}

    def chosen(value: Any) -> None:
        section = section_of(field, {"type": value})
        form.reshape(path, {"type": value} | _blank(section) if section else None)

    options = {choice.value: choice.meaning[form.w.language] for choice in types}
    type_field = describe(section_of(field, form.value(path)) or field.sections[0], "type")
    with field_box(form, replace(type_field, required=False), (*path, "type"), wide=True):
        choose(type_field.label[form.w.language], options, form.value((*path, "type")), chosen)


def _body(form: FormState, field: FieldDescription, path: KeyPath) -> None:
    if len(field.sections) > 1:
        _type_choice(form, field, path)
    section = section_of(field, form.value(path))
    if section is Gauges:
        gauge_sketch(form.w)
    if section and path == ("channels",):
        column_plots(form, section)
    if section:
        section_fields(form, section, path, field.label[form.w.language])


def _items(form: FormState, field: FieldDescription, path: KeyPath) -> None:
    w = form.w
    label = field.label[w.language]
    given = form.value(path)
    count = len(given) if isinstance(given, list) else 0

    def fill_down() -> None:
        form.apply(sizes_down(form.own(path), path), False)
        form.redraw()

    for index in range(count):
        with ui.element().classes("form-group form-item") as box:
            with ui.row().classes("w-full items-center justify-between"):
                ui.label(f"{label} {index + 1}").classes("caption")
                remove = partial(form.reshape, (*path, index), None)
                ui.button(w("form_remove"), on_click=remove).props("flat dense size=sm")
            form.error_slot((*path, index), box)
            _body(form, field, (*path, index))
            if index == 0 and count > 1 and field.key in SIZED:
                ui.button(w("form_fill_down"), on_click=fill_down).props("outline dense").classes("self-start px-2")
    blank = _blank(field.sections[0]) if len(field.sections) == 1 else {}
    add = partial(form.reshape, (*path, count), blank)
    ui.button(w("form_add", label=label), icon="add", on_click=add).props("flat dense").classes("self-start")


def _group(form: FormState, field: FieldDescription, path: KeyPath, has_title: bool = True) -> None:
    with ui.element().classes("form-group") as box:
        if has_title:
            ui.label(field.label[form.w.language]).classes("section-title" if len(path) == 1 else "caption")
        ui.label(field.help[form.w.language]).classes("form-help")
        form.error_slot(path, box)
        # The lab's defaults may give one table, which goes to each item of a list.
        is_for_each = form.is_defaults and len(path) == 1 and not isinstance(form.value(path), list)
        if field.is_list and not (is_for_each and field.key == "specimens"):
            _items(form, field, path)
        else:
            _body(form, field, path)


def _fields(form: FormState, fields: Sequence[FieldDescription], path: KeyPath) -> None:
    with ui.element().classes("form-fields"):
        for field in fields:
            if field.value_type == "channel":
                channel_field(form, field, (*path, field.key))
            elif field.value_type != "section":
                plain_field(form, field, (*path, field.key))


def _folded(form: FormState, fields: Sequence[FieldDescription], path: KeyPath) -> None:
    _fields(form, fields, path)
    for field in fields:
        if field.value_type == "section":
            inner = (*path, field.key)
            fold(form, field.label[form.w.language], inner, [inner], partial(_group, form, field, inner, False))


def _is_folded(form: FormState, field: FieldDescription, path: KeyPath) -> bool:
    """Whether a key is folded away. One that has a value never is, since it changes the result."""
    if form.value((*path, field.key)) is not None:
        return False
    is_gauge = path == ("channels",) and field.refers_to == a_channel("length")
    is_drift_logged = form.value(("channels", "drift")) is not None
    return field.advanced or (is_drift_logged and (is_gauge or Gauges in field.sections))


def section_fields(form: FormState, section: type[Section], path: KeyPath = (), label: str = "") -> None:
    """Draw the fields of a section."""
    hidden = ("type",) if path else form.hidden
    fields = sorted((field for field in describe_all(section) if field.key not in hidden), key=_order)
    if form.is_defaults and path == ("specimens",):
        fields = [field for field in fields if field.key not in form.hidden and field.refers_to is None]
    folded = [field for field in fields if _is_folded(form, field, path)]
    shown = [field for field in fields if field not in folded]
    _fields(form, shown, path)
    for field in shown:
        if field.value_type == "section":
            _group(form, field, (*path, field.key))
    if folded:
        caption = form.w("form_more", label=label) if label else form.w("form_more_of_sheet")
        fold(form, caption, (*path, ""), [(*path, field.key) for field in folded], partial(_folded, form, folded, path))
