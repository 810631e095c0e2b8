"""The app's way of writing a sheet or `lab.toml`: whole or not at all, and never over what a person has not seen."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from kabelab.disk.atomic_write import put_in_place, staged
from kabelab.disk.lab_folder import LabFolder, readable
from kabelab.editing.decisions import signed
from kabelab.editing.history import HistoryEntry, NotSaved, Signature, one_at_a_time, recording
from kabelab.kinds import kind_of_sheet, parse_sheet
from kabelab.sheet_files.change_toml import changed_toml
from kabelab.sheet_files.excel.change_form import changed_form
from kabelab.sheet_files.excel.read_form import read_form
from kabelab.sheet_files.excel.write_form import write_form
from kabelab.sheet_files.read_sheet import MAX_BYTES, read_settings, read_typed
from kabelab.sheet_files.read_toml import loads
from kabelab.steps.discover.unused_files import is_sheet, sheet_name
from kabelab_schemas.findings import Finding, InputError, Language
from kabelab_schemas.sheets.parse import with_flat_accept
from kabelab_schemas.sheets.typed import Typed


@dataclass(frozen=True)
class SavedSheet:
    """A sheet as a person opened it."""

    path: Path
    content: bytes | None  # None where there is no file yet
    typed: Typed
    faults: tuple[Finding, ...] = ()  # why the file cannot be read at all

    @property
    def is_workbook(self) -> bool:
        return self.path.suffix.lower() == ".xlsx"

    def is_stale(self) -> bool:
        """Whether it was changed, made or removed since. A new `test.xlsx` counts for a `test.toml` not yet saved."""
        if _content(self.path) != self.content:
            return True
        if self.content is not None or not is_sheet(self.path.name):
            return False
        if not self.path.parent.is_dir():
            return True
        rivals = [name for name in os.listdir(self.path.parent) if is_sheet(name) and not name.startswith(("~$", "."))]
        return any(sheet_name(name) == sheet_name(self.path.name) for name in rivals)


def _content(path: Path) -> bytes | None:
    """Read a file, or only the start of one that is too large to be a sheet."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError:
        return None


def open_sheet(path: Path) -> SavedSheet:
    """Read a sheet for editing. It need not exist yet."""
    content = _content(path)  # first, so that a change between the two readings makes it stale
    if not os.path.lexists(path):
        return SavedSheet(path, None, {})
    try:
        return SavedSheet(path, content, with_flat_accept(read_typed(path, readable(path.name))))
    except InputError as error:
        return SavedSheet(path, content, {}, tuple(error.findings))


def require_inside(lab: LabFolder, path: Path) -> None:
    """Refuse a path that lies outside the lab. Links are followed, since one may lead out."""
    is_named_inside = path.is_relative_to(lab.raw) and ".." not in path.relative_to(lab.raw).parts
    if path != lab.settings and not (is_named_inside and path.resolve().is_relative_to(lab.raw.resolve())):
        raise NotSaved("save_outside", name=readable(path.name))


@contextmanager
def replacing(lab: LabFolder, path: Path, signature: Signature) -> Iterator[Path]:
    """Give a hidden file to fill, which then takes the place of `path`. Use it inside `one_at_a_time`."""
    require_inside(lab, path)
    if path.exists() and not os.access(path, os.W_OK):
        raise NotSaved("save_held", name=readable(path.name))
    with staged(path) as partial:
        yield partial
        if path.exists():
            shutil.copymode(path, partial)
        with recording(lab, path, signature):
            try:
                put_in_place(partial, path)
            except PermissionError:
                raise NotSaved("save_held", name=readable(path.name)) from None


def _write(lab: LabFolder, opened: SavedSheet, content: bytes, signature: Signature) -> None:
    if len(content) > MAX_BYTES:
        raise NotSaved("save_too_large")
    with one_at_a_time(lab):
        if opened.is_stale():
            raise NotSaved("save_stale")
        with replacing(lab, opened.path, signature) as partial:
            partial.write_bytes(content)


def _means_the_same(lab: LabFolder, one: Typed, other: Typed) -> bool:
    """Whether two sets of values make the same sheet. A workbook gives back `[1820]` as `1820`, and the like."""
    if one == other:
        return True
    defaults = read_settings(lab).defaults
    sheets = [parse_sheet(typed, "", defaults).model_dump() for typed in (one, other)]
    for sheet in sheets:
        sheet["models"] = [*filter(None, [sheet.pop("model", None)]), *(sheet.get("models") or [])]
    return sheets[0] == sheets[1]


def _as_workbook(lab: LabFolder, opened: SavedSheet, typed: Typed, language: Language) -> bytes:
    """Change the workbook in place. One that cannot be read, or is of another kind, gives way to a fresh form."""
    if kind_of_sheet(typed) is None:
        raise NotSaved("save_workbook_faulty")
    try:
        if opened.content and opened.content.startswith(b"PK") and kind_of_sheet(opened.typed) == kind_of_sheet(typed):
            content = changed_form(opened.content, opened.typed, typed, language)
        else:
            content = write_form(typed, language)
        is_faithful = _means_the_same(lab, typed, with_flat_accept(read_form(content)))
    except (InputError, TypeError, AttributeError):  # a value of the wrong shape has no cell
        raise NotSaved("save_workbook_faulty") from None
    except (ValueError, KeyError):  # a workbook that Excel opens, and openpyxl does not
        is_faithful = False
    if not is_faithful:
        raise NotSaved("save_unfaithful")
    return content


def _as_toml(old: bytes, typed: Typed) -> bytes:
    content = changed_toml(old, typed)
    if loads(content.decode()) != typed:
        raise NotSaved("save_unfaithful")
    return content


def save_sheet(lab: LabFolder, opened: SavedSheet, typed: Typed, signature: Signature, language: Language) -> None:
    """Save a sheet. The new file is read back first, so that it cannot say other than what the person saw."""
    if opened.content is not None:
        signature.require_reason()
    typed = signed(opened.typed, typed, signature)
    content = (
        _as_workbook(lab, opened, typed, language) if opened.is_workbook else _as_toml(opened.content or b"", typed)
    )
    _write(lab, opened, content, signature)


def put_back(lab: LabFolder, entry: HistoryEntry, opened: SavedSheet, signature: Signature) -> None:
    """Restore a file to what it was before a change, byte for byte. What it is now is kept in its turn."""
    signature.require_reason()
    if entry.before is None:
        raise ValueError("this change made the file, so it has no earlier version")
    with one_at_a_time(lab):
        if entry.path == opened.path and opened.is_stale():
            raise NotSaved("save_stale")
        with replacing(lab, entry.path, signature) as partial:
            shutil.copyfile(entry.before, partial)
