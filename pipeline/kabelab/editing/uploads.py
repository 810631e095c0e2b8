"""Files dropped on the app. They wait outside the lab, and enter `raw/` whole, when a person saves."""

import datetime
import os
import shutil
import tempfile
import uuid
from collections.abc import AsyncIterable
from contextlib import suppress
from pathlib import Path

from kabelab.disk.atomic_write import put_in_place, staged
from kabelab.disk.lab_folder import LabFolder, readable, safe_name
from kabelab.editing.history import NotSaved, Signature, one_at_a_time, recording
from kabelab.editing.save_sheet import replacing, require_inside
from kabelab.inputs.logs.log import MAX_BYTES
from kabelab.kinds import KINDS
from kabelab.sheet_files.change_toml import changed_toml
from kabelab.steps.discover.unused_files import NO_DATA, is_sheet
from kabelab_schemas.text.terms import caseless

MOST_FILES = 200  # several times a day's photos of one wall; more is a whole card dropped by mistake


def checked_name(typed: str) -> str:
    """Return a file's or a folder's name, if it is valid on every system and a run will see it."""
    name = readable(typed).strip()
    if safe_name(name) != name or name.startswith("~$"):  # a run takes that for Excel's own
        raise NotSaved("upload_bad_name", name=name)
    return name


def _namesake(folder: Path, name: str) -> Path | None:
    """Find a file of that name in any case. Windows does not tell `LOG.csv` from `log.csv`, so no lab may."""
    present = os.listdir(folder) if folder.is_dir() else []
    return next((folder / each for each in present if caseless(readable(each)) == caseless(name)), None)


class Dropped:
    """The files of one tab. They are deleted with this object."""

    def __init__(self, most_bytes: int = MAX_BYTES, most_files: int | None = None) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="kabelab-")
        self.most_bytes = most_bytes
        self.most_files = most_files or MOST_FILES
        self.files: dict[str, Path] = {}  # by name

    def _require_room(self, name: str) -> None:
        if caseless(name) in map(caseless, self.files):
            raise NotSaved("upload_twice", name=name)
        if len(self.files) >= self.most_files:
            raise NotSaved("upload_too_many", name=name, count=self.most_files)

    async def receive(self, typed_name: str, chunks: AsyncIterable[bytes]) -> None:
        """Take in one file. Raises NotSaved, which says why."""
        name = checked_name(typed_name)
        self._require_room(name)
        path = Path(self._folder.name) / uuid.uuid4().hex
        try:
            with path.open("xb") as file:
                async for chunk in chunks:
                    if file.tell() + len(chunk) > self.most_bytes:
                        raise NotSaved("upload_too_large", name=name, limit=self.most_bytes / 2**30)
                    file.write(chunk)
            if path.stat().st_size == 0:
                raise NotSaved("upload_empty", name=name)
            self._require_room(name)  # again, since others arrived meanwhile
            self.files[name] = path
        except OSError as error:
            raise NotSaved("upload_failed", name=name, reason=error.strerror or str(error)) from None
        finally:
            if self.files.get(name) != path:
                path.unlink(missing_ok=True)

    def remove(self, name: str) -> None:
        if path := self.files.pop(name, None):
            path.unlink()

    def clear(self) -> None:
        for name in list(self.files):
            self.remove(name)

    def close(self) -> None:
        self.files = {}
        self._folder.cleanup()

    @property
    def make_a_test(self) -> bool:
        """Whether a run would find a test in a folder with these files."""
        return any(is_sheet(name) or not NO_DATA.fullmatch(name) for name in self.files)

    def replaces(self, folder: Path) -> list[str]:
        """List the files in a folder that these would replace."""
        return [name for name in self.files if _namesake(folder, name)]


def new_test_folder(lab: LabFolder, day: datetime.date, typed_name: str) -> Path:
    name = checked_name(typed_name)
    folder = lab.raw / day.isoformat() / name
    require_inside(lab, folder)
    if _namesake(folder.parent, name):
        raise NotSaved("upload_taken", name=name, day=day.isoformat())
    return folder


def save_new_test(
    lab: LabFolder, day: datetime.date, name: str, dropped: Dropped, signature: Signature, kind: str | None = None
) -> Path:
    """Make a test's folder. It appears with all of its files at once, so that no run sees half of it.

    A test with no log or photo needs its `kind`, and starts with a sheet that says only that.
    """
    if not dropped.make_a_test and kind not in KINDS:
        raise NotSaved("upload_needs_kind")
    with one_at_a_time(lab):
        folder = new_test_folder(lab, day, name)
        is_new_day = not folder.parent.exists()
        try:
            with staged(folder) as partial:
                folder.parent.mkdir(exist_ok=True)
                partial.mkdir()
                for file_name, path in dropped.files.items():
                    shutil.copyfile(path, partial / file_name)
                if not dropped.make_a_test:
                    (partial / "test.toml").write_bytes(changed_toml(b"", {"kind": kind}))
                with recording(lab, folder, signature):
                    put_in_place(partial, folder)
        finally:
            if is_new_day:
                with suppress(OSError):
                    folder.parent.rmdir()  # only if it is empty
    return folder


def add_files(lab: LabFolder, folder: Path, dropped: Dropped, signature: Signature, replaced: list[str]) -> None:
    """Add the dropped files to a test's folder.

    `replaced` are the files that the person was told would be replaced. Each that is saved leaves `dropped`.
    """
    with one_at_a_time(lab):
        if dropped.replaces(folder) != replaced:
            raise NotSaved("upload_stale")
        if replaced:
            signature.require_reason()
        for name, path in list(dropped.files.items()):
            with replacing(lab, _namesake(folder, name) or folder / name, signature) as partial:
                shutil.copyfile(path, partial)
            dropped.remove(name)
