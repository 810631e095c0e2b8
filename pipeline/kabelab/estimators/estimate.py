"""What every estimator returns."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from kabelab.arrays import Floats
from kabelab_schemas.findings import Finding

CURVE_END_RAD = 0.1


class Step(NamedTuple):
    """One intermediate value, for checking by hand."""

    symbol: str
    value: float
    unit: str = ""
    equation: str = ""


@dataclass(frozen=True)
class Estimate:
    """`quantities` are in kN, kN/rad and rad, and empty where the wall is outside the model's range."""

    quantities: dict[str, Any]
    drift_rad: Floats = field(default_factory=lambda: np.empty(0))
    load_kn: Floats = field(default_factory=lambda: np.empty(0))
    steps: list[Step] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    columns: dict[str, Floats] = field(
        default_factory=dict
    )  # of a frame: a row for each column, along `drift_rad` here


def unit_of_quantity(quantity: str) -> str:
    return {"p": "kN", "k": "kN/rad", "d": "rad"}.get(quantity[0], "")


def require_positive(**values: Any) -> None:
    for name, value in values.items():
        if value is None or not np.all((np.asarray(value) > 0) & (np.asarray(value) < math.inf)):
            raise ValueError(f"{name} must be above 0, not {value}")
