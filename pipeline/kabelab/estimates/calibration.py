"""Calibration (ours): one factor on a model's strength, from a lab's own ratios.

The model's constants stay as published. Refitting them on a few tests widens the scatter on the next one.
"""

import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kabelab.estimates.ratios import Marks, Ratio, marks_of_any
from kabelab.methods.estimators.quantities import MAIN_STRENGTH

LEAST_TESTS = 3  # with two, the interval is over seven standard deviations each way
CONFIDENCE = 0.95  # of each end of the interval


@dataclass(frozen=True)
class Calibration:
    """The factor on an estimate (the ratios' geometric mean), with its 5 % and 95 % limits for one more test."""

    n: int
    factor: float
    p05: float
    p95: float
    marks: Marks  # those that any of the ratios has


@dataclass(frozen=True)
class OwnRatio:
    """A lab's mean experiment / estimate, to set beside a paper's."""

    n: int
    mean: float


@dataclass(frozen=True)
class MethodRatios:
    """What all the strength ratios of one method come to. A value is None where there are too few for it."""

    method: str
    calibration: Calibration | None
    leave_one_out_cov: float | None
    own: OwnRatio | None


class RatioPool:
    """A strength ratio from each test. It keeps their sums, so that leaving one out costs the same in any series."""

    def __init__(self, ratios: Mapping[str, Ratio]) -> None:
        self._ratios = ratios
        self._logs = {test_id: math.log(each.ratio) for test_id, each in ratios.items()}
        self._sum = math.fsum(self._logs.values())
        self._squares = math.fsum(log**2 for log in self._logs.values())
        self._marks = Counter(each.marks for each in ratios.values())
        # The tests that a model was made from are the paper's, and not the lab's own.
        own = [each.ratio for each in ratios.values() if not each.marks.in_sample]
        self.own = OwnRatio(len(own), statistics.fmean(own)) if own else None

    def count(self, without: str | None = None) -> int:
        """Return the number of tests, not counting the one with the id `without`."""
        return len(self._logs) - 1 if without in self._logs else len(self._logs)

    def calibration(self, without: str | None = None) -> Calibration | None:
        """Return the calibration from every test but `without`, or None where too few are left.

        The limits are exp(m ± t s √(1 + 1/n)), where m and s are the mean and standard deviation of ln(ratio).
        """
        n = self.count(without)
        if n < LEAST_TESTS:
            return None
        from scipy.special import stdtrit  # scipy is slow to import

        left_out = 0.0
        marks = self._marks.copy()
        if without in self._logs:
            left_out = self._logs[without]
            marks -= Counter([self._ratios[without].marks])
        mean = (self._sum - left_out) / n
        variance = max(self._squares - left_out**2 - n * mean**2, 0) / (n - 1)
        spread = float(stdtrit(n - 1, CONFIDENCE)) * math.sqrt(variance * (1 + 1 / n))
        return Calibration(n, math.exp(mean), math.exp(mean - spread), math.exp(mean + spread), marks_of_any(marks))

    def leave_one_out_cov(self) -> float | None:
        """Return the scatter of experiment / calibrated estimate, where each test is calibrated on all the others."""
        n = self.count()
        if n < LEAST_TESTS:
            return None
        ratios = [math.exp(log - (self._sum - log) / (n - 1)) for log in self._logs.values()]
        return statistics.stdev(ratios) / statistics.fmean(ratios)


def _counts(ratio: Ratio) -> bool:
    """Whether a ratio enters a calibration: only the plain strength does, of a wall that was taken past its peak."""
    return ratio.quantity == MAIN_STRENGTH and not ratio.lower_bound and ratio.ratio > 0


class StrengthRatios:
    """The strength ratios of some tests, such as those of a series. `ratios` holds each test's, by its id."""

    def __init__(self, ratios: Mapping[str, Sequence[Ratio]]) -> None:
        self._by_method: dict[str, dict[str, list[Ratio]]] = {}
        self._names: set[str] = set()
        for test_id, of_test in ratios.items():
            for each in filter(_counts, of_test):
                self._by_method.setdefault(each.method, {}).setdefault(test_id, []).append(each)
                if len(self._by_method[each.method][test_id]) > 1:
                    self._names.add(each.estimator)
        self._pools: dict[tuple[str, str | None], RatioPool] = {}

    def pool(self, method: str, name: str | None = None) -> RatioPool:
        """Return one ratio of this method from each test: that of the model with this name, or else its first."""
        if name not in self._names:  # it names no later model, so all such names share one pool
            name = None
        if (method, name) not in self._pools:
            chosen = {}
            for test_id, ratios in self._by_method.get(method, {}).items():
                chosen[test_id] = next((each for each in ratios if each.estimator == name), ratios[0])
            self._pools[method, name] = RatioPool(chosen)
        return self._pools[method, name]

    def by_method(self) -> tuple[MethodRatios, ...]:
        """Return what each method's ratios come to."""
        pools = {method: self.pool(method) for method in sorted(self._by_method)}
        return tuple(
            MethodRatios(method, pool.calibration(), pool.leave_one_out_cov(), pool.own)
            for method, pool in pools.items()
        )
