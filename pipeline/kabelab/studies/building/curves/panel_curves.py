"""The curve of rows that give their sizes: from a soil of the lab, or from the design data sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from kabelab.arrays import Points
from kabelab.estimates.jobs import EstimateJob
from kabelab.estimates.ratios import Marks
from kabelab.methods.estimators.standard_skeleton import standard_skeleton
from kabelab.methods.storey.framed_panels import CurvedPanel, eq_12_over_printed, framed_curve
from kabelab.methods.storey.summing import NO_LOAD
from kabelab.studies.building.curves.lab_sources import SOILS, LabSources
from kabelab.studies.building.curves.modelled_curves import Modelled, modelled, series_errors
from kabelab.studies.building.curves.shared_columns import ITS_OWN, ColumnBounds, bays_of, weaker_of
from kabelab.studies.building.curves.sourced_curve import CurveSource, SourcedCurve
from kabelab.studies.building.table.listed_wall import ListedWall, of_all
from kabelab.studies.design.designed_wall import TESTED_SIGMA_U_MPA, TESTED_THICKNESS_MM
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.sheets.wall.models import Layer, Panel

LOWEST_FULL_MM = 1500  # a lower panel leaves an opening in any storey
OVER_PRINTED = 1.1  # eq. 12 and the printed values differ by up to 4 % where they agree
# Those of Ochi's walls and frames, whose columns are as slight as a house's usually are.
USUAL = dict(
    lath_mm=17, column_width_mm=105, column_depth_mm=105, column_e_mpa=7000, lintel_width_mm=105, lintel_depth_mm=50,
    lintel_e_mpa=7000, storey_height_mm=2625,
)  # fmt: skip
_COLUMNS = ("column_width_mm", "column_depth_mm", "column_e_mpa")
_LINTELS = ("lintel_width_mm", "lintel_depth_mm", "lintel_e_mpa")
_JOINTS = ("pullout_kn", "hardware_kn")


class _FrameSizes:
    """The sizes that a frame's rows give. It takes the usual one for any that they lack, and remembers that."""

    def __init__(self, rows: Sequence[ListedWall], storey_height_mm: float | None, of_columns: float) -> None:
        self.rows = rows
        self._of_columns = of_columns  # the share of their section that this frame has
        self.assumed: dict[str, float] = {}
        self._usual: dict[str, float] = {**USUAL, "storey_height_mm": storey_height_mm or USUAL["storey_height_mm"]}
        if side := self.given("column_width_mm") or self.given("column_depth_mm"):  # a column is usually square
            self._usual |= dict(column_width_mm=side, column_depth_mm=side)

    def given(self, key: str) -> float | None:
        """Return the one value that the rows give, if any."""
        giving = [row for row in self.rows if key in row.numbers]
        for row in giving[1:]:
            if row.numbers[key] != giving[0].numbers[key]:
                raise InputError(row.says("sheet_invalid.walls_frame", column=key, first=giving[0].row))
        return giving[0].numbers[key] if giving else None

    def assuming(self, key: str) -> float:
        """Return the usual value."""
        return self.assumed.setdefault(key, self._usual[key])

    def of(self, *keys: str) -> dict[str, float]:
        """Return these sizes, the columns' among them, under the keys that the models know them by."""
        sizes = {key.removeprefix("storey_"): self.given(key) or self.assuming(key) for key in keys}
        sizes["column_depth_mm"] *= self._of_columns  # their stiffness and their strength both go with it
        return sizes


def _require_opening(rows: Sequence[ListedWall], height_mm: float) -> None:
    """Refuse small walls that leave a column no free length."""
    bays = bays_of(rows)
    for column in range(max(bays) + 1):
        beside = [row for row, bay in zip(rows, bays, strict=True) if column in (bay - 1, bay)]
        held = {"hanging": 0.0, "sill": 0.0}
        for row in beside:
            held[row.position] = max(held[row.position], row.numbers["height_mm"])
        if sum(held.values()) >= height_mm:
            raise InputError(beside[-1].says("sheet_invalid.walls_no_opening", height=height_mm))


def _layer(row: ListedWall, sizes: _FrameSizes, lab: LabSources) -> tuple[Layer, list[Finding]]:
    """Return a row's soil as one layer, with warnings of what lies outside Ochi's tests."""
    name = row.words["soil"]
    if not lab.named(name, *SOILS):
        raise InputError(row.says("sheet_invalid.walls_no_soil", name=name, nearest=lab.nearest("soil", name)))
    if (soil := lab.find_soil(name)) is None:
        raise InputError(row.says("sheet_invalid.walls_failed", name=name))
    if soil.phi_deg is None:
        raise InputError(row.says("sheet_invalid.walls_no_phi", name=name))
    lath_mm = row.numbers["lath_mm"] if "lath_mm" in row.numbers else sizes.assuming("lath_mm")
    soil_mm = row.numbers["thickness_mm"] - lath_mm
    if soil_mm <= 0:
        raise InputError(row.says("sheet_invalid.walls_lath", lath=lath_mm))
    findings = []
    for case, value, (low, high) in (
        ("untested_thickness", soil_mm, TESTED_THICKNESS_MM),
        ("untested_soil", soil.sigma_u_mpa, TESTED_SIGMA_U_MPA),
    ):
        if value is not None and not low <= round(value, 2) <= high:
            findings.append(row.says(f"out_of_range.{case}", low=low, high=high))
    return Layer(thickness_mm=soil_mm, soil=name), findings


def _run(rows: Sequence[ListedWall], model: str, inputs: Mapping[str, object], lab: LabSources) -> Modelled:
    series = next((row.words["calibrate_on"] for row in rows if "calibrate_on" in row.words), None)
    return modelled(EstimateJob(model, model, inputs, Marks(False, False), model, series), lab)


