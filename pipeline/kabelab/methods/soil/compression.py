"""Evaluates one specimen in unconfined compression (Ochi 2019, ch. 2 and 6)."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, Ints, first_reaching, new_maxima, paired, up_to
from kabelab.figures.charts import Chart, Series
from kabelab.figures.notebook import html_view, short_repr
from kabelab.figures.sizes import FigureSize
from kabelab.methods.soil.loading import compressive
from kabelab_schemas.findings import Language
from kabelab_schemas.text.terms import heading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STRAIGHT_SPAN = 0.2  # of σu: the length of the steepest part that sets the origin
STRAIGHT_TRIALS = 41  # places where that part is sought: one every 2 % of σu
STRAIGHT_LEVELS = 50  # evenly spaced stresses, so that a sparse record is weighed as a dense one
FIRST_CONTACT = 0.1  # of the largest stress: clear of noise, and the first guess at the origin
ORIGIN_PASSES = 3  # σu and the origin depend on each other, but so weakly that they settle at once

# Any one of these ends a test.
PAST_PEAK_STRAIN = 0.02
RESIDUAL = 2 / 3  # of the peak stress
LAST_STRAIN = 0.15
NEAR_ENOUGH = 0.02  # an operator stops by eye, so each may be missed by this share

RATE_STRETCHES = 8  # enough for their median to pass over a pause
NO_RISE = "the load does not rise as the specimen shortens"


@dataclass(frozen=True, repr=False)
class CompressionResult:
    """One specimen's σu and E50. `strain` and `stress_mpa` are its first-loading curve, from the corrected origin."""

    sigma_u_mpa: float
    strain_at_peak: float
    e50_mpa: float | None
    toe_strain: float
    complete: bool  # the test went on for long enough after its peak
    strain: Floats
    stress_mpa: Floats
    rows: Ints  # the readings that the curve's points came from

    def _constants(self) -> dict[str, float | None]:
        return dict(sigma_u_mpa=self.sigma_u_mpa, strain_at_peak=self.strain_at_peak, e50_mpa=self.e50_mpa)

    def __repr__(self) -> str:
        return short_repr("CompressionResult", self._constants())

    def _repr_html_(self) -> str:
        return html_view(self._constants() | dict(toe_strain=self.toe_strain, complete=self.complete))

    def plot(self, language: Language = "en", *, size: FigureSize = "page", monochrome: bool = False) -> "Figure":
        """Draw the curve, with σu and the secant whose slope is E50."""
        from kabelab.figures.drawing import figure

        series = [
            Series("", self.strain, self.stress_mpa),
            Series(f"σu {self.sigma_u_mpa:.3g} MPa", [self.strain_at_peak], [self.sigma_u_mpa], "points"),
        ]
        if self.e50_mpa is not None:
            secant_end = self.sigma_u_mpa / self.e50_mpa
            series.append(Series(f"E50 {self.e50_mpa:.0f} MPa", [0, secant_end], [0, self.sigma_u_mpa], "dashed"))
        x_label = heading("strain", language)
        y_label = heading("stress_mpa", language)
        return figure(Chart("compression", "", x_label, y_label, series, from_zero=True), size, monochrome)


@dataclass(frozen=True)
class _Curve:
    strain: Floats
    stress_mpa: Floats
    rows: Ints


@dataclass(frozen=True)
class _StraightPart:
    slope_mpa: float
    strain_at_zero: float  # where its extension meets σ = 0
    lowest_mpa: float


def _first_loading(load: Floats, shortening: Floats) -> Ints:
    """Return the readings at each new shortening. The largest load is one of them even if the gauge's noise says no."""
    rows = new_maxima(shortening)
    top = int(load.argmax())
    in_order = np.where(rows < top, shortening[rows] < shortening[top], shortening[rows] > shortening[top])
    return np.union1d(rows[in_order], [top])


def _from_origin(logged: _Curve, toe_strain: float, area_correction: bool) -> _Curve:
    """Strain counted from `toe_strain`, and σ = P / A₀ · (1 − ε), since a specimen widens as it shortens."""
    strain = logged.strain - toe_strain
    stress = logged.stress_mpa
    if area_correction:
        stress = stress * (1 - np.clip(strain, 0, 1))
    return _Curve(strain, stress, logged.rows)


def _steepest_part(curve: _Curve, strain_limit: float) -> _StraightPart | None:
    """Return the steepest straight part before σu, or None if the curve has no rise of that length."""
    _, within_limit = up_to(curve.strain, curve.stress_mpa, strain_limit)
    sigma_u = float(within_limit.max())
    rising = new_maxima(curve.stress_mpa)
    strain = curve.strain[rising]
    stress = curve.stress_mpa[rising]
    lowest = np.linspace(max(stress[0], 0), (1 - STRAIGHT_SPAN) * sigma_u, STRAIGHT_TRIALS)
    levels = np.linspace(lowest, lowest + STRAIGHT_SPAN * sigma_u, STRAIGHT_LEVELS, axis=1)  # a row for each trial
    strains = np.interp(levels, stress, strain)
    is_on_rise = (lowest >= stress[0]) & (np.ptp(strains, axis=1) > 0)
    if not is_on_rise.any():
        return None
    levels = levels[is_on_rise]
    strains = strains[is_on_rise]
    centred = levels - levels.mean(axis=1, keepdims=True)
    compliance = np.sum(centred * strains, axis=1) / np.sum(centred**2, axis=1)
    best = np.argmax(1 / compliance)
    strain_at_zero = strains[best].mean() - compliance[best] * levels[best].mean()
    return _StraightPart(float(1 / compliance[best]), float(strain_at_zero), float(levels[best, 0]))


