"""Decides which column of a log plays which role, and converts its unit."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kabelab.arrays import Floats
from kabelab.inputs.logs import units
from kabelab.inputs.logs.log import Log, LogColumn
from kabelab.methods.signals.signal import Signal
from kabelab_schemas.findings import Finding, InputError, finding, refuse
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.text.terms import caseless

_LOAD, _DISPLACEMENT = "荷重 試験力 load force", "変位 ストローク disp displacement stroke"
OBVIOUS = {
    "load": f"{_LOAD} 水平荷重 P",
    "displacement": f"{_DISPLACEMENT} 水平変位 せん断変位 δ horizontal_displacement shear_displacement",
    "top": "H1 top 変位 disp displacement 頂部変位 桁変位 梁変位",
    "bottom": "H2 bottom 土台変位",
    "uplift_left": "V3 uplift_left",
    "uplift_right": "V4 uplift_right",
    "drift": "drift 変形角 せん断変形角",
    "shear_load": f"{_LOAD} せん断力 せん断荷重 shear shear_load shear_force",
    "normal_load": "垂直力 垂直荷重 normal normal_load normal_force",
    "stress": "応力 応力度 圧縮応力 圧縮応力度 軸応力 σ stress axial_stress compressive_stress",
    "strain": "ひずみ 圧縮ひずみ 軸ひずみ ε strain axial_strain compressive_strain",
    "shear_stress": "せん断応力 せん断応力度 τ tau shear_stress",
    "normal_stress": "垂直応力 垂直応力度 σ sigma normal_stress vertical_stress",
}
UNITS = {"force": "kN", "stress": "MPa", "length": "mm", "angle": "rad", "strain": "", "time": "s"}
STANDS_FOR = {"force": "stress", "length": "strain"}  # what a machine may log in place of each quantity
_SYMBOL = re.compile(r"(?<=\w\w)[σετδ]$|(?<=荷重)p$")  # after a folded name, as JIS forms have it: 圧縮応力 σ
_LISTED = 40  # columns in a message


@dataclass(frozen=True)
class Role:
    """Something that a test measures, such as the load, with the columns that the sheet gives for it."""

    name: str
    quantity: str  # force, stress, length, strain, angle or time
    sources: list[Source] | None
    required: bool = True
    essential: bool = True  # the main result rests on it
    steady: bool = False  # it is meant to stay level
    stand_in: "StandIn | None" = None


@dataclass(frozen=True)
class StandIn:
    """What a machine may log in a role's place: a stress for a load, or a strain for a displacement."""

    role: Role
    scale: float  # from its unit to that of the role that it stands for


@dataclass(frozen=True)
class Gauge:
    """One column in kN, mm, strain or rad, not yet zeroed."""

    role: Role
    name: str
    position: int
    values: Floats
    zero: bool
    doubt: Finding | None = None  # about its unit
    number: int = 0  # tells it from the record's other gauges, two of which may read one column
    is_stand_in: bool = False  # it was logged as a stress or a strain
    clock: LogColumn | None = None  # its own, where the log's columns have different ones

    @property
    def unit(self) -> str:
        """The unit of its values."""
        return UNITS[self.role.quantity]

    @cached_property
    def signal(self) -> Signal:
        """Its values as a `Signal`. A gauge that stopped early holds its last reading here."""
        unknown = np.isnan(self.values)
        if unknown.any() and not unknown.all():
            return Signal(np.where(unknown, self.values[~unknown][-1], self.values))
        return Signal(self.values)


def folded(name: str) -> str:
    """Return a name without case, spaces or underscores, for comparing."""
    return re.sub(r"[\s_]+", "", caseless(name))


def listing(columns: list[LogColumn]) -> str:
    """List columns for a message, as "2 = Load [kN]"."""
    shown = [f"{c.position} = {c.name}" + (f" [{c.unit}]" if c.unit else "") for c in columns[:_LISTED]]
    if len(columns) > _LISTED:
        shown.append("…")
    return ", ".join(shown)


def obvious(role: str, log: Log) -> list[LogColumn]:
    """Return the columns that bear one of a role's usual names."""
    names = {folded(name) for name in OBVIOUS.get(role, "").split()}
    by_name = [column for column in log.columns if folded(column.name) in names]
    by_alias = [column for column in log.columns if names.intersection(map(folded, column.aliases))]
    return by_name or by_alias or [column for column in log.columns if _SYMBOL.sub("", folded(column.name)) in names]


def is_logged_as(log: Log, role: str, quantity: str, stand_in: str) -> bool:
    """Whether a log has a role's stand-in and not the role, by the columns' names or else by their units."""

    def has(measured: str) -> bool:
        return any(units.factor(column.unit or "", measured) for column in log.channels)

    has_only_its_unit = has(STANDS_FOR[quantity]) and not has(quantity)
    return not obvious(role, log) and (bool(obvious(stand_in, log)) or has_only_its_unit)


def _named(wanted: str | int, log: Log) -> list[LogColumn]:
    columns = [*log.columns, *([log.clock] if log.clock else [])]
    if isinstance(wanted, int):
        return [column for column in columns if column.position == wanted]
    whole, (bare, unit) = folded(wanted), units.split_header(wanted)
    return (
        [c for c in columns if folded(c.name) == whole]
        or [c for c in columns if whole in map(folded, c.aliases)]
        or [c for c in columns if folded(c.name) == folded(bare) and folded(c.unit or "") == folded(unit or "")]
        or (_named(int(whole), log) if whole.isdecimal() and len(whole) < 6 else [])
    )


