"""`Estimate`, the result that every estimator returns, and its parts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from kabelab.arrays import Floats
from kabelab.figures.charts import Chart, Series
from kabelab.figures.notebook import html_view
from kabelab.figures.sizes import FigureSize
from kabelab.methods.estimators.arguments import require_choice, require_positive
from kabelab.methods.estimators.quantities import Quantity
from kabelab.methods.estimators.rater_terms import rater_terms
from kabelab.methods.wall.rating import SPEC_DRIFT_RAD, RatingRules
from kabelab_schemas.findings import Finding, Language, finding
from kabelab_schemas.results.wall import ColumnPart
from kabelab_schemas.text.terms import heading, label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CURVE_END_RAD = 0.1  # a test's last push ends here
CURVE_TOLERANCE = 1e-3  # of the peak: a curve keeps only the points that it needs to stay this close
_SHOWN_IN_REPR = 3  # quantities, so that the repr fits a line


def unreached_notes(estimator: str, strength_kn: float, load_kn: Floats) -> list[Finding]:
    """Return a note if a curve ends, still rising, below the strength that the model's formula gives."""
    reached = float(load_kn.max())
    if load_kn[-1] < reached or reached >= (1 - CURVE_TOLERANCE) * strength_kn:
        return []
    return [finding("estimate_note.unreached", estimator=estimator, strength=strength_kn, reached=reached)]


class WorkedStep(NamedTuple):
    """One intermediate value, for checking by hand."""

    symbol: str
    value: float
    unit: str = ""
    equation: str = ""


class BilinearSpring(NamedTuple):
    """A spring that rises to Pu at the drift δv, and holds it until δu."""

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
        """Return an array by its name, as `columns["share"]` or `columns["sill"]`."""
        arrays = dict([("drift_rad", self.drift_rad), ("share", self.share), *self.deformations_mm.items()])
        return arrays[name]

    def up_to(self, end_rad: float) -> "FrameColumns":
        """Return the columns as far as that drift of the frame."""
        drift = np.r_[self.drift_rad[self.drift_rad < end_rad], end_rad]

        def cut(rows: Floats) -> Floats:
            return np.array([np.interp(drift, self.drift_rad, row) for row in rows])

        return FrameColumns(drift, cut(self.share), {part: cut(mm) for part, mm in self.deformations_mm.items()})


@dataclass(frozen=True, eq=False)
class PanelCurves:
    """A panel's shear against its own drift."""

    drift_rad: Floats
    load_kn: Floats  # the curve that it follows
    held_kn: Floats  # were its joint to hold throughout
    pulled_out_kn: Floats  # were its joint out from the start


@dataclass(frozen=True, eq=False, kw_only=True)
class PanelEstimate:
    """One hanging or sill wall of a frame."""

    position: str
    bay: int
    failure_mode: Literal["crushing", "pull_out"]
    strength_kn: float  # Sc, or Spc after a pull-out
    k_kn_per_rad: float
    drift_pullout_rad: float | None  # the frame's drift, if the joint pulls out before the curve ends
    curves: PanelCurves


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A model's results for one wall.

    Attributes:
        quantities: The values by name, in kN, kN/rad, rad and MPa. Empty where the wall is outside the model's range.
        meanings: Each quantity's unit, and what it is compared with.
        drift_rad, load_kn: The curve from the origin. Empty where the model has none.
        steps: The intermediate values.
        findings: Doubts and notes.
        columns: Of a frame, each column's share of the load and its deformations.
        spring: The bilinear spring, where the model defines one.
        panels: Of a frame, each panel's failure mode, strength and curves.
        breaks: Whether the curve ends because a column breaks, so that nothing is carried beyond it.
    """

    quantities: dict[str, float]
    meanings: Mapping[str, Quantity]
    drift_rad: Floats = field(default_factory=lambda: np.empty(0))
    load_kn: Floats = field(default_factory=lambda: np.empty(0))
    steps: list[WorkedStep] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    columns: FrameColumns | None = None
    spring: BilinearSpring | None = None
    panels: tuple[PanelEstimate, ...] = ()
    breaks: bool = False

    def bilinear(
        self, *, loading: str | None = None, length_mm: float | None = None, alpha: float = 1.0
    ) -> dict[str, float]:
        """Return the curve's elasto-plastic values and wall multiplier, found as those of a test are.

        Args:
            loading: "tie_rod" or "fixed_base", which sets the specified drift of P0.
            length_mm: The wall's length between its columns' centres, in mm.
            alpha: The reduction factor α in Pa = α P0.

        Returns:
            `bilinear_p_y` and `bilinear_p_u` in kN, `bilinear_k` in kN/rad and `bilinear_mu`. With `loading` also
            `bilinear_p0` in kN, and with `length_mm` too `bilinear_multiplier`. Empty where there is no curve.
        """
        require_positive(alpha=alpha)
        if length_mm is not None:
            require_positive(length_mm=length_mm)
        if loading is not None:
            require_choice("loading", loading, SPEC_DRIFT_RAD)
        rules = RatingRules(spec_drift=SPEC_DRIFT_RAD[loading or "tie_rod"], alpha=alpha, length_mm=length_mm)
        return rater_terms(self.drift_rad, self.load_kn, rules, knows_loading=loading is not None).quantities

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
        values = {f"quantity/{name}": self._with_unit(name) for name in self.quantities}
        return html_view(values, self.findings)

    def _curve_chart(self, language: Language) -> Chart:
        series = [Series("", self.drift_rad, self.load_kn)]
        if self.spring:
            drift = [0, self.spring.drift_v_rad, self.spring.drift_u_rad]
            load = [0, self.spring.p_u_kn, self.spring.p_u_kn]
            series.append(Series(f"Pu {self.spring.p_u_kn:.3g} kN", drift, load, "dashed"))
        x_label = heading("drift_rad", language)
        return Chart("estimate", "", x_label, heading("load_kn", language), series, x_axis="drift", from_zero=True)

    def _loads_chart(self, language: Language) -> Chart:
        series: list[Series] = []
        for name, value in self.quantities.items():
            if self.meanings[name].unit == "kN":
                legend = f"{label(name, language, within='quantity')} {self._with_unit(name)}"
                series.append(Series(legend, [len(series) + 1], [value], "points"))
        return Chart("estimate", "", "", heading("load_kn", language), series, x_axis="count", from_zero=True)

    def plot(self, language: Language = "en", *, size: FigureSize = "page", monochrome: bool = False) -> "Figure":
        """Draw the load-drift curve. A model that has none shows its loads side by side."""
        from kabelab.figures.drawing import figure

        if len(self.drift_rad):
            return figure(self._curve_chart(language), size, monochrome)
        drawn = figure(self._loads_chart(language), size, monochrome)
        drawn.axes[0].set_xticks([])
        return drawn
