"""What a table of walls may draw on in a lab: its soils, its walls and sets, and its own ratios."""

import difflib
from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

from kabelab.kinds import kind_named
from kabelab.kinds.compression.result import CompressionSoil
from kabelab.kinds.direct_shear.result import ShearSoil
from kabelab.kinds.kind import Other
from kabelab.kinds.linked_test import LinkedSet, LinkedTest
from kabelab.kinds.named_tests import by_name, meant_by
from kabelab.kinds.wall.link import soil_finder
from kabelab.kinds.wall.result import WallResult
from kabelab.methods.storey.errors import ModelRatios
from kabelab_schemas.text.terms import caseless

R = TypeVar("R")
SOILS = (CompressionSoil, ShearSoil)
SET_PREFIX = "set:"  # tells a set from a test of the same name


class LabSources:
    """A linked lab, as a table of walls sees it. With no tests, it stands for no lab."""

    def __init__(self, tests: Sequence[LinkedTest] = (), sets: Sequence[LinkedSet] = (), name: str = "") -> None:
        self.name = name
        self.tests = {each.test.id: each for each in tests}
        self._by_name = by_name(each.test for each in tests)
        self._sets = [each for each in sets if kind_named(each.key.kind).result is WallResult]
        self.find_soil = soil_finder(self)

    def _of_kind(self, *results: type) -> list[LinkedTest]:
        return [each for each in self.tests.values() if each.test.kind and kind_named(each.test.kind).result in results]

    def named(self, name: str, *results: type) -> list[LinkedTest]:
        """List the tests of those kinds that answer to a name, the earliest first."""
        tests = meant_by(name, self._by_name.get(caseless(name), []), results)
        return [self.tests[test.id] for test in tests]

    def find(self, name: str, *results: type[R]) -> Other[R] | None:
        """Find the earliest test of that name, as a wall's sheet does."""
        first = next(iter(self.named(name, *results)), None)
        return Other(first.test.id, first.test.name, first.result) if first and first.result else None

    def members_of(self, name: str) -> list[LinkedTest]:
        """List the walls of the set with that name, the failed ones too."""
        for each in self._sets:
            if caseless(each.key.name) == caseless(name.removeprefix(SET_PREFIX)):
                return [self.tests[test_id] for test_id in each.ids]
        return []

    def ratios(self, series: str, method: str) -> ModelRatios:
        """Gather experiment / estimate of a method's highest load and K, from a series' walls that passed their peak."""
        strength = []
        stiffness = []
        for each in self._of_kind(WallResult):
            if each.result is None or each.test.sheet is None or each.test.sheet.series != series:
                continue
            model = next((model for model in each.result.estimates.models if model.method == method), None)
            ratios = {own.quantity: own.ratio for own in model.ratios if not own.lower_bound} if model else {}
            if peak := ratios.get("p_peak") or ratios.get("p_max"):
                strength.append(peak)
                stiffness += [ratios["k"]] if ratios.get("k") else []
        return ModelRatios(strength, stiffness)

    @cached_property
    def choices(self) -> dict[str, list[str]]:
        """The names that a row may give, by its column."""
        walls = [each for each in self._of_kind(WallResult) if each.result]
        sets = [each.key.name for each in self._sets]
        compared = [each.test.sheet for each in walls if each.result.estimates.ratios]
        return {
            "soil": [each.test.id for each in self._of_kind(*SOILS) if each.result],
            "test": [
                *(SET_PREFIX + name if self.named(name, WallResult) else name for name in sets),
                *(each.test.id for each in walls),
            ],
            "calibrate_on": sorted({sheet.series for sheet in compared if sheet}),
        }

    def nearest(self, column: str, name: str) -> str:
        """List the few names of a column's choices that are most like a mistyped one."""
        return ", ".join(difflib.get_close_matches(name, self.choices[column], cutoff=0)) or "–"
