"""Unsaved edits to a sheet, with undo."""

import copy
from collections.abc import Mapping
from typing import Any

from kabelab_schemas.sheets.typed import KeyPath, Typed, differences, with_value


class PendingSheet:
    """A sheet's values as they are saved, as they are now, and at each step between."""

    def __init__(self, saved: Typed, start: Typed | None = None) -> None:
        """Begin from the saved values, or from the guess `start` where nothing is saved yet."""
        self.saved = saved
        self._start = saved if start is None else start
        self.typed = copy.deepcopy(self._start)
        self._earlier: list[Typed] = []
        self._typing_at: KeyPath | None = None

    @property
    def changed(self) -> bool:
        return self.typed != self.saved

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def change(self, changes: Mapping[KeyPath, Any], typing: bool = False) -> bool:
        """Make changes as one step to undo, and say whether any took. Keystrokes in one field are one step too."""
        typed = self.typed
        for path, value in changes.items():
            typed = with_value(typed, path, value) or {}
        if typed == self.typed:
            return False
        field = next(iter(changes)) if typing else None
        if field is None or field != self._typing_at:
            self._earlier.append(self.typed)
        self._typing_at = field
        self.typed = typed
        return True

    def undo(self) -> None:
        if self._earlier:
            self.typed = self._earlier.pop()
        self._typing_at = None

    def discard(self) -> None:
        """Go back to the start. This too can be undone."""
        self.change({(): self._start})

    def move_onto(self, saved: Typed) -> None:
        """Make the same changes to a sheet that someone else has saved meanwhile."""
        own = dict(differences(self.saved, self.typed))
        self.saved = saved
        self._start = saved
        self.typed = saved
        self._earlier = []
        self.change(own)
