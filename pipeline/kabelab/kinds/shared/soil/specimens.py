"""What compression and direct shear share: a list of specimens, each with a record."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any, Generic, TypeVar

import numpy as np

from kabelab.inputs.records.cleaning import Cleaned, clean
from kabelab.inputs.records.effects import KeyResults
from kabelab.inputs.records.named_files import Inputs
from kabelab.inputs.records.read_record import read_record, typed_record
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.roles import STANDS_FOR, Role, StandIn
from kabelab.inputs.records.stuck_channels import Stuck
from kabelab.kinds.shared.plausible import SOIL, implausible
from kabelab.kinds.shared.soil.size_checks import Allowances, check_fellows
from kabelab.output.exhibits import Exhibits, joined
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.soil import Specimen

R = TypeVar("R")


@dataclass(frozen=True)
class Tested(Generic[R]):
    """One specimen with its row of results, findings and exhibits."""

    specimen: Specimen
    row: R
    findings: tuple[Finding, ...]
    exhibits: Exhibits
    read: Record | None = None  # as it was logged, to see that no other specimen reads the same
    measures: Mapping[str, float | None] = field(default_factory=dict)  # what is compared, beyond its sheet and row


def sources(role: str, own: Section | None, shared: Section | None) -> list[Source] | None:
    """Return a role's channels from the specimen's own `channels`, or else from the sheet's."""
    return getattr(own, role, None) or getattr(shared, role, None)


def with_stand_in(role: Role, name: str, scale: float, own: Section | None, shared: Section | None) -> Role:
    """Give a role its columns, and the channel `name` as its stand-in: a stress for a force, or else a strain.

    A specimen's `own` channels win over the `shared` ones if they name either of the two.
    """
    section = own if sources(role.name, own, None) or sources(name, own, None) else shared
    other = replace(role, name=name, quantity=STANDS_FOR[role.quantity], sources=sources(name, section, None))
    return replace(role, sources=sources(role.name, section, None), stand_in=StandIn(other, scale))


def _without_empty_ends(record: Record) -> Record:
    """Drop empty rows at a record's ends. Specimens logged side by side end on different rows, which is no gap."""
    filled = np.flatnonzero(np.any([np.isfinite(gauge.values) for gauge in record.gauges], axis=0))
    if not len(filled):
        return record
    rows = np.arange(len(record.lines))
    return record.only((rows >= filled[0]) & (rows <= filled[-1]))


def read_specimen(specimen: Specimen, roles: list[Role], time: list[Source] | None, inputs: Inputs) -> Record:
    """Read a specimen's log or typed readings. `roles` must start with the load and the displacement."""
    if specimen.readings:
        return typed_record(specimen.id, specimen.readings, roles, time, inputs)
    return _without_empty_ends(read_record(specimen, roles, time, inputs))


def clean_specimen(specimen: Specimen, record: Record, repair: bool, results: KeyResults, needed_mm: float) -> Cleaned:
    """Check and repair a specimen's logged signals.

    A stuck gauge matters only before the peak and within the first `needed_mm` of travel, where the result is read.
    """
    if specimen.readings:
        return Cleaned(record, None, list(record.notes), [], [])
    cleaned = clean(record, repair, results, in_contact_only=True)
    channels = cleaned.record.channels()
    peak = np.abs(channels[record.load_role]).argmax()
    travel = np.abs(channels[record.main_role])

    def is_needed(stuck: Stuck) -> bool:
        start = stuck.level.start
        return repair and bool(start <= peak and travel[start] < needed_mm)

    return cleaned.needing(is_needed)


def _same_data(one: Tested[Any], other: Tested[Any]) -> bool:
    if one.read is None or other.read is None:
        return False
    load, their_load = one.read.gauges[0], other.read.gauges[0]
    if np.array_equal(load.values, their_load.values, equal_nan=True):
        return True
    place = (one.read.files, one.specimen.worksheet, load.position)
    their_place = (other.read.files, other.specimen.worksheet, their_load.position)
    return bool(one.specimen.log) and place == their_place and len(np.intersect1d(one.read.lines, other.read.lines)) > 1


def _values(tested: Tested[Any]) -> dict[str, Any]:
    return tested.specimen.model_dump() | vars(tested.row) | dict(tested.measures)


def judge_specimens(specimens: Sequence[Tested[Any]], allowances: Allowances) -> list[Finding]:
    """Collect each specimen's findings, then check the set. An excluded specimen can neither fail nor warn."""
    findings = []
    for tested in specimens:
        own = [*tested.findings, *implausible(_values(tested), SOIL, f"{tested.specimen.id}: ")]
        findings += [replace(found, severity="info") for found in own] if tested.specimen.exclude else own
    counted = [tested for tested in specimens if not tested.specimen.exclude]
    for one, other in combinations(counted, 2):
        if _same_data(one, other):
            findings.append(finding("sheet_invalid.same_data", first=one.specimen.id, second=other.specimen.id))
    return findings + check_fellows({tested.specimen.id: _values(tested) for tested in counted}, allowances)


def exhibits_of(specimens: Sequence[Tested[Any]]) -> Exhibits:
    """Join the specimens' exhibits into the test's."""
    return joined([tested.exhibits for tested in specimens])


def known(rows: Iterable[R], value_of: Callable[[R], float | None]) -> list[float]:
    """List the rows' values that are not None."""
    return [value for row in rows if (value := value_of(row)) is not None]


def mean(values: Sequence[float]) -> float | None:
    """Return the mean, or None if there are no values."""
    return float(np.mean(values)) if values else None
