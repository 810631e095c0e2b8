"""Find every broken rule of a faulty sheet, such as "a log needs `loading`".

pydantic reports every bad value, but stops at a section's first broken rule, and tries none while one of the section's
values is bad. So a sheet that has failed is built once more, with a stand-in for each bad value, and asked again.
"""

from functools import cache
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails, PydanticCustomError

from kabelab_schemas.sheets import shape
from kabelab_schemas.sheets.fields import Section, gathering_faults, keyword

Location = tuple[str | int, ...]


class _Unread:
    """Stands for a bad value: it counts as given, but nothing can be read from it."""


@cache
def _adapter(section: type[Section], key: str) -> TypeAdapter[Any]:
    field = section.model_fields[key]
    annotation: Any = Annotated[field.annotation, *field.metadata, Field(discriminator=field.discriminator)]
    return TypeAdapter(annotation)


def _faults_of(built: Section) -> list[PydanticCustomError]:
    rules = [each.func for each in built.__pydantic_decorators__.model_validators.values() if each.info.mode == "after"]
    with gathering_faults() as faults:
        for rule in rules:
            try:
                rule(built)
            except PydanticCustomError as fault:
                faults.append(fault)
            except (TypeError, AttributeError):
                continue  # the rule needs a value that is bad, so it cannot be judged yet
    return faults


def _inner(choices: list[type[Section]], typed: Any, at: Location, errors: list[ErrorDetails]) -> Section | _Unread:
    if not isinstance(typed, dict):
        return _Unread()
    if len(choices) > 1:
        choices = [each for each in choices if keyword(typed.get("type")) in shape.choices(each, "type")]
    return _build(choices[0], typed, at, errors) if choices else _Unread()


def _value(section: type[Section], key: str, typed: Any, at: Location, errors: list[ErrorDetails]) -> Any:
    try:
        return _adapter(section, key).validate_python(typed)
    except ValidationError:
        choices = shape.sections(section, key)
    if shape.is_channel(section, key):
        return _Unread()
    if not shape.holds(section, key, list):
        return _inner(choices, typed, at, errors)
    if choices and typed and isinstance(typed, list):
        return [_inner(choices, item, (*at, number), errors) for number, item in enumerate(typed)]
    return _Unread()


def _build(section: type[Section], typed: dict[str, Any], at: Location, errors: list[ErrorDetails]) -> Section:
    """Build the section as far as it can be read, adding its broken rules and its inner sections' to `errors`."""
    values: dict[str, Any] = {key: _Unread() for key, field in section.model_fields.items() if field.is_required()}
    for key, value in typed.items():
        if key in section.model_fields:
            values[key] = _value(section, key, value, (*at, key), errors)
    built = section.model_construct(**values)
    for fault in _faults_of(built):
        errors.append(ErrorDetails(type=fault.type, loc=at, msg="", input=typed, ctx=fault.context or {}))
    return built


def broken_rules(section: type[Section], typed: dict[str, Any]) -> list[ErrorDetails]:
    """List the rules that the typed values break, in the section and in those within it."""
    errors: list[ErrorDetails] = []
    _build(section, typed, (), errors)
    return errors
