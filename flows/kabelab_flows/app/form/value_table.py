"""A test's chief values, as two or more results give them, side by side."""

from collections.abc import Mapping

from nicegui import ui

from kabelab.api.result import Result
from kabelab.kinds import kind_named
from kabelab.output.words import UNKNOWN, Words


def value_table(w: Words, kind_name: str, results: Mapping[str, Result | None]) -> ui.grid:
    """Draw a column for each result, under its heading. A value that differs from the first result's stands out."""
    kind = kind_named(kind_name)
    columns = "auto" + " max-content" * len(results)
    with ui.grid(columns=columns).classes("gap-x-4 gap-y-1 text-sm") as grid:
        ui.label()
        for heading in results:
            ui.label(heading).classes("font-medium text-right")
        for name in kind.checked:
            ui.label(w.label(name, kind.tables[0].name))
            values = [getattr(result.values, name, None) if result else None for result in results.values()]
            texts = [w.with_unit(name, value) for value in values]
            for text in texts:
                has_moved = text not in (texts[0], UNKNOWN)
                cell = ui.label(text).classes("text-right font-bold text-primary" if has_moved else "text-right")
                cell.props["data-value"] = name
    return grid
