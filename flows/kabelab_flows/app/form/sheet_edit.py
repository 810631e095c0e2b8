"""One test's sheet as one browser tab is changing it: the unsaved values, their result, and saving them."""

import asyncio
import posixpath
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from nicegui import background_tasks, ui
from nicegui.slot import Slot

from kabelab.api.lab import PreviewBasis, snapshot_of
from kabelab.api.result import Result, linked_of
from kabelab.disk.lab_folder import CannotRun, readable
from kabelab.editing.history import HistoryEntry, NotSaved, Signature
from kabelab.editing.save_sheet import open_sheet, put_back, save_sheet
from kabelab.editing.unsaved_edits import KeyPath, PendingSheet
from kabelab.inputs.records.named_files import LogCache
from kabelab.kinds import parse_sheet
from kabelab.kinds.drafting import Draft
from kabelab.kinds.found_test import Test
from kabelab.sheet_files.toml_values import Typed
from kabelab.steps.discover.draft_sheet import guess
from kabelab.steps.jobs import crash_reason
from kabelab_flows.app.shell.context import AppContext
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.sheets.common import Sheet

NEW_SHEET = "test.toml"


@dataclass(frozen=True)
class _Listener:
    callback: Callable[[], Any]
    slot: Slot
    container: ui.element  # the listener ends with it


