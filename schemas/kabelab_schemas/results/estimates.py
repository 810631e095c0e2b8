"""The rows of estimates, and of their ratios to experiments."""

from dataclasses import dataclass
from typing import Literal

from kabelab_schemas.results.table import Magnitude, RowRule, Table, Tally, at_most


@dataclass(frozen=True, kw_only=True)
class EstimateRow:
    """One quantity that one model estimates, with its 5th and 95th percentiles."""

    estimator: str
    quantity: str
    value: Magnitude
    unit: str
    p05: Magnitude | None
    p95: Magnitude | None
    unvalidated: bool
    assumed_e50: bool


@dataclass(frozen=True)
class EstimateCurveRow:
    """One point of a model's estimated curve."""

    estimator: str
    drift_rad: float
    load_kn: float


@dataclass(frozen=True, kw_only=True)
class EstimatePanelRow:
    """One panel of a frame: how it is estimated to fail, its strength and its stiffness."""

    estimator: str
    position: str
    bay: Tally
    failure_mode: Literal["crushing", "pull_out"]
    strength_kn: Magnitude
    k_kn_per_rad: Magnitude | None
    drift_pullout_rad: Magnitude | None


@dataclass(frozen=True, kw_only=True)
class RatioRow:
    """Experiment / estimate for one quantity of one model."""

    series: str
    estimator: str
    quantity: str
    experiment: Magnitude
    estimate: Magnitude
    ratio: Magnitude
    lower_bound: bool
    back_fitted: bool
    in_sample: bool
    unvalidated: bool
    assumed_e50: bool


@dataclass(frozen=True, kw_only=True)
class RatioSummaryRow:
    """The mean and scatter of one model's ratios for one quantity, over a series."""

    series: str
    estimator: str
    quantity: str
    n: Tally
    mean: Magnitude
    sd: Magnitude | None
    cov: Magnitude | None
    back_fitted: bool
    in_sample: bool
    unvalidated: bool
    assumed_e50: bool


_QUOTIENT = RowRule(
    "ratio = experiment / estimate",
    lambda rows: (rows.ratio * rows.estimate - rows.experiment).abs() > 1e-9 * rows.experiment,
)
ESTIMATES = Table("estimates", EstimateRow, ("estimator", "quantity"), (at_most("p05", "p95"),))
ESTIMATE_CURVES = Table("estimate_curves", EstimateCurveRow, key=None)
ESTIMATE_PANELS = Table("estimate_panels", EstimatePanelRow, ("estimator", "position", "bay"))
RATIOS = Table("ratios", RatioRow, ("estimator", "quantity"), (_QUOTIENT,))
RATIO_SUMMARY = Table("ratio_summary", RatioSummaryRow, ("series", "estimator", "quantity"), of_test=False)
