"""The values that pages are drawn from. A page is drawn again when its view changes."""

from collections.abc import Mapping
from dataclasses import dataclass

from kabelab.estimates.ratios import Ratio
from kabelab_schemas.findings import Finding, Language, Status
from kabelab_schemas.results.soil import SoilRow
from kabelab_schemas.sheets.common import Sheet


@dataclass(frozen=True)
class LabView:
    """The lab's language and name, which every page needs."""

    language: Language
    name: str | None


@dataclass(frozen=True, kw_only=True)
class OneTestView:
    """What a test's page shows besides its result. Pages are named by their folders under processed/."""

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
    variables: Mapping[str, float | str]
    series_page: str | None = None
    unvalidated: tuple[str, ...] = ()  # the estimators among `strengths` that are marked so
    set_name: str | None = None
    set_page: str | None = None
    of_its_set: tuple[str, ...] = ()  # the keys of those findings that are about its set


@dataclass(frozen=True)
class ListedSet:
    """A replicate set as the summary lists it."""

    name: str
    page: str
    table: str
    headline: Mapping[str, float | str | None]
