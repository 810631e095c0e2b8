"""Read a wall's other gauges: those on its columns, and on a block wall's bolts, edges and top."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kabelab.arrays import Floats
from kabelab.kinds.wall.record import FACES, Drifts
from kabelab.kinds.wall.result import GaugeRows
from kabelab.methods.hysteresis.envelope import SIGNS, Envelope
from kabelab.methods.hysteresis.loops import Loops, ModelledSide
from kabelab.methods.wall import gauge_formulas
from kabelab.methods.wall.stages import along, drift_stages
from kabelab_schemas.findings import Finding, finding, refuse
from kabelab_schemas.results.table import SideName
from kabelab_schemas.results.wall import BoltRow, ColumnPart, ColumnShareRow, DeformationRow, FlexureRow, TwistRow
from kabelab_schemas.sheets.wall.sheet import WallSheet

EQUILIBRIUM = 0.2  # the columns' shears may miss the load by this share, since E is known no better
TENSIONED = 0.05  # of its largest: a bolt that starts below this was zeroed after it was tightened
Readings = Mapping[str, Floats]


@dataclass(frozen=True)
class Gauged:
    """The rows, record columns and findings that the other gauges give."""

    rows: GaugeRows = field(default_factory=GaugeRows)
    columns: dict[str, Floats] = field(default_factory=dict)  # for record.csv
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class _Stage:
    name: str
    sign: int
    envelope: Envelope
    drift_rad: float

    @property
    def signed_drift(self) -> float:
        return self.sign * self.drift_rad

    def signed(self, channel: Floats) -> float | None:
        return along(self.envelope, channel, self.drift_rad)

    def magnitude(self, channel: Floats) -> float | None:
        value = self.signed(channel)
        return None if value is None else self.sign * value


def _stages(loops: Loops, side: SideName, named: Mapping[str, float], prefix: str = "") -> list[_Stage]:
    """List the drifts at which the gauges are read: the named points, and the protocol's with `prefix` on their names."""
    envelope = loops.envelopes[side]
    drifts = {name: at for name, at in named.items() if at <= envelope.end}
    drifts |= {prefix + name: at for name, at in drift_stages(envelope, loops.x).items()}
    stages = [_Stage(name, SIGNS[side], envelope, at) for name, at in drifts.items()]
    return sorted(stages, key=lambda stage: stage.drift_rad)


def _shears(sheet: WallSheet, channels: Readings) -> dict[str, Floats]:
    """Compute each column's shear in kN from its strain gauges, by the column's id."""
    shears = {}
    unread = np.full(len(channels["load"]), np.nan)
    for at, column in enumerate(sheet.columns, 1):
        if column.e_mpa and column.width_mm and column.depth_mm and column.gauge_distance_mm and column.upper:
            strains = [channels.get(f"columns[{at}].{face}", unread) for face in FACES]
            section = (column.e_mpa, column.width_mm, column.depth_mm)
            upper = gauge_formulas.moment_nmm(strains[0], strains[1], *section)
            lower = gauge_formulas.moment_nmm(strains[2], strains[3], *section)
            shears[column.id] = gauge_formulas.shear_kn(lower, upper, column.gauge_distance_mm)
    return shears


def _shares(shears: Readings, load: Floats, stages: Sequence[_Stage]) -> tuple[list[ColumnShareRow], list[Finding]]:
    rows, findings = [], []
    for stage in stages if shears else []:
        read = {name: stage.magnitude(shear) for name, shear in shears.items()}
        total = None if None in read.values() else sum(shear or 0 for shear in read.values())
        for name, shear in read.items():
            share = shear / total if total and shear is not None else None
            rows.append(
                ColumnShareRow(column=name, stage=stage.name, drift_rad=stage.drift_rad, shear_kn=shear, share=share)
            )
        carried = stage.magnitude(load)
        is_judged = stage.name in ("yield", "peak")
        if is_judged and total is not None and carried and abs(total / carried - 1) > EQUILIBRIUM:
            findings.append(finding("equilibrium.columns", total=total, load=carried))
    return rows, findings


def _deformations(sheet: WallSheet, channels: Readings, stages: Sequence[_Stage]) -> list[DeformationRow]:
    rows = []
    top = channels.get("top")
    bottom = channels.get("bottom", np.zeros(len(channels["load"])))
    for at, column in enumerate(sheet.columns, 1):
        if not (column.at_lintel or column.at_sill):
            continue
        lintel = channels.get(f"columns[{at}].at_lintel")
        sill = channels.get(f"columns[{at}].at_sill")
        ends: dict[ColumnPart, tuple[Floats | None, Floats | None]] = {
            "hanging": (top, lintel),
            "opening": (lintel if column.at_lintel else top, sill if column.at_sill else bottom),
            "sill": (sill, bottom),
        }
        for part, (upper, lower) in ends.items():
            if upper is None or lower is None:
                continue
            between = upper - lower
            for stage in stages:
                moved = stage.magnitude(between)
                rows.append(
                    DeformationRow(
                        column=column.id, stage=stage.name, part=part, drift_rad=stage.drift_rad, measured_mm=moved
                    )
                )
    return rows