def _from_soils(rows: Sequence[ListedWall], sizes: _FrameSizes, lab: LabSources) -> SourcedCurve:
    """Estimate a full wall by `mud_wall`, or a frame's small walls by `mud_frame`."""
    layers, doubts = zip(*(_layer(row, sizes, lab) for row in rows), strict=True)
    clear = [dict(width_mm=row.numbers["width_mm"], height_mm=row.numbers["height_mm"]) for row in rows]
    if rows[0].is_small:
        timber = sizes.of("storey_height_mm", *_COLUMNS, *_LINTELS)
        _require_opening(rows, timber["height_mm"])
        panels = [
            Panel.model_validate(dict(position=row.position, bay=bay, layers=[layer], **size))
            for row, bay, layer, size in zip(rows, bays_of(rows), layers, clear, strict=True)
        ]
        limits = {key: sizes.given(key) for key in ("column_fb_mpa", *_JOINTS)}
        found = _run(rows, "mud_frame", dict(panels=panels, **timber, **limits), lab)
    else:
        found = _run(rows, "mud_wall", dict(layers=list(layers), **clear[0], **sizes.of(*_COLUMNS)), lab)
    curve = Points(found.estimate.drift_rad, found.estimate.load_kn)
    soils = tuple(dict.fromkeys(lab.named(row.words["soil"], *SOILS)[0].test.id for row in rows))
    return SourcedCurve(
        rows=rows,
        source=CurveSource(found.method, found.validation, ", ".join(soils), soils),
        in_storey=curve,
        alone=[Points(panel.curves.drift_rad, panel.curves.load_kn) for panel in found.estimate.panels] or [curve],
        errors=found.errors,
        assumed=sizes.assumed | found.assumed,
        findings=[*(each for own in doubts for each in own), *of_all(rows, found.findings)],
    )


def _design_curve(row: ListedWall) -> tuple[Points, list[Finding]]:
    width_mm, height_mm = row.numbers["width_mm"], row.numbers["height_mm"]
    curves = row.words.get("curves", "standard")
    estimate = standard_skeleton(
        panel="small" if row.is_small else "full",
        width_mm=width_mm,
        height_mm=height_mm,
        thickness_mm=row.numbers["thickness_mm"],
        curves=curves,
        sigma_u_mpa=row.numbers.get("sigma_u_mpa"),
    )
    findings = list(map(row.own, estimate.findings))
    if "sigma_u_mpa" in row.numbers:
        findings.append(row.says("unused.walls_sigma_u"))
    if row.is_small and curves == "standard" and (ratio := eq_12_over_printed(width_mm, height_mm)) > OVER_PRINTED:
        findings.append(row.says("implausible.walls_eq_12", ratio=round(ratio, 1)))
    return Points(estimate.drift_rad, estimate.load_kn), findings


def _from_design_sheet(rows: Sequence[ListedWall], sizes: _FrameSizes, lab: LabSources) -> SourcedCurve:
    """Take the design data sheet's curves, and set those of a storey's small walls between their columns."""
    alone, doubts = zip(*map(_design_curve, rows), strict=True)
    findings = [found for own in doubts for found in own]
    first = rows[0]
    if not first.is_small:
        errors, of_series = series_errors(lab, "standard_skeleton", first.words.get("calibrate_on"))
        source = CurveSource("standard_skeleton", "published")
        findings += map(first.own, of_series)
        return SourcedCurve(rows=rows, source=source, in_storey=alone[0], alone=alone, errors=errors, findings=findings)
    if not first.place.direction:  # it is in no storey, so only the panel's own spring is wanted
        source = CurveSource("design_panel", "unvalidated")
        return SourcedCurve(rows=rows, source=source, in_storey=NO_LOAD, alone=alone, findings=findings)
    timber = sizes.of("storey_height_mm", *_COLUMNS)
    _require_opening(rows, timber["height_mm"])
    panels = [
        CurvedPanel(row.position, bay, row.numbers["width_mm"], row.numbers["height_mm"], curve)
        for row, bay, curve in zip(rows, bays_of(rows), alone, strict=True)
    ]
    curve, of_columns = framed_curve(panels, column_fb_mpa=sizes.given("column_fb_mpa"), **timber)
    of_joints = finding("unused.walls_pullout" if any(map(sizes.given, _JOINTS)) else "estimate_note.walls_joints_hold")
    findings += of_all(rows, [*of_columns, of_joints])
    source = CurveSource("design_in_frame", "unvalidated")
    return SourcedCurve(
        rows=rows, source=source, in_storey=curve, alone=alone, assumed=sizes.assumed, findings=findings
    )


def panel_curve(
    rows: Sequence[ListedWall], storey_height_mm: float | None, columns: ColumnBounds, lab: LabSources
) -> SourcedCurve:
    """Return the curve of one full wall, or of the small walls of one frame. `storey_height_mm` is any that is known."""
    first = rows[0]
    for row in rows[1:]:
        if row.count != first.count or ("soil" in row.words) != ("soil" in first.words):
            key = "count" if row.count != first.count else "soil"
            raise InputError(row.says("sheet_invalid.walls_frame", column=key, first=first.row))
    from_rows = _from_soils if "soil" in first.words else _from_design_sheet
    sourced = from_rows(rows, _FrameSizes(rows, storey_height_mm, columns.least), lab)
    if columns != ITS_OWN:
        return weaker_of(sourced, from_rows(rows, _FrameSizes(rows, storey_height_mm, columns.most), lab), columns)
    if not first.is_small and (height := first.numbers["height_mm"]) < LOWEST_FULL_MM:
        return replace(sourced, findings=[*sourced.findings, first.says("implausible.low_wall", height=height)])
    return sourced
