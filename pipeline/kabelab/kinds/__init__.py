"""A module for each kind of test, with `reduce(sheet, inputs)`, and the table that lists them."""

from importlib import import_module

from kabelab.kinds.inputs import Inputs
from kabelab.kinds.reduced import Reduced
from kabelab_schemas.findings import InputError, placed
from kabelab_schemas.sheets.common import Sheet

KINDS = {
    "compression": "compression",
    "direct_shear": "direct_shear",
    "grading": "grading",
    "wall": "wall",
}


def reduce(sheet: Sheet, inputs: Inputs) -> Reduced:
    """One test alone. Bad input gives a result that has findings and no rows."""
    result = Reduced()
    try:
        import_module(f"{__name__}.{KINDS[sheet.kind]}").reduce(sheet, inputs, result)
    except InputError as error:
        result.findings += error.findings
    findings = [placed(found, inputs.sheet_file) for found in result.findings]
    result.findings = list({found.message(): found for found in findings}.values())
    return (
        Reduced(findings=result.findings, drawings=result.drawings, images=result.images) if result.failed else result
    )