def _bolts(sheet: WallSheet, channels: Readings, stages: Sequence[_Stage]) -> tuple[list[BoltRow], dict[str, Floats]]:
    rows, columns = [], {}
    for at, bolt in enumerate(sheet.bolts, 1):
        logged = channels.get(f"bolts[{at}]")
        if logged is None:
            continue
        initial = bolt.initial_kn or float(logged[0])
        if not bolt.initial_kn and initial <= TENSIONED * np.nanmax(np.abs(logged)):
            raise refuse("sheet_invalid.needs", needed=f"bolts[{at}].initial_kn", because="tension")
        tension = logged - logged[0] + initial
        columns[f"bolt_{bolt.id}_tension_kn"] = tension
        retention = tension / initial
        for stage in stages:
            row = BoltRow(
                bolt=bolt.id,
                stage=stage.name,
                drift_rad=stage.signed_drift,
                load_kn=stage.signed(channels["load"]),
                tension_kn=stage.signed(tension),
                retention=stage.signed(retention),
            )
            rows.append(row)
    return rows, columns


def _flexure(sheet: WallSheet, drifts: Drifts, stages: Sequence[_Stage]) -> tuple[list[FlexureRow], dict[str, Floats]]:
    if not sheet.flexure:
        return [], {}
    height = sheet.gauges.height_mm
    if height is None:
        raise refuse("sheet_invalid.needs", needed="gauges.height_mm", because="flexure")
    parts = []
    for at, segment in enumerate(sheet.flexure, 1):
        left = drifts.channels.get(f"flexure[{at}].left")
        right = drifts.channels.get(f"flexure[{at}].right")
        if left is None or right is None:
            return [], {}
        middle = (segment.from_mm + segment.to_mm) / 2
        parts.append(gauge_formulas.flexural_mm(left, right, segment.distance_mm, height - middle))
    bending = np.sum(parts, axis=0)
    moved = drifts.apparent * height
    rows = []
    for stage in stages:
        top = stage.signed(moved)
        bent = stage.signed(bending)
        share = bent / top if top and bent is not None else None
        rows.append(
            FlexureRow(
                stage=stage.name, drift_rad=stage.signed_drift, top_mm=top, flexural_mm=bent, flexural_share=share
            )
        )
    return rows, {"flexural_mm": bending}


def _twists(sheet: WallSheet, channels: Readings, stages: Sequence[_Stage]) -> tuple[list[TwistRow], dict[str, Floats]]:
    tops, positions = [], []
    for at, gauge in enumerate(sheet.twist, 1):
        if (top := channels.get(f"twist[{at}]")) is not None:
            tops.append(top)
            positions.append(gauge.position_mm)
    if len(set(positions)) < 2:
        return [], {}
    twist = gauge_formulas.twist_rad(tops, positions)
    rows = []
    for stage in stages:
        load = stage.signed(channels["load"])
        rows.append(
            TwistRow(stage=stage.name, drift_rad=stage.signed_drift, load_kn=load, twist_rad=stage.signed(twist))
        )
    return rows, {"twist_rad": twist}


def read_gauges(sheet: WallSheet, drifts: Drifts, loops: Loops, side: ModelledSide) -> Gauged:
    """Read the other gauges at each stage.

    Columns are read on the evaluated side, as magnitudes. A block wall is read on both sides, with signs.
    """
    if side.name not in loops.envelopes:
        return Gauged()
    named = {"yield": side.model.x_y, "peak": side.model.x_at_p_max}
    own = _stages(loops, side.name, named)
    both = []
    for name in loops.envelopes:
        both += _stages(loops, name, named if name == side.name else {}, "-" if name == "negative" else "")
    both.sort(key=lambda stage: stage.signed_drift)

    shears = _shears(sheet, drifts.channels)
    shares, findings = _shares(shears, drifts.load, own)
    deformations = _deformations(sheet, drifts.channels, own)
    bolts, tensions = _bolts(sheet, drifts.channels, both)
    flexure, bending = _flexure(sheet, drifts, both)
    twists, twisting = _twists(sheet, drifts.channels, both)
    rows = GaugeRows(tuple(shares), tuple(deformations), tuple(bolts), tuple(flexure), tuple(twists))
    columns = {f"column_{name}_shear_kn": shear for name, shear in shears.items()} | tensions | bending | twisting
    return Gauged(rows, columns, tuple(findings))
