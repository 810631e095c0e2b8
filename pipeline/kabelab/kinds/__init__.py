"""A module for each kind of test, with `reduce(sheet, inputs)`, and the table that lists them."""

from importlib import import_module

from kabelab.kinds.reduced import Reduced
from kabelab.records.inputs import Inputs
from kabelab_schemas.findings import Finding, InputError, finding, placed
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.fields import Section

KINDS = {
    "compression": "compression",
    "direct_shear": "direct_shear",
    "grading": "grading",
    "wall": "wall",
}


def _is_empty(measured: Section | None) -> bool:
    """A side or a count of specimens is no result."""
    return measured is not None and not any(isinstance(value, float) for value in measured.model_dump().values())


def _other_missing_files(inputs: Inputs, said: list[Finding]) -> list[Finding]:
    """Reducing stops at the first."""
    messages = {found.message() for found in said}
    return [found for found in inputs.files.values() if isinstance(found, Finding) and found.message() not in messages]


def reduce(sheet: Sheet, inputs: Inputs) -> Reduced:
    """One test alone. Bad input gives a result that has findings and no rows."""
    result = Reduced()
    try:
        import_module(f"{__name__}.{KINDS[sheet.kind]}").reduce(sheet, inputs, result)
    except InputError as error:
        result.findings += error.findings
    if result.failed:
        result.findings += _other_missing_files(inputs, result.findings)
    if _is_empty(getattr(sheet, "measured", None)):
        result.findings.append(finding("incomplete.measured"))
    findings = [placed(found, inputs.sheet_file) for found in result.findings]
    result.findings = list({found.message(): found for found in findings}.values())
    return (
        Reduced(findings=result.findings, drawings=result.drawings, images=result.images) if result.failed else result
    )
