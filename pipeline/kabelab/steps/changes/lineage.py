"""Follows a test or a set from an earlier time to now, though it may have got a new name."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from functools import cached_property

from kabelab.output.run_history import SET, Identity

_CLUES = ("sheet", "contents", "records", "numbers", "members")  # the surest first


def _clue(kind: str, name: str, result: Identity) -> Hashable:
    """Return what a result can be known by, or nothing where it has no clue of that kind."""
    sheet = result.get("file")
    if kind == "sheet":  # a new id was typed, or an earlier test has taken the name
        return sheet
    if kind == "contents":  # the folder was renamed or moved
        return frozenset(result["inputs"].values())
    if kind == "records":  # both
        return frozenset(sha for path, sha in result["inputs"].items() if path != sheet)
    if kind == "numbers":
        return frozenset(result["values"].items())
    return frozenset(result["uses"] if name.startswith(SET) else ())


def _is_in_place(then: Identity, now: Identity) -> bool:
    """Tell whether a result is still where it was. The records of earlier releases do not name the sheet."""
    return "file" not in then or then["file"] == now.get("file")


class Lineage:
    """The results of now, among which earlier ones are looked for."""

    def __init__(self, results: Mapping[str, Identity]) -> None:
        self._results = results

    @cached_property
    def _known_by(self) -> dict[tuple[str, Hashable], list[str]]:
        """Index the results by their clues. That is done only once something has gone from its place."""
        names = defaultdict(list)
        for name, result in self._results.items():
            for kind in _CLUES:
                if clue := _clue(kind, name, result):
                    names[kind, clue].append(name)
        return names

    def _candidates(self, kind: str, name: str, then: Identity) -> list[str]:
        """List what an earlier result may be called now. Of several that are alike, its own name is first."""
        alike = self._known_by.get((kind, _clue(kind, name, then)), [])
        return [name] if name in alike else alike

    def names_now(self, earlier: Mapping[str, Identity]) -> dict[str, str]:
        """Return what each of the earlier results is called now. One that has gone is left out."""
        now = self._results
        names = {name: name for name, then in earlier.items() if name in now and _is_in_place(then, now[name])}
        displaced = [name for name in earlier if name not in names]
        taken = set(names)

        def take(name: str, candidates: list[str]) -> None:
            free = next((each for each in candidates if each in now and each not in taken), None)
            if free is not None and name not in names:
                names[name] = free
                taken.add(free)

        for kind in _CLUES:
            for name in displaced:
                take(name, self._candidates(kind, name, earlier[name]))
        for name in displaced:
            take(name, [name])
        return names


def with_all_it_uses(name: str, results: Mapping[str, Identity]) -> set[str]:
    """Name a result and all that it rests on, directly or through others."""
    found: set[str] = set()
    to_visit = [name]
    while to_visit:
        each = to_visit.pop()
        if each not in found and each in results:
            found.add(each)
            to_visit += results[each]["uses"]
    return found
