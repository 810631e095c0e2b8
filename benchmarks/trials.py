"""Reduces a wall whose logs are in memory, for the benchmarks of the QA."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kabelab import kinds
from kabelab.kinds import parse_sheet
from kabelab.read.log import Hints, Log
from kabelab.records.inputs import Inputs

RESULTS = ("p_peak_kn", "p_max_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad")


class InMemory(Inputs):
    def __init__(self, logs: dict[str, Log]) -> None:
        super().__init__("test.toml", {name: (Path(), name) for name in logs})
        self.by_name = logs

    def log(self, name: str, hints: Hints) -> tuple[Log, str]:
        return self.by_name[name], name


@dataclass(frozen=True)
class Trial:
    values: list[float]  # empty if the test failed
    codes: set[str]  # of its warnings and errors
    messages: set[tuple[str, str | None, int | None]]  # each one's code, channel and line

    def agrees(self, other: "Trial", tolerance: float) -> bool:
        pairs = zip(self.values, other.values, strict=False)
        return bool(self.values and other.values) and all(math.isclose(a, b, rel_tol=tolerance) for a, b in pairs)


def trial_of(sheet: dict[str, Any], logs: list[Log]) -> Trial:
    named = {f"log{number}.csv": log for number, log in enumerate(logs, 1)}
    result = kinds.reduce(parse_sheet(sheet | dict(log=list(named)), "test.toml"), InMemory(named))
    alarms = [found for found in result.findings if found.severity != "info"]
    values = [getattr(result.result.values, name) for name in RESULTS] if result.result else []
    return Trial(values, {found.code for found in alarms}, {(found.code, found.channel, found.row) for found in alarms})