def _only(matches: list[LogColumn], role: Role, wanted: object, log: Log) -> LogColumn:
    if len(matches) > 1:
        raise refuse("channel_missing.ambiguous", channel=role.name, columns=listing(matches))
    if not matches:
        case = "unmapped" if wanted is None else "absent"
        raise refuse(f"channel_missing.{case}", channel=role.name, wanted=wanted, columns=listing(log.channels))
    return matches[0]


def _gauge(role: Role, source: Source, column: LogColumn, log: Log) -> Gauge:
    unit = source.unit or column.unit
    if column.per_cent and units.factor(unit or "", role.quantity) == 1:
        unit = "%"  # the sheet names the unit of the fraction that the cells store
    scale = units.factor(unit, role.quantity) if unit else None
    if scale is None:
        raise refuse(
            "unit_unknown.wrong" if unit else "unit_unknown.absent", channel=role.name, wanted=column.name, unit=unit,
            units=units.examples(role.quantity), columns=listing(log.channels),
        )  # fmt: skip
    logged = units.factor(column.unit, role.quantity) if column.unit else None
    doubt = None
    if logged and logged != scale and abs(source.factor) == 1:
        doubt = finding(
            "implausible.unit", about=role.name, channel=role.name, wanted=column.name, logged=column.unit, typed=unit
        )
    zero = role.quantity not in ("force", "stress") if source.zero is None else source.zero
    with np.errstate(over="ignore"):
        values = column.values * (scale * source.factor)
    return Gauge(role, column.name, column.position, values, zero, doubt, clock=column.clock)


def claimed(role: str, sources: list[Source] | None, log: Log) -> list[LogColumn]:
    """Return the columns that a role would take, without judging them."""
    if sources is None:
        return obvious(role, log)
    return [column for source in sources for wanted in source.column for column in _named(wanted, log)]


def _stand_in(role: Role, log: Log) -> StandIn | None:
    """Return the role's stand-in, if that is to be read. The sheet wins over a name, and the role over its stand-in."""
    if role.stand_in is None or role.sources:
        return None
    other = role.stand_in.role
    if other.sources:
        return role.stand_in
    has_unit = any(units.factor(column.unit or "", other.quantity) for column in obvious(other.name, log))
    if not role.required and not has_unit:  # such a column is no reason to fail
        return None
    return role.stand_in if is_logged_as(log, role.name, role.quantity, other.name) else None


def find_gauges(roles: list[Role], log: Log) -> list[Gauge]:
    """Return the roles' gauges: the columns that the sheet maps, then any other with an obvious name.

    A stand-in is converted to its role's unit. All faults are raised together, in one InputError.
    """
    stand_ins = [_stand_in(role, log) for role in roles]
    logged = [stand_in.role if stand_in else role for role, stand_in in zip(roles, stand_ins, strict=True)]
    gauges = []
    for gauge in _logged_gauges(logged, log):
        at = logged.index(gauge.role)
        if stand_in := stand_ins[at]:
            gauge = replace(gauge, role=roles[at], values=gauge.values * stand_in.scale, is_stand_in=True)
        gauges.append(gauge)
    return gauges


def _logged_gauges(roles: list[Role], log: Log) -> list[Gauge]:
    gauges: list[Gauge] = []
    faults: list[Finding] = []

    def take(role: Role, source: Source, matches: list[LogColumn], wanted: object) -> None:
        try:
            gauges.append(_gauge(role, source, _only(matches, role, wanted, log), log))
        except InputError as error:
            faults.extend(error.findings)

    for role in roles:
        for source in role.sources or []:
            for wanted in source.column:
                take(role, source, _named(wanted, log), wanted)
    owners: dict[int, Role] = {}
    for gauge in gauges:
        if gauge.role.essential and (owner := owners.setdefault(gauge.position, gauge.role)) is not gauge.role:
            faults.append(
                finding("channel_missing.twice", channel=gauge.role.name, other=owner.name, wanted=gauge.name)
            )
    for role in roles:
        if role.sources is None:
            matches = [column for column in obvious(role.name, log) if column.position not in owners]
            if matches or role.required:
                take(role, Source(column=[role.name]), matches, None)
    if faults:
        raise InputError(*faults)
    gauges.sort(key=lambda gauge: roles.index(gauge.role))
    return [replace(gauge, number=number) for number, gauge in enumerate(gauges)]


def find_clock(sources: list[Source] | None, log: Log) -> Floats | None:
    """Return each row's time [s], or None.

    It comes from the sheet's `time`, else the finest column in a unit of time that runs forward, else the time of day.
    """
    if sources:
        return find_gauges([Role("time", "time", sources)], log)[0].values
    timed = [(scale, c) for c in log.columns if c.unit and (scale := units.factor(c.unit, "time"))]
    for scale, column in sorted(timed, key=lambda pair: pair[0]):
        steps = np.diff(column.values[np.isfinite(column.values)])
        if scale >= 1e-3 and (steps > 0).any() and np.count_nonzero(steps < 0) <= len(steps) / 200:
            return column.values * scale
    return log.clock.values if log.clock else None
