"""One test's sheet as one browser tab is changing it: the unsaved values, their result, and saving them."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

from nicegui import background_tasks, ui
from nicegui.slot import Slot

from kabelab.disk.lab_folder import CannotRun
from kabelab.editing.edited_test import EditedTest
from kabelab.editing.history import HistoryEntry, NotSaved, Signature
from kabelab.editing.save_sheet import SavedSheet, open_sheet, put_back, save_sheet
from kabelab.editing.uploads import add_files
from kabelab.output.words import Words
from kabelab_flows.app.form.conflict_dialog import ask_to_settle
from kabelab_flows.app.form.drop_zone import DropZone
from kabelab_flows.app.shell.context import AppContext
from kabelab_schemas.sheets.typed import KeyPath, Typed


@dataclass(frozen=True)
class _Listener:
    callback: Callable[[], Any]
    slot: Slot
    container: ui.element  # the listener ends with it


class SheetEdit(EditedTest):
    """An edited test that previews each change in the background, and tells the tabs that listen.

    Make it in a thread, since it reads files. Its methods are for the event loop.

    Raises:
        ValueError: If there is no such test.
    """

    def __init__(self, context: AppContext, test_id: str) -> None:
        with context.lock:
            saved_result = context.lab.result(test_id)
            lab = context.lab.snapshot
        super().__init__(lab, saved_result)
        self.context = context
        self._listeners: list[_Listener] = []
        self._previewing: asyncio.Task[None] | None = None
        self._saving = asyncio.Lock()
        self.drop_zone: DropZone | None = None  # of the Sheet tab, once that is drawn
        self.told_replaced: list[str] = []  # the files that the person was told the dropped ones replace

    @property
    def has_dropped(self) -> bool:
        """Whether dropped files wait to be saved."""
        return self.drop_zone is not None and self.drop_zone.is_in_use

    def set(self, path: KeyPath, value: Any, typing: bool = False) -> None:
        """Change one value.

        None takes the key, or the item of a list, out. An index one past a list's end adds to it.
        """
        self.change({path: value}, typing)

    def change(self, changes: Mapping[KeyPath, Any], typing: bool = False) -> None:
        """Change several keys, as one step to undo."""
        if self.pending.change(self.as_seen(changes), typing):
            self._follow()

    def restore(self, typed: Typed) -> None:
        """Take up earlier unsaved values. Their decisions keep the notes of what they were made on."""
        self.take_merged(typed)
        self._follow()

    def undo(self) -> None:
        self.pending.undo()
        self._follow_back()

    def discard(self) -> None:
        if self.drop_zone:
            self.drop_zone.clear()
        self.pending.discard()
        self._follow_back()

    def _follow_back(self) -> None:
        """With no change left, show the sheet as it is on disk now: someone may have saved it meanwhile."""
        self._follow()
        if not self.pending.is_edited:
            background_tasks.create(self.refresh(), name="back to the saved sheet")

    def on_change(self, callback: Callable[[], Any]) -> None:
        """Call `callback`, which may be async, whenever `result` has caught up with the sheet, and after saving."""
        slot = ui.context.slot
        self._listeners.append(_Listener(callback, slot, slot.parent))

    def _tell(self) -> None:
        self._listeners = [each for each in self._listeners if not each.container.is_deleted]
        for listener in self._listeners:
            background_tasks.create(_call(listener), name="sheet changed")

    def _follow(self) -> None:
        self.parse()
        if self._previewing is None or self._previewing.done():
            self._previewing = background_tasks.create(self._catch_up(), name="preview")

    async def _catch_up(self) -> None:
        """Preview the sheet, one at a time. A result whose sheet has changed again meanwhile is never shown."""
        while True:
            sheet = self.sheet
            result = await asyncio.to_thread(self.preview, sheet, self.changed)
            if sheet is self.sheet:
                break
        self.result = result
        self._tell()

    async def settled(self) -> None:
        """Wait until `result` is that of the sheet as it is now."""
        if self._previewing:
            await asyncio.shield(self._previewing)

    def _find_again(self) -> None:
        with self.context.lock:
            self.find_in(self.context.lab)

    async def refresh(self) -> None:
        """Follow a change on disk. Unsaved changes stay, and so does the version that they were made on."""
        async with self._saving:
            await asyncio.to_thread(self._find_again)
            if not self.pending.is_edited and await asyncio.to_thread(self.opened.is_stale):
                latest = await self._latest()
                if not self.pending.is_edited:  # still, after the wait
                    self.take_latest(latest)
        self._follow()
        await self.settled()

    async def _latest(self) -> SavedSheet:
        return await asyncio.to_thread(open_sheet, self.lab.folder.raw / self.sheet_file)

    async def load_latest(self, w: Words) -> None:
        """Take the sheet as it is on disk now, and make the unsaved changes again on that."""
        await self._reread_lab()
        async with self._saving:
            latest = await self._latest()
            self.take_latest(latest, await ask_to_settle(w, self.pending.start, self.typed, latest.typed))
        self._follow()
        await self.settled()

    async def _reread_lab(self) -> None:
        await asyncio.to_thread(self.context.refresh)
        await asyncio.to_thread(self._find_again)

    async def _written(self, typed: Typed) -> None:
        """Catch up after writing. `typed` is what the sheet held when writing began."""
        self.context.saved(self.opened.path)
        self.take_written(await asyncio.to_thread(open_sheet, self.opened.path), typed)
        await self._reread_lab()
        self._follow()
        await self.settled()

    async def save(self, who: str, why: str) -> None:
        """Save the sheet and the dropped files, signed. Raises NotSaved, which says why."""
        zone = self.drop_zone
        if zone:
            zone.require_all_arrived()
        await self._save_sheet(who, why)
        if zone and zone.dropped.files:
            await self._save_files(zone, Signature.now(who, why))

    async def _save_files(self, zone: DropZone, signature: Signature) -> None:
        added = [self.folder / name for name in zone.dropped.files]
        try:
            await asyncio.to_thread(
                add_files, self.lab.folder, self.folder, zone.dropped, signature, self.told_replaced
            )
        finally:
            zone.redraw()
            self.context.saved(*added)
        await self._reread_lab()
        self._follow()

    async def _save_sheet(self, who: str, why: str) -> None:
        async with self._saving:
            if not self.changed:
                return
            typed = self.typed
            signature = Signature.now(who, why)
            language = self.lab.settings.language
            try:
                await asyncio.to_thread(save_sheet, self.lab.folder, self.opened, typed, signature, language)
            except CannotRun as error:
                raise NotSaved(error.key, **error.values) from None
            await self._written(typed)

    async def put_back(self, entry: HistoryEntry, who: str, why: str) -> None:
        """Put an earlier version back. Raises NotSaved, which says why."""
        async with self._saving:
            if self.pending.is_edited:
                raise NotSaved("save_unsaved_first")
            await asyncio.to_thread(put_back, self.lab.folder, entry, self.opened, Signature.now(who, why))
            await self._written(self.typed)


async def _call(listener: _Listener) -> None:
    if listener.container.is_deleted:
        return
    with listener.slot:
        outcome = listener.callback()
        if isinstance(outcome, Awaitable):
            await outcome
