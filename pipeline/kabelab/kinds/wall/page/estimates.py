"""A wall's estimates beside its experiment."""

from dataclasses import replace

from kabelab.estimates.models import EstimatedValue, ModelEstimate
from kabelab.estimates.ratios import Ratio
from kabelab.figures.charts import Chart, Series, colour
from kabelab.kinds.wall.page.charts import drift_label
from kabelab.kinds.wall.page.estimate_levels import levels
from kabelab.kinds.wall.page.panels import panel_blocks, panel_charts, pull_out_notes
from kabelab.kinds.wall.result import WallResult
from kabelab.methods.estimators import rater_terms
from kabelab.methods.estimators.quantities import CALIBRATED
from kabelab.output.blocks import ChartList, Note, PageBlock, PageSection, TableBlock, table_of
from kabelab.output.pages.ratios import mark_notes, marked, one_to_one, ratio_text
from kabelab.output.words import Words, digits

STEP_DIGITS = 5  # enough to follow a calculation by hand
_LAYER_COLUMNS = ("soil", "thickness_mm", "sigma_u_mpa", "c_mpa", "phi_deg", "e50_mpa")  # E50 last, for its mark


def _curves(w: Words, wall: WallResult) -> list[Chart]:
    ends_rad = [model.estimate.drift_rad[-1] for model in wall.estimates.models if len(model.estimate.drift_rad)]
    if not ends_rad:
        return []
    series = []
    if wall.sides:
        envelope = wall.sides.evaluated.envelope
        series.append(Series(w.label("experiment"), envelope.x, envelope.load, "bold", colour(0)))
    elif wall.values and (peak := wall.values.p_peak_kn or wall.values.p_max_kn):
        series.append(Series(w("measured_peak"), [0, max(ends_rad)], [peak, peak], "line", colour(0)))
    for at, model in enumerate(wall.estimates.models, 1):
        if len(model.estimate.drift_rad):
            label = marked(w, w.estimator(model.name), model.marks)
            series.append(Series(label, model.estimate.drift_rad, model.estimate.load_kn, "dashed", colour(at)))
        else:
            series += levels(w, model, {"positive": max(ends_rad)}, colour(at))
    labels = drift_label(w, wall), w.heading("load_kn")
    return [Chart("estimates", w("estimate_over_experiment"), *labels, series, "drift", from_zero=True)]


def _quantity_cells(w: Words, each: EstimatedValue) -> list[str]:
    """Format one quantity's row: name, estimate, band from the soil or a calibration, experiment and ratio."""
    quantity = each.quantity.removeprefix("bilinear_")  # so that a multiplier is cut down, as a measured one is
    unit = each.meaning.unit
    band = experiment = compared = ""
    if each.band:
        band = " – ".join(w.value(quantity, end, unit) for end in each.band)
    if each.ratio:
        experiment = w.with_unit(quantity, each.ratio.experiment, unit)
        compared = ratio_text(w, each.ratio)
        if each.ratio.is_unsafe:
            compared += f" ▼ {w('unsafe')}"
    bands = ["", band] if each.quantity == CALIBRATED else [band, ""]
    return [w.label(each.quantity, "quantity"), w.with_unit(quantity, each.value, unit), *bands, experiment, compared]


def _quantity_table(w: Words, model: ModelEstimate) -> TableBlock:
    cells = [_quantity_cells(w, each) for each in model.values]
    if model.governs:
        cells.append([w("estimate_governs"), w.keyword(model.governs), "", "", "", ""])
    bands = [w("estimate_band"), w("estimate_band_calibrated")]
    headings = [w.label("quantity"), w.label("estimate"), *bands, w.label("experiment"), w.label("ratio")]
    filled = [at for at in range(len(headings)) if any(row[at] for row in cells)]
    rows = [[row[at] for at in filled] for row in cells]
    return TableBlock([headings[at] for at in filled], rows, marked(w, w.estimator(model.name), model.marks))


def _calibration_notes(w: Words, model: ModelEstimate) -> list[Note]:
    calibration = model.calibration
    if calibration is None:
        return []
    series = marked(w, w.series(model.calibrate_on or ""), calibration.marks)
    return [Note(w("calibrated_on", series=series, count=calibration.n, factor=calibration.factor))]


def _layer_table(w: Words, model: ModelEstimate) -> TableBlock:
    caption = w("layers_of", name=w.estimator(model.name))
    table = table_of(w, model.layers, _LAYER_COLUMNS, "Layer", caption=caption, folded=True)
    rows = []
    for layer, (*cells, e50) in zip(model.layers, table.rows, strict=True):
        rows.append([*cells, w("marked", text=e50, marks=w("estimate_assumed")) if layer.assumed_e50 else e50])
    return replace(table, rows=rows)


def _band_notes(w: Words, models: list[ModelEstimate]) -> list[Note]:
    has_band = any(each.band and each.quantity != CALIBRATED for model in models for each in model.values)
    return [Note(w("estimate_band_note"))] if has_band else []


def _model_blocks(w: Words, model: ModelEstimate) -> list[PageBlock]:
    steps = [[each.symbol, digits(each.value, STEP_DIGITS), each.unit, each.equation] for each in model.estimate.steps]
    return [
        _quantity_table(w, model),
        *_calibration_notes(w, model),
        *panel_blocks(w, model),
        _layer_table(w, model),
        TableBlock(
            [w("symbol"), w.label("value"), w.label("unit"), w("equation")],
            steps,
            w("working", name=w.estimator(model.name), source=w.keyword(model.type)),
            folded=True,
        ),
    ]


def _is_own_strength(ratio: Ratio) -> bool:
    """Whether a ratio is of a load that the model itself gives. Derived loads would only crowd the figure."""
    is_derived = ratio.quantity in rater_terms.QUANTITIES or ratio.quantity == CALIBRATED
    return ratio.meaning.is_strength and ratio.meaning.unit == "kN" and not is_derived


def _rating_notes(w: Words, models: list[ModelEstimate]) -> list[Note]:
    quantities = {each.quantity for model in models for each in model.values}
    if "bilinear_multiplier" in quantities:
        return [Note(w("estimate_rated"))]
    return [Note(w("estimate_unrated"))] if "bilinear_p_y" in quantities else []


def estimate_section(w: Words, wall: WallResult) -> PageSection:
    """Make the section of estimates: their charts, and each model's values and working."""
    models = [model for model in wall.estimates.models if model.values]
    charts = _curves(w, wall)
    if strengths := list(filter(_is_own_strength, wall.estimates.ratios)):
        charts.append(
            one_to_one(
                w, strengths, "ratios", w("experiment_against_estimate"), lambda each: w.estimator(each.estimator)
            )
        )
    frames = [model for model in models if model.estimate.panels]
    for number, model in enumerate(frames, 1):
        charts += panel_charts(w, model, f"panels-{number}")
    blocks: list[PageBlock] = [ChartList(charts)] if charts else []
    blocks += mark_notes(w, [model.marks for model in models])
    for model in models:
        blocks += _model_blocks(w, model)
    blocks += _band_notes(w, models)
    blocks += pull_out_notes(w, models)
    blocks += _rating_notes(w, models)
    return PageSection(w.label("estimates", "tables"), blocks)
