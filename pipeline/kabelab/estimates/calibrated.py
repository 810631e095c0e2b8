"""Adds what a series of tests shows to a wall's estimates: a calibrated strength, and the lab's own mean ratio."""

from collections.abc import Callable
from dataclasses import replace

from kabelab.estimates.calibration import LEAST_TESTS, Calibration, StrengthRatios
from kabelab.estimates.models import EstimatedValue, ModelEstimate, Percentiles
from kabelab.methods.estimators import ESTIMATORS
from kabelab.methods.estimators.quantities import CALIBRATED, MAIN_STRENGTH
from kabelab_schemas.findings import Finding, finding

SeriesRatios = Callable[[str], StrengthRatios]  # by the series' name
COUNTED_EXACTLY = 20  # tests. From here on, one more says little


def _calibrated_value(plain: EstimatedValue, calibration: Calibration) -> EstimatedValue:
    value = plain.value * calibration.factor
    band = Percentiles(plain.value * calibration.p05, plain.value * calibration.p95)
    ratio = replace(plain.ratio, quantity=CALIBRATED, estimate=value) if plain.ratio else None
    return EstimatedValue(CALIBRATED, value, plain.meaning, band, ratio)


def calibrated(model: ModelEstimate, test_id: str, ratios_in: SeriesRatios) -> tuple[ModelEstimate, list[Finding]]:
    """Add `p_max_calibrated` to a model's values, if the sheet asks for it. The wall's own test is left out."""
    if model.calibrate_on is None:
        return model, []
    pool = ratios_in(model.calibrate_on).pool(model.method, model.name)
    calibration = pool.calibration(without=test_id)
    if calibration is None:
        too_few = finding(
            "few_specimens.calibration",
            estimator=model.name,
            method=model.method,
            series=model.calibrate_on,
            count=pool.count(test_id),
            least=LEAST_TESTS,
        )
        return model, [too_few]
    values = []
    for each in model.values:
        values.append(each)
        if each.quantity == MAIN_STRENGTH:
            values.append(_calibrated_value(each, calibration))
    return replace(model, values=tuple(values), calibration=calibration), []


def _roughly(count: int) -> str:
    """Write a count, rounded down to one digit if it is large: 1,234 is "1000+"."""
    if count < COUNTED_EXACTLY:
        return str(count)
    step = 10 ** (len(str(count)) - 1)
    return f"{count // step * step}+"


def own_ratio_caution(model: ModelEstimate, series: str | None, ratios_in: SeriesRatios) -> Finding | None:
    """Return a note that sets the series' mean ratio beside the paper's, or None unless both have one.

    Every wall of the series has it on its page. Its numbers are rounded, or each new wall would have them all drawn
    again.
    """
    published = ESTIMATORS[model.type].published_ratio
    if series is None or published is None or model.method != model.type:
        return None
    own = ratios_in(series).pool(model.method, model.name).own
    if own is None:
        return None
    return finding(
        "estimate_note.own_ratio",
        estimator=model.name,
        published=published,
        mean=round(own.mean, 2),
        count=_roughly(own.n),
        series=series,
    )
