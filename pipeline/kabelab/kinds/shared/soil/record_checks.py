"""Check one specimen's record: its start, slack, a second specimen, and where its strength was read."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kabelab.arrays import Floats, first_reaching, up_to
from kabelab.inputs.records.record import Record
from kabelab.methods.soil.compression import CompressionResult
from kabelab.methods.soil.loading import compressive, first_contact, noise_band, second_specimen
from kabelab.methods.soil.shear import shear_peak
from kabelab_schemas.findings import Finding, finding

# A load at the first reading, as a share of the peak.
CYLINDER_START = 0.02  # an offset moves σu and c by its own share
DISC_START = 0.01  # an offset goes whole into c, which is only a part of τmax
SEATING_LOAD = 0.05  # if it is truly a load, this much of the curve can be missed without moving E50

CYLINDER_SLACK = 0.1  # of the shortening at σu / 2; a seating toe shows less
DISC_SLACK = 0.02  # of the displacement limit; likewise
DISC_SLACK_LOSS = 0.005  # of τmax: on the outermost disc, this can move a small φ by 3 %
LAST_STRETCH = 0.9  # of the limit: a rise is sought from here on, since a test may be stopped at the limit itself
STILL_RISING = 1.01  # a smaller gain may be noise

SHEARING = 0.1  # of τmax: before this, the normal load may still be being set
STEADY = 0.05  # of the normal stress: the method's allowance
STEADY_MPA = 0.002  # the same for a stress near zero, where a share means nothing
STEADY_QUANTILES = (0.02, 0.98)  # a few wild readings are no drift
NEAR_LIMIT = 0.98  # an operator stops by eye
PAST_PEAK = 0.95  # of τmax: a fall to this shows that the peak has passed


@dataclass(frozen=True)
class Loading:
    """One specimen's load and travel, both positive in the direction of loading."""

    specimen: str
    record: Record
    load_kn: Floats
    travel_mm: Floats

    @classmethod
    def of(cls, specimen: str, record: Record, load_role: str) -> "Loading":
        """Take the load and the travel from a record."""
        channels = record.channels()
        load, travel = compressive(channels[load_role], channels["displacement"])
        return cls(specimen, record, load, travel)

    def at(self, row: int, key: str, **values: Any) -> Finding:
        """Make a finding about one reading."""
        file, line = self.record.place(row)
        return finding(key, specimen=self.specimen, file=file, row=line, **values)

    def whole(self, key: str, **values: Any) -> Finding:
        """Make a finding about the whole record."""
        return finding(key, specimen=self.specimen, file=self.record.files[0], **values)


def check_start(loading: Loading, allowed_share: float) -> list[Finding]:
    """Warn if a record does not start unloaded: the load cell was not tared, or the logger was started late."""
    start = float(loading.load_kn[0])
    peak = float(loading.load_kn.max())
    allowed = max(allowed_share * peak, noise_band(loading.load_kn))
    if abs(start) <= allowed:
        return []
    if start < 0:
        return [loading.at(0, "start_offset.not_tared", share=-start / peak)]
    # A load cell that reads zero once the specimen is unloaded was tared, so the first reading is a true load.
    was_tared = abs(loading.load_kn.min()) <= allowed_share * peak / 2
    if was_tared and start <= SEATING_LOAD * peak:
        return []
    return [loading.at(0, "start_offset.loaded", share=start / peak)]


def check_one_specimen(loading: Loading) -> list[Finding]:
    """Report a second specimen in what should be one specimen's readings."""
    row = second_specimen(loading.load_kn, loading.travel_mm)
    if row is None:
        return []
    return [loading.at(row, "several_specimens.log")]


def check_cylinder_slack(loading: Loading) -> list[Finding]:
    """Warn of slack before contact. Needed only where the origin correction, which would remove it, is off."""
    contact = first_contact(loading.load_kn, loading.travel_mm)
    at_half_mm = first_reaching(loading.travel_mm, loading.load_kn, loading.load_kn.max() / 2) or 0.0
    if contact.travel <= CYLINDER_SLACK * abs(at_half_mm):
        return []
    return [loading.at(contact.row, "slack.cylinder", slack=contact.travel)]


def check_disc_slack(loading: Loading, limit_mm: float) -> list[Finding]:
    """Warn if slack lowers τmax. It uses up part of the displacement limit, which matters if the shear still rises."""
    contact = first_contact(loading.load_kn, loading.travel_mm)
    if contact.travel <= DISC_SLACK * limit_mm:
        return []
    _, as_logged = shear_peak(loading.load_kn, loading.travel_mm, limit_mm)
    _, from_contact = shear_peak(loading.load_kn, loading.travel_mm, limit_mm + contact.travel)
    if as_logged >= (1 - DISC_SLACK_LOSS) * from_contact or from_contact <= 0:
        return []
    return [loading.at(contact.row, "slack.disc", slack=contact.travel, loss=1 - as_logged / from_contact)]


def _is_still_rising(stress: Floats, travel: Floats, limit: float) -> bool:
    _, before_last_stretch = up_to(np.maximum.accumulate(travel), stress, LAST_STRETCH * limit)
    return bool(stress.max() > STILL_RISING * before_last_stretch.max())


def check_cylinder_end(loading: Loading, test: CompressionResult, strain_limit: float) -> list[Finding]:
    """Report a test that stopped too soon, or a σu that is only the stress at the limit and no peak."""
    found = []
    if not test.complete:
        found.append(loading.whole("ended_early.specimen"))
    if _is_still_rising(test.stress_mpa, test.strain, strain_limit):
        highest = float(test.stress_mpa.max())
        found.append(loading.whole("still_rising.cylinder", limit=strain_limit, used=test.sigma_u_mpa, highest=highest))
    return found


def check_disc_end(loading: Loading, tau_mpa: Floats, limit_mm: float) -> list[Finding]:
    """Report a test that stopped too soon, or a τmax that is only the stress at the limit and no peak."""
    peak_row, tau_max = shear_peak(tau_mpa, loading.travel_mm, limit_mm)
    end_mm = float(loading.travel_mm.max())
    if end_mm < NEAR_LIMIT * limit_mm and tau_mpa[peak_row:].min() > PAST_PEAK * tau_max:
        return [loading.whole("ended_early.disc", end=end_mm)]
    if _is_still_rising(tau_mpa, loading.travel_mm, limit_mm):
        return [loading.whole("still_rising.disc", limit=limit_mm, used=tau_max, highest=tau_mpa.max())]
    return []


def check_normal_stress(loading: Loading, sigma_mpa: Floats, peak_row: int, typed_mpa: float | None) -> list[Finding]:
    """Warn if the normal stress drifts before the peak, or differs from the sheet's."""
    begun = loading.load_kn[: peak_row + 1] >= SHEARING * loading.load_kn[peak_row]
    while_shearing = sigma_mpa[int(begun.argmax()) : peak_row + 1]
    used = float(sigma_mpa[peak_row])
    allowed = max(STEADY * used, STEADY_MPA)
    found = []
    drift = float(np.abs(np.quantile(while_shearing, STEADY_QUANTILES) - used).max())
    if drift > allowed:
        found.append(loading.whole("out_of_range.normal_drift", drift=drift, sigma=used))
    if typed_mpa is not None and abs(typed_mpa - used) > allowed:
        found.append(loading.whole("implausible.typed_normal_stress", typed=typed_mpa, logged=used))
    return found
