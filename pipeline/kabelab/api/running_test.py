"""A test whose log is still being written: its record so far, its faults, and whether it may stop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from kabelab.api.lab import PreviewBasis
from kabelab.api.result import Result, exhibits_of, linked_of
from kabelab.disk.lab_folder import NO_STAMP, Stamp, stamp
from kabelab.inputs.logs.log import Hints, Log
from kabelab.inputs.records.named_files import LogCache
from kabelab.kinds import kind_named
from kabelab.kinds.found_test import Test
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord
from kabelab.kinds.shared.cyclic.stopping import SoFar, progress
from kabelab.methods.hysteresis.loops import Sides
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.common import Sheet

# Every sound test has these until it is over, so at the rig they are no faults.
_UNFINISHED = {
    "ended_early", "no_multiplier", "no_result", "protocol", "yield_irregular", "recovered", "incomplete", "coarse",
    "unsteady", "few_specimens", "scatter", "replicates", "file_unreadable.too_few", "file_unreadable.no_table",
}  # fmt: skip
# These judge by the size of the results, which the first small cycles do not show.
_ONLY_AT_THE_END = {
    "implausible.load", "implausible.drift", "implausible.multiplier", "implausible.joint_load",
    "implausible.joint_displacement", "implausible.yield_unmeasured", "start_offset",
}  # fmt: skip
_NO_LOAD_SIGNAL = {"dead_channel.lost", "dead_channel.kept", "dead_channel.undone"}


def _stamp(path: Path) -> Stamp:
    try:
        return stamp(path.stat())
    except OSError:
        return NO_STAMP


def _ends_with_a_line(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            file.seek(-2, 2)  # a line's end takes two bytes in UTF-16
            return file.read().rstrip(b"\0").endswith((b"\n", b"\r"))
    except OSError:
        return False


class GrowingLogs(LogCache):
    """A logger may be caught in the middle of a line, and "1" of "12.5" would pass for a fall of the load."""

    def load(self, path: Path, hints: Hints, shown: str) -> Log:
        before = _stamp(path)
        log = super().load(path, hints, shown)
        if _ends_with_a_line(path) and _stamp(path) == before:
            return log
        findings = [found for found in log.findings if found.code != "truncated"]
        if len(findings) < len(log.findings):  # the reader has left that line out already
            return replace(log, findings=findings)
        return log.part(slice(-1))


@dataclass(frozen=True)
class AtTheRig:
    result: Result
    record: LoopRecord | None  # of a wall or a joint
    sides: Sides | None
    progress: SoFar | None  # None while there is nothing to judge
    faults: list[Finding]


def log_stamps(test: Test, raw: Path) -> list[Stamp]:
    """They change when one of the test's files grows."""
    return [_stamp(raw / path) for path in test.paths]


def _as_logged(sheet: Sheet) -> Sheet:
    """A typed envelope would hide what the specimen does now, and photos and a fit only take time."""
    without: dict[str, object] = {"envelope": None, "photos": [], "fit_spring": False}
    return sheet.model_copy(update={key: value for key, value in without.items() if key in type(sheet).model_fields})


def _faults(findings: Sequence[Finding], is_over: bool) -> list[Finding]:
    hidden = _UNFINISHED if is_over else _UNFINISHED | _ONLY_AT_THE_END
    return [found for found in findings if found.severity != "info" and hidden.isdisjoint((found.code, found.key))]


def look_at_rig(lab: PreviewBasis, test: Test, sheet: Sheet, logs: GrowingLogs) -> AtTheRig:
    """The record is evaluated just as it would be if the test ended now."""
    result = lab.trying(test, _as_logged(sheet), logs)
    record = LoopRecord.of(exhibits_of(result))
    sides = linked_of(result).sides
    limit = kind_named(sheet.kind).limit
    so_far = progress(sides.evaluated, record.x, record.load, limit(sheet)) if record and sides and limit else None
    if so_far and any(found.key in _NO_LOAD_SIGNAL for found in result.findings):
        so_far = replace(so_far, verdict="no_signal")
    is_over = so_far is not None and so_far.may_stop
    return AtTheRig(result, record, sides, so_far, _faults(result.findings, is_over))
