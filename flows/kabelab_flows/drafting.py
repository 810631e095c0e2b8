"""`kabelab draft`."""

from pathlib import Path

from kabelab.forms.write_form import write_form
from kabelab.forms.write_toml import write_toml
from kabelab.kinds import KINDS, parse_sheet
from kabelab.kinds.drafting import Draft
from kabelab.lab.draft import guess
from kabelab.lab.folder import CannotRun
from kabelab.lab.one_folder import Folder, open_folder
from kabelab.lab.sheets import read_typed
from kabelab.lab.writing import write
from kabelab_schemas.findings import InputError, refuse

# A sheet that only lacks something can be carried over whole. Any other fault might be lost on the way.
_UNFINISHED = ("missing", "needs", "one_of")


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
        if any(found.case not in _UNFINISHED for found in error.findings):
            raise
        return Draft(typed, tuple(found.values.get("needed") or found.values["key"] for found in error.findings))
    return Draft(typed)


def make_draft(path: Path, workbook: Path | None, kind: str | None = None) -> str | None:
    """Writes the form to `workbook`, or else returns the sheet as TOML."""
    if kind is not None and kind not in KINDS:
        raise refuse("sheet_invalid.kind", file="--kind", choices=", ".join(KINDS))
    folder = open_folder(path)
    if workbook and workbook.exists():
        raise CannotRun("exists", path=workbook)
    draft = _draft(folder, kind)
    if workbook is None:
        return write_toml(draft.typed, folder.settings.language, draft.to_fill)
    write(workbook, write_form(draft.typed, folder.settings.language, draft.to_fill))
    return None
