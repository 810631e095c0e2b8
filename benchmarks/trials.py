"""Reduces a wall or a joint whose logs are in memory, for the benchmarks of the QA."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kabelab import kinds
from kabelab.arrays import Floats
from kabelab.inputs.logs.log import Hints, Log
from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds import parse_sheet

RESULTS = {
    "wall": ("p_peak_kn", "p_max_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad"),
    "joint": ("p_peak_kn", "p_max_kn", "p_y_kn", "k_kn_per_mm", "p_u_kn", "disp_u_mm"),
}
RATED = {
    "wall": ("p_y_kn", "k_kn_per_rad", "p_u_kn", "mu", "p0_kn"),
    "joint": ("p_y_kn", "k_kn_per_mm", "p_u_kn", "mu", "p0_kn"),
}
Rng = np.random.Generator


@dataclass(frozen=True)
class Channels:
    """A log, and which of its columns are the load and the main displacement."""

    log: Log
    load: int
    gauge: int

    def values(self, position: int) -> Floats:
        return next(column.values for column in self.log.columns if column.position == position).copy()

    def travel(self, position: int) -> float:
        values = self.values(position)
        return float(np.nanmax(np.abs(values - values[np.isfinite(values)][0])))

    def somewhere(self, rng: Rng) -> int:
        read = np.flatnonzero(np.isfinite(self.values(self.load) + self.values(self.gauge)))
        return int(read[int(rng.uniform(0.15, 0.85) * len(read))])

    def changed(self, position: int, values: Floats) -> Log:
        columns = [replace(each, values=values) if each.position == position else each for each in self.log.columns]
        return replace(self.log, columns=columns)


class InMemory(Inputs):
    def __init__(self, logs: dict[str, Log]) -> None:
        super().__init__("test.toml", {name: (Path(), name) for name in logs})
        self.by_name = logs

    def log(self, name: str, hints: Hints) -> tuple[Log, str]:
        return self.by_name[name], name


@dataclass(frozen=True)
class Trial:
    values: list[float]  # empty if the test failed
    rated: list[float]  # Py, K, Pu, μ and P0, likewise. NaN where one is unknown
    codes: set[str]  # of its warnings and errors
    messages: set[tuple[str, str | None, int | None]]  # each one's code, channel and line

    def agrees(self, other: "Trial", tolerance: float) -> bool:
        pairs = zip(self.values, other.values, strict=False)
        return bool(self.values and other.values) and all(math.isclose(a, b, rel_tol=tolerance) for a, b in pairs)


def trial_of(sheet: dict[str, Any], logs: list[Log]) -> Trial:
    named = {f"log{number}.csv": log for number, log in enumerate(logs, 1)}
    result = kinds.reduce(parse_sheet(sheet | dict(log=list(named)), "test.toml"), InMemory(named))
    alarms = [found for found in result.findings if found.severity != "info"]
    row = result.result.values if result.result else None
    values = [getattr(row, name) for name in RESULTS[sheet["kind"]]] if row else []
    rated = [getattr(row, name) or math.nan for name in RATED[sheet["kind"]]] if row else []
    messages = {(found.code, found.channel, found.row) for found in alarms}
    return Trial(values, rated, {found.code for found in alarms}, messages)
