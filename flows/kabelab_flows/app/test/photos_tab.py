"""The Photos tab: one photo at a time, with tools that correct what was measured in it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from nicegui import ui
from nicegui.events import GenericEventArguments

from kabelab.editing import photo_edits
from kabelab.editing.photo_edits import SheetPhoto, Tool
from kabelab.output.blocks import values_of
from kabelab.output.exhibits import Pixels, ShownPhoto, pixels
from kabelab.output.overlays import overlay_key, overlay_svg, overlay_values
from kabelab.output.words import Words
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_flows.app.shell.sections_view import badge
from kabelab_flows.app.test.photo_canvas import PhotoCanvas
from kabelab_schemas.findings import Finding, InputError
from kabelab_schemas.sheets.key_labels import with_labels

ZOOM_STEP = 2


class PhotoPanel:
    """The chosen photo, its tools and its findings."""

    def __init__(self, edit: SheetEdit, w: Words) -> None:
        self._edit = edit
        self._w = w
        self._shown: ShownPhoto | None = None
        self._canvas: PhotoCanvas | None = None
        self._is_sharp = False
        self._rings: Pixels = ()
        self._nothing = ui.label(w("photo_none"))
        with ui.column().classes("w-full items-stretch gap-2") as self._body:
            self._controls()
            self._values = ui.label().classes("photo-values font-medium").props("role=status")
            self._frame = ui.element()
            self._caption = ui.label().classes("photo-caption")
            self._key = ui.label().classes("soft text-sm")
            self._notes = KeptColumn(gap=1)

    def _controls(self) -> None:
        w = self._w
        with ui.row().classes("items-center gap-2"):
            self._choice = ui.select({}, label=w("photo_which"), on_change=self.follow).classes("min-w-48")
            self._choice.props("dense outlined")
            ui.button(w("photo_zoom_in"), on_click=lambda: self._zoom(ZOOM_STEP)).props("outline dense padding=xs")
            ui.button(w("photo_zoom_out"), on_click=lambda: self._zoom(1 / ZOOM_STEP)).props("outline dense padding=xs")
            self._has_lines = ui.checkbox(w("photo_lines"), value=True, on_change=self._draw_lines)
            self._clear = ui.button(w("photo_clear"), on_click=self._take_back).props("flat dense")
        with ui.row().classes("items-center gap-2"):
            self._tools = ui.toggle({"look": w("photo_tool_look")}, value="look", on_change=self._draw_lines)
            self._bar_mm = ui.number(w("photo_bar_length"), value=photo_edits.USUAL_BAR_MM).classes("w-60")
            self._bar_mm.props("dense outlined").on("blur", self._bar_typed).on("keydown.enter", self._bar_typed)
            self._how = ui.label().classes("soft")
        with ui.row().classes("items-center gap-4"):
            with ui.row().classes("items-center gap-4 no-wrap") as self._stage_row:
                ui.label(w("photo_stage"))
                self._stage = ui.slider(min=0, max=1, value=0, on_change=self._stage_chosen).classes("photo-stage w-60")
                self._stage.props("markers snap").props["aria-label"] = w("photo_stage")
            with ui.row().classes("items-center gap-2") as self._movement_row:
                ui.label(w("photo_colour_by"))
                colourings = {"slip": w("photo_by_slip"), "opening": w("photo_by_opening")}
                self._colouring = ui.toggle(colourings, value="slip", on_change=self._draw_lines)
                self._has_field = ui.checkbox(w("photo_field"), value=True, on_change=self._draw_lines)

    def _stage_chosen(self) -> None:
        photo = self._photo
        if photo and self._stage.value < len(photo.stages):
            self._choice.value = photo.stages[self._stage.value]

    def _show_stage(self, photo: SheetPhoto, number: int) -> None:
        self._stage_row.visible = len(photo.stages) > 1
        if number in photo.stages:
            self._stage.props["max"] = len(photo.stages) - 1
            self._stage.value = photo.stages.index(number)

    @property
    def _tool(self) -> Tool:
        return self._tools.value or "look"

    @property
    def _photo(self) -> SheetPhoto | None:
        """The chosen photo as the unsaved sheet has it now, which may be ahead of the screen."""
        sheet = self._edit.in_force
        photos = photo_edits.photos_in(sheet) if sheet else []
        number = self._choice.value
        return photos[number] if number is not None and number < len(photos) else None

    async def follow(self) -> None:
        """Show the chosen photo as the unsaved sheet has it."""
        sheet = self._edit.in_force
        photos = photo_edits.photos_in(sheet) if sheet else []
        self._nothing.visible = not photos
        self._body.visible = bool(photos)
        if not (sheet and photos):
            return
        number = min(self._choice.value or 0, len(photos) - 1)
        self._choice.set_options({at: photo.title for at, photo in enumerate(photos)})
        if number != self._choice.value:
            self._choice.value = number  # which calls this again
            return
        self._show_stage(photos[number], number)
        self._values.text = self._w("photo_measuring")
        shot = await asyncio.to_thread(photos[number].shoot, self._edit.inputs(sheet))
        if sheet == self._edit.in_force and number == self._choice.value and not self._body.is_deleted:
            self._show(shot.shown[0] if shot.shown else None)
            self._show_notes(photos[number], shot.findings)

    def _show(self, shown: ShownPhoto | None) -> None:
        w = self._w
        if not (shown and self._shown and shown.jpeg == self._shown.jpeg):
            self._new_canvas(shown)
        self._shown = shown
        tools: list[Tool] = photo_edits.tools_for(shown) if shown else ["look"]
        names = {tool: w(f"photo_tool_{tool}") for tool in tools}
        self._tools.set_options(names, value=self._tool if self._tool in tools else "look")
        self._values.text = overlay_values(w, shown.overlay) if shown else w("unmeasured")
        self._caption.text = shown.caption if shown else ""
        self._has_lines.visible = bool(shown and shown.overlay.kind != "picture")
        self._key.text = overlay_key(w, shown.overlay) if shown else ""
        self._movement_row.visible = bool(shown and shown.overlay.moved)
        if shown and shown.overlay.scale:
            self._bar_mm.value = shown.overlay.scale.length_mm
        self._draw_lines()

    def _new_canvas(self, shown: ShownPhoto | None) -> None:
        self._is_sharp = False
        self._canvas = None
        with self._frame.clear():
            if shown:
                self._canvas = PhotoCanvas(shown)
                self._canvas.on("rings", self._rings_moved).on("dragged", self._dragged).on("zoomed", self._sharpen)

    def _draw_lines(self) -> None:
        self._how.text = self._w(f"photo_how_{self._tool}")
        self._bar_mm.visible = self._tool == "scale"
        photo = self._photo
        if self._canvas and self._shown and photo:
            self._rings = photo_edits.rings(photo, self._shown, self._tool)
            svg = overlay_svg(self._w, self._shown, [self._colouring.value], self._has_field.value)
            self._canvas.show_lines(svg if self._has_lines.value else "", self._tool, self._rings)

    def _show_notes(self, photo: SheetPhoto, findings: tuple[Finding, ...]) -> None:
        w = self._w
        self._clear.visible = bool(photo.without_corrections())
        with self._notes.redrawing():
            if changes := photo.without_typed_value():
                self._notes.keep(changes, partial(self._typed_value_wins, partial(self._edit.change, changes)))
            for found in findings:
                with ui.element().classes("remark"):
                    badge(w, found.severity)
                    ui.label(with_labels(found).message(w.language))
            self._show_headline()

    def _typed_value_wins(self, use_photo: Callable[[], None]) -> None:
        with ui.row().classes("banner warning"):
            ui.label(self._w("photo_typed_wins"))
            ui.button(self._w("photo_use_photo"), on_click=use_photo).props("outline dense")

    def _show_headline(self) -> None:
        linked = self._edit.result.linked if self._edit.result else None
        if not (linked and linked.kind and linked.values):
            return
        with ui.element().classes("headline"):
            for label, value in values_of(self._w, linked.values, linked.kind.headline).pairs:
                with ui.element():
                    ui.label(label).classes("soft")
                    ui.label(str(value))

    def _zoom(self, factor: float) -> None:
        if self._canvas:
            self._canvas.zoom_by(factor)

    async def _sharpen(self) -> None:
        """Fetch all of the photo's pixels, at the first zoom."""
        canvas = self._canvas
        photo = self._photo
        if self._is_sharp or not (canvas and photo and self._edit.sheet):
            return
        self._is_sharp = True
        with suppress(InputError):  # the file has just gone, which the next look at the lab will say
            jpeg = await asyncio.to_thread(photo_edits.sharp_jpeg, photo, self._edit.inputs(self._edit.sheet))
            if canvas is self._canvas:
                canvas.show_picture(jpeg)

    def _take_back(self) -> None:
        if photo := self._photo:
            self._edit.change(photo.without_corrections())

    def _set_rings(self) -> None:
        photo = self._photo
        bar_mm = self._bar_mm.value or 0
        if self._tool == "scale" and bar_mm <= 0:
            ui.notify(self._w("photo_needs_length"), type="warning")
        elif photo:
            self._edit.change(photo_edits.rings_moved(photo, self._tool, self._rings, bar_mm))

    def _rings_moved(self, event: GenericEventArguments) -> None:
        points = pixels(event.args["points"])
        if len(points) == len(self._rings):  # or the tool was changed while the drag was on its way
            self._rings = points
            self._set_rings()

    def _bar_typed(self) -> None:
        """Change the scale bar's length. That alone sets no scale: the rings may still lie where they started."""
        if self._shown and self._shown.overlay.scale and self._tool == "scale":
            self._set_rings()

    def _dragged(self, event: GenericEventArguments) -> None:
        photo = self._photo
        if photo and self._shown and self._tool in ("erase", "draw"):
            self._edit.change(photo_edits.dragged(photo, self._shown, self._tool, pixels(event.args["points"])))


async def show(edit: SheetEdit, w: Words) -> None:
    """Draw the Photos tab."""
    panel = PhotoPanel(edit, w)
    edit.on_change(panel.follow)
    await panel.follow()
