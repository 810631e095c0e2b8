"""From a sheet's typed values and the lab's defaults to a validated sheet, or to findings that say what to change."""

import difflib
import re
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from kabelab_schemas.findings import Finding, InputError, finding, refuse
from kabelab_schemas.sheets import SHEETS, shape
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.fields import Section, keyword

S = TypeVar("S", bound=Section)

_BOUNDS = {"greater_than": ">", "greater_than_equal": "≥", "less_than": "<", "less_than_equal": "≤"}
_CASES = {
    "missing": "missing", "too_short": "size", "too_long": "size", "string_too_short": "missing",
    "string_too_long": "size", "float_parsing": "number", "float_type": "number", "finite_number": "number",
    "int_parsing": "whole", "int_type": "whole", "int_from_float": "whole", "bool_parsing": "flag",
    "bool_type": "flag", "string_type": "text", "list_type": "list", "tuple_type": "list",
}  # fmt: skip
# A sheet that types one of a pair has no use for the lab's default for the other.
_RIVALS = [
    ("drift", "top"), ("drift", "bottom"), ("model", "models"), ("measured", "log"), ("measured", "specimens"),
    ("width_mm", "diameter_mm"), ("depth_mm", "diameter_mm"), ("scale", "mm_per_px"),
]  # fmt: skip


def parse_sheet(typed: dict[str, Any], file: str, defaults: dict[Any, dict[str, Any]] | None = None) -> Sheet:
    kind = keyword(typed.get("kind"))
    if not isinstance(kind, str) or kind not in SHEETS:
        raise refuse("sheet_invalid.kind", file=file, choices=", ".join(SHEETS))
    return validate(SHEETS[kind], with_defaults(typed | {"kind": kind}, (defaults or {}).get(kind, {})), file)


def with_defaults(typed: dict[str, Any], defaults: dict[str, Any], nested: bool = True) -> dict[str, Any]:
    """Sections merge key by key, and a table of defaults for a list of sections goes to each of them."""
    unwanted = {b for pair in _RIVALS for a, b in (pair, pair[::-1]) if a in typed}
    merged = dict(typed)
    for key, default in defaults.items():
        own = typed.get(key)
        if own is None:
            for_each = key in ("specimens", "columns", "photos", "bolts", "models") and isinstance(default, dict)
            if key not in unwanted and not for_each:
                merged[key] = default
        elif nested and isinstance(default, dict) and isinstance(own, dict):
            merged[key] = with_defaults(own, default, nested=False)
        elif nested and isinstance(default, dict) and isinstance(own, list):
            merged[key] = [with_defaults(item, default) if isinstance(item, dict) else item for item in own]
    return merged


def validate(section: type[S], typed: dict[str, Any], file: str) -> S:
    try:
        return section.model_validate(typed)
    except ValidationError as error:
        found = [_finding(section, details, file) for details in error.errors()]
        raise InputError(*{each.message(): each for each in found}.values()) from None


def unknown_keys(section: type[Section], typed: dict[str, Any], file: str) -> list[Finding]:
    """For defaults, which are no whole sheet: only their keys can be judged alone."""
    try:
        section.model_validate(typed)
    except ValidationError as error:
        return [_finding(section, details, file) for details in error.errors() if details["type"] == "extra_forbidden"]
    return []


def _place(section: type[Section], location: tuple[str | int, ...]) -> str:
    text = ""
    for depth, step in enumerate(location):
        above = shape.descend(section, location[:depth])
        if isinstance(step, int):
            in_channel = any("factor" in each.model_fields for each in above) or text.endswith(".column")
            text += "" if in_channel else f"[{step + 1}]"
        elif not any(step in shape.choices(each, "type") for each in above):
            text += f".{step}"
    return text.lstrip(".") or "—"


def _finding(section: type[Section], error: ErrorDetails, file: str) -> Finding:
    kind, context = error["type"], dict(error.get("ctx", {}))
    values: dict[str, Any] = {"key": _place(section, error["loc"]), "value": str(error["input"])[:60]}
    case = _CASES.get(kind, "section")
    if kind == "sheet_invalid":
        case = context.pop("case")
        values |= context
    elif kind == "extra_forbidden":
        known = [key for each in shape.descend(section, error["loc"][:-1]) for key in each.model_fields]
        typo = keyword(str(error["loc"][-1]))
        nearest = difflib.get_close_matches(typo, known, 1) or [key for key in known if key.startswith(typo + "_")]
        misplaced = len(error["loc"]) > 1 and typo in section.model_fields
        case = "misplaced" if misplaced else "misspelt" if nearest else "unknown"
        values |= {"nearest": nearest[0] if nearest else "", "choices": ", ".join(known)}
    elif kind in _BOUNDS:
        case, values["bound"] = "range", f"{_BOUNDS[kind]} {next(iter(context.values())):g}"
    elif kind in ("literal_error", "union_tag_invalid"):
        expected = re.findall(r"'(\w+)'", context.get("expected") or context["expected_tags"])
        case, values["choices"], values["value"] = (
            "choice",
            ", ".join(expected),
            context.get("tag", values["value"]),
        )
    elif kind == "union_tag_not_found":
        case, values["key"] = "missing", values["key"] + ".type"
    return finding(f"sheet_invalid.{case}", file=file, **values)
