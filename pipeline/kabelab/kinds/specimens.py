"""What compression and direct shear share: a list of specimens, each with a record."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from kabelab.kinds.plausible import SOIL, implausible
from kabelab.kinds.reduced import Reduced
from kabelab.kinds.soil_checks.typed import check_cohesion, check_covs
from kabelab.records.checks import inspect
from kabelab.records.cleaning import Outcome, cleaned
from kabelab.records.inputs import Inputs
from kabelab.records.record import Record, read_record, typed_record
from kabelab.records.roles import Role
from kabelab.soil.strength import cohesion_mpa, tangent_angle_deg, unconfined_strength_mpa
from kabelab_schemas.findings import InputError, refuse
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.soil import SoilSheet, SoilValues, Specimen
from kabelab_schemas.tables import Row

S = TypeVar("S", bound=Specimen)


def sources(role: str, own: Section | None, shared: Section | None) -> list[Source] | None:
    return getattr(own, role, None) or getattr(shared, role, None)


class Bench:
    """Reads the specimens of one sheet, and sees that no two of them read the same data."""

    def __init__(self, sheet: SoilSheet, inputs: Inputs, result: Reduced) -> None:
        self.sheet, self.inputs, self.result = sheet, inputs, result
        self.measures: dict[str, Row] = {}  # by id: what is known of each specimen that is not excluded
        self._read: list[tuple[Specimen, Record]] = []
        self._curves: list[dict[str, NDArray[Any]]] = []

    def record(
        self,
        specimen: Specimen,
        roles: list[Role],
        outcome: Outcome,
        needed_mm: float,
        time: list[Source] | None = None,
    ) -> Record:
        """The specimen's cleaned record. Its roles start with the load and the displacement.

        The result rests on the first `needed_mm` of travel, or on as much of it as comes before the peak.
        """
        if specimen.readings:
            record = typed_record(specimen.readings, roles, time, self.inputs, self.result.findings)
        else:
            record = read_record(specimen, roles, time, self.inputs, self.result.findings)
        load = next(gauge for gauge in record.gauges if gauge.role is roles[0])
        for other, theirs in self._read if not specimen.exclude else []:
            their_load = theirs.gauges[0]
            same_place = specimen.log and (theirs.files, other.worksheet) == (record.files, specimen.worksheet)
            overlap = (
                same_place
                and their_load.position == load.position
                and len(np.intersect1d(theirs.lines, record.lines)) > 1
            )
            if overlap or np.array_equal(their_load.values, load.values, equal_nan=True):
                raise refuse("sheet_invalid.same_data", first=other.id, second=specimen.id)
        if not specimen.exclude:
            self._read.append((specimen, replace(record, gauges=[load])))
        # Specimens side by side end on different rows, and the empty cells below are no gap.
        filled = np.flatnonzero(np.any([np.isfinite(g.values) for g in record.gauges], axis=0))
        rows = np.arange(len(record.lines))
        record = record.only((rows >= filled[0]) & (rows <= filled[-1])) if len(filled) else record
        if specimen.readings:
            return record
        clean = cleaned(inspect(record, in_contact_only=True), self.sheet.repair, outcome)
        self.result.findings += clean.findings
        self.result.keep_traces(clean.traces)
        loads, travel = (np.abs(clean.record.channels()[role.name]) for role in roles[:2])
        for stuck in clean.stuck:
            start = stuck.level.start
            is_error = self.sheet.repair and start <= loads.argmax() and travel[start] < needed_mm
            self.result.findings.append(stuck.needed() if is_error else stuck.finding)
        return clean.record

    def keep(self, specimen: Specimen, **columns: NDArray[Any]) -> None:
        """Add a specimen's curve to record.csv."""
        self._curves.append({"specimen_id": np.full(len(columns["line"]), specimen.id), **columns})

    def measure(self, specimen: Specimen, **values: Any) -> None:
        """Note values on which a specimen is compared with its fellows."""
        if not specimen.exclude:
            self.measures.setdefault(specimen.id, {}).update(values)

    def rows(self, specimens: Sequence[S], evaluate: Callable[[S], Row]) -> Iterator[Row]:
        """A row for each specimen. One that a person has excluded can neither fail the test nor raise a warning."""
        for specimen in specimens:
            before = len(self.result.findings)
            row: Row = dict(specimen_id=specimen.id, exclude=specimen.exclude)
            try:
                row |= evaluate(specimen)
            except InputError as error:
                self.result.findings += error.findings
            values = specimen.model_dump() | row
            self.measure(specimen, **values)
            self.result.findings += implausible(values, SOIL, f"{specimen.id}: ")
            if specimen.exclude:
                self.result.findings[before:] = [replace(f, severity="info") for f in self.result.findings[before:]]
            yield row
        if self._curves:
            self.result.record = {
                name: np.concatenate([each[name] for each in self._curves]) for name in self._curves[0]
            }


def typed_soil(sheet: SoilSheet, result: Reduced) -> Row:
    """`[measured]`, with the third of σu, c and φ following from the other two."""
    typed = sheet.measured or SoilValues()
    sigma_u = typed.sigma_u_mpa
    c = typed.c_mpa
    phi = typed.phi_deg
    if phi is not None and c is None and sigma_u:
        c = cohesion_mpa(sigma_u, phi)
    elif phi is not None and c and sigma_u is None:
        sigma_u = unconfined_strength_mpa(c, phi)
    elif phi is None and c and sigma_u:
        phi = tangent_angle_deg(sigma_u, c)
    soil = typed.model_dump() | dict(sigma_u_mpa=sigma_u, c_mpa=c, phi_deg=phi)
    result.findings += implausible(soil, SOIL)
    result.findings += check_covs(typed)
    if sigma_u and c is not None and phi is not None:
        are_means = sheet.kind == "compression" and typed.n != 1
        result.findings += check_cohesion(sigma_u, c, phi, are_means)
    return soil


def mix_rows(sheet: SoilSheet) -> list[Row]:
    return [dict(series=sheet.series, ingredient=name, amount=amount) for name, amount in sheet.mix.items()]


def known(rows: Sequence[Row], column: str) -> list[float]:
    return [row[column] for row in rows if row.get(column) is not None]


def mean(rows: Sequence[Row], column: str) -> float | None:
    return float(np.mean(values)) if (values := known(rows, column)) else None
