"""Which files in processed/ are kabelab's own, and unchanged. Only those are ever removed.

Each page's folder has a hidden list of what was written there. It is written before the files, so that it is right
after a kill, and it does not depend on state.json.
"""

import contextlib
import hashlib
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from kabelab.disk.atomic_write import PARTIAL, write
from kabelab.disk.lab_folder import LabFolder
from kabelab.output.blocks import FileContents
from kabelab.output.opensees.edited_scripts import is_script
from kabelab.store.run_state import EDITED, State
from kabelab_schemas.text.terms import caseless

LIST = ".written"
_STORED = re.compile(r".*\.zip|[0-9a-f]{32}\.json")  # a reduced test, or a fitted spring
_OF_PAGES = ("tests", "days", "sets", "series", "mixes", "drafts")  # the folders that hold a folder for each page


def _line(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()} {name}"


def _listed(folder: Path) -> set[str]:
    try:
        return set((folder / LIST).read_text(encoding="utf-8", errors="replace").splitlines())
    except OSError:
        return set()


def _write_list(folder: Path, lines: Collection[str]) -> None:
    write(folder / LIST, "".join(f"{line}\n" for line in sorted(lines)).encode())


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []


def _is_listed(path: Path, listed: Collection[str]) -> bool:
    try:
        return _line(path.name, path.read_bytes()) in listed
    except OSError:
        return False


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):  # it may be open in Excel
        path.unlink()


def _remove_own(folder: Path, listed: Collection[str], but: Collection[str] = ()) -> None:
    ours = {line.partition(" ")[2] for line in listed}
    for name in set(_names_in(folder)) - set(but):
        if name.endswith(PARTIAL) or (name in ours and _is_listed(folder / name, listed)):
            _remove(folder / name)


@contextlib.contextmanager
def listing(folder: Path, files: FileContents) -> Iterator[None]:
    """Around the writing of a page's files. Those that the page no longer has are then removed."""
    old = _listed(folder)
    new = {_line(name, content) for name, content in files.items()}
    _write_list(folder, old | new)
    yield
    _remove_own(folder, old, but=files)
    still_there = {line for line in old - new if _is_listed(folder / line.partition(" ")[2], [line])}
    _write_list(folder, new | still_there)


def changed_by_hand(lab: LabFolder, state: State, folder: str, names: Collection[str]) -> bool:
    """Whether one of these files is there, and is not as kabelab wrote it."""
    top = lab.processed / folder
    present = [name for name in names if (top / name).exists()]
    if listed := _listed(top):
        return not all(_is_listed(top / name, listed) for name in present)
    # Release d018223 wrote no lists, so only its state can vouch for a file.
    shown, _ = state.pages.get(folder, ("", []))
    return bool(present) and (shown == EDITED or not state.untouched(lab, [f"{folder}/{name}" for name in present]))


def scripts_changed_by_hand(lab: LabFolder, state: State, folder: str) -> frozenset[str]:
    """The names of the scripts in a page's folder that are not as kabelab wrote them."""
    scripts = filter(is_script, _names_in(lab.processed / folder))
    return frozenset(name for name in scripts if changed_by_hand(lab, state, folder, [name]))


def _is_same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def _remove_pages(lab: LabFolder, live: Collection[str]) -> None:
    """On Windows and macOS, tests/sb75 is the very folder that the page of SB75 has just been written to."""
    spellings = {caseless(folder): folder for folder in live}
    for top in _OF_PAGES:
        for name in _names_in(lab.processed / top):
            page = f"{top}/{name}"
            folder = lab.processed / page
            if page in live:
                continue
            respelt = spellings.get(caseless(page))
            if respelt and _is_same_file(folder, lab.processed / respelt):
                with contextlib.suppress(OSError):
                    folder.rename(lab.processed / respelt)
                continue
            listed = _listed(folder)
            _remove_own(folder, listed)
            if _names_in(folder) == [LIST]:
                _remove(folder / LIST)
            with contextlib.suppress(OSError):
                folder.rmdir()
        with contextlib.suppress(OSError):
            (lab.processed / top).rmdir()


def _remove_outputs(lab: LabFolder, before: State, kept: Collection[str]) -> list[str]:
    """What has no list: the summary's figures, the copies of files that were held open, and the pages of d018223."""
    edited = {path for shown, files in before.pages.values() if shown == EDITED for path in files}
    gone = before.outputs.keys() - kept - edited
    spellings = {caseless(path): path for path in kept} if gone else {}
    still_open = []
    for path in gone:
        file = lab.processed / path
        respelt = spellings.get(caseless(path))
        is_kept = respelt is not None and _is_same_file(file, lab.processed / respelt)
        is_on_a_list = any(line.endswith(f" {file.name}") for line in _listed(file.parent))
        if not is_kept and not is_on_a_list and before.untouched(lab, [path]):
            _remove(file)
            if file.exists():
                still_open.append(path)
    return still_open


def _remove_leftovers(lab: LabFolder, kept: Collection[str]) -> None:
    """Stored results that no test has now, and files that a kill left half written."""
    for name in _names_in(lab.store):
        if _STORED.fullmatch(name) and f"{lab.store.name}/{name}" not in kept:
            _remove(lab.store / name)
    for folder in [lab.processed, *lab.processed.iterdir()]:
        for name in _names_in(folder):
            if name.endswith(PARTIAL):
                _remove(folder / name)


def remove_stale(lab: LabFolder, before: State, kept: Collection[str], pages: Collection[str]) -> list[str]:
    """Remove what earlier runs wrote and this one did not. `kept` are this run's files, and `pages` its folders.

    Returns the files that are open in another program, and are left for a later run to remove.
    """
    still_open = _remove_outputs(lab, before, kept)
    _remove_pages(lab, pages)
    _remove_leftovers(lab, kept)
    return still_open
