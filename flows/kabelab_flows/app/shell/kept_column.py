"""A column that is drawn again without replacing the parts that have not changed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from nicegui import ui


class KeptColumn(ui.column):
    """A column whose unchanged parts outlast a redraw.

    NiceGUI drops a click on a button that has been replaced meanwhile, and a replaced field forgets what was typed.
    So whatever a person can press, type in or zoom is drawn through `keep`, if its screen redraws by itself.
    """

    def __init__(self, gap: int = 2) -> None:
        super().__init__(align_items="stretch")
        self.classes(f"w-full gap-{gap}")
        self._parts: list[tuple[object, ui.element]] = []
        self._spare: list[tuple[object, ui.element]] = []  # the last drawing's parts that this one has not asked for

    @contextmanager
    def redrawing(self) -> Iterator[None]:
        """Replace the column's contents by what is drawn inside."""
        earlier = list(self)
        self._spare, self._parts = self._parts, []
        with self:
            yield
        kept = {part.id for _key, part in self._parts}
        for element in earlier:
            if element.id not in kept:
                element.delete()
        self._spare = []

    def keep(self, key: object, draw: Callable[[], object]) -> None:
        """Add a part, and draw it only if the last drawing had none with an equal key.

        The key holds all that the part shows, and all that its buttons act on.
        """
        part = next((part for spare_key, part in self._spare if spare_key == key), None)
        if part is None:
            with ui.element().classes("contents") as part:
                draw()
        else:
            self._spare.remove((key, part))
            part.move(self)
        self._parts.append((key, part))
