"""What every sheet has, and how a sheet points into a log."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from kabelab_schemas.encodings import is_encoding
from kabelab_schemas.findings import catalogue
from kabelab_schemas.sheets.fields import (
    Date,
    Files,
    Flag,
    Keyword,
    Listed,
    Name,
    Number,
    Reason,
    Section,
    Skips,
    Span,
    Text,
    half_width,
    invalid,
    keyword,
)
from kabelab_schemas.terms import caseless


def _column(value: Any) -> Any:
    if (type(value) is int and value >= 1) or (isinstance(value, str) and value.strip()):
        return value
    raise invalid("column", value=str(value))


class Source(Section):
    """One column of a log, or the mean of several."""

    column: Annotated[list[Annotated[int | str, BeforeValidator(_column)]], Field(min_length=1), Listed]
    unit: Name | None = None
    factor: Number = 1.0
    zero: Flag | None = None


def _sources(value: Any) -> Any:
    if isinstance(value, list) and not any(isinstance(item, dict) for item in value):
        return [{"column": value}]
    return [
        item if isinstance(item, dict) else {"column": item} for item in (value if type(value) is list else [value])
    ]


Channel = Annotated[list[Source], Field(min_length=1), BeforeValidator(_sources)]


def _is_named(log: str, file: str) -> bool:
    return not file or caseless(file) == caseless(log)


class Logged(Section):
    """Where a record is, and which of its lines count."""

    log: Files | None = None
    worksheet: Name | None = None
    rows: Span | None = None
    skip_rows: Skips = Field(default_factory=list)
    decimal: Annotated[Literal["point", "comma"], Keyword] | None = None
    encoding: Name | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        if not is_encoding(half_width(name)):
            raise invalid("encoding", value=name)
        return half_width(name)

    @model_validator(mode="after")
    def _lines_are_of_one_file(self) -> "Logged":
        logs = self.log or []
        if len(logs) > 1 and self.rows:
            raise invalid("rows_of_many")
        for first, last, file in self.skip_rows:
            if logs and sum(_is_named(log, file) for log in logs) != 1:
                raise invalid("skip_file", first=first, last=last, example=logs[-1], files=", ".join(logs))
        return self

    def skipped_in(self, log: str) -> list[tuple[int, int]]:
        return [(first, last) for first, last, file in self.skip_rows if _is_named(log, file)]


def _accept_key(typed: str) -> str:
    key = keyword(typed)
    code, _, rest = key.partition(".")
    case = rest.partition(".")[0]
    known = [code for code, cases in catalogue().items() if any(c["severity"] == "warning" for c in cases.values())]
    if code not in known:
        raise invalid("choice", key="accept", value=typed, choices=", ".join(known))
    if case and case not in catalogue()[code]:
        warnings = [f"{code}.{name}" for name, each in catalogue()[code].items() if each["severity"] == "warning"]
        raise invalid("choice", key="accept", value=typed, choices=", ".join(warnings))
    return key


class Sheet(Section):
    kind: str
    id: Name | None = None
    date: Date | None = None
    series: Name = "all"
    notes: Text | None = None
    accept: dict[Annotated[str, AfterValidator(_accept_key)], Reason] = Field(default_factory=dict)

    def files(self) -> list[str]:
        """Every file that the sheet names."""
        return []


def distinct(key: str, names: Iterable[object]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise invalid("repeated", what=key, value=str(name))
        seen.add(name)
