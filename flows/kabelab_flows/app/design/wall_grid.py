"""A building's table of walls as a grid that is edited in place, with the lab's soils and tests in lists."""

from collections.abc import Awaitable, Callable
from typing import Any

from nicegui import events, ui

from kabelab.output.words import Words
from kabelab.studies.building.on_screen import FIRST_ROW, EditedTable, LabSources, screen_columns

ROW_PX, HEADING_PX, MOST_ROWS = 30, 80, 12
_WIDTHS_PX = {"name": 110, "storey": 75, "direction": 90, "count": 75, "soil": 140, "test": 140}
_USUAL_WIDTH_PX = 105
OnChange = Callable[[list[int], str, str], Awaitable[None]]  # the rows' indices, the column's key, and the new text


class WallGrid:
    """The grid. It tells `on_change` of each edit, which in a ticked row is of all the ticked rows."""

    def __init__(self, w: Words, lab: LabSources, on_change: OnChange) -> None:
        self.w = w
        self._on_change = on_change
        options = {
            "rowData": [],
            "rowHeight": ROW_PX,
            "rowSelection": dict(mode="multiRow"),
            "selectionColumnDef": dict(pinned="left"),
            "singleClickEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "suppressMovableColumns": True,
            "defaultColDef": dict(sortable=False, wrapHeaderText=True, autoHeaderHeight=True, cellDataType=False),
            ":getRowId": "(each) => String(each.data.row)",
        }
        with ui.column().classes("w-full gap-1") as self._whole:
            self._name = ui.label().classes("caption")
            self._grid = ui.aggrid(options, auto_size_columns=False).classes("w-full")
            ui.label(w("building_grid_help")).classes("note")
        self._grid.on("cellValueChanged", self._changed, ["data", "colId", "newValue", "source"])
        self.offer(lab)

    def offer(self, lab: LabSources) -> None:
        """Set the columns, with this lab's names in their lists."""
        columns: list[dict[str, Any]] = [dict(field="row", headerName=self.w("building_row"), width=62, pinned="left")]
        for each in screen_columns(self.w, lab):
            column = dict(field=each.key, headerName=each.heading, headerTooltip=each.about, editable=True)
            column |= dict(width=_WIDTHS_PX.get(each.key, _USUAL_WIDTH_PX), pinned=each.key == "name")
            if each.choices is not None:
                column |= dict(cellEditor="agSelectCellEditor", cellEditorParams=dict(values=["", *each.choices]))
            columns.append(column)
        with self._grid.props.suspend_updates():  # or the grid is drawn anew, and loses its ticks and its place
            is_changed = self._grid.options.get("columnDefs", columns) != columns
            self._grid.options["columnDefs"] = columns
        if is_changed:
            self._grid.run_grid_method("setGridOption", "columnDefs", columns)

    def show(self, table: EditedTable) -> None:
        """Fill the grid with a table's rows."""
        self._grid.options["rowData"] = [
            dict(row=row, **cells) for row, cells in enumerate(table.shown(self.w), FIRST_ROW)
        ]
        self._grid.style(f"height: {HEADING_PX + ROW_PX * (min(len(table.rows), MOST_ROWS) + 1)}px")
        self._name.text = table.file
        self._whole.visible = bool(table.rows)
        self._grid.update()

    async def ticked(self) -> list[int]:
        """Return the indices of the ticked rows."""
        return sorted(row["row"] - FIRST_ROW for row in await self._grid.get_selected_rows())

    async def _changed(self, event: events.GenericEventArguments) -> None:
        edited = event.args["data"]["row"] - FIRST_ROW
        key = event.args["colId"]
        text = str(event.args.get("newValue") or "")
        ticked = await self.ticked()
        rows = ticked if edited in ticked else [edited]
        shown = self._grid.options["rowData"]
        with self._grid.props.suspend_updates():  # or the grid is drawn anew, and loses its ticks and its place
            for at in rows:
                shown[at][key] = text
        if others := [shown[at] for at in rows if at != edited]:
            self._grid.run_grid_method("applyTransaction", dict(update=others))
        await self._on_change(rows, key, text)
