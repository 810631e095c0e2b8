"""What the pages are told of a lab and its tests. A page is drawn again when its view changes."""

from collections.abc import Mapping
from dataclasses import dataclass

from kabelab.estimates import Ratio
from kabelab_schemas.findings import Finding, Language, Status
from kabelab_schemas.results.soil import SoilRow
from kabelab_schemas.sheets.common import Sheet


@dataclass(frozen=True)
class LabView:
    language: Language
    name: str | None


@dataclass(frozen=True, kw_only=True)
class OneTestView:
    """Pages are given as folders under processed/."""

    id: str
    page: str
    kind: str | None
    date: str | None
    folder: str
    status: Status
    sheet: Sheet | None
    findings: tuple[Finding, ...]
    inputs: Mapping[str, str]  # each file's SHA-256
    uses: Mapping[str, str]  # the page of each test that it rests on
    set_name: str | None
    set_page: str | None
    series_page: str | None = None


@dataclass(frozen=True, kw_only=True)
class ListedTest:
    """A test as lists show it."""

    id: str
    page: str
    kind: str | None
    date: str | None
    series: str | None
    status: Status
    findings: tuple[Finding, ...]  # those that need something done
    headline: Mapping[str, float]
    strengths: Mapping[str, float]  # each estimator's, in kN
    ratios: tuple[Ratio, ...]
    soil: SoilRow | None
    coat: str | None
    series_page: str | None = None
    unvalidated: tuple[str, ...] = ()  # the estimators among `strengths` that are marked so


@dataclass(frozen=True)
class ListedSet:
    name: str
    page: str
    table: str
    headline: Mapping[str, float | str | None]
