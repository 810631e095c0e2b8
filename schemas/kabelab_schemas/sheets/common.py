"""What every sheet has, and how a sheet points into a log."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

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
    invalid,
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


class Sheet(Section):
    kind: str
    id: Name | None = None
    date: Date | None = None
    series: Name = "all"
    notes: Text | None = None
    accept: dict[str, Reason] = Field(default_factory=dict)

    @field_validator("accept")
    @classmethod
    def _known_codes(cls, accept: dict[str, str]) -> dict[str, str]:
        known = [code for code, cases in catalogue().items() if any(c["severity"] == "warning" for c in cases.values())]
        for code in accept:
            if code not in known:
                raise invalid("choice", value=code, choices=", ".join(known))
        return accept

    def files(self) -> list[str]:
        """Every file that the sheet names."""
        return []


def distinct(key: str, names: Iterable[object]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise invalid("repeated", what=key, value=str(name))
        seen.add(name)
