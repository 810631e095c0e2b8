"""Experiment / estimate, for every quantity that is both measured and estimated."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from kabelab.methods.estimators.quantities import MAIN_STRENGTH, Quantity
from kabelab_schemas.findings import Finding, finding

# No model here is five times off, but a load in tf that was read as kN is.
LEAST_PLAUSIBLE = 0.2
MOST_PLAUSIBLE = 5.0


class MeasuredSide(Protocol):
    """The columns of `walls` that estimates are compared with. None is unknown."""

    @property
    def side(self) -> str | None: ...
    @property
    def lower_bound(self) -> bool | None: ...
    @property
    def p_peak_kn(self) -> float | None: ...
    @property
    def p_max_kn(self) -> float | None: ...
    @property
    def p_y_kn(self) -> float | None: ...
    @property
    def p_u_kn(self) -> float | None: ...
    @property
    def p_spec_kn(self) -> float | None: ...
    @property
    def p_a_kn(self) -> float | None: ...
    @property
    def k_kn_per_rad(self) -> float | None: ...
    @property
    def drift_v_rad(self) -> float | None: ...
    @property
    def drift_u_rad(self) -> float | None: ...
    @property
    def multiplier(self) -> float | None: ...
    @property
    def mu(self) -> float | None: ...
    @property
    def p0_kn(self) -> float | None: ...


@dataclass(frozen=True)
class Experiment:
    """What was measured of one wall."""

    series: str
    evaluated: MeasuredSide | None
    sides: Sequence[MeasuredSide]  # empty where the results were typed

    def side_for(self, quantity: Quantity) -> MeasuredSide | None:
        """Return the measured side that a quantity is compared with, if there is one."""
        if quantity.side == "evaluated":
            return self.evaluated
        for measured in [*self.sides, self.evaluated]:
            # Typed results that name no side are those of the positive one.
            if measured is not None and (measured.side or "positive") == quantity.side:
                return measured
        return None


@dataclass(frozen=True)
class Marks:
    """Why an estimate's agreement with its test proves less than it seems to."""

    back_fitted: bool
    in_sample: bool
    unvalidated: bool = False  # the model is ours, and has been set against no test
    assumed_e50: bool = False  # a layer has no E50, so the stiffness and the curve rest on a guess


def marks_of_any(marks: Iterable[Marks]) -> Marks:
    """Combine marks, setting each that any of them has."""
    distinct = set(marks)
    return Marks(
        back_fitted=any(each.back_fitted for each in distinct),
        in_sample=any(each.in_sample for each in distinct),
        unvalidated=any(each.unvalidated for each in distinct),
        assumed_e50=any(each.assumed_e50 for each in distinct),
    )


class Estimating(Protocol):
    """What a ratio needs to know of its estimate: the name, the method and the marks."""

    @property
    def name(self) -> str: ...
    @property
    def method(self) -> str: ...
    @property
    def marks(self) -> Marks: ...


@dataclass(frozen=True)
class Ratio:
    """One quantity's measured value beside its estimate."""

    series: str
    estimator: str
    quantity: str
    meaning: Quantity
    experiment: float
    estimate: float
    lower_bound: bool
    marks: Marks
    method: str = ""  # which formulas made the estimate, whatever the sheet named it

    @property
    def ratio(self) -> float:
        """The experiment over the estimate."""
        return self.experiment / self.estimate

    @property
    def is_unsafe(self) -> bool:
        """Whether it is of a strength that the wall, taken past its peak, did not reach."""
        return self.meaning.is_strength and self.ratio < 1 and not self.lower_bound


def ratio_of(experiment: Experiment, by: Estimating, quantity: str, meaning: Quantity, estimate: float) -> Ratio | None:
    """Set an estimate against its measured value. None where that is unknown, or the estimate is not above 0."""
    side = experiment.side_for(meaning)
    if side is None or not estimate > 0:
        return None
    lower_bound = meaning.grows and bool(side.lower_bound)
    for column in meaning.against:
        measured: float | None = getattr(side, column)
        if measured is not None:
            return Ratio(
                experiment.series, by.name, quantity, meaning, measured, estimate, lower_bound, by.marks, by.method
            )
    return None


def own_ratios(of_wall: Sequence[Ratio]) -> list[Ratio]:
    """Pick one ratio for each measured value, from the wall's own model, which is its first."""
    picked: dict[object, Ratio] = {}
    for each in of_wall:
        if each.estimator == of_wall[0].estimator:
            picked.setdefault((each.meaning.against, each.meaning.side), each)
    return list(picked.values())


def implausible_ratios(ratios: Iterable[Ratio]) -> list[Finding]:
    """Warn of each main strength that is over five times off, as a wrong unit would make it."""
    findings = []
    for each in ratios:
        if each.quantity != MAIN_STRENGTH:
            continue
        too_low = each.ratio < LEAST_PLAUSIBLE and not each.lower_bound
        if too_low or each.ratio > MOST_PLAUSIBLE:
            findings.append(finding("implausible.ratio", estimator=each.estimator, ratio=each.ratio))
    return findings


@dataclass(frozen=True)
class RatioSummary:
    """The mean and the scatter of the ratios of one series, estimator and quantity."""

    series: str
    estimator: str
    quantity: str
    n: int
    mean: float
    sd: float | None
    cov: float | None
    marks: Marks  # those that any of its ratios has


def _summary(group: Sequence[Ratio]) -> RatioSummary:
    values = [each.ratio for each in group]
    mean = statistics.fmean(values)
    sd = statistics.stdev(values) if len(values) > 1 else None
    cov = sd / mean if sd is not None and mean else None
    marks = marks_of_any(each.marks for each in group)
    first = group[0]
    return RatioSummary(first.series, first.estimator, first.quantity, len(values), mean, sd, cov, marks)


def summarise_ratios(ratios: Iterable[Ratio]) -> list[RatioSummary]:
    """Return the statistics of each series, estimator and quantity, in that order. Lower bounds are left out."""
    groups = defaultdict(list)
    for each in ratios:
        if not each.lower_bound:
            groups[each.series, each.estimator, each.quantity].append(each)
    return [_summary(groups[key]) for key in sorted(groups)]
