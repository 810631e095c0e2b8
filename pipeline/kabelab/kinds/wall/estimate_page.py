"""A wall's estimates beside its experiment."""

from kabelab.figures.charts import Chart, Series, colour
from kabelab.kinds.wall.charts import drift_label
from kabelab.kinds.wall.result import WallResult
from kabelab.report.blocks import ChartList, PageBlock, PageSection, TableBlock, table_of
from kabelab.report.ratios import mark_notes, marked, one_to_one, ratio_text
from kabelab.report.words import Words, digits
from kabelab.studies.estimates.models import EstimatedValue, ModelEstimate

STEP_DIGITS = 5  # enough to follow a calculation by hand
_LAYER_COLUMNS = ("soil", "thickness_mm", "sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg")


def _curves(w: Words, wall: WallResult) -> list[Chart]:
    models = [model for model in wall.estimates.models if len(model.estimate.drift_rad)]
    if not models:
        return []
    series = []
    if wall.sides:
        envelope = wall.sides.evaluated.envelope
        series.append(Series(w.label("experiment"), envelope.x, envelope.load, "bold", colour(0)))
    elif wall.values and (peak := wall.values.p_peak_kn or wall.values.p_max_kn):
        end = max(model.estimate.drift_rad[-1] for model in models)
        series.append(Series(w("measured_peak"), [0, end], [peak, peak], "line", colour(0)))
    for at, model in enumerate(models, 1):
        label = marked(w, model.name, model.marks)
        series.append(Series(label, model.estimate.drift_rad, model.estimate.load_kn, "dashed", colour(at)))
    labels = drift_label(w, wall), w.heading("load_kn")
    return [Chart("estimates", w("estimate_over_experiment"), *labels, series, "drift", from_zero=True)]


def _quantity_cells(w: Words, each: EstimatedValue) -> list[str]:
    """The quantity, its estimate and band, the experiment, and their ratio."""
    quantity = each.quantity
    unit = each.meaning.unit
    band = experiment = compared = ""
    if each.band:
        band = " – ".join(w.value(quantity, end, unit) for end in each.band)
    if each.ratio:
        experiment = w.with_unit(quantity, each.ratio.experiment, unit)
        compared = ratio_text(w, each.ratio)
        if each.ratio.is_unsafe:
            compared += f" ▼ {w('unsafe')}"
    return [w.label(quantity, "quantity"), w.with_unit(quantity, each.value, unit), band, experiment, compared]


def _model_tables(w: Words, model: ModelEstimate) -> list[TableBlock]:
    cells = [_quantity_cells(w, each) for each in model.values]
    headings = [w.label("quantity"), w.label("estimate"), "5 – 95 %", w.label("experiment"), w.label("ratio")]
    filled = [at for at in range(len(headings)) if any(row[at] for row in cells)]
    rows = [[row[at] for at in filled] for row in cells]
    steps = [[each.symbol, digits(each.value, STEP_DIGITS), each.unit, each.equation] for each in model.estimate.steps]
    return [
        TableBlock([headings[at] for at in filled], rows, marked(w, model.name, model.marks)),
        table_of(w, model.layers, _LAYER_COLUMNS, "Layer", caption=w("layers_of", name=model.name), folded=True),
        TableBlock(
            [w("symbol"), w.label("value"), w.label("unit"), w("equation")],
            steps,
            w("working", name=model.name, source=w.keyword(model.type)),
            folded=True,
        ),
    ]


def estimate_section(w: Words, wall: WallResult) -> PageSection:
    models = [model for model in wall.estimates.models if model.values]
    charts = _curves(w, wall)
    strengths = [each for each in wall.estimates.ratios if each.meaning.is_strength and each.meaning.unit == "kN"]
    if strengths:
        charts.append(one_to_one(w, strengths, "ratios", w("experiment_against_estimate"), lambda each: each.estimator))
    blocks: list[PageBlock] = [ChartList(charts)] if charts else []
    blocks += mark_notes(w, [model.marks for model in models])
    for model in models:
        blocks += _model_tables(w, model)
    return PageSection(w.label("estimates", "tables"), blocks)
