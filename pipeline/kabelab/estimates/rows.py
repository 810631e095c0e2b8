"""Estimates and ratios as the rows of their tables."""

from collections.abc import Iterable, Sequence
from typing import Any

from kabelab.estimates.models import EstimatedValue, ModelEstimate
from kabelab.estimates.ratios import Ratio, summarise_ratios
from kabelab_schemas.results import estimates
from kabelab_schemas.results.table import Rows


def _estimate_row(model: ModelEstimate, each: EstimatedValue) -> estimates.EstimateRow:
    p05, p95 = each.band or (None, None)
    return estimates.EstimateRow(
        estimator=model.name,
        quantity=each.quantity,
        value=each.value,
        unit=each.meaning.unit,
        p05=p05,
        p95=p95,
        unvalidated=model.marks.unvalidated,
        assumed_e50=model.marks.assumed_e50,
    )


def panel_rows(model: ModelEstimate) -> list[estimates.EstimatePanelRow]:
    """Return a table row for each panel of a frame's estimate."""
    return [
        estimates.EstimatePanelRow(
            estimator=model.name,
            position=panel.position,
            bay=panel.bay,
            failure_mode=panel.failure_mode,
            strength_kn=panel.strength_kn,
            k_kn_per_rad=panel.k_kn_per_rad,
            drift_pullout_rad=panel.drift_pullout_rad,
        )
        for panel in model.estimate.panels
    ]


def _ratio_row(each: Ratio) -> estimates.RatioRow:
    return estimates.RatioRow(
        series=each.series,
        estimator=each.estimator,
        quantity=each.quantity,
        experiment=each.experiment,
        estimate=each.estimate,
        ratio=each.ratio,
        lower_bound=each.lower_bound,
        back_fitted=each.marks.back_fitted,
        in_sample=each.marks.in_sample,
        unvalidated=each.marks.unvalidated,
        assumed_e50=each.marks.assumed_e50,
    )


def estimate_rows(models: Sequence[ModelEstimate]) -> list[Rows[Any]]:
    """Return a wall's rows of four tables: the estimates, their curves, their panels and their ratios."""
    values, points, panels, ratios = [], [], [], []
    for model in models:
        values += [_estimate_row(model, each) for each in model.values]
        curve = zip(model.estimate.drift_rad.tolist(), model.estimate.load_kn.tolist(), strict=True)
        points += [estimates.EstimateCurveRow(model.name, drift, load) for drift, load in curve]
        panels += panel_rows(model)
        ratios += [_ratio_row(each) for each in model.ratios]
    return [
        estimates.ESTIMATES.of(values),
        estimates.ESTIMATE_CURVES.of(points),
        estimates.ESTIMATE_PANELS.of(panels),
        estimates.RATIOS.of(ratios),
    ]


def summary_rows(ratios: Iterable[Ratio]) -> Rows[estimates.RatioSummaryRow]:
    """Return the rows of the table that summarises the ratios."""
    return estimates.RATIO_SUMMARY.of(
        estimates.RatioSummaryRow(
            series=each.series,
            estimator=each.estimator,
            quantity=each.quantity,
            n=each.n,
            mean=each.mean,
            sd=each.sd,
            cov=each.cov,
            back_fitted=each.marks.back_fitted,
            in_sample=each.marks.in_sample,
            unvalidated=each.marks.unvalidated,
            assumed_e50=each.marks.assumed_e50,
        )
        for each in summarise_ratios(ratios)
    )
