"""Keeps a part of the screen in step with the unsaved sheet, with its slow work off the event loop."""

import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

from nicegui import ui

from kabelab_flows.app.form.sheet_edit import SheetEdit

T = TypeVar("T")


class Follower(Generic[T]):
    """Redraws a part of the screen whenever the unsaved sheet changes.

    `work` runs in a thread, one at a time. `draw` gets its outcome, unless something has changed again meanwhile.
    """

    def __init__(self, edit: SheetEdit, work: Callable[[], T], draw: Callable[[T], None]) -> None:
        self._work = work
        self._draw = draw
        self._container = ui.context.slot.parent
        self._asked = 0
        self._busy = asyncio.Lock()
        edit.on_change(self.refresh)

    async def refresh(self) -> None:
        self._asked += 1
        mine = self._asked
        async with self._busy:
            if mine != self._asked:
                return
            outcome = await asyncio.to_thread(self._work)
        if mine == self._asked and not self._container.is_deleted:
            with self._container:
                self._draw(outcome)
