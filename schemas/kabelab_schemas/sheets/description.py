"""Describe a sheet's keys: what they mean and allow. Forms, drafts and the reference all read it here."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from kabelab_schemas.findings import Language
from kabelab_schemas.sheets import shape
from kabelab_schemas.sheets.declare import Declaration, Referent
from kabelab_schemas.sheets.fields import LARGEST, SMALLEST, Averaged, Section
from kabelab_schemas.text import terms

# "named" is a table of names and values that a person chooses, and "rows" is rows of numbers.
ValueType = Literal["text", "number", "whole", "flag", "date", "choice", "channel", "section", "named", "rows"]


@dataclass(frozen=True)
class Bilingual:
    """One text in English and in Japanese."""

    en: str
    ja: str

    def __getitem__(self, language: Language) -> str:
        return self.ja if language == "ja" else self.en


@dataclass(frozen=True)
class FieldChoice:
    """One word that a key allows, with its meaning."""

    value: str
    meaning: Bilingual


@dataclass(frozen=True)
class NumberBounds:
    """The range of a number, or of each number of a list. As text it reads "> 0, ≤ 1"."""

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        limits = {">": self.above, "≥": self.at_least, "<": self.below, "≤": self.at_most}
        return ", ".join(f"{sign} {limit:g}" for sign, limit in limits.items() if limit is not None)


@dataclass(frozen=True)
class ColumnDescription:
    """One column of a key that holds rows of numbers."""

    label: Bilingual
    unit: str
    refers_to: Referent | None

    def heading(self, language: Language) -> str:
        """Return the label with its unit."""
        return _with_unit(self.label[language], self.unit)


@dataclass(frozen=True)
class FieldDescription:
    """All that a form or the reference needs to know about one key."""

    key: str
    label: Bilingual
    help: Bilingual
    unit: str
    value_type: ValueType
    is_list: bool  # it holds several values or sections
    is_averaged: bool  # several readings may be typed, and their mean is used
    required: bool  # always; a section's rules may need other keys too
    default: Any  # None where there is none
    advanced: bool
    choices: tuple[FieldChoice, ...]
    bounds: NumberBounds
    refers_to: Referent | None
    columns: tuple[ColumnDescription, ...]  # of rows; empty where any columns will do
    sections: tuple[type[Section], ...]  # what it may hold; where there are several, their `type` tells them apart

    def heading(self, language: Language) -> str:
        """Return the label with its unit."""
        return _with_unit(self.label[language], self.unit)


@dataclass(frozen=True)
class NestedField:
    """A key's description, with its place in the sheet."""

    path: tuple[str, ...]  # the keys that lead to it, with its own last
    section: type[Section]
    field: FieldDescription


@cache
def describe(section: type[Section], key: str) -> FieldDescription:
    """Describe one key of a sheet or section. Raises KeyError if there is no such key, or it has no label."""
    field = section.model_fields[key]
    declared = _declaration(section, key)
    value_type = _value_type(section, key, declared)
    rules = list(_rules(field))
    has_plain_default = not field.is_required() and field.default_factory is None
    columns = [ColumnDescription(Bilingual(*each.label), each.unit, each.refers_to) for each in declared.columns]
    return FieldDescription(
        key=key,
        label=Bilingual(*declared.label),
        help=Bilingual(*declared.help),
        unit=declared.unit,
        value_type=value_type,
        is_list=_is_list(section, key, value_type),
        is_averaged=Averaged in rules,
        required=field.is_required(),
        default=field.default if has_plain_default else None,
        advanced=declared.advanced,
        choices=_choices(section, key, declared) if value_type == "choice" else (),
        bounds=_bounds(rules) if value_type in ("number", "whole") else NumberBounds(),
        refers_to=declared.refers_to,
        columns=tuple(columns),
        sections=tuple(shape.sections(section, key)),
    )


def describe_all(section: type[Section]) -> list[FieldDescription]:
    """Describe every key of a section, inherited ones included."""
    return [describe(section, key) for key in section.model_fields]


def walk(section: type[Section], path: tuple[str, ...] = ()) -> Iterator[NestedField]:
    """Yield every key of a section, each followed by those of the sections in it. A channel counts as one key."""
    for field in describe_all(section):
        yield NestedField((*path, field.key), section, field)
        if field.value_type == "section":
            for inner in field.sections:
                yield from walk(inner, (*path, field.key))


def _with_unit(label: str, unit: str) -> str:
    return f"{label} [{unit}]" if unit else label


def _declaration(section: type[Section], key: str) -> Declaration:
    """Find a key's declaration. A class that only narrows a key, as each sheet does `kind`, uses its parent's."""
    for owner in section.__mro__:
        if issubclass(owner, Section) and key in owner.model_fields:
            declared = owner.model_fields[key].json_schema_extra
            if isinstance(declared, Declaration):
                return declared
    raise KeyError(f"{section.__name__}.{key} has no label or help: declare it with described(...)")


def _value_type(section: type[Section], key: str, declared: Declaration) -> ValueType:
    if shape.is_channel(section, key):
        return "channel"
    if shape.sections(section, key):
        return "section"
    if shape.holds(section, key, dict):
        return "named"
    if declared.columns or shape.holds_lists_in_a_list(section, key):
        return "rows"
    if shape.holds(section, key, bool):
        return "flag"
    if shape.choices(section, key):
        return "choice"
    if shape.holds(section, key, str):
        return "text"
    if shape.holds(section, key, float):
        return "number"
    return "whole" if shape.holds(section, key, int) else "date"


def _is_list(section: type[Section], key: str, value_type: ValueType) -> bool:
    if shape.holds(section, key, tuple):
        return True
    # A channel is kept as a list of sources, but to a person it is one value.
    return value_type != "channel" and shape.holds(section, key, list)


def _choices(section: type[Section], key: str, declared: Declaration) -> tuple[FieldChoice, ...]:
    """List a key's allowed words. One with no declared meaning, such as a kind of test, takes the glossary's."""
    choices = []
    for word in shape.choices(section, key):
        english, japanese = declared.choices.get(word) or terms.glossary()[f"={word}"]
        choices.append(FieldChoice(word, Bilingual(english, japanese)))
    return tuple(choices)


def _rules(part: Any) -> Iterator[Any]:
    """Everything that a field's type is annotated with, at any depth."""
    if isinstance(part, FieldInfo):
        yield from part.metadata
        yield from _rules(part.annotation)
    elif get_origin(part) is not Literal:
        yield part
        for argument in get_args(part):
            yield from _rules(argument)


def _limits(rules: list[Any], name: str) -> list[float]:
    """List one sort of limit, without those that only stop formulas from overflowing and tell a person nothing."""
    limits = [getattr(rule, name) for rule in rules if hasattr(rule, name)]
    return [limit for limit in limits if abs(limit) not in (LARGEST, SMALLEST)]


def _bounds(rules: list[Any]) -> NumberBounds:
    return NumberBounds(
        above=max(_limits(rules, "gt"), default=None),
        at_least=max(_limits(rules, "ge"), default=None),
        below=min(_limits(rules, "lt"), default=None),
        at_most=min(_limits(rules, "le"), default=None),
    )
