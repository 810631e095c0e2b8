"""A test whose log is still being written: its record so far, its faults, and whether it may stop."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from kabelab.api.lab import PreviewBasis
from kabelab.api.result import Result
from kabelab.api.result_view import main_chart
from kabelab.disk.lab_folder import NO_STAMP, Stamp, stamp
from kabelab.figures.charts import Chart
from kabelab.inputs.logs.log import Hints, Log
from kabelab.inputs.records.named_files import LogCache
from kabelab.kinds import kind_named
from kabelab.kinds.found_test import Test
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord, with_progress
from kabelab.kinds.shared.cyclic.stopping import SoFar, progress
from kabelab.methods.hysteresis.loops import Sides
from kabelab.output.words import Words
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.common import Sheet

# Every sound test has these until it is over, so at the rig they are no faults.
_UNFINISHED = {
    "ended_early", "no_multiplier", "no_result", "protocol", "yield_irregular", "recovered", "incomplete", "coarse",
    "unsteady", "few_specimens", "scatter", "replicates", "file_unreadable.too_few", "file_unreadable.no_table",
    "zero_drift.end",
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
    """Reads logs without a half-written last line, where "1" of "12.5" would pass for a fall of the load."""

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
    """A running test, evaluated so far."""

    result: Result
    record: LoopRecord | None  # of a wall or a joint
    sides: Sides | None
    progress: SoFar | None  # None while there is nothing to judge
    faults: list[Finding]


def _as_logged(sheet: Sheet) -> Sheet:
    """Return the sheet without a typed envelope, which would hide the specimen, or photos and a fit, which are slow."""
    without: dict[str, object] = {"envelope": None, "photos": [], "fit_spring": False}
    return sheet.model_copy(update={key: value for key, value in without.items() if key in type(sheet).model_fields})


def _faults(findings: Sequence[Finding], is_over: bool) -> list[Finding]:
    hidden = _UNFINISHED if is_over else _UNFINISHED | _ONLY_AT_THE_END
    return [found for found in findings if found.severity != "info" and hidden.isdisjoint((found.code, found.key))]


def look_at_rig(lab: PreviewBasis, test: Test, sheet: Sheet, logs: GrowingLogs) -> AtTheRig:
    """Evaluate the record just as it would be if the test ended now."""
    result = lab.trying(test, _as_logged(sheet), logs)
    record = LoopRecord.of(result.exhibits)
    sides = result.linked.sides
    limit = kind_named(sheet.kind).limit
    so_far = progress(sides.evaluated, record.x, record.load, limit(sheet)) if record and sides and limit else None
    if so_far and any(found.key in _NO_LOAD_SIGNAL for found in result.findings):
        so_far = replace(so_far, verdict="no_signal")
    is_over = so_far is not None and so_far.may_stop
    return AtTheRig(result, record, sides, so_far, _faults(result.findings, is_over))


@dataclass(frozen=True)
class RigVerdict:
    """What the person at the rig is told."""

    mood: Literal["wait", "go_on", "stop", "doubt"]
    text: str
    figures: str = ""


def _numbers(w: Words, so_far: SoFar, x_name: str) -> str:
    return w(
        "rig_figures",
        side=w.keyword(so_far.side),
        p_max=w.with_unit("load_kn", so_far.p_max),
        stop=w.with_unit("load_kn", so_far.stop_load),
        end=w.with_unit("load_kn", so_far.load_at_end),
        reached=w.with_unit(x_name, so_far.reached),
        limit=w.with_unit(x_name, so_far.limit),
    )


def _verdict(w: Words, rig: AtTheRig, sheet: Sheet) -> RigVerdict:
    so_far = rig.progress
    if any(found.severity == "error" for found in rig.faults):
        return RigVerdict("doubt", w("rig_cannot_judge"))
    if so_far is None or rig.record is None:
        return RigVerdict("wait", w("rig_too_early" if kind_named(sheet.kind).limit else "rig_no_rule"))
    text = w(f"rig_{so_far.verdict}")
    figures = _numbers(w, so_far, rig.record.x_name)
    if so_far.verdict == "no_signal":
        return RigVerdict("doubt", text, figures)
    if not so_far.may_stop:
        return RigVerdict("go_on", text, figures)
    if rig.faults:
        return RigVerdict("doubt", text + w("rig_check_first"), figures)
    return RigVerdict("stop", text, figures)


@dataclass(frozen=True)
class RigView:
    """A running test as the screen shows it."""

    verdict: RigVerdict
    faults: list[Finding]
    chart: Chart | None


class RigWatch:
    """Follows one running test, and evaluates it again whenever its logs or its sheet change."""

    def __init__(self) -> None:
        self._logs = GrowingLogs()
        self._seen: tuple[Sheet, list[Stamp]] | None = None
        self.grew_at: float | None = None  # by time.monotonic. None until a log is seen to grow

    def forget(self) -> None:
        """Make the next look evaluate the test, whether or not it has changed."""
        self._seen = None

    def look(self, w: Words, lab: PreviewBasis, test: Test, sheet: Sheet) -> RigView | None:
        """Return the test as it stands, or None if nothing has changed since the last look."""
        stamps = [_stamp(lab.folder.raw / path) for path in test.paths]
        if (sheet, stamps) == self._seen:
            return None
        if self._seen and stamps != self._seen[1]:
            self.grew_at = time.monotonic()
        self._seen = sheet, stamps
        rig = look_at_rig(lab, test, sheet, self._logs)
        chart = main_chart(rig.result, w)
        if chart and rig.record:
            chart = with_progress(w, chart, rig.record, rig.progress)
        return RigView(_verdict(w, rig, sheet), rig.faults, chart)
