"""`history/`: each file that the app replaced, with who, when and why. An entry is written once, and never again.

The entries of `raw/a/test.toml` are the folders `history/raw/a/test.toml/change-1`, `change-2` and so on. Each holds
`change.json`, and the file as it was before that change, unless the change made it. An entry gets its
number only after the change has happened.
"""

import datetime
import filecmp
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from kabelab.disk.atomic_write import put_in_place, remove_partials, staged
from kabelab.disk.lab_folder import CannotRun, LabFolder, readable
from kabelab.disk.lock import held
from kabelab.output.words import Words
from kabelab.steps.discover.unused_files import is_sheet

FORMAT = 1
NOTE = "change.json"
UNFINISHED = ".unfinished"  # the entry of a change that is under way
PATIENCE_S = 20  # another save holds the lock for milliseconds, or for seconds on a slow share


class NotSaved(Exception):
    """Nothing was written. `key` names the sentence that says why."""

    def __init__(self, key: str, **values: object) -> None:
        super().__init__(Words()(key, **values))
        self.key = key
        self.values = values

    def said(self, w: Words) -> str:
        """Say why, in that language."""
        return w(self.key, **self.values)


@dataclass(frozen=True)
class Signature:
    """Who made a change, when and why."""

    who: str
    when: str  # local time with its offset, as in 2026-12-01T14:30:05+09:00
    why: str

    @classmethod
    def now(cls, who: str, why: str) -> "Signature":
        if not who.strip():
            raise NotSaved("save_needs_name")
        when = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
        return cls(who.strip(), when, why.strip())

    def require_reason(self) -> None:
        if not self.why:
            raise NotSaved("save_needs_reason")


@dataclass(frozen=True)
class HistoryEntry:
    """One change to one file."""

    path: Path  # of the file in the lab
    number: int
    signature: Signature
    before: Path | None  # the file as it was; None where this change made it


def _shelf(lab: LabFolder, path: Path) -> Path:
    return lab.history / path.relative_to(lab.root)


def _numbers(shelf: Path) -> list[int]:
    if not shelf.is_dir():
        return []
    return sorted(int(entry[1]) for name in os.listdir(shelf) if (entry := re.fullmatch("change-([0-9]+)", name)))


def _signature(note: Path) -> Signature:
    """Read who made a change. A damaged note must not hide the version that lies beside it."""
    try:
        noted = json.loads(note.read_bytes())
        return Signature(str(noted["who"]), str(noted["when"]), str(noted["why"]))
    except (OSError, ValueError, KeyError, TypeError):
        return Signature("?", "?", "")


def _kept_name(path: Path) -> str:
    return f"before{path.suffix}"


def entries_of(lab: LabFolder, path: Path) -> list[HistoryEntry]:
    """List the changes to one file, the oldest first."""
    shelf = _shelf(lab, path)
    entries = []
    for number in _numbers(shelf):
        folder = shelf / f"change-{number}"
        before = folder / _kept_name(path)
        entries.append(HistoryEntry(path, number, _signature(folder / NOTE), before if before.is_file() else None))
    return entries


def entries_beside(lab: LabFolder, sheet: Path) -> list[HistoryEntry]:
    """List the changes to a sheet, its folder, and the logs and photos there, the newest first."""
    shelf = _shelf(lab, sheet.parent)
    names = os.listdir(shelf) if shelf.is_dir() else []
    files = [sheet.parent / name for name in sorted(names) if not is_sheet(name)]
    entries = [entry for path in (sheet.parent, *files, sheet) for entry in entries_of(lab, path)]
    return sorted(entries, key=lambda entry: entry.signature.when)[::-1]


@contextmanager
def one_at_a_time(lab: LabFolder) -> Iterator[None]:
    """Hold the lock for one change to the lab, so that two tabs or apps cannot both find a file unchanged."""
    try:
        lab.history.mkdir(exist_ok=True)
        with FileLock(lab.history / ".lock", timeout=PATIENCE_S):
            yield
    except Timeout:
        raise NotSaved("save_busy") from None
    except OSError as error:
        raise NotSaved("save_system", reason=error.strerror or str(error)) from None


def _give_number(entry: Path) -> None:
    put_in_place(entry, entry.with_name(f"change-{max(_numbers(entry.parent), default=0) + 1}"))


def _settle(lab: LabFolder, entry: Path) -> None:
    """Number the entry that a kill left unfinished if its change did happen, and otherwise remove it."""
    path = lab.root / entry.parent.relative_to(lab.history)
    before = entry / _kept_name(path)
    is_as_before = path.is_file() and filecmp.cmp(before, path, shallow=False) if before.exists() else not path.exists()
    if is_as_before:
        shutil.rmtree(entry)
    else:
        _give_number(entry)


@contextmanager
def recording(lab: LabFolder, path: Path, signature: Signature) -> Iterator[None]:
    """Keep a file's old version while it is changed inside. If that fails there was no change, so no entry stays."""
    entry = _shelf(lab, path) / UNFINISHED
    note = {"format": FORMAT, "file": readable(path.relative_to(lab.root).as_posix())} | asdict(signature)
    try:
        if entry.exists():
            _settle(lab, entry)
        with staged(entry) as partial:
            partial.mkdir(parents=True)
            (partial / NOTE).write_text(json.dumps(note, ensure_ascii=False, indent=1), encoding="utf-8")
            if path.exists():
                shutil.copyfile(path, partial / _kept_name(path))
            put_in_place(partial, entry)
        try:
            yield
        except (OSError, NotSaved):
            shutil.rmtree(entry, ignore_errors=True)
            raise
        with suppress(OSError):  # the change stands, and the entry is settled later
            _give_number(entry)
    finally:
        with suppress(OSError):
            os.removedirs(entry.parent)  # only as far as the folders are empty


def clear_up(lab: LabFolder) -> None:
    """Settle what a killed save or report left half done. What another process is busy with is left for next time."""
    if lab.history.is_dir():
        with suppress(NotSaved), one_at_a_time(lab):
            for entry in list(lab.history.rglob(UNFINISHED)):
                _settle(lab, entry)
            remove_partials(lab.raw, "**")
            remove_partials(lab.history, "**")
            remove_partials(lab.root, ".")
    if lab.issued.is_dir():
        with suppress(CannotRun, OSError), held(lab, patience_s=0):
            remove_partials(lab.issued, "**")
