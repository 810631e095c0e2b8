"""Validate a sheet's typed values with the lab's defaults. Faults become findings that say what to change."""

import difflib
import re
from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from kabelab_schemas.acceptance import flat_keys
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.sheets import shape
from kabelab_schemas.sheets.common import Sheet, Source
from kabelab_schemas.sheets.fields import SMALLEST, Section, keyword
from kabelab_schemas.sheets.rules import Location, broken_rules

S = TypeVar("S", bound=Section)
K = TypeVar("K", bound=Sheet)

_QUOTED_LENGTH = 60  # enough of a bad value to recognise it by in a message
_BOUNDS = {"greater_than": ">", "greater_than_equal": "≥", "less_than": "<", "less_than_equal": "≤"}
_CASES = {
    "missing": "missing", "too_short": "size", "too_long": "size", "string_too_short": "missing",
    "string_too_long": "size", "float_parsing": "number", "float_type": "number", "finite_number": "number",
    "int_parsing": "whole", "int_type": "whole", "int_from_float": "whole", "bool_parsing": "flag",
    "bool_type": "flag", "string_type": "text", "list_type": "list", "tuple_type": "list",
}  # fmt: skip
LEFT_BLANK = ("missing", "needs", "one_of")  # the cases of `sheet_invalid` that say only that a sheet is unfinished
FOR_EACH_ITEM = ("specimens", "columns", "photos", "bolts", "models")  # one table of defaults goes to each of these
# A sheet that types one of a pair has no use for the lab's default for the other.
_RIVALS = [
    ("drift", "top"), ("drift", "bottom"), ("model", "models"), ("measured", "log"), ("measured", "specimens"),
    ("width_mm", "diameter_mm"), ("depth_mm", "diameter_mm"), ("scale", "mm_per_px"),
]  # fmt: skip


def parse_as(sheet: type[K], typed: dict[str, Any], file: str, defaults: dict[str, Any]) -> K:
    """Validate typed values, with the lab's `defaults` for their kind. A fault in a default names lab.toml."""
    own = with_flat_accept(typed)
    merged = with_defaults(own, with_flat_accept(defaults))

    def file_to_edit(location: Location) -> str:
        return defaults_file(typed["kind"]) if _is_default(location, own, merged) else file

    return validate(sheet, merged, file_to_edit)


def defaults_file(kind: str) -> str:
    """Name the place of a kind's defaults, for a message."""
    return f"lab.toml [defaults.{kind}]"


def with_flat_accept(typed: dict[str, Any]) -> dict[str, Any]:
    """Flatten the keys under `accept`, since TOML reads a dotted key as nested tables."""
    return typed | {"accept": flat_keys(typed["accept"])} if isinstance(typed.get("accept"), dict) else typed


def named_files(typed: Any) -> list[str]:
    """List the files that a sheet names, from its typed values, so that it works on a faulty sheet too."""
    if isinstance(typed, list):
        return [name for item in typed for name in named_files(item)]
    if not isinstance(typed, dict) or typed.get("exclude"):
        return []
    names: list[Any] = []
    for key in ("log", "photo", "file", "close_ups"):
        given = typed.get(key)
        names += given if isinstance(given, list) else [given]
    names = [name.strip() for name in names if isinstance(name, str) and name.strip()]
    return names + named_files(typed.get("specimens")) + named_files(typed.get("photos"))


def _is_default(location: Location, own: Any, merged: Any) -> bool:
    """Whether the value at an error's location came from the lab's defaults."""
    for step in location:
        if isinstance(merged, dict) and step in merged:
            if step not in own:
                return True
        elif not (isinstance(merged, list) and isinstance(step, int) and step < len(merged)):
            continue  # a step of pydantic's own, such as a model's type
        own = own[step]
        merged = merged[step]
    return False


