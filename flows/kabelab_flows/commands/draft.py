"""`kabelab draft`: guess a folder's sheet, or convert the one that it has."""

from pathlib import Path

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import CannotRun
from kabelab.kinds import KINDS, parse_sheet
from kabelab.kinds.drafting import KIND_UNKNOWN, Draft
from kabelab.sheet_files.excel.write_form import write_form
from kabelab.sheet_files.read_sheet import read_typed
from kabelab.steps.discover.draft_sheet import draft_toml, guess
from kabelab.steps.discover.one_folder import Folder, open_folder
from kabelab_schemas.findings import InputError, refuse
from kabelab_schemas.sheets.parse import LEFT_BLANK


def _draft(folder: Folder, kind: str | None) -> Draft:
    sheets = [name for name in folder.sheets if (folder.raw / name).parent == folder.path]
    if len(sheets) > 1:
        raise CannotRun("several_sheets", names=", ".join(sheets))
    if not sheets:
        return guess(folder.path, folder.own_files(), folder.settings.defaults, kind)
    typed = read_typed(folder.raw / sheets[0], sheets[0])
    try:
        parse_sheet(typed, sheets[0], folder.settings.defaults)
    except InputError as error:
        # A sheet that only lacks something can be carried over whole. Any other fault might be lost on the way.
        if any(found.case not in LEFT_BLANK for found in error.findings):
            raise
        return Draft(typed, tuple(found.values.get("needed") or found.values["key"] for found in error.findings))
    return Draft(typed)


def make_draft(path: Path, workbook: Path | None, kind: str | None = None, out: Path | None = None) -> str | None:
    """Write the form to `workbook`, or the sheet to `out` as its ending asks. With neither, return it as TOML."""
    if kind is not None and kind not in KINDS:
        raise refuse("sheet_invalid.kind", file="--kind", choices=", ".join(KINDS))
    if workbook and out:
        raise CannotRun("one_output")
    folder = open_folder(path)
    language = folder.settings.language
    target = workbook or out
    if target and target.exists():
        raise CannotRun("exists", path=target)
    draft = _draft(folder, kind)
    if target is None:
        return draft_toml(draft, language)
    if draft == KIND_UNKNOWN:
        raise CannotRun("draft_no_kind", choices=", ".join(KINDS))
    if workbook or target.suffix.lower() == ".xlsx":
        write(target, write_form(draft.typed, language, draft.to_fill))
    else:
        write(target, draft_toml(draft, language).encode())
    return None
