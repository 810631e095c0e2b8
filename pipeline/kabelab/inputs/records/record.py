"""A test's record: each gauge in its role, with the file and the line of every reading."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.inputs.logs.log import Hints
from kabelab.inputs.records.roles import Gauge
from kabelab.methods.signals.jumps import Watch
from kabelab.methods.signals.seams import CLOCK_GAP, PAUSE, intervals
from kabelab.methods.signals.signal import Signal
from kabelab_schemas.findings import Finding, refuse
from kabelab_schemas.sheets.common import Logged

LEAST_ROWS = 3


@dataclass(frozen=True)
class Record:
    """A test's gauges, with a row for each moment. Its first role is the load, and its second the main displacement."""

    gauges: list[Gauge]
    lines: Ints  # each row's line in its file
    files: list[str]
    parts: Ints  # which of the files each row is from
    rows: Ints  # each row's place in the record as it was read, which outlasts the leaving out of others
    time_s: Floats | None = None
    skips: tuple[int, ...] = ()  # the first of `rows` after each stretch that a person left out
    notes: tuple[Finding, ...] = ()  # what was found in reading it
    specimen: str | None = None  # its id, in a test of several
    undone: tuple[str, ...] = ()  # the repairs that a person has turned down, as the sheet names them

    @cached_property
    def _roles(self) -> list[str]:
        return list(dict.fromkeys(gauge.role.name for gauge in self.gauges))

    @property
    def load_role(self) -> str:
        """The name of the load's role."""
        return self._roles[0]

    @property
    def main_role(self) -> str:
        """The name of the main displacement's role."""
        return self._roles[1]

    @cached_property
    def load(self) -> Signal:
        """The load, as the mean of its gauges."""
        return self.signal(self.load_role)

    @cached_property
    def main(self) -> Signal:
        """The main displacement, as the mean of its gauges."""
        return self.signal(self.main_role)

    @property
    def numbers(self) -> list[int]:
        """The number of each gauge."""
        return [gauge.number for gauge in self.gauges]

    @cached_property
    def displacements(self) -> list[Gauge]:
        """The gauges of length or angle that were read to the end."""
        lengths = [gauge for gauge in self.gauges if gauge.role.quantity in ("length", "angle")]
        return [gauge for gauge in lengths if np.isfinite(gauge.values[-1])]

    def gauge(self, number: int) -> Gauge:
        """Return the gauge with this number."""
        return self.gauges[self.numbers.index(number)]

    def of(self, role: str) -> list[Gauge]:
        """Return the gauges that play a role."""
        return [gauge for gauge in self.gauges if gauge.role.name == role]

    def has_stand_in(self, role: str) -> bool:
        """Whether a role was logged as a stress or a strain."""
        return any(gauge.is_stand_in for gauge in self.of(role))

    def signal(self, role: str) -> Signal:
        """Return the mean of a role's gauges, not zeroed."""
        gauges = self.of(role)
        return gauges[0].signal if len(gauges) == 1 else Signal(np.mean([each.values for each in gauges], axis=0))

    @cached_property
    def _intervals(self) -> Floats:
        """Each step's time over the usual time there. With no clock, it is unknown."""
        return np.full(len(self.lines) - 1, np.nan) if self.time_s is None else intervals(self.time_s)

    @cached_property
    def watch(self) -> Watch:
        """For each step, whether a row is missing there, and whether the clock shows that none was missed."""
        unbroken = np.diff(self.rows) == 1
        return Watch(unbroken, timed=unbroken & (self._intervals < CLOCK_GAP) & (np.diff(self.parts) == 0))

    @cached_property
    def seams(self) -> list[int]:
        """The last reading before each pause and each new file. A gap left by rows that were dropped is no pause."""
        is_pause = self._intervals > PAUSE * np.diff(self.rows)
        is_seam = is_pause | (np.diff(self.parts) != 0)
        after_skips = np.searchsorted(self.rows, self.skips)
        return np.setdiff1d(np.flatnonzero(is_seam), after_skips - 1).tolist()

    def place(self, reading: int) -> tuple[str, int]:
        """Return the file and the line of a reading."""
        return self.files[self.parts[reading]], int(self.lines[reading])

    def with_values(self, number: int, values: Floats) -> "Record":
        """Return the record with one gauge's values replaced."""
        gauges = [replace(gauge, values=values) if gauge.number == number else gauge for gauge in self.gauges]
        return replace(self, gauges=gauges)

    def only(self, kept: Mask) -> "Record":
        """Return the record with only the kept rows. Raises InputError if too few are left."""
        if np.count_nonzero(kept) < LEAST_ROWS:
            raise refuse("file_unreadable.too_few", file=self.files[0], count=np.count_nonzero(kept))
        if kept.all():
            return self
        return replace(
            self,
            gauges=[replace(gauge, values=gauge.values[kept]) for gauge in self.gauges],
            lines=self.lines[kept],
            parts=self.parts[kept],
            rows=self.rows[kept],
            time_s=None if self.time_s is None else self.time_s[kept],
        )

    def channels(self) -> dict[str, Floats]:
        """Return each role's mean over its gauges, zeroed at the record's start."""
        by_role: dict[str, list[Floats]] = {}
        for gauge in self.gauges:
            start = gauge.values[np.isfinite(gauge.values).argmax()] if gauge.zero else 0.0
            by_role.setdefault(gauge.role.name, []).append(gauge.values - start)
        return {role: each[0] if len(each) == 1 else np.mean(each, axis=0) for role, each in by_role.items()}


def hints_of(source: Logged) -> Hints:
    """Return what a sheet says about how to read its logs."""
    return Hints(source.worksheet, source.rows, source.decimal, source.encoding)
