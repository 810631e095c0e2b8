"""What every estimator returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Literal, NamedTuple

import numpy as np

from kabelab.arrays import Floats
from kabelab.estimators.quantities import Quantity
from kabelab_schemas.findings import Finding
from kabelab_schemas.terms import label

CURVE_END_RAD = 0.1  # a test's last push ends here
CURVE_TOLERANCE = 1e-3  # of the peak: a curve keeps only the points that it needs to stay this close
_SHOWN_IN_REPR = 3  # quantities, so that the repr fits a line

ColumnPart = Literal["hanging", "opening", "sill"]


class WorkedStep(NamedTuple):
    """One intermediate value, for checking by hand."""

    symbol: str
    value: float
    unit: str = ""
    equation: str = ""


class BilinearSpring(NamedTuple):
    drift_v_rad: float
    drift_u_rad: float
    p_u_kn: float


@dataclass(frozen=True, eq=False)
class FrameColumns:
    """A frame's columns along its curve. Each array has a row per column from the left, and a value per drift."""

    drift_rad: Floats
    share: Floats
    deformations_mm: Mapping[ColumnPart, Floats]

    def __getitem__(self, name: str) -> Floats:
        """An array by its name, as `columns["share"]` or `columns["sill"]`."""
        arrays = dict([("drift_rad", self.drift_rad), ("share", self.share), *self.deformations_mm.items()])
        return arrays[name]


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A model's results for one wall.

    Attributes:
        quantities: The values by name, in kN, kN/rad and rad. Empty where the wall is outside the model's range.
        meanings: Each quantity's unit, and what it is compared with.
        drift_rad, load_kn: The curve from the origin. Empty where the model has none.
        steps: The intermediate values.
        findings: Doubts and notes.
        columns: Of a frame, each column's share of the load and its deformations.
        spring: The bilinear spring, where the model defines one.
    """

    quantities: dict[str, float]
    meanings: Mapping[str, Quantity]
    drift_rad: Floats = field(default_factory=lambda: np.empty(0))
    load_kn: Floats = field(default_factory=lambda: np.empty(0))
    steps: list[WorkedStep] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    columns: FrameColumns | None = None
    spring: BilinearSpring | None = None

    def _with_unit(self, name: str) -> str:
        return f"{self.quantities[name]:.4g} {self.meanings[name].unit}".strip()

    def __repr__(self) -> str:
        names = list(self.quantities)
        shown = [f"{name}={self._with_unit(name)}" for name in names[:_SHOWN_IN_REPR]]
        if len(names) > _SHOWN_IN_REPR:
            shown.append("...")
        if self.findings:
            shown.append(f"findings={len(self.findings)}")
        return f"Estimate({', '.join(shown)})"

    def _repr_html_(self) -> str:
        lines = ["<table>"]
        for name in self.quantities:
            meaning = escape(label(name, within="quantity"))
            lines.append(f"<tr><th>{name}</th><td>{meaning}</td><td>{self._with_unit(name)}</td></tr>")
        lines.append("</table>")
        for found in self.findings:
            lines.append(f"<p>{escape(found.message())}</p>")
        return "\n".join(lines)
