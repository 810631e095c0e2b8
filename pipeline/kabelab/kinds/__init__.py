"""The kinds of test: wall, joint, compression, direct shear and grading.

A sheet and its files come in. The kind reduces them to a result, links that to other tests, and gives out table rows
and page sections. steps/ calls it through one `Kind` record, which is in each package's module `kind`.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.kind import Kind, Reduced
from kabelab_schemas.findings import Finding, InputError, finding, placed, refuse, without_repeats
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.fields import Section, keyword
from kabelab_schemas.sheets.parse import parse_as

KINDS = ("compression", "direct_shear", "grading", "joint", "wall")


@cache
def kind_named(name: str) -> Kind[Any, Any]:
    """Return the kind of that name. It is imported on first use, so that checking one test does not load them all."""
    kind: Kind[Any, Any] = import_module(f"{__name__}.{name}.kind").KIND
    return kind


def kind_of_sheet(typed: Mapping[str, Any]) -> str | None:
    """Return the kind that a sheet's values name, or None if it is missing or unknown."""
    name = keyword(typed.get("kind"))
    return name if name in KINDS else None


def parse_sheet(typed: dict[str, Any], file: str, defaults: Mapping[str, dict[str, Any]] | None = None) -> Sheet:
    """Validate a sheet's values as the kind that they name. `defaults` are the lab's, by kind."""
    name = kind_of_sheet(typed)
    if name is None:
        raise refuse("sheet_invalid.kind", file=file, choices=", ".join(KINDS))
    return parse_as(kind_named(name).sheet, typed | {"kind": name}, file, (defaults or {}).get(name, {}))


def _is_empty(measured: Section | None) -> bool:
    """Whether `[measured]` is given but holds no result. A side or a count of specimens is not a result."""
    return measured is not None and not any(isinstance(value, float) for value in measured.model_dump().values())


def reduce(sheet: Sheet, inputs: Inputs) -> Reduced[Any]:
    """Reduce one test on its own. Bad input gives findings and no result."""
    kind = kind_named(sheet.kind)
    try:
        reduced = kind.reduce(sheet, inputs)
    except InputError as error:
        reduced = Reduced(None, tuple(error.findings))
    findings = list(reduced.findings)
    if reduced.failed:  # reducing stops at the first missing file
        said = {found.message() for found in findings}
        findings += [each for each in inputs.files.values() if isinstance(each, Finding) and each.message() not in said]
    if _is_empty(kind.typed_results(sheet)):
        findings.append(finding("incomplete.measured"))
    named = without_repeats(placed(found, inputs.sheet_file) for found in findings)
    return replace(reduced, result=None if reduced.failed else reduced.result, findings=named)