def _rivals_of(typed: dict[str, Any]) -> set[str]:
    rivals = set()
    for one, other in _RIVALS:
        if one in typed:
            rivals.add(other)
        if other in typed:
            rivals.add(one)
    return rivals


def with_defaults(typed: dict[str, Any], defaults: dict[str, Any], nested: bool = True) -> dict[str, Any]:
    """Fill in the lab's defaults where nothing was typed.

    Sections merge key by key, and a table of defaults for a list of sections goes to each of them.
    """
    unwanted = _rivals_of(typed)
    merged = dict(typed)
    for key, default in defaults.items():
        own = typed.get(key)
        if own is None:
            for_each = key in FOR_EACH_ITEM and isinstance(default, dict)
            if key not in unwanted and not for_each:
                merged[key] = default
        elif nested and isinstance(default, dict) and isinstance(own, dict):
            merged[key] = with_defaults(own, default, nested=False)
        elif nested and isinstance(default, dict) and isinstance(own, list):
            merged[key] = [with_defaults(item, default) if isinstance(item, dict) else item for item in own]
    return merged


def validate(section: type[S], typed: dict[str, Any], file_to_edit: Callable[[Location], str]) -> S:
    """Return the validated section, or raise InputError with all of its faults."""
    try:
        return section.model_validate(typed)
    except ValidationError as error:
        errors = [*error.errors(), *broken_rules(section, typed)]
    found = [_finding(section, details, file_to_edit(details["loc"])) for details in errors]
    raise InputError(*{each.message(): each for each in found}.values())


def unknown_keys(section: type[Section], typed: dict[str, Any], file: str) -> list[Finding]:
    """Report only the unknown keys. This is for defaults, which are not a whole sheet and can be checked no further."""
    try:
        section.model_validate(typed)
    except ValidationError as error:
        return [_finding(section, details, file) for details in error.errors() if details["type"] == "extra_forbidden"]
    return []


def _place(section: type[Section], location: Location) -> str:
    text = ""
    for depth, step in enumerate(location):
        above = shape.descend(section, location[:depth])
        if isinstance(step, int):
            in_channel = Source in above or text.endswith(".column")
            if not in_channel:
                text += f"[{step + 1}]"
        elif not any(step in shape.choices(each, "type") for each in above):
            text += f".{step}"
    return text.lstrip(".") or "—"


def _finding(section: type[Section], error: ErrorDetails, file: str) -> Finding:
    kind = error["type"]
    context = dict(error.get("ctx", {}))
    values: dict[str, Any] = {"key": _place(section, error["loc"]), "value": str(error["input"])[:_QUOTED_LENGTH]}
    case = _CASES.get(kind, "section")
    if kind == "sheet_invalid":
        case = context.pop("case")
        values |= context
    elif kind == "extra_forbidden":
        known = [key for each in shape.descend(section, error["loc"][:-1]) for key in each.model_fields]
        typo = keyword(str(error["loc"][-1]))
        nearest = difflib.get_close_matches(typo, known, 1) or [key for key in known if key.startswith(typo + "_")]
        misplaced = len(error["loc"]) > 1 and typo in section.model_fields
        if misplaced:
            case = "misplaced"
        elif nearest:
            case = "misspelt"
        else:
            case = "unknown"
        values |= {"nearest": nearest[0] if nearest else "", "choices": ", ".join(known)}
    elif kind in _BOUNDS:
        case = "range"
        (limit,) = context.values()
        values["bound"] = "> 0" if limit == SMALLEST else f"{_BOUNDS[kind]} {limit:g}"
    elif kind in ("literal_error", "union_tag_invalid"):
        expected = re.findall(r"'(\w+)'", context.get("expected") or context["expected_tags"])
        case = "choice"
        values["choices"] = ", ".join(expected)
        values["value"] = context.get("tag", values["value"])
    elif kind == "union_tag_not_found":
        case = "missing"
        values["key"] += ".type"
    return finding(f"sheet_invalid.{case}", file=file, **values)
