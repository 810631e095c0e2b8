"""What is wrong with `lab.toml` as a person is typing it. A fault there would stop every test, so none is saved."""

from dataclasses import replace

from kabelab.kinds import KINDS, kind_named
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.parse import FOR_EACH_ITEM, LEFT_BLANK, validate, with_flat_accept
from kabelab_schemas.sheets.typed import Typed, value_at


def own_faults(typed: Typed) -> list[Finding]:
    """List the faults in the lab's own keys."""
    try:
        settings = validate(LabSettings, typed, lambda location: "")
    except InputError as error:
        return error.findings
    unknown = [kind for kind in settings.defaults if kind not in KINDS]
    return [finding("sheet_invalid.unknown", key=f"defaults.{kind}", choices=", ".join(KINDS)) for kind in unknown]


def default_faults(typed: Typed, kind: str) -> list[Finding]:
    """List the faults in one kind's defaults. Their keys count from that kind's own table."""
    defaults = value_at(typed, ("defaults", kind))
    if not isinstance(defaults, dict):
        return []
    as_sheet = with_flat_accept(defaults) | {"kind": kind}
    for_each = [key for key in FOR_EACH_ITEM if isinstance(defaults.get(key), dict)]
    as_sheet |= {key: [defaults[key]] for key in for_each}
    try:
        validate(kind_named(kind).sheet, as_sheet, lambda location: "")
    except InputError as error:
        faults = [found for found in error.findings if found.case not in LEFT_BLANK]  # defaults are no whole sheet
        return [_without_item(found, for_each) for found in faults]
    return []


def _without_item(found: Finding, keys: list[str]) -> Finding:
    place = str(found.values["key"])
    if place.partition("[")[0] not in keys:
        return found
    return replace(found, values=found.values | {"key": place.replace("[1]", "", 1)})
