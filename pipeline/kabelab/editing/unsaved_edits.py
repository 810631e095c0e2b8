"""Unsaved edits to a sheet, with undo."""

import copy
from collections.abc import Mapping
from typing import Any

from kabelab_schemas.sheets.merge import Settle, keep_mine, merged
from kabelab_schemas.sheets.typed import KeyPath, Typed, with_value


class PendingSheet:
    """A sheet's values as they are saved, as they are now, and at each step between."""

    def __init__(self, saved: Typed, start: Typed | None = None) -> None:
        """Begin from the saved values, or from the guess `start` where nothing is saved yet."""
        self.start_again(saved, start)

    def start_again(self, saved: Typed, start: Typed | None = None) -> None:
        """Forget every change, and the way back."""
        self.saved = saved
        self.start = saved if start is None else start
        self.typed = copy.deepcopy(self.start)
        self._earlier: list[Typed] = []
        self._typing_at: KeyPath | None = None

    @property
    def is_edited(self) -> bool:
        """Whether a person has changed anything. A guess that nobody touched is unsaved, but not edited."""
        return self.typed != self.start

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
        self.change({(): self.start})

    def move_onto(self, saved: Typed, settle: Settle = keep_mine) -> None:
        """Make the same changes to a sheet that someone else has saved meanwhile."""
        typed = merged(self.start, self.typed, saved, settle)
        self.start_again(saved)
        self.change({(): typed})

    def take_written(self, typed: Typed, written: Typed) -> None:
        """Go on after `typed` was saved, and read back as `written`. What was typed since stays unsaved."""
        since = merged(typed, self.typed, written) if self.typed != typed else written
        self.start_again(written)
        self.change({(): since})
