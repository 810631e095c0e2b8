"""The rows that a wall's other gauges give: on its columns, and on a block wall's bolts, edges and top."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.kinds.reduced import Reduced
from kabelab.records.roles import Role
from kabelab.wall import members
from kabelab.wall.envelope import Envelope
from kabelab.wall.evaluate import SIGNS, Loops
from kabelab.wall.stages import along, drift_stages
from kabelab_schemas.findings import finding, refuse
from kabelab_schemas.sheets.wall import WallSheet

EQUILIBRIUM = 0.2
Channels = dict[str, Floats]
_FACES = ("upper.left", "upper.right", "lower.left", "lower.right")


def extra_roles(sheet: WallSheet) -> list[Role]:
    wanted: list[tuple[str, str, Any]] = []
    for at, column in enumerate(sheet.columns, 1):
        faces = zip(_FACES, [*(column.upper or ()), *(column.lower or ())], strict=False)
        wanted += [(f"columns[{at}].{face}", "strain", channel) for face, channel in faces]
        wanted += [(f"columns[{at}].{key}", "length", getattr(column, key)) for key in ("at_lintel", "at_sill")]
    wanted += [(f"bolts[{at}]", "force", bolt.tension) for at, bolt in enumerate(sheet.bolts, 1)]
    for at, segment in enumerate(sheet.flexure, 1):
        wanted += [(f"flexure[{at}].{edge}", "length", getattr(segment, edge)) for edge in ("left", "right")]
    wanted += [(f"twist[{at}]", "length", gauge.displacement) for at, gauge in enumerate(sheet.twist, 1)]
    return [
        Role(name, quantity, sources, required=False, essential=False) for name, quantity, sources in wanted if sources
    ]


@dataclass(frozen=True)
class Stage:
    name: str
    sign: int
    envelope: Envelope
    drift_rad: float

    def signed(self, channel: Floats) -> float | None:
        return along(self.envelope, channel, self.drift_rad)

    def magnitude(self, channel: Floats) -> float | None:
        return None if (value := self.signed(channel)) is None else self.sign * value

    def place(self, channels: Channels) -> dict[str, Any]:
        return dict(stage=self.name, drift_rad=self.sign * self.drift_rad, load_kn=self.signed(channels["load"]))


def _stages(loops: Loops, side: str, named: dict[str, float], prefix: str = "") -> list[Stage]:
    """The named points and the protocol's drifts, whose names take the prefix."""
    envelope = loops.envelopes[side]
    drifts = {name: at for name, at in named.items() if at <= envelope.drift_rad[-1]}
    drifts |= {prefix + name: at for name, at in drift_stages(envelope, loops.drift).items()}
    return [Stage(name, SIGNS[side], envelope, at) for name, at in sorted(drifts.items(), key=lambda item: item[1])]


def _shares(sheet: WallSheet, channels: Channels, stages: list[Stage], result: Reduced) -> None:
    shears: dict[str, Floats] = {}
    for at, c in enumerate(sheet.columns, 1):
        if c.e_mpa and c.width_mm and c.depth_mm and c.gauge_distance_mm and c.upper:
            strains = [channels.get(f"columns[{at}].{face}", np.full(len(channels["load"]), np.nan)) for face in _FACES]
            upper, lower = (
                members.moment_nmm(strains[k], strains[k + 1], c.e_mpa, c.width_mm, c.depth_mm) for k in (0, 2)
            )
            result.record[f"column_{c.id}_shear_kn"] = shears[c.id] = members.shear_kn(
                lower, upper, c.gauge_distance_mm
            )
    for stage in stages if shears else []:
        read = {name: stage.magnitude(shear) for name, shear in shears.items()}
        total = None if None in read.values() else sum(shear or 0 for shear in read.values())
        result.rows.setdefault("column_shares", []).extend(
            dict(
                column=name,
                stage=stage.name,
                drift_rad=stage.drift_rad,
                shear_kn=q,
                share=q / total if total and q is not None else None,
            )
            for name, q in read.items()
        )
        load = stage.magnitude(channels["load"])
        if stage.name in ("yield", "peak") and total is not None and load and abs(total / load - 1) > EQUILIBRIUM:
            result.findings.append(finding("equilibrium.columns", total=total, load=load))


