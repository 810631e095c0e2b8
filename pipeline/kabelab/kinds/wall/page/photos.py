"""The table and the figures of a wall's cracks."""

from collections.abc import Sequence
from math import nan

from kabelab.figures.charts import GREY, INK, Chart, LineStyle, Series, colour, grouped, points_of
from kabelab.kinds.wall.page.charts import drift_label
from kabelab.kinds.wall.result import WallResult
from kabelab.output.blocks import ChartList, Note, PageBlock, table_of
from kabelab.output.exhibits import CrackMap, CrackStage, Exhibits, Pixels
from kabelab.output.overlays import box_corners, closed
from kabelab.output.words import Words
from kabelab_schemas.text.terms import one_in

TALLEST_MAP = 2  # times a figure's usual height, at which a slender panel would be too small to read
_CRACK_COLUMNS = (
    "photo", "stage", "panel", "face", "basis", "total_length_mm", "h_prime_mm", "h_prime_lower_bound", "h_prime_ratio",
    "h_prime_source", "h_prime_measured_mm", "spalled_area_mm2", "hidden_share", "corners_source",
)  # fmt: skip
_MOVEMENT_COLUMNS = (
    "photo",
    "stage",
    "max_opening_mm",
    "max_slip_mm",
    "smallest_jump_mm",
    "drift_rad",
    "camera_drift_rad",
)


def _crack_growth(w: Words, wall: WallResult) -> list[Series]:
    staged = sorted(wall.cracks, key=lambda row: row.drift_rad or 0)  # one from before the test has no drift
    series = []
    for where, rows in grouped(staged, lambda row: " ".join(filter(None, [row.panel, row.face]))).items():
        lengths = {
            "total_length_mm": points_of((row.drift_rad, row.total_length_mm) for row in rows),
            "h_prime_mm": points_of((row.drift_rad, row.h_prime_mm) for row in rows if not row.h_prime_lower_bound),
        }
        for name, (drifts, values) in lengths.items():
            if len(drifts) > 1:
                series.append(Series(f"{w.label(name)} {where}".strip(), drifts, values, "joined"))
    return series


def _strokes(label: str, lines: Sequence[Pixels], style: LineStyle, shade: str) -> Series:
    """Draw many lines with one entry in the legend. A NaN after each one breaks the line."""
    points = [point for line in lines for point in (*line, (nan, nan))]
    return Series(label, [x for x, _ in points], [y for _, y in points], style, shade)


def _stage_label(w: Words, stage: CrackStage, is_only: bool) -> str:
    if stage.stage is None:
        return w("crack_map_cracks" if is_only else "crack_map_no_stage")
    if stage.stage not in ("peak", "yield"):
        return f"{stage.stage} rad"
    return w.keyword(stage.stage) + (f" ({one_in(stage.drift_rad)} rad)" if stage.drift_rad else "")


def _map_chart(w: Words, name: str, crack_map: CrackMap) -> Chart:
    series = [_strokes("", [closed(box_corners(0, 0, *crack_map.size_mm))], "line", GREY)]
    if old := [line for stage in crack_map.stages if stage.stage == "before" for line in stage.lines]:
        series.append(_strokes(w("crack_map_old"), old, "dashed", GREY))
    cracked = [stage for stage in crack_map.stages if stage.lines and stage.stage != "before"]
    for at, stage in enumerate(cracked):
        series.append(_strokes(_stage_label(w, stage, len(crack_map.stages) == 1), stage.lines, "line", colour(at)))
    if crack_map.spalled:
        series.append(_strokes(w("crack_map_spalled"), crack_map.spalled, "dashed", INK))
    if crack_map.hidden:
        series.append(_strokes(w("crack_map_hidden"), crack_map.hidden, "dotted", GREY))
    title = ": ".join(filter(None, [w("crack_map"), crack_map.place]))
    width_mm, height_mm = crack_map.size_mm
    height = min(max(height_mm / width_mm, 1), TALLEST_MAP)
    return Chart(name, title, w("crack_map_across"), w("crack_map_up"), series, equal=True, height=height)


def crack_blocks(w: Words, wall: WallResult, exhibits: Exhibits) -> list[PageBlock]:
    """Make the table of cracks, the crack maps and the chart of their growth."""
    if not wall.cracks:
        return []
    charts = []
    for number, crack_map in enumerate(exhibits.crack_maps, 1):
        charts.append(_map_chart(w, "crack-map" if number == 1 else f"crack-map-{number}", crack_map))
    if series := _crack_growth(w, wall):
        x_label = drift_label(w, wall)
        charts.append(Chart("crack-growth", w("crack_growth"), x_label, w("length"), series, "drift", from_zero=True))
    blocks: list[PageBlock] = [table_of(w, wall.cracks, _CRACK_COLUMNS, "cracks"), Note(w("method_cracks"))]
    if compared := [row for row in wall.cracks if row.basis == "movement" or row.camera_drift_rad is not None]:
        blocks.append(table_of(w, compared, _MOVEMENT_COLUMNS, "cracks"))
    if any(row.basis == "movement" for row in wall.cracks):
        blocks.append(Note(w("method_movement")))
    if any(row.camera_drift_rad is not None for row in wall.cracks):
        blocks.append(Note(w("method_camera")))
    if charts:
        blocks.append(ChartList(charts))
    if exhibits.crack_maps:
        blocks.append(Note(w("crack_map_method")))
    return blocks
