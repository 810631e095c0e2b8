"""Fits a spring to a record, and judges how well it fits."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.springs.course import Course, resampled
from kabelab.methods.springs.damping import ASSUMED_H_EQ, SmallDamping, small_damping
from kabelab.methods.springs.fit_process import fit_apart
from kabelab.methods.springs.outline import Outline, outlines
from kabelab.methods.springs.parts import Fitted, Parts
from kabelab_schemas.findings import Finding, finding, refuse
from kabelab_schemas.results.springs import SpringFitRow

# A fit outside these is poor.
MOST_ERROR = 0.06
ENERGY_RATIOS = (0.93, 1.07)
PEAK_RATIOS = (0.93, 1.03)
DAMPING_RATIOS = (2 / 3, 1.5)  # the spring's h_eq in small cycles, over the test's
NO_ENERGY = 0.01  # of peak × reach: a ratio to less than this would mean nothing
LEAST_RETURN = 0.05  # of the reach: a record that never went back by this much shows no loop
TOO_STEEP = 1.5  # a first slope so many times the stiffness shortens a natural period by a fifth


@dataclass(frozen=True)
class SpringFit:
    """A fitted spring and the measures of its fit, as a test's result holds them."""

    parts: Parts
    row: SpringFitRow
    tested: tuple[float, float]  # the least and the largest deformation of the record
    steepness: float  # the spring's first slope over the record's stiffness, on the side where that is larger
    damping: SmallDamping | None  # None if the test had no whole cycle
    is_one_way: bool
    has_loops: bool
    bare_frame: str | None = None  # one that is subtracted from the test's other results, but not from this

    @property
    def is_poor(self) -> bool:
        """Whether the error, the energy or the peak lies outside its limits."""
        row = self.row
        holds_energy = row.energy_ratio is None or ENERGY_RATIOS[0] <= row.energy_ratio <= ENERGY_RATIOS[1]
        holds_peak = PEAK_RATIOS[0] <= row.peak_ratio <= PEAK_RATIOS[1]
        return not (row.rms_error <= MOST_ERROR and holds_energy and holds_peak)


@dataclass(frozen=True)
class SpringLoops:
    """The resampled record, and the spring's load at each of its points."""

    test: Course
    load: Floats


def fit_row(loops: SpringLoops) -> SpringFitRow:
    """Compare the spring's loops with the test's: the RMS error, and the ratios of energy and of peak load."""
    test = loops.test
    energy = test.work(test.load)[-1]
    energy_ratio = None
    if energy > NO_ENERGY * test.peak * test.reach:
        energy_ratio = float(test.work(loops.load)[-1] / energy)
    return SpringFitRow(
        material="Parallel",
        rms_error=test.rms_error(loops.load),
        energy_ratio=energy_ratio,
        peak_ratio=float(np.abs(loops.load).max()) / test.peak,
    )


def _has_loops(course: Course) -> bool:
    distance = np.abs(course.x)
    way_back = np.maximum.accumulate(distance) - distance
    return bool(way_back.max() >= LEAST_RETURN * course.reach)


def _steepness(parts: Parts, loaded: Mapping[int, Outline]) -> float:
    return max(sum(part.first_slope(side) for part in parts) / outline.stiffness for side, outline in loaded.items())


def fit_record(
    x: Floats, load: Floats, fit_course: Callable[[Course], Fitted] = fit_apart
) -> tuple[SpringFit, SpringLoops]:
    """Return a record's spring and its loops. Raises InputError if there can be no fit.

    `fit_course` is the slow part, for which a caller may have an earlier result.
    """
    if np.ptp(x) == 0 or not load.any():
        raise refuse("no_spring.no_envelope")
    course = resampled(x, load)
    loaded = outlines(course)
    if not loaded:
        raise refuse("no_spring.no_envelope")
    fitted = fit_course(course)
    loops = SpringLoops(course, np.array(fitted.load))
    fit = SpringFit(
        parts=fitted.parts,
        row=fit_row(loops),
        tested=(float(x.min()), float(x.max())),
        steepness=_steepness(fitted.parts, loaded),
        damping=small_damping(course, loops.load),
        is_one_way=len(loaded) == 1,
        has_loops=_has_loops(course),
    )
    return fit, loops


def judge_fit(fit: SpringFit) -> list[Finding]:
    """Return the findings about a spring: where it fits poorly, and what the test did not show."""
    findings = []
    row = fit.row
    if fit.is_poor:
        energy = "–" if row.energy_ratio is None else f"{100 * row.energy_ratio:.0f} %"
        findings.append(finding("poor_fit.spring", error=100 * row.rms_error, energy=energy, peak=100 * row.peak_ratio))
    damping = fit.damping
    if damping and not DAMPING_RATIOS[0] * damping.test <= damping.spring <= DAMPING_RATIOS[1] * damping.test:
        findings.append(finding("poor_fit.damping", spring=100 * damping.spring, test=100 * damping.test))
    if not fit.has_loops:
        findings.append(finding("spring_untested.loops"))
    elif not damping:
        findings.append(finding("spring_untested.damping", assumed=100 * ASSUMED_H_EQ))
    if fit.is_one_way:
        findings.append(finding("spring_untested.other_side"))
    if fit.steepness > TOO_STEEP:
        findings.append(finding("steep_start.spring", times=fit.steepness))
    if fit.bare_frame:
        findings.append(finding("with_frame.spring", name=fit.bare_frame))
    return findings