def _deformations(sheet: WallSheet, channels: Channels, stages: list[Stage], result: Reduced) -> None:
    for at, column in enumerate(sheet.columns, 1):
        top, bottom = channels.get("top"), channels.get("bottom", 0.0)
        lintel, sill = (channels.get(f"columns[{at}].{key}") for key in ("at_lintel", "at_sill"))
        ends = {
            "hanging": (top, lintel),
            "opening": (lintel if column.at_lintel else top, sill if column.at_sill else bottom),
            "sill": (sill, bottom),
        }
        for part, (upper, lower) in ends.items() if column.at_lintel or column.at_sill else []:
            if upper is not None and lower is not None:
                result.rows.setdefault("column_deformations", []).extend(
                    dict(
                        column=column.id,
                        stage=s.name,
                        part=part,
                        drift_rad=s.drift_rad,
                        measured_mm=s.magnitude(upper - lower),
                    )
                    for s in stages
                )


def _bolts(sheet: WallSheet, channels: Channels, stages: list[Stage], result: Reduced) -> None:
    for at, bolt in enumerate(sheet.bolts, 1):
        if (logged := channels.get(f"bolts[{at}]")) is not None:
            initial = bolt.initial_kn or float(logged[0])
            if not bolt.initial_kn and initial <= 0.05 * np.nanmax(np.abs(logged)):
                raise refuse("sheet_invalid.needs", needed=f"bolts[{at}].initial_kn", because="tension")
            result.record[f"bolt_{bolt.id}_tension_kn"] = tension = logged - logged[0] + initial
            result.rows.setdefault("bolt_tensions", []).extend(
                s.place(channels)
                | dict(bolt=bolt.id, tension_kn=s.signed(tension), retention=s.signed(tension / initial))
                for s in stages
            )


def _flexure(sheet: WallSheet, channels: Channels, stages: list[Stage], result: Reduced) -> None:
    edges = [
        (segment, channels.get(f"flexure[{at}].left"), channels.get(f"flexure[{at}].right"))
        for at, segment in enumerate(sheet.flexure, 1)
    ]
    if edges and (height := sheet.gauges.height_mm) is None:
        raise refuse("sheet_invalid.needs", needed="gauges.height_mm", because="flexure")
    parts = [
        members.flexural_mm(a, b, s.distance_mm, (height or 0) - (s.from_mm + s.to_mm) / 2)
        for s, a, b in edges
        if a is not None and b is not None
    ]
    if edges and len(parts) == len(edges):
        result.record["flexural_mm"] = bending = np.sum(parts, axis=0)
        pairs = [(s, s.signed(result.record["apparent_drift_rad"] * height), s.signed(bending)) for s in stages]
        result.rows["flexural_shares"] = [
            s.place(channels)
            | dict(top_mm=top, flexural_mm=part, flexural_share=part / top if top and part is not None else None)
            for s, top, part in pairs
        ]


def _twist(sheet: WallSheet, channels: Channels, stages: list[Stage], result: Reduced) -> None:
    tops = [
        (channels[role], gauge.position_mm)
        for at, gauge in enumerate(sheet.twist, 1)
        if (role := f"twist[{at}]") in channels
    ]
    if len({position for _, position in tops}) > 1:
        result.record["twist_rad"] = twist = members.twist_rad(
            [mm for mm, _ in tops], [position for _, position in tops]
        )
        result.rows["twists"] = [s.place(channels) | dict(twist_rad=s.signed(twist)) for s in stages]


def read_gauges(sheet: WallSheet, channels: Channels, loops: Loops, wall: dict[str, Any], result: Reduced) -> None:
    """Columns are read on the evaluated side, as magnitudes; a block wall on both sides, signed."""
    if wall["side"] not in loops.envelopes:
        return
    named = {"yield": wall["drift_y_rad"], "peak": wall["drift_at_p_max_rad"]}
    stages = _stages(loops, wall["side"], named)
    _shares(sheet, channels, stages, result)
    _deformations(sheet, channels, stages, result)
    both = [
        s
        for side in loops.envelopes
        for s in _stages(loops, side, named if side == wall["side"] else {}, "-" * (side == "negative"))
    ]
    both.sort(key=lambda stage: stage.sign * stage.drift_rad)
    for read in (_bolts, _flexure, _twist):
        read(sheet, channels, both, result)
