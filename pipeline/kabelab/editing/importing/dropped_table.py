"""An import from the app: the dropped files are laid out in a folder, and imported from there."""

import posixpath
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from kabelab.disk.lab_folder import CannotRun, LabFolder, readable, scan
from kabelab.editing.history import NotSaved, Signature
from kabelab.editing.importing.carry_out import carry_out
from kabelab.editing.importing.headings import heading_score
from kabelab.editing.importing.named_files import TableFolder, slashed
from kabelab.editing.importing.new_tables import as_workbook, blank_table, starting_table
from kabelab.editing.importing.plan import ImportPlan, Progress, plan_import
from kabelab.editing.importing.plan_lines import fault_lines, reading_lines
from kabelab.editing.importing.table_file import read_pages
from kabelab.editing.importing.trial import errors_of_a_run
from kabelab.editing.uploads import Dropped
from kabelab.inputs.logs.log import MAX_BYTES
from kabelab.output.words import Words
from kabelab.sheet_files.read_sheet import read_settings
from kabelab_schemas.findings import InputError, crash_reason, refuse
from kabelab_schemas.text.terms import caseless

MOST_FILES = 5000  # dropped, or in one zip file: the logs and photos of a thousand tests
LEAST_HEADINGS = 2  # known ones in a table of tests. A log may have "Name" alone
_TABLES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class ImportPreview:
    """What the dropped files would make, in words."""

    tables: list[str]  # those among the files that are tables of tests, the one that was read first
    reading: list[str] = field(default_factory=list)  # how its headings were understood
    faults: list[str] = field(default_factory=list)
    run_errors: list[str] = field(default_factory=list)  # they do not stop the import
    new: list[dict[str, str]] = field(default_factory=list)  # each test's id, kind, folder and files
    unchanged: int = 0


class _DroppedFolder(TableFolder):
    """A browser sends files without their folders, so `logs/a.csv` may have arrived as `a.csv`."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._meant: dict[Path, str] = {}  # the path that each file was first asked for by

    def locate(self, typed: str) -> Path:
        try:
            path = super().locate(typed)
        except InputError:
            path = super().locate(posixpath.basename(slashed(typed)))
        if self._meant.setdefault(path, caseless(slashed(typed))) != caseless(slashed(typed)):
            raise refuse("table_invalid.same_name", name=typed, other=self._meant[path])
        return path


def _opened_zip(path: Path) -> zipfile.ZipFile:
    """Open a zip file. Japanese Windows writes the names in cp932, and neither it nor a Mac says which it used."""
    for encoding in ("utf-8", "cp932"):
        with suppress(UnicodeDecodeError):
            return zipfile.ZipFile(path, metadata_encoding=encoding)
    return zipfile.ZipFile(path)


def _unpack(name: str, path: Path, folder: Path) -> None:
    try:
        with _opened_zip(path) as archive:
            members = archive.infolist()
            if len(members) > MOST_FILES or sum(member.file_size for member in members) > MAX_BYTES:
                raise NotSaved("import_zip_too_large", name=name, count=MOST_FILES, limit=MAX_BYTES / 2**30)
            for member in members:
                member.filename = member.filename.replace("\\", "/")
                if (folder / member.filename).is_file():
                    raise NotSaved("import_zip_twice", name=name, member=member.filename)
                archive.extract(member, folder)  # which lets no name lead out of the folder, and makes no link
    except NotSaved:
        raise
    except Exception as error:  # each decompressor has errors of its own
        raise NotSaved("import_zip_unreadable", name=name, reason=crash_reason(error)) from None


@contextmanager
def _laid_out(w: Words, dropped: Dropped) -> Iterator[Path]:
    """Give a folder with the dropped files under their own names, and each zip file unpacked. Raises NotSaved."""
    try:
        with tempfile.TemporaryDirectory(prefix="kabelab-") as temporary:
            folder = Path(temporary)
            files = dict(dropped.files)
            zips = [name for name in files if name.lower().endswith(".zip")]
            for name in files.keys() - zips:
                shutil.copyfile(files[name], folder / name)
            for name in zips:
                _unpack(name, files[name], folder)
            yield folder
    except InputError as error:
        raise NotSaved("import_refused", reason=error.message(w.language)) from None
    except CannotRun as error:
        raise NotSaved(error.key, **error.values) from None
    except OSError as error:
        raise NotSaved("import_refused", reason=error.strerror or str(error)) from None


def _tables_in(folder: Path) -> list[str]:
    """List the files that are tables of tests, the one with the most known headings first."""
    scores = {}
    for name in scan(folder).files:
        if name.lower().endswith(_TABLES):
            try:
                scores[name] = max(heading_score(page.headings) for page in read_pages(folder / name)[0])
            except InputError as error:  # one that has the headings and a fault must be named for that fault
                is_table = error.findings[0].code == "table_invalid" and error.findings[0].case != "no_headings"
                scores[name] = LEAST_HEADINGS if is_table else 0
    return sorted((name for name in scores if scores[name] >= LEAST_HEADINGS), key=lambda name: -scores[name])


def _plan(lab: LabFolder, table: Path, kind: str | None, progress: Progress) -> ImportPlan:
    return plan_import(lab, table, kind, progress, _DroppedFolder(table.parent))


def preview(
    w: Words, lab: LabFolder, dropped: Dropped, table: str | None, kind: str | None, progress: Progress
) -> ImportPreview:
    """Make the dry run of the dropped files. `table` is given where a person has chosen among several."""
    with _laid_out(w, dropped) as folder:
        tables = sorted(_tables_in(folder), key=lambda name: name != table)
        if not tables:
            return ImportPreview(tables)
        plan = _plan(lab, folder / tables[0], kind, progress)
        if plan.faults:
            return ImportPreview(tables, reading_lines(w, plan), fault_lines(w, plan.table, plan.faults))
        run_errors = fault_lines(w, plan.table, errors_of_a_run(plan, progress))
    new = [
        dict(
            id=test.id,
            kind=w.keyword(test.sheet.kind),
            folder=readable(test.folder.relative_to(lab.root).as_posix()),
            files=", ".join(test.files),
        )
        for test in plan.new
    ]
    return ImportPreview(tables, reading_lines(w, plan), [], run_errors, new, len(plan.unchanged))


def import_dropped(
    w: Words, lab: LabFolder, dropped: Dropped, table: str, kind: str | None, signature: Signature, progress: Progress
) -> list[Path]:
    """Import a table that `preview` has listed, and return the new folders. Raises NotSaved."""
    with _laid_out(w, dropped) as folder:
        return carry_out(w, lab, _plan(lab, folder / table, kind, progress), signature, progress)


def table_to_fill(w: Words, lab: LabFolder, dropped: Dropped, kind: str | None, progress: Progress) -> bytes:
    """Return a workbook with a row for each dropped log, or a blank one if nothing was dropped. Raises NotSaved."""
    if not dropped.files:
        if kind is None:
            raise NotSaved("import_choose_kind")
        return as_workbook(w, blank_table(kind))
    with _laid_out(w, dropped) as folder:
        defaults = read_settings(lab).defaults
        return as_workbook(w, starting_table(folder / "tests.xlsx", folder, kind, defaults, progress))
