"""A finding is a code and a case, with values.

Its severity and its sentences, in both languages, stand under `[code.case]` in a file of `messages/`. A sentence gives
the place, the cause and what to do. The file's name is put before it.
"""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

Language = Literal["en", "ja"]
SEVERITIES = ("error", "warning", "info")


@cache
def catalogue() -> dict[str, dict[str, dict[str, str]]]:
    """Code -> case -> its severity and its sentences."""
    codes: dict[str, dict[str, dict[str, str]]] = {}
    for path in sorted(Path(__file__).with_name("messages").glob("*.toml")):
        for code, cases in tomllib.loads(path.read_text(encoding="utf-8")).items():
            codes.setdefault(code, {}).update(cases)
    return codes


@dataclass(frozen=True)
class Finding:
    code: str
    case: str
    severity: str
    file: str | None = None
    channel: str | None = None
    row: int | None = None
    values: dict[str, Any] = field(default_factory=dict)
    accepted: str | None = None  # a person's reason for letting a warning stand

    @property
    def key(self) -> str:
        return f"{self.code}.{self.case}"

    def message(self, language: Language = "en") -> str:
        text = catalogue()[self.code][self.case][language].format(channel=self.channel, row=self.row, **self.values)
        return f"{self.file}: {text}" if self.file else text


def finding(
    key: str, /, *, file: str | None = None, channel: str | None = None, row: int | None = None, **values: Any
) -> Finding:
    """The finding `code.case`, at the severity that the catalogue gives it."""
    code, case = key.split(".")
    plain = {name: value.item() if hasattr(value, "item") else value for name, value in values.items()}
    return Finding(code, case, catalogue()[code][case]["severity"], file, channel, row and int(row), plain)


class InputError(ValueError):
    """Input that cannot be used. The text names the file and the cause; `findings` holds the same as data."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = list(findings)

    def message(self, language: Language = "en") -> str:
        return "\n".join(found.message(language) for found in self.findings)

    def __str__(self) -> str:
        return self.message()


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Puts a file's name on whatever is refused inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(found, file=file) for found in error.findings)) from None


def refuse(key: str, /, **values: Any) -> InputError:
    return InputError(finding(key, **values))


def placed(found: Finding, sheet_file: str | None) -> Finding:
    """A warning or an error that names no file is about the sheet."""
    return replace(found, file=sheet_file) if sheet_file and not found.file and found.severity != "info" else found


def accepted(found: Finding, accept: dict[str, str]) -> Finding:
    """A warning that the sheet accepts becomes a note, with the reason."""
    if found.severity == "warning" and found.code in accept:
        return replace(found, severity="info", accepted=accept[found.code])
    return found


def status(findings: list[Finding]) -> str:
    if any(found.code == "waiting" for found in findings):
        return "waiting"
    severities = {found.severity for found in findings}
    return "failed" if "error" in severities else "warning" if "warning" in severities else "ok"
