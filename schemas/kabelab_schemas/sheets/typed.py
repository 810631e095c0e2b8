"""A sheet's values as they were typed, before validation: reading one, changing one, and comparing two sheets."""

from collections.abc import Iterator, Mapping
from typing import Any

Typed = dict[str, Any]
KeyPath = tuple[str | int, ...]  # the keys and list positions that lead to one value


def value_at(typed: Any, path: KeyPath) -> Any:
    """Return the value at a path, or None if there is none."""
    for step in path:
        if isinstance(typed, dict):
            typed = typed.get(step)
        elif isinstance(typed, list) and isinstance(step, int) and step < len(typed):
            typed = typed[step]
        else:
            return None
    return typed


def _plain(value: Any) -> Any:
    """Return a value as a sheet would hold it: lists for tuples, Python's numbers for numpy's, and no empty keys."""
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
    """Return a copy with one value changed. None takes it out, and with it any table or list that is left empty."""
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


def with_changes(typed: Typed, changes: Typed, path: KeyPath = ()) -> Typed:
    """Return a copy with several values changed. A table changes only the keys that it names."""
    for key, value in changes.items():
        place = (*path, key)
        if isinstance(value, dict) and isinstance(value_at(typed, place), dict):
            typed = with_changes(typed, value, place)
        else:
            typed = with_value(typed, place, value) or {}
    return typed


def differences(old: Typed, new: Typed, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Yield each place where `new` differs, with its value there. A list is one value, since its items may move."""
    for key in old | new:
        before = old.get(key)
        after = new.get(key)
        if isinstance(before, dict | None) and isinstance(after, dict | None) and (before or after):
            yield from differences(before or {}, after or {}, (*path, key))
        elif before != after:
            yield (*path, key), after
