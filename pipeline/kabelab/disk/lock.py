"""One run of a lab at a time. The system lets go of the lock when its holder dies."""

import datetime
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from kabelab.disk.lab_folder import CannotRun, LabFolder

PATIENCE_S = 1800


@contextmanager
def held(
    lab: LabFolder, waiting: Callable[[str], None] = lambda holder: None, patience_s: float = PATIENCE_S
) -> Iterator[None]:
    """Hold the lab's lock. If another run has it, tell `waiting` whose it is, and wait."""
    lab.store.mkdir(parents=True, exist_ok=True)
    lock, note = FileLock(lab.store / "lock"), lab.store / "holder.txt"

    def holder() -> str:
        return note.read_text(encoding="utf-8", errors="replace") if note.exists() else "?"

    try:
        lock.acquire(timeout=0.5)
    except Timeout:
        waiting(holder())
        try:
            lock.acquire(timeout=patience_s)
        except Timeout:
            raise CannotRun("locked", holder=holder()) from None
    try:
        note.write_text(
            f"{socket.gethostname()}, pid {os.getpid()}, {datetime.datetime.now():%Y-%m-%d %H:%M}", encoding="utf-8"
        )
        yield
    finally:
        lock.release()
