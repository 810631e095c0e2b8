"""The numbers by which tests are compared, each with its words and its unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from kabelab.kinds import kind_named
from kabelab.kinds.wall.result import WallResult
from kabelab.methods.estimators.quantities import MAIN_STRENGTH
from kabelab.methods.wall.sides import REPORTED_DRIFTS, per_metre
from kabelab.output.words import Words
from kabelab.studies.series.view import ComparedTest
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text.terms import one_in, unit_of

RATIO = "ratio_"  # followed by the estimator's name
_PER_METRE_UNITS = ("kN", "kN/rad", "kN·rad")
# These say how sure one test's values are. They stay on its own page.
_NOT_COMPARED = {"sigma_u_cov", "c_cov", "phi_cov", "r2", "c_low_mpa", "c_high_mpa", "phi_low_deg", "phi_high_deg"}


@dataclass(frozen=True)
class Measure:
    """One result by which tests are compared, with each test's value."""

    key: str  # by which a person chooses it
    label: str
    unit: str
    values: Mapping[str, float]  # by the id of each test that has it
    is_per_metre: bool = False

    @property
    def heading(self) -> str:
        """The label with its unit."""
        unit = f"{self.unit}/m" if self.is_per_metre else self.unit
        return f"{self.label} [{unit}]" if unit else self.label

    def text(self, w: Words, value: float | None) -> str:
        """Format one value of this measure."""
        return w.value("ratio" if self.key.startswith(RATIO) else self.key, value, self.unit)


def _of_columns(w: Words, tests: Sequence[ComparedTest]) -> list[Measure]:
    table = kind_named(tests[0].sheet.kind).tables[0]
    measures = []
    for column in table.own_columns:
        if column.type is float and column.name not in _NOT_COMPARED:
            values = {test.id: getattr(test.values, column.name) for test in tests}
            known = {name: value for name, value in values.items() if value is not None}
            measures.append(Measure(column.name, w.label(column.name, table.name), unit_of(column.name), known))
    return measures


def _of_cycles(w: Words, tests: Sequence[ComparedTest]) -> list[Measure]:
    """Return the energy of all of each test's cycles, and the damping of the cycle that carried the most."""
    table = tests[0].kind.cycle_table
    if table is None:
        return []
    energies = {}
    dampings = {}
    for test in tests:
        if cycles := test.kind.cycles(test.result):
            energies[test.id] = sum(cycle.energy for cycle in cycles)
            strongest = max(cycles, key=lambda cycle: cycle.load_pos - cycle.load_neg)
            if strongest.h_eq is not None:
                dampings[test.id] = strongest.h_eq
    energy = next(name for name in table.names if name.startswith("energy_"))
    return [
        Measure(energy, w("cumulative_energy"), unit_of(energy), energies),
        Measure("h_eq", w("damping_at_peak"), "", dampings),
    ]


def _of_loads(w: Words, walls: Mapping[str, WallResult]) -> list[Measure]:
    loads: dict[float, dict[str, float]] = {drift: {} for drift in REPORTED_DRIFTS}
    for name, wall in walls.items():
        for row in wall.loads:
            if wall.sides and row.side == wall.sides.name:
                loads[row.drift_rad][name] = row.load_kn
    return [
        Measure(f"load_at_{round(1 / drift)}", w("series_load_at", drift=one_in(drift)), "kN", values)
        for drift, values in loads.items()
    ]


def _of_cracks(w: Words, walls: Mapping[str, WallResult]) -> Measure:
    """Return each wall's h′ ratio, from the photo that gave its h′ at the peak."""
    values = {}
    for name, wall in walls.items():
        for row in wall.cracks:
            if row.h_prime_ratio is not None and row.h_prime_mm == wall.h_prime_mm:
                values[name] = row.h_prime_ratio
    return Measure("h_prime_ratio", w.label("h_prime_ratio"), "", values)


def _of_ratios(w: Words, tests: Sequence[ComparedTest]) -> list[Measure]:
    ratios: dict[str, dict[str, float]] = {}
    for test in tests:
        for each in test.ratios:
            if each.quantity == MAIN_STRENGTH and not each.lower_bound:
                ratios.setdefault(each.estimator, {})[test.id] = each.ratio
    return [
        Measure(RATIO + name, w("series_ratio_of", estimator=w.estimator(name)), "", values)
        for name, values in ratios.items()
    ]


def length_of(test: ComparedTest) -> float | None:
    """Return a wall's length in mm, or None."""
    return test.sheet.length_mm if isinstance(test.sheet, WallSheet) else None


def _for_each_metre(measure: Measure, tests: Sequence[ComparedTest]) -> Measure:
    if measure.unit not in _PER_METRE_UNITS:
        return measure
    values = {}
    for test in tests:
        length_mm = length_of(test)
        if length_mm and test.id in measure.values:
            values[test.id] = per_metre(measure.values[test.id], length_mm)
    return replace(measure, values=values, is_per_metre=True)


def measures_of(w: Words, tests: Sequence[ComparedTest], is_per_metre: bool = False) -> list[Measure]:
    """List the measures that any of the tests has. All the tests must keep their values in the same table."""
    measures = _of_columns(w, tests) + _of_cycles(w, tests)
    if walls := {test.id: test.result for test in tests if isinstance(test.result, WallResult)}:
        measures += [*_of_loads(w, walls), _of_cracks(w, walls), *_of_ratios(w, tests)]
        if is_per_metre:
            measures = [_for_each_metre(measure, tests) for measure in measures]
    return [measure for measure in measures if measure.values]