def _find_origin(logged: _Curve, strain_limit: float, area_correction: bool) -> tuple[float, _StraightPart | None]:
    """Return the logged strain that becomes the origin, and the straight part that points at it."""
    contact_mpa = FIRST_CONTACT * logged.stress_mpa.max()
    toe_strain = first_reaching(logged.strain, logged.stress_mpa, contact_mpa) or 0.0
    straight = None
    for _ in range(ORIGIN_PASSES):
        straight = _steepest_part(_from_origin(logged, toe_strain, area_correction), strain_limit)
        toe_strain = toe_strain + straight.strain_at_zero if straight else 0.0
    return toe_strain, straight


def _without_toe(curve: _Curve, straight: _StraightPart) -> _Curve:
    """Return the curve with all that lies below its straight part replaced by that part's extension."""
    first = int(np.argmax((curve.stress_mpa >= straight.lowest_mpa) & (curve.strain > 0)))
    added_strain = [0.0]
    joint = straight.lowest_mpa / straight.slope_mpa
    if 0 < joint < curve.strain[first]:
        added_strain.append(joint)
    added_stress = np.multiply(added_strain, straight.slope_mpa)
    added_rows = np.full(len(added_strain), curve.rows[first])
    return _Curve(
        np.concatenate([added_strain, curve.strain[first:]]),
        np.concatenate([added_stress, curve.stress_mpa[first:]]),
        np.concatenate([added_rows, curve.rows[first:]]),
    )


def _is_complete(curve: _Curve, last_logged_strain: float) -> bool:
    """Whether one of the three conditions that end a test was met."""
    crest = int(curve.stress_mpa.argmax())
    well_past_peak = curve.strain[-1] - curve.strain[crest] >= (1 - NEAR_ENOUGH) * PAST_PEAK_STRAIN
    fallen = curve.stress_mpa[crest:].min() <= (1 + NEAR_ENOUGH) * RESIDUAL * curve.stress_mpa[crest]
    at_last_strain = last_logged_strain >= (1 - NEAR_ENOUGH) * LAST_STRAIN
    return bool(well_past_peak or fallen or at_last_strain)


def evaluate_compression(
    load_kn: ArrayLike,
    shortening_mm: ArrayLike,
    *,
    area_mm2: float,
    height_mm: float,
    strain_limit: float = 0.034,
    area_correction: bool = True,
    origin_correction: bool = True,
) -> CompressionResult:
    """Compute σu, the strain at σu and E50 of one specimen (Ochi 2019, ch. 2).

    Args:
        load_kn: The axial load at each reading [kN], of either sign. It is not zeroed.
        shortening_mm: The shortening at each reading [mm], of either sign. A reading with a NaN is left out.
        area_mm2: The cross-section before loading [mm²].
        height_mm: The height before loading [mm].
        strain_limit: σu is the largest stress up to this strain [a fraction: 0.034 is 3.4 %].
        area_correction: Multiply each stress by (1 − ε), for the specimen's widening.
        origin_correction: Count strain from where the curve's steepest part, extended, meets σ = 0.

    Returns:
        The constants [MPa, and strains as fractions], and the curve that they were read from.

    Raises:
        ValueError: A size or the limit is not a number above 0, the series differ in length or have under
            three readings, or the load never rises.
    """
    for name, value in dict(area_mm2=area_mm2, height_mm=height_mm, strain_limit=strain_limit).items():
        if not value > 0:
            raise ValueError(f"{name} must be above 0, not {value}")
    if math.isinf(area_mm2) or math.isinf(height_mm):
        raise ValueError("area_mm2 and height_mm must be finite")
    load, shortening = compressive(*paired(load_kn, shortening_mm))
    rows = _first_loading(load, shortening)
    logged = _Curve(shortening[rows] / height_mm, load[rows] * 1000 / area_mm2, rows)
    if len(rows) < 3 or logged.stress_mpa.max() <= 0:
        raise ValueError(NO_RISE)

    toe_strain = 0.0
    straight = None
    if origin_correction:
        toe_strain, straight = _find_origin(logged, strain_limit, area_correction)
    curve = _from_origin(logged, toe_strain, area_correction)
    if straight:
        curve = _without_toe(curve, straight)

    strain, stress = up_to(curve.strain, curve.stress_mpa, strain_limit)
    sigma_u = float(stress.max())
    strain_at_peak = float(strain[stress.argmax()])
    if sigma_u <= 0 or strain_at_peak <= 0:
        raise ValueError(NO_RISE)
    strain_at_half = first_reaching(strain, stress, sigma_u / 2) or 0.0
    e50 = sigma_u / 2 / strain_at_half if strain_at_half > 0 else None
    complete = _is_complete(curve, logged.strain[-1])
    return CompressionResult(
        sigma_u, strain_at_peak, e50, toe_strain, complete, curve.strain, curve.stress_mpa, curve.rows
    )


def strain_rate_pct_per_min(result: CompressionResult, time_s: Floats) -> float | None:
    """Return the median rate from half of σu to the curve's end, so that a pause or a preload does not count."""
    half = int(np.argmax(result.stress_mpa >= result.sigma_u_mpa / 2))
    strain = result.strain[half:]
    time = time_s[result.rows[half:]]
    marks = np.unique(np.linspace(0, len(strain) - 1, RATE_STRETCHES + 1).astype(int))
    steps = np.diff(strain[marks])
    seconds = np.diff(time[marks])
    timed = seconds > 0
    if not timed.any():
        return None
    per_second = float(np.median(steps[timed] / seconds[timed]))
    return per_second * 100 * 60
