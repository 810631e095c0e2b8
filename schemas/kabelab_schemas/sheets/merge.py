"""Merge two people's changes to one sheet: tables key by key, and lists row by row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from kabelab_schemas.sheets.typed import KeyPath, Typed

_NAMING_KEYS = ("id", "file", "name", "log")  # a row keeps at least one of these through an edit
_COLLECTIONS = ("skip_rows", "undo_repairs", "erased_px", "drawn_px")  # lists whose items each stand alone


@dataclass(frozen=True)
class Conflict:
    """One value or row that both have changed, each in another way. None stands for one that was removed."""

    path: KeyPath
    mine: Any
    theirs: Any


Settle = Callable[[Conflict], Any]  # gives the value to keep


def keep_mine(conflict: Conflict) -> Any:
    """Settle a conflict for the unsaved value."""
    return conflict.mine


def _shared_names(one: Typed, other: Typed) -> list[bool]:
    """For each naming key that both rows have, whether it is the same."""
    return [one[key] == other[key] for key in _NAMING_KEYS if key in one and key in other]


def _is_namesake(one: Typed, other: Typed) -> bool:
    return _shared_names(one, other)[:1] == [True]


def paired_rows(old: Sequence[Typed], new: Sequence[Typed]) -> dict[int, int] | None:
    """Return the new position of each old row that is still there, or None if that cannot be told.

    A row is known by its values, then by its name, and last by its position if no other row has moved.
    """
    if len(old) != len(new) and any(old.count(row) > 1 for row in old):
        return None
    pairs = {at: at for at, (row, other) in enumerate(zip(old, new, strict=False)) if row == other}
    tests: list[Callable[[Typed, Typed], bool]] = [dict.__eq__, _is_namesake, lambda a, b: any(_shared_names(a, b))]
    for is_same in tests:
        for at, row in enumerate(old):
            found = [to for to, other in enumerate(new) if to not in pairs.values() and is_same(row, other)]
            if at not in pairs and len(found) == 1:
                pairs[at] = found[0]
    if len(new) >= len(old) and all(at == to for at, to in pairs.items()):
        pairs |= {at: at for at, row in enumerate(old) if not _shared_names(row, new[at])}
    return pairs


def _rows(base: list[Typed], mine: list[Typed], theirs: list[Typed], path: KeyPath, settle: Settle) -> Any:
    """Merge lists of rows. They keep their order in `theirs`, and the rows that only `mine` has come last."""
    in_mine = paired_rows(base, mine)
    in_theirs = paired_rows(base, theirs)
    if in_mine is None or in_theirs is None:
        return settle(Conflict(path, mine, theirs))
    my_version = {at: mine[to] for at, to in in_mine.items()}
    origins = {to: at for at, to in in_theirs.items()}
    added = [row for to, row in enumerate(mine) if to not in in_mine.values()]
    versions: list[tuple[Typed | None, Typed | None, Typed | None]] = []
    for to, row in enumerate(theirs):
        if to in origins:
            versions.append((base[origins[to]], my_version.get(origins[to]), row))
            continue
        twin = next((each for each in added if each == row or _is_namesake(each, row)), None)
        if twin is not None:
            added.remove(twin)
        versions.append((None, twin, row))
    versions += [(row, my_version.get(at), None) for at, row in enumerate(base) if at not in in_theirs]
    versions += [(None, row, None) for row in added]
    rows = [_merged(*three, (*path, at), settle) for at, three in enumerate(versions)]
    return [row for row in rows if row is not None] or None


def _lists(base: list[Any], mine: list[Any], theirs: list[Any], path: KeyPath, settle: Settle) -> Any:
    if all(isinstance(row, dict) for row in [*base, *mine, *theirs]):
        return _rows(base, mine, theirs, path, settle)
    is_bare_span = any(isinstance(item, int) for item in [*mine, *theirs])
    if path[-1] in _COLLECTIONS and not is_bare_span:
        kept = [item for item in theirs if item in mine or item not in base]
        return kept + [item for item in mine if item not in base and item not in theirs] or None
    if len(base) == len(mine) == len(theirs):
        return [_merged(*three, (*path, at), settle) for at, three in enumerate(zip(base, mine, theirs, strict=True))]
    return settle(Conflict(path, mine or None, theirs or None))


def _merged(base: Any, mine: Any, theirs: Any, path: KeyPath, settle: Settle) -> Any:
    if mine in (base, theirs):
        return theirs
    if theirs == base:
        return mine
    versions = (base, mine, theirs)
    was_removed = mine is None or theirs is None
    if all(isinstance(each, dict | None) for each in versions) and not was_removed:
        old = base or {}
        table = {
            key: _merged(old.get(key), mine.get(key), theirs.get(key), (*path, key), settle) for key in theirs | mine
        }
        return {key: value for key, value in table.items() if value is not None} or None
    if all(isinstance(each, list | None) for each in versions):
        return _lists(base or [], mine or [], theirs or [], path, settle)
    if path[:1] == ("decided_on",):  # no person typed these notes. They are made to fit the merged decisions afterwards
        return mine or theirs
    return settle(Conflict(path, mine, theirs))


def merged(base: Typed, mine: Typed, theirs: Typed, settle: Settle = keep_mine) -> Typed:
    """Return a sheet with both sets of changes to `base`. Where the other sheet has gone, `mine` stays whole."""
    return _merged(base, mine, theirs or base, (), settle) or {}


def conflicts(base: Typed, mine: Typed, theirs: Typed) -> list[Conflict]:
    """List what a person must settle before the two can be merged."""
    found: list[Conflict] = []
    merged(base, mine, theirs, found.append)
    return found
