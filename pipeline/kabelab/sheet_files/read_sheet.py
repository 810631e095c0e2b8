"""Reading sheets and `lab.toml` from disk."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.inputs.logs.encoding import find_encoding
from kabelab.kinds import KINDS, kind_named
from kabelab.sheet_files.limits import require_ordinary_values
from kabelab.sheet_files.read_toml import loads
from kabelab_schemas.findings import Finding, InputError, refuse
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.fields import keyword
from kabelab_schemas.sheets.parse import defaults_file, unknown_keys, validate

MAX_BYTES = 2**20
LARGEST_USUAL_BYTES = 100_000  # several times a filled-in form: a larger workbook is a log, and slow to look into


def _read_form_or_toml(path: Path) -> dict[str, Any]:
    data = path.read_bytes()
    if path.suffix.lower() == ".xlsx":
        from kabelab.sheet_files.excel.read_form import read_form

        return read_form(data)
    encoding = find_encoding(data)
    if encoding is None:
        raise refuse("sheet_invalid.undecodable")
    return loads(data.decode(encoding, "replace").removeprefix("\ufeff"))


def read_typed(path: Path, shown: str) -> dict[str, Any]:
    """Read what a sheet says, before validation. Findings name the file `shown`."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise refuse("too_large.file", file=shown, limit="1 MB")
        typed = _read_form_or_toml(path)
        require_ordinary_values(typed)
        return typed
    except InputError as error:
        raise InputError(*(replace(found, file=shown) for found in error.findings)) from None
    except OSError as error:
        raise refuse("file_unreadable.system", file=shown, reason=error.strerror) from None


def as_its_form_says(findings: Sequence[Finding], path: Path, shown: str) -> list[Finding]:
    """If the sheet is an Excel form, its errors take the form's labels and name their cells."""
    if path.suffix.lower() != ".xlsx" or not any(found.severity == "error" for found in findings):
        return list(findings)
    from kabelab.sheet_files.excel.form_findings import in_form_words
    from kabelab.sheet_files.excel.read_form import places_in

    try:
        if path.stat().st_size > MAX_BYTES:
            return list(findings)
        return in_form_words(findings, places_in(path.read_bytes()), shown)
    except (InputError, OSError):  # the form cannot be read, as the findings say already
        return list(findings)


def holds_a_sheet(path: Path) -> bool:
    """Tell whether a file is a sheet, whatever its name."""
    try:
        is_candidate = path.suffix.lower() in (".xlsx", ".toml") and path.stat().st_size <= LARGEST_USUAL_BYTES
        return is_candidate and keyword(str(read_typed(path, path.name).get("kind"))) in KINDS
    except (InputError, OSError):
        return False


def read_settings(lab: LabFolder) -> LabSettings:
    """Read and validate `lab.toml`. A lab with none has the default settings."""
    if not lab.settings.exists():
        return LabSettings()
    try:
        settings = validate(LabSettings, read_typed(lab.settings, "lab.toml"), lambda location: "lab.toml")
        unknown = []
        for kind, defaults in settings.defaults.items():
            if kind not in KINDS:
                key = f"defaults.{kind}"
                raise refuse("sheet_invalid.choice", file="lab.toml", key=key, value=kind, choices=", ".join(KINDS))
            unknown += unknown_keys(kind_named(kind).sheet, defaults, defaults_file(kind))
        if unknown:
            raise InputError(*unknown)
    except InputError as error:
        raise CannotRun("bad_input", reason=error) from None
    return settings
