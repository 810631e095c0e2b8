"""A frame's panels: how each is estimated to fail, and its own curves."""

from kabelab.arrays import Floats, thin
from kabelab.estimates.models import ModelEstimate
from kabelab.figures.charts import Chart, LineStyle, Series, colour
from kabelab.methods.estimators.estimate import CURVE_TOLERANCE, PanelEstimate
from kabelab.output.blocks import Note, PageBlock, TableBlock
from kabelab.output.words import Words

MOST_DRAWN = 6  # panels: each has three lines, and more would hide one another
_COLUMNS = ("strength_kn", "k_kn_per_rad", "drift_pullout_rad")


def _name(w: Words, panel: PanelEstimate) -> str:
    return w("panel_in_bay", position=w.keyword(panel.position), bay=panel.bay)


def _line(label: str, drift: Floats, load: Floats, style: LineStyle, shade: str) -> Series:
    kept = thin(drift, load, CURVE_TOLERANCE * load.max())
    return Series(label, drift[kept], load[kept], style, shade)


def panel_charts(w: Words, model: ModelEstimate, name: str) -> list[Chart]:
    """Draw each panel's curve. One that pulls out also gets the two curves that it passes between."""
    series = []
    for at, panel in enumerate(model.estimate.panels[:MOST_DRAWN]):
        curves = panel.curves
        label = _name(w, panel)
        series.append(_line(label, curves.drift_rad, curves.load_kn, "line", colour(at)))
        if panel.failure_mode == "pull_out":
            series.append(_line(w("panel_held", panel=label), curves.drift_rad, curves.held_kn, "dotted", colour(at)))
            series.append(
                _line(w("panel_out", panel=label), curves.drift_rad, curves.pulled_out_kn, "dashed", colour(at))
            )
    if not series:
        return []
    labels = w("panel_drift"), w("panel_shear")
    return [Chart(name, w("panel_curves", name=w.estimator(model.name)), *labels, series, "drift", from_zero=True)]


def panel_blocks(w: Words, model: ModelEstimate) -> list[PageBlock]:
    """Make the table of a frame's panels: failure mode, strength and stiffness."""
    panels = model.estimate.panels
    if not panels:
        return []
    known = [name for name in _COLUMNS if any(getattr(panel, name) is not None for panel in panels)]
    headings = [w.heading(name, "estimate_panels") for name in ("position", "failure_mode", *known)]
    rows = []
    for panel in panels:
        numbers = [w.value(name, getattr(panel, name)) for name in known]
        rows.append([_name(w, panel), w.keyword(panel.failure_mode), *numbers])
    return [TableBlock(headings, rows, w("panels_of", name=w.estimator(model.name)))]


def pull_out_notes(w: Words, models: list[ModelEstimate]) -> list[Note]:
    """Return the note on pull-out, if any model estimates a drift for it."""
    has_pull_out = any("drift_pullout" in model.estimate.quantities for model in models)
    return [Note(w("pull_outs_seen"))] if has_pull_out else []
