"""The field for one key of a sheet, chosen by what the key holds."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from nicegui import ui

from kabelab.editing.field_text import number_or_text, text_of, value_of
from kabelab_flows.app.form.state import FormState
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_schemas.sheets.description import FieldDescription
from kabelab_schemas.sheets.fields import keyword
from kabelab_schemas.sheets.typed import KeyPath

E = TypeVar("E", bound=ui.element)
LOOK = "dense outlined hide-bottom-space"
_LONG_TEXT = ("notes", "method", "client", "address")


def named(element: E, label: str) -> E:
    """Name a field for a screen reader, where its label stands above it."""
    element.props["aria-label"] = label
    return element


def choose(
    label: str, options: Mapping[Any, str], value: Any, chosen: Callable[[Any], Any], many: bool = False
) -> ui.select:
    """Draw a list to choose from.

    A value that is none of the options is shown as it is, so that the form never hides what a sheet says.
    """
    values = [] if value is None else value if isinstance(value, list) else [value]
    values = [each if isinstance(each, str | int) else str(each) for each in values]
    shown = dict(options) | {each: str(each) for each in values if each not in options}
    start = values if many else next(iter(values), None)
    select = ui.select(shown, value=start, multiple=many, clearable=True, on_change=lambda event: chosen(event.value))
    return named(select, label).props(f"{LOOK} options-dense").classes("w-full min-w-0")


@contextmanager
def field_box(form: FormState, field: FieldDescription, path: KeyPath, wide: bool = False) -> Iterator[None]:
    """Draw a field's label, error and help around it. Of a list's items, only the first repeats the help."""
    w = form.w
    with ui.element().classes("form-field min-w-0 form-wide" if wide else "form-field min-w-0") as box:
        is_required = field.required and not form.is_defaults
        ui.label(field.heading(w.language) + (" *" if is_required else "")).classes("form-label")
        yield
        form.error_slot(path, box)
        box.on("focusout", partial(form.pass_field, path), args=[])
        if form.inherited(path) is not None:
            ui.label(w("form_from_lab")).classes("form-help italic")
        if not any(isinstance(step, int) and step > 0 for step in path):
            ui.label(field.help[w.language]).classes("form-help")


def _offer_groups(form: FormState, key: str, entry: ui.input) -> None:
    """Give a typed field the lab's sets or series to pick from. Unlike a select, it keeps a new name without Enter."""

    def item(name: str) -> None:
        ui.menu_item(name, on_click=partial(entry.set_value, name)).props("dense")

    def refill() -> None:
        names = form.offers.groups[key]
        button.set_visibility(bool(names))
        with items.redrawing():
            for name in names:
                items.keep(name, partial(item, name))

    with entry.add_slot("append"):
        button = named(ui.button(icon="arrow_drop_down"), form.w("form_pick")).props("flat dense round")
    with button, ui.menu():
        items = KeptColumn(gap=0)
    form.keep_filled(refill)


def _text(form: FormState, field: FieldDescription, path: KeyPath) -> None:
    fallback = form.inherited(path)
    placeholder = text_of(field, field.default if fallback is None else fallback)
    is_long = field.value_type == "rows" or field.key in _LONG_TEXT
    if path == ("date",):
        placeholder = placeholder or form.offers.day
    if field.columns:
        placeholder = ", ".join(column.heading(form.w.language) for column in field.columns)
    box = ui.textarea if is_long else ui.input
    entry = box(value=text_of(field, form.own(path)), placeholder=placeholder or None)
    entry.on_value_change(lambda event: form.set(path, value_of(field, event.value or ""), typing=True))
    named(entry, field.heading(form.w.language)).props(f"{LOOK} rows=2" if is_long else LOOK).classes("w-full")
    if len(path) == 1 and field.key in form.offers.groups:
        _offer_groups(form, field.key, entry)
    if field.value_type == "rows":
        entry.props("rows=6")
        ui.label(form.w("form_rows_help")).classes("form-help")


def _offered(form: FormState, field: FieldDescription) -> dict[Any, str] | None:
    """Return what a field's list offers, or None for a field that is typed."""
    w = form.w
    if field.value_type == "flag":
        return {True: w("yes"), False: w("no")}
    if field.value_type == "choice":
        return {choice.value: choice.meaning[w.language] for choice in field.choices}
    if field.refers_to is None or field.refers_to.what not in ("log", "photo", "test"):
        return None
    names = {"log": form.offers.logs, "photo": form.offers.photos, "test": _tests(form, field)}[field.refers_to.what]
    return {name: name for name in names}


def _tests(form: FormState, field: FieldDescription) -> list[str]:
    kinds = field.refers_to.kinds if field.refers_to else ()
    return [name for name, kind in form.offers.references.items() if kind in kinds]


def _choice(form: FormState, field: FieldDescription, path: KeyPath, options: dict[Any, str]) -> None:
    def chosen(value: Any) -> None:
        if isinstance(value, list):
            value = value[0] if len(value) == 1 and field.refers_to else value or None
        form.set(path, value)
        if value is None and form.value(path) is not None:
            form.redraw()  # to show the lab's value, which now holds

    value = form.value(path)
    if field.value_type == "choice":
        value = keyword(value)
    shown = field.default if value is None else value
    select = choose(field.heading(form.w.language), options, shown, chosen, many=field.is_list)
    if field.default is not None:
        select.props(remove="clearable")
    if field.is_list:
        select.props("use-chips")
    if field.refers_to and field.refers_to.what == "test":
        form.keep_filled(lambda: _refill(select, _tests(form, field)))


def _refill(select: ui.select, names: Sequence[str]) -> None:
    """Offer these names now, beside whatever is chosen."""
    chosen = select.value if isinstance(select.value, list) else [select.value]
    options = {name: str(name) for name in [*names, *chosen] if name is not None}
    if options != select.options:
        select.set_options(options)


def _named_values(form: FormState, field: FieldDescription, path: KeyPath) -> None:
    """A table of names and values, which always ends with an empty row."""
    w = form.w
    rows: list[tuple[ui.input, ui.input]] = []

    def changed() -> None:
        table: dict[str, Any] = {}
        for name, value in rows:
            name.error = w("form_name_twice") if name.value.strip() in table else None
            if name.value.strip() and not name.error:
                table[name.value.strip()] = number_or_text(value.value)
        form.set(path, table or None, typing=True)
        if rows[-1][0].value:
            add_row("", "")

    def add_row(name: str, value: str) -> None:
        with table_box, ui.row().classes("w-full no-wrap gap-2"):
            name_box = ui.input(w("form_name"), value=name, on_change=changed, autocomplete=_tests(form, field))
            value_box = ui.input(w("form_value"), value=value, on_change=changed)
        rows.append((name_box.props(LOOK).classes("flex-1"), value_box.props(LOOK).classes("flex-1")))

    table_box = ui.column().classes("w-full gap-1")
    given = form.value(path)
    for name, value in (given if isinstance(given, dict) else {}).items():
        add_row(name, str(value))
    add_row("", "")


def plain_field(form: FormState, field: FieldDescription, path: KeyPath) -> None:
    """Draw the field of any key but a section or a channel."""
    draw = partial(_text, form, field, path)
    if field.value_type == "named":
        draw = partial(_named_values, form, field, path)
    elif (options := _offered(form, field)) is not None:
        draw = partial(_choice, form, field, path, options)
    with field_box(form, field, path, wide=field.value_type in ("named", "rows") or field.key in _LONG_TEXT):
        draw()
