"""The control that keeps only the tests with chosen values of their variables, and its place in an address."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from nicegui import ui
from starlette.datastructures import QueryParams

from kabelab.output.words import Words

_PREFIX = "where."  # in an address, before a variable's name


def where_of(query: QueryParams) -> dict[str, str]:
    """Return the value that an address asks of each variable."""
    return {key.removeprefix(_PREFIX): value for key, value in query.items() if key.startswith(_PREFIX) and value}


def as_query(where: Mapping[str, str]) -> dict[str, str]:
    """Return these values as part of an address."""
    return {_PREFIX + name: value for name, value in where.items()}


class VariableFilter:
    """One list of every variable's values, however many variables a lab has. A variable keeps its latest choice."""

    def __init__(self, w: Words, where: Mapping[str, str], changed: Callable[[], Any]) -> None:
        self.w = w
        self.where = dict(where)
        self._changed = changed
        self._pairs: list[tuple[str, str]] = []
        self._is_filling = False
        self._select = ui.select({}, label=w("compare_only"), multiple=True, with_input=True, on_change=self._choose)
        self._select.props("dense outlined use-chips options-dense").classes("min-w-56 variable-filter")

    def offer(self, values: Mapping[str, Sequence[str]]) -> None:
        """List these values. What is chosen stays on offer, so that a person sees why tests are missing."""
        pairs = [(name, value) for name, own in values.items() for value in own]
        self._pairs = list(dict.fromkeys([*pairs, *self.where.items()]))
        self._select.set_visibility(bool(self._pairs))
        self._show()

    def _show(self) -> None:
        labels = {at: f"{self.w.variable_heading(name)}: {value}" for at, (name, value) in enumerate(self._pairs)}
        self._is_filling = True
        self._select.set_options(labels, value=[self._pairs.index(pair) for pair in self.where.items()])
        self._is_filling = False

    def _choose(self) -> Any:
        if self._is_filling:
            return None
        chosen: Iterable[int] = self._select.value
        self.where = dict(self._pairs[at] for at in chosen)
        self._show()
        return self._changed()
