"""The place where files are dropped, with the list of those that have arrived whole."""

from collections.abc import Callable
from functools import partial

from fastapi import Request, Response
from nicegui import app, events, ui
from starlette.requests import ClientDisconnect

from kabelab.editing.history import NotSaved
from kabelab.editing.uploads import Dropped
from kabelab.output.words import Words

# The browser's own objects cannot be sent, so only the names are.
_NAMES_OF_REJECTED = (
    "(entries) => emit(entries.filter(e => e.failedPropValidation != 'duplicate').map(e => e.file.name))"
)
_ASK_BEFORE_LEAVING = "window.askForFiles ??= (event) => event.preventDefault()"  # a reload would lose the files
_NAMES_OF_FILES = "(info) => emit(info.files.map(file => file.name))"


@app.exception_handler(ClientDisconnect)
async def _upload_was_cut_off(request: Request, error: Exception) -> Response:
    """Handle an upload that was cut off. The browser tells the person, so the terminal gets no traceback."""
    return Response(status_code=400)


class DropZone:
    """A place to drop files. `changed` is called when a file has arrived, or was taken away."""

    def __init__(self, w: Words, changed: Callable[[], object], most_files: int | None = None, hint: str = "") -> None:
        self.w = w
        self.dropped = Dropped(most_files=most_files)
        self._changed = changed
        self._chips: dict[str, ui.chip] = {}
        self._receiving = 0
        self._is_sending = False
        ui.context.client.on_delete(self.dropped.close)
        self._upload = ui.upload(
            multiple=True, auto_upload=True, max_file_size=self.dropped.most_bytes, on_upload=self._receive
        )
        self._upload.props("flat").classes("form-drop")
        with self._upload.add_slot("header"), ui.row().classes("w-full items-center p-3 gap-3"):
            with ui.button(w("upload_choose")).props("color=white text-color=primary"):
                ui.element("q-uploader-add-trigger")
            ui.label(hint or w("upload_drop"))
        self._upload.on("rejected", self._too_large, js_handler=_NAMES_OF_REJECTED)
        self._upload.on("failed", self._cut_off, js_handler=_NAMES_OF_FILES)
        self._upload.on("start", partial(self._sending, True), args=[])
        self._upload.on("finish", partial(self._sending, False), args=[])
        self._refusals = ui.column().classes("w-full gap-1")
        self._list = ui.row().classes("gap-1 max-h-48 overflow-y-auto")

    def _sending(self, is_sending: bool) -> None:
        self._is_sending = is_sending
        if not is_sending:
            self._upload.run_method("removeUploadedFiles")

    @property
    def is_in_use(self) -> bool:
        """Whether any file has arrived, or is on its way."""
        return bool(self.dropped.files or self._is_sending or self._receiving)

    def clear(self) -> None:
        """Forget the files that have arrived."""
        self.dropped.clear()
        self.redraw()

    def require_all_arrived(self) -> None:
        """Raise NotSaved while a file is still on its way."""
        if self._is_sending or self._receiving:
            raise NotSaved("upload_under_way")

    def _refuse(self, text: str) -> None:
        with self._refusals:
            ui.label(text).classes("banner error w-full").props("role=alert")

    def _too_large(self, event: events.GenericEventArguments) -> None:
        for name in event.args:
            self._refuse(self.w("upload_too_large", name=name, limit=self.dropped.most_bytes / 2**30))

    def _cut_off(self, event: events.GenericEventArguments) -> None:
        self._upload.run_method("removeQueuedFiles")  # or the browser would send it again, unasked, with the next
        for name in event.args:
            self._refuse(self.w("upload_cut_off", name=name))

    async def _receive(self, event: events.UploadEventArguments) -> None:
        self._receiving += 1
        try:
            await self.dropped.receive(event.file.name, event.file.iterate())
        except NotSaved as error:
            self._refuse(error.said(self.w))
        finally:
            self._receiving -= 1
        self.redraw()

    def _remove(self, name: str) -> None:
        self.dropped.remove(name)
        self.redraw()

    def redraw(self) -> None:
        """List the files that have arrived."""
        for name in self._chips.keys() - self.dropped.files.keys():
            self._chips.pop(name).delete()
        with self._list:
            for name in sorted(self.dropped.files.keys() - self._chips.keys()):  # only these, as there may be hundreds
                chip = ui.chip(name, removable=True, on_value_change=partial(self._remove, name))
                self._chips[name] = chip.props("outline")
        verb = "add" if self.dropped.files else "remove"
        self._list.client.run_javascript(f"{verb}EventListener('beforeunload', {_ASK_BEFORE_LEAVING})")
        self._changed()
