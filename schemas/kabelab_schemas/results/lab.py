"""The rows that every test has."""

from dataclasses import dataclass

from kabelab_schemas.findings import Severity, Status
from kabelab_schemas.results.table import Table, Tally


@dataclass(frozen=True, kw_only=True)
class StatusRow:
    """A test's kind, date, folder and status."""

    kind: str | None
    date: str | None
    folder: str
    status: Status
    series: str | None


@dataclass(frozen=True, kw_only=True)
class FindingRow:
    """One error, warning or note about a test."""

    severity: Severity
    code: str
    case: str
    file: str | None
    channel: str | None
    row: Tally | None
    message: str
    accepted: str | None


TESTS = Table("tests", StatusRow)
FINDINGS = Table("findings", FindingRow, key=None)
