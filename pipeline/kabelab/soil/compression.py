"""One specimen in unconfined compression (Ochi 2019, ch. 2 and 6)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, Ints, first_reaching, new_maxima, paired, up_to

STRAIGHT_SPAN = 0.2  # of σu: the length of the steepest part that sets the origin
PAST_PEAK_STRAIN, RESIDUAL, LAST_STRAIN = 0.02, 2 / 3, 0.15  # any one of these ends a test


@dataclass(frozen=True)
class CompressionResult:
    """`strain` and `stress_mpa` are the first-loading curve, from the corrected origin."""

    sigma_u_mpa: float
    strain_at_peak: float
    e50_mpa: float | None
    toe_strain: float
    complete: bool  # the test went on for long enough after its peak
    strain: Floats
    stress_mpa: Floats
    rows: Ints  # the readings that the curve's points came from


def compressive(load: Floats, displacement: Floats) -> tuple[Floats, Floats]:
    """Load and shortening as positive numbers, whichever way the machine signs them."""
    top = int(np.abs(load).argmax())
    return load * np.sign(load[top]), displacement * (1 if displacement[top] >= displacement[0] else -1)


def first_loading(load: Floats, shortening: Floats) -> Ints:
    """The readings at each new shortening. The largest load is one of them even if the gauge's noise says no."""
    rows, top = new_maxima(shortening), int(load.argmax())
    in_place = np.where(rows < top, shortening[rows] < shortening[top], shortening[rows] > shortening[top])
    return np.union1d(rows[in_place], [top])


def steepest_part(strain: Floats, stress: Floats, sigma_u: float) -> tuple[float, float, float] | None:
    """The slope, the strain at zero stress and the lower stress of the steepest straight part before σu."""
    rising = new_maxima(stress)
    x, y = strain[rising], stress[rising]
    best = None
    for low in np.linspace(max(y[0], 0), (1 - STRAIGHT_SPAN) * sigma_u, 41):
        # Evenly spaced stresses weigh a sparse record as a dense one.
        levels = np.linspace(low, low + STRAIGHT_SPAN * sigma_u, 50)
        at = np.interp(levels, y, x)
        compliance = float(np.dot(levels - levels.mean(), at) / np.sum((levels - levels.mean()) ** 2))
        if low >= y[0] and np.ptp(at) > 0 and (best is None or 1 / compliance > best[0]):
            best = 1 / compliance, float(at.mean() - compliance * levels.mean()), float(low)
    return best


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
    """σu, the strain at σu and E50 of one specimen. Either channel may have either sign."""
    if not (area_mm2 > 0 and height_mm > 0 and strain_limit > 0):
        raise ValueError("area_mm2, height_mm and strain_limit must be above 0")
    load, shortening = compressive(*paired(load_kn, shortening_mm))
    rows = first_loading(load, shortening)
    logged, nominal = shortening[rows] / height_mm, load[rows] * 1000 / area_mm2
    if len(rows) < 3 or nominal.max() <= 0:
        raise ValueError("the load does not rise as the specimen shortens")

    def corrected(toe: float) -> tuple[Floats, Floats]:
        return logged - toe, nominal * (1 - np.clip(logged - toe, 0, 1) * area_correction)

    toe, straight = 0.0, None
    if origin_correction:
        # σu depends on the origin, through the strain limit, and the origin on σu. Start from first contact.
        toe = first_reaching(logged, nominal, 0.1 * nominal.max()) or 0.0
        for _ in range(3):
            strain, stress = corrected(toe)
            straight = steepest_part(strain, stress, float(up_to(strain, stress, strain_limit)[1].max()))
            toe = toe + straight[1] if straight else 0.0
    strain, stress = corrected(toe)
    if straight:
        slope, _, low = straight
        first = int(np.argmax((stress >= low) & (strain > 0)))
        joint = [low / slope] if 0 < low / slope < strain[first] else []
        strain, stress = np.r_[0, joint, strain[first:]], np.r_[0, np.multiply(joint, slope), stress[first:]]
        rows = np.r_[[rows[first]] * (1 + len(joint)), rows[first:]]

    x, y = up_to(strain, stress, strain_limit)
    sigma_u, at_peak = float(y.max()), float(x[y.argmax()])
    if sigma_u <= 0 or at_peak <= 0:
        raise ValueError("the load does not rise as the specimen shortens")
    half = first_reaching(x, y, sigma_u / 2)
    crest = int(stress.argmax())
    complete = (
        strain[-1] - strain[crest] >= 0.98 * PAST_PEAK_STRAIN
        or stress[crest:].min() <= 1.02 * RESIDUAL * stress[crest]
        or logged[-1] >= 0.98 * LAST_STRAIN
    )
    e50 = sigma_u / 2 / half if half and half > 0 else None
    return CompressionResult(sigma_u, at_peak, e50, toe, bool(complete), strain, stress, rows)


def strain_rate_pct_per_min(result: CompressionResult, time_s: Floats) -> float | None:
    """The median rate from half of σu to the curve's end, so that a pause or a preload does not count."""
    loaded = slice(int(np.argmax(result.stress_mpa >= result.sigma_u_mpa / 2)), None)
    strain, time = result.strain[loaded], time_s[result.rows[loaded]]
    marks = np.unique(np.linspace(0, len(strain) - 1, 9).astype(int))
    steps, spans = np.diff(strain[marks]), np.diff(time[marks])
    return float(np.median(steps[spans > 0] / spans[spans > 0])) * 6000 if (spans > 0).any() else None
