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
from kabelab.store.run_state import EDITED, RunState
from kabelab_schemas.text.terms import caseless

LIST = ".written"
_STORED = re.compile(r"[0-9a-f]{32}\.\w+")  # a reduced test, or a result of slow work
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
    """List a page's files while they are written, then remove those that the page no longer has."""
    old = _listed(folder)
    new = {_line(name, content) for name, content in files.items()}
    _write_list(folder, old | new)
    yield
    _remove_own(folder, old, but=files)
    still_there = {line for line in old - new if _is_listed(folder / line.partition(" ")[2], [line])}
    _write_list(folder, new | still_there)


def has_list(folder: Path) -> bool:
    """Tell whether there is a list, without which an edited file cannot be told from one of kabelab's."""
    return bool(_listed(folder))


def may_be_edited(folder: Path, names: Collection[str]) -> bool:
    """Tell whether one of these files is there, and is not on the folder's list as it is now."""
    listed = _listed(folder)
    return any((folder / name).exists() and not _is_listed(folder / name, listed) for name in names)


def scripts_to_keep(folder: Path) -> frozenset[str]:
    """Name the scripts in a page's folder that a person may have edited."""
    return frozenset(name for name in _names_in(folder) if is_script(name) and may_be_edited(folder, [name]))


def _is_same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def _remove_pages(lab: LabFolder, live: Collection[str]) -> None:
    """Remove the pages that are not `live`. On Windows and macOS, tests/sb75 may be the live folder of SB75."""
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


def _remove_outputs(lab: LabFolder, before: RunState, kept: Collection[str]) -> list[str]:
    """Remove what is on no list, such as a figure of the summary or the copy of a file that was held open."""
    edited = {path for shown, files in before.pages.values() if shown == EDITED for path in files}
    gone = before.outputs.keys() - kept - edited
    spellings = {caseless(path): path for path in kept} if gone else {}
    still_open = []
    for path in gone:
        file = lab.processed / path
        respelt = spellings.get(caseless(path))
        is_kept = respelt is not None and _is_same_file(file, lab.processed / respelt)
        is_on_a_list = any(line.endswith(f" {file.name}") for line in _listed(file.parent))
        if not (is_kept or is_on_a_list or is_script(path)) and before.untouched(lab, [path]):
            _remove(file)
            if file.exists():
                still_open.append(path)
    return still_open


def _remove_leftovers(lab: LabFolder, kept: Collection[str]) -> None:
    """Remove stored results that no test has now, and files that a kill left half written."""
    for name in _names_in(lab.store):
        if _STORED.fullmatch(name) and f"{lab.store.name}/{name}" not in kept:
            _remove(lab.store / name)
    for folder in [lab.processed, *lab.processed.iterdir()]:
        for name in _names_in(folder):
            if name.endswith(PARTIAL):
                _remove(folder / name)


def remove_stale(lab: LabFolder, before: RunState, kept: Collection[str], pages: Collection[str]) -> list[str]:
    """Remove what earlier runs wrote and this one did not. `kept` are this run's files, and `pages` its folders.

    Returns the files that are open in another program, and are left for a later run to remove.
    """
    still_open = _remove_outputs(lab, before, kept)
    _remove_pages(lab, pages)
    _remove_leftovers(lab, kept)
    return still_open