class SheetEdit:
    """Make it in a thread, since it reads files. Its methods are for the event loop.

    Attributes:
        sheet: The unsaved sheet with the lab's defaults. None while it is faulty.
        result: What the unsaved sheet gives. None while the sheet is faulty. It follows `sheet` after a moment.
        saved_result: What the lab has for the test now.
        draft: What was guessed from the files of a folder that has no sheet yet.

    Raises:
        ValueError: If there is no such test.
    """

    def __init__(self, context: AppContext, test_id: str) -> None:
        self.context = context
        self.logs = LogCache()
        self._listeners: list[_Listener] = []
        self._previewing: asyncio.Task[None] | None = None
        self._saving = asyncio.Lock()
        self._preview_faults: list[Finding] = []
        self._look_at_lab(test_id)
        self._open()
        self._parse()
        self.result = self._preview(self.sheet, self.changed)

    def _look_at_lab(self, test_id: str) -> None:
        with self.context.lock:
            self.saved_result: Result = self.context.lab.result(test_id)
            self.lab: PreviewBasis = snapshot_of(self.context.lab)
        self.test: Test = linked_of(self.saved_result).test

    def _open(self) -> None:
        self.opened = open_sheet(self.lab.folder.raw / self.sheet_file)
        self.draft = Draft() if self.opened.typed else self.guessed()
        self._pending = PendingSheet(self.opened.typed, self.opened.typed or self.draft.typed)

    def guessed(self, kind: str | None = None) -> Draft:
        """It reads every log of the folder, so call it in a thread."""
        names = [posixpath.basename(path) for path in self.lab.files.by_folder.get(self.test.folder, [])]
        return guess(self.folder, names, self.lab.settings.defaults, kind)

    @property
    def test_id(self) -> str:
        """Saving may change it, where the name or the date was changed."""
        return self.test.id

    @property
    def folder(self) -> Path:
        return self.lab.folder.raw / self.test.folder

    @property
    def sheet_file(self) -> str:
        """Within raw/."""
        return self.test.sheet_file or posixpath.join(self.test.folder, NEW_SHEET)

    @property
    def typed(self) -> Typed:
        """Only to be read: change it with `set`."""
        return self._pending.typed

    @property
    def changed(self) -> bool:
        return self._pending.changed

    @property
    def can_undo(self) -> bool:
        return self._pending.can_undo

    @property
    def errors(self) -> list[Finding]:
        """Why the unsaved sheet has no result."""
        found = self.result.findings if self.result else self._preview_faults
        return self._sheet_faults or [each for each in found if each.severity == "error"]

    def set(self, path: KeyPath, value: Any, typing: bool = False) -> None:
        """None takes the key, or the item of a list, out. An index one past a list's end adds to it."""
        self.change({path: value}, typing)

    def change(self, changes: Mapping[KeyPath, Any], typing: bool = False) -> None:
        """Several keys, as one step to undo."""
        if self._pending.change(changes, typing):
            self._follow()

    def undo(self) -> None:
        self._pending.undo()
        self._follow()

    def discard(self) -> None:
        self._pending.discard()
        self._follow()

    def on_change(self, callback: Callable[[], Any]) -> None:
        """It is called, and may be async, whenever `result` has caught up with the sheet, and after saving."""
        slot = ui.context.slot
        self._listeners.append(_Listener(callback, slot, slot.parent))

    def _tell(self) -> None:
        self._listeners = [each for each in self._listeners if not each.container.is_deleted]
        for listener in self._listeners:
            background_tasks.create(_call(listener), name="sheet changed")

    def _parse(self) -> None:
        self.sheet: Sheet | None = None
        self._sheet_faults: list[Finding] = []
        try:
            self.sheet = parse_sheet(self.typed, readable(self.sheet_file), self.lab.settings.defaults)
        except InputError as error:
            self._sheet_faults = error.findings

    def _preview(self, sheet: Sheet | None, changed: bool) -> Result | None:
        if sheet is None:
            return None
        if not changed and sheet == self.test.sheet:
            return self.saved_result
        try:
            return self.lab.trying(replace(self.test, sheet_file=self.sheet_file), sheet, self.logs)
        except Exception as error:  # a bug here must not cost the person what they have typed
            self._preview_faults = [finding("crashed.worker", reason=crash_reason(error))]
            return None

    def _follow(self) -> None:
        self._parse()
        if self._previewing is None or self._previewing.done():
            self._previewing = background_tasks.create(self._catch_up(), name="preview")

    async def _catch_up(self) -> None:
        """One preview at a time. A result whose sheet has changed again meanwhile is never shown."""
        while True:
            sheet = self.sheet
            result = await asyncio.to_thread(self._preview, sheet, self.changed)
            if sheet is self.sheet:
                break
        self.result = result
        self._tell()

    async def settled(self) -> None:
        """Returns when `result` is that of the sheet as it is now."""
        if self._previewing:
            await asyncio.shield(self._previewing)

    def _find_again(self) -> None:
        """By its place, since its id may have changed. A test that has gone keeps what was last known of it."""
        with self.context.lock:
            tests = snapshot_of(self.context.lab).linker.tests.values()
            same = [test for test in tests if test.sheet_file == self.sheet_file]
            if not same and self.test.sheet_file is None:
                same = [test for test in tests if test.folder == self.test.folder]
            if same:
                self._look_at_lab(same[0].id)

    async def refresh(self) -> None:
        """After the lab has changed on disk. Unsaved changes stay, and so does the version that they were made on."""
        async with self._saving:
            await asyncio.to_thread(self._find_again)
            is_untouched = not self.can_undo or not self.changed
            if is_untouched and await asyncio.to_thread(self.opened.is_stale):
                await self._load_latest()
        self._follow()
        await self.settled()

    async def _load_latest(self) -> None:
        latest = await asyncio.to_thread(open_sheet, self.lab.folder.raw / self.sheet_file)
        if not self.opened.typed and not self.can_undo:
            self._pending = PendingSheet(latest.typed, latest.typed or self.typed)  # a guess is nobody's change
        else:
            self._pending.move_onto(latest.typed)
        self.opened = latest

    async def load_latest(self) -> None:
        """Takes the sheet as it is on disk now, and makes the unsaved changes again on that."""
        await self._reread_lab()
        async with self._saving:
            await self._load_latest()
        self._follow()
        await self.settled()

    async def _reread_lab(self) -> None:
        await asyncio.to_thread(self.context.refresh)
        await asyncio.to_thread(self._find_again)

    async def _written(self, typed: Typed) -> None:
        """`typed` is what the sheet held when writing began. What was typed since then stays unsaved."""
        self.context.saved(self.opened.path)
        self.opened = await asyncio.to_thread(open_sheet, self.opened.path)
        self.draft = Draft()
        self._pending.saved = typed
        self._pending.move_onto(self.opened.typed)
        await self._reread_lab()
        self._follow()
        await self.settled()

    async def save(self, who: str, why: str) -> None:
        """Raises NotSaved, which says why."""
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
        """Raises NotSaved, which says why."""
        async with self._saving:
            if self.changed and self.can_undo:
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
