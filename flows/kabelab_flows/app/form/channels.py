"""The channels of a form: each column of the log as a small plot with its role, and a field for each role."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from nicegui import ui

from kabelab.editing.channel_roles import (
    SeenColumn,
    as_rows,
    from_rows,
    giving_role,
    position_of,
    roles_by_position,
    unit_examples,
    with_obvious,
)
from kabelab.editing.field_text import number_or_text
from kabelab.figures.charts import COLOURS
from kabelab.output.words import digits
from kabelab_flows.app.form.fields import LOOK, choose, field_box
from kabelab_flows.app.form.state import FormState
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.description import FieldDescription, describe, describe_all
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.typed import KeyPath, Typed

MOST_PLOTS = 60  # a logger may have a thousand channels; the fields still list them all
_PLOT_WIDTH = 200
_PLOT_HEIGHT = 44


def _small_plot(column: SeenColumn) -> str:
    """SVG of numbers alone: along the highest readings, and back along the lowest."""
    x = np.linspace(0, _PLOT_WIDTH, len(column.lows))
    outline = np.concatenate([column.highs, column.lows[::-1]])
    y = np.interp(outline, [column.lows.min(), column.highs.max()], [_PLOT_HEIGHT - 1, 1])
    points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip([*x, *x[::-1]], y, strict=True))
    shape = f'<polygon points="{points}" fill="{COLOURS[0]}" stroke="{COLOURS[0]}" stroke-linejoin="round"/>'
    return f'<svg viewBox="0 0 {_PLOT_WIDTH} {_PLOT_HEIGHT}" width="100%" aria-hidden="true">{shape}</svg>'


def _title(column: SeenColumn) -> str:
    return f"{column.position}: {column.name}" + (f" [{column.unit}]" if column.unit else "")


def _channels(form: FormState, roles: Iterable[str]) -> Typed:
    """Return the channels as the result will take them: from the sheet, the lab's settings or the columns' names."""
    given = form.value(("channels",))
    channels = given if isinstance(given, dict) else {}
    log = form.offers.log
    return with_obvious(channels, roles, log, form.offers.columns) if log else channels


def column_plots(form: FormState, section: type[Section]) -> None:
    """Draw a small plot of each column, with the choice of its role."""
    log = form.offers.log
    if log is None:
        return
    w = form.w
    roles = {field.key: field.label[w.language] for field in describe_all(section)}

    def give(column: SeenColumn, role: str | None) -> None:
        form.apply(giving_role(_channels(form, roles), log, column, role), False)
        form.redraw()

    ui.label(w("form_columns_help", name=form.offers.log_name)).classes("form-help")
    taken = roles_by_position(_channels(form, roles), log)
    with ui.element().classes("column-plots"):
        for column in form.offers.columns[:MOST_PLOTS]:
            with ui.element().props(f"data-column={column.position}"):
                ui.label(_title(column)).classes("form-label")
                ui.html(_small_plot(column), sanitize=False)
                ui.label(w("form_range", low=digits(column.lows.min()), high=digits(column.highs.max()))).classes(
                    "form-help"
                )
                select = choose(w("form_role"), roles, taken.get(column.position), partial(give, column))
                select.set_label(w("form_role"))


def _column_choice(form: FormState, row: Typed, changed: Callable[[str, Any, bool], None]) -> None:
    label = describe(Source, "column").label[form.w.language]
    log = form.offers.log
    if log is None:
        entry = ui.input(label, value=str(row.get("column") or "")).props(LOOK).classes("flex-[2] min-w-0")
        entry.on_value_change(lambda event: changed("column", _name_or_position(event.value), True))
        return
    options = {column.reference: _title(column) for column in form.offers.columns}
    position = position_of(row.get("column"), log)
    value = next((each.reference for each in form.offers.columns if each.position == position), row.get("column"))
    select = choose(label, options, value, lambda column: changed("column", column, False))
    select.classes("flex-[2]").set_label(label)


def _name_or_position(text: str) -> str | int | None:
    value = number_or_text(text)
    return value if isinstance(value, int) else text.strip() or None


def _rows(form: FormState, field: FieldDescription, channel: Any, write: Callable[[Any, bool], None]) -> None:
    """A row for each column that is averaged."""
    w = form.w
    rows = as_rows(channel) or [{}]
    labels = {each.key: each.label[w.language] for each in describe_all(Source)}

    def changed(row: Typed, key: str, value: Any, typing: bool) -> None:
        if key == "column" and value is None and not typing:
            row.clear()
        else:
            row[key] = None if value == "" else value
        write(from_rows(rows), typing)
        if key == "column" and not typing:
            form.redraw()

    def draw_row(row: Typed) -> None:
        with box, ui.row().classes("w-full no-wrap gap-2 items-center"):
            _column_choice(form, row, partial(changed, row))
            unit = ui.input(
                labels["unit"],
                value=str(row.get("unit") or ""),
                placeholder=unit_examples(field),
            )
            unit.on_value_change(lambda event: changed(row, "unit", event.value.strip(), True))
            factor = ui.input(labels["factor"], value=str(row.get("factor", "")), placeholder="1")
            factor.on_value_change(lambda event: changed(row, "factor", number_or_text(event.value), True))
            for entry, key in ((unit, "unit"), (factor, "factor")):
                entry.props(LOOK).classes("flex-1 min-w-0").tooltip(describe(Source, key).help[w.language])
            flags = {True: w("yes"), False: w("no")}
            zero = choose(labels["zero"], flags, row.get("zero"), lambda value: changed(row, "zero", value, False))
            zero.classes("flex-[1.5]").set_label(labels["zero"])
            add = ui.button(icon="add", on_click=add_row).props("flat dense round size=sm").tooltip(w("form_average"))
            add.props["aria-label"] = w("form_average")

    def add_row() -> None:
        rows.append({})
        draw_row(rows[-1])

    box = ui.column().classes("w-full gap-1")
    for row in rows:
        draw_row(row)


def channel_field(form: FormState, field: FieldDescription, path: KeyPath) -> None:
    """Draw the field that names one channel's columns."""
    with field_box(form, field, path, wide=True):
        if not field.is_list:
            is_role = path[:-1] == ("channels",)
            channel = _channels(form, [field.key]).get(field.key) if is_role else form.value(path)
            _rows(form, field, channel, partial(form.set, path))
            return
        # The gauges on a column's two faces. An empty one keeps its place, or left would become right.
        given = form.value(path)
        pair = [*given, "", ""][:2] if isinstance(given, list) else ["", ""]

        def write(face: int, channel: Any, typing: bool) -> None:
            pair[face] = "" if channel is None else channel
            form.set(path, pair if any(pair) else None, typing)

        for face, channel in enumerate(pair):
            _rows(form, field, channel or None, partial(write, face))
