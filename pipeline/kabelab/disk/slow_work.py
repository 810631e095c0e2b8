"""Results of slow work, such as a spring's fit or a photo's measurement, kept under the work's own inputs.

Each has a file in the store, which outlasts the reduced test, so that a changed note repeats none of the work.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar, cast

from kabelab.disk.archive import packed, read_archive, unpacked, write_archive
from kabelab.fingerprint import fingerprint

T = TypeVar("T")
REMEMBERED = 64  # results: those of a few tests, at up to two megabytes for a wall's photo


@dataclass(frozen=True)
class _Work:
    name: str
    do: Callable[[], Any] = field(compare=False)


@lru_cache(REMEMBERED)
def _done(work: _Work) -> Any:
    """Do the work once in this process, for previews, which may write nothing. A failure is not remembered."""
    return work.do()


class SlowWork:
    """The slow work of one test's reduction. It only reads the store, until `save` is called."""

    def __init__(self, store: Path | None = None) -> None:
        self._store = store
        self._unsaved: dict[str, object] = {}
        self.names: list[str] = []  # of the files in the store that the test rests on

    def result(self, inputs: object, hint: type[T], do: Callable[[], T]) -> T:
        """Return the stored result for these inputs, or else `do()`. `inputs` must include the source of `do`."""
        name = f"{fingerprint(inputs)}.slow"
        value = None
        if self._store:
            value = read_archive(self._store / name, lambda archive: unpacked(archive.read("result"), hint))
        if value is None:
            value = self._unsaved[name] = _done(_Work(name, do))
        self.names.append(name)
        return cast(T, value)

    def save(self) -> None:
        """Write the results that the store lacked."""
        if self._store:
            for name, value in self._unsaved.items():
                write_archive(self._store / name, {"result": packed(value)})
