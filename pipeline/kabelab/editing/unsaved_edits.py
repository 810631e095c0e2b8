"""A sheet's values while a person changes them, with the way back."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

from kabelab.sheet_files.toml_values import Typed

KeyPath = tuple[str | int, ...]


def value_at(typed: Any, path: KeyPath) -> Any:
    """None where there is none."""
    for step in path:
        if isinstance(typed, dict):
            typed = typed.get(step)
        elif isinstance(typed, list) and isinstance(step, int) and step < len(typed):
            typed = typed[step]
        else:
            return None
    return typed


def _plain(value: Any) -> Any:
    """As a sheet would give it back: lists for tuples, Python's numbers for numpy's, and no key without a value."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _in_list(items: list[Any], index: int, rest: KeyPath, value: Any) -> list[Any]:
    old = items[index] if index < len(items) else None
    new = with_value(old, rest, value)
    if new is None and rest and old is not None:
        new = {}  # a specimen whose last key was emptied keeps its place
    own = [] if new is None else [new]
    return [*items[:index], *own, *items[index + 1 :]]


def with_value(typed: Any, path: KeyPath, value: Any) -> Any:
    """A copy with one value changed. None takes it out, and with it any table or list that is left empty."""
    if not path:
        return _plain(value)
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        items = [] if typed is None else typed if isinstance(typed, list) else [typed]
        return _in_list(items, step, rest, value) or None
    table = dict(typed) if isinstance(typed, dict) else {}
    table[step] = with_value(table.get(step), rest, value)
    if table[step] is None:
        del table[step]
    return table or None


def differences(old: Typed, new: Typed, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Each place where `new` differs, with its value there. A list is one value, since its items may have moved."""
    for key in old | new:
        before = old.get(key)
        after = new.get(key)
        if isinstance(before, dict | None) and isinstance(after, dict | None) and (before or after):
            yield from differences(before or {}, after or {}, (*path, key))
        elif before != after:
            yield (*path, key), after


class PendingSheet:
    def __init__(self, saved: Typed, start: Typed | None = None) -> None:
        """`start` is a guess to begin with, where nothing is saved yet."""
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
        """One step to undo. While a person is `typing` in one field, the keystrokes are one step too."""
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
        """This too can be undone."""
        self.change({(): self._start})

    def move_onto(self, saved: Typed) -> None:
        """Makes the same changes to a sheet that someone else has saved meanwhile."""
        own = dict(differences(self.saved, self.typed))
        self.saved = saved
        self._start = saved
        self.typed = saved
        self._earlier = []
        self.change(own)
