"""Photos with their measurements drawn over them, and crack growth."""

from typing import Any

from kabelab.figures.charts import Chart, Series, columns, grouped
from kabelab.kinds.reduced import Reduced
from kabelab.report.blocks import Figures, Note, Photos, Section, View, grid
from kabelab.report.wall_charts import drift_label
from kabelab.report.words import Words

_COLUMNS = (
    "photo",
    "stage",
    "panel",
    "face",
    "total_length_mm",
    "h_prime_mm",
    "h_prime_ratio",
    "h_prime_source",
    "h_prime_measured_mm",
    "corners_source",
)


def _growth(w: Words, view: View) -> list[Chart]:
    staged = sorted(
        (row for row in view["rows"].get("cracks", []) if row.get("drift_rad") is not None),
        key=lambda row: row["drift_rad"],
    )
    faces = grouped([row | dict(where=" ".join(filter(None, [row["panel"], row["face"]]))) for row in staged], "where")
    series = [
        Series(f"{w.label(name)} {where}".strip(), *points, "joined")
        for where, rows in faces.items()
        for name in ("total_length_mm", "h_prime_mm")
        if len((points := columns(rows, "drift_rad", name))[0]) > 1
    ]
    return (
        [Chart("crack-growth", w("crack_growth"), drift_label(w, view), w("length"), series, "drift", from_zero=True)]
        if series
        else []
    )


def photos(w: Words, view: View, reduced: Reduced) -> Section:
    rows, drawn, charts = view["rows"].get("cracks", []), reduced.drawings.get("photos", []), _growth(w, view)
    blocks: list[Any] = [grid(w, rows, _COLUMNS), Note(w("method_cracks"))] if rows else []
    return Section(w.label("photos"), blocks + [Figures(charts)] * bool(charts) + [Photos(drawn)] * bool(drawn))
