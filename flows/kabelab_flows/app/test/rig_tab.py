"""The tab for a test that is still running: it follows the log, and says whether the test may stop."""

import asyncio
import time
from dataclasses import dataclass

from nicegui import ui

from kabelab.api.logged_channels import log_owners
from kabelab.api.result import linked_of
from kabelab.api.running_test import AtTheRig, GrowingLogs, log_stamps, look_at_rig
from kabelab.disk.lab_folder import Stamp
from kabelab.figures.charts import Chart
from kabelab.kinds.shared.cyclic.loop_chart import with_progress
from kabelab.kinds.shared.cyclic.stopping import SoFar
from kabelab.output.words import Words
from kabelab.steps.jobs import crash_reason
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.shell.chart_view import ChartView
from kabelab_flows.app.test.charts_tab import main_chart
from kabelab_schemas.findings import finding
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.key_labels import with_labels

HEIGHT_PX = 480
LOOK_EVERY_S = 1.0
QUIET_S = 30  # a log that has not grown for this long may have been stopped, which the screen must not hide
_COLOURS = {"wait": "bg-gray-200", "go_on": "bg-blue-100", "stop": "bg-green-200", "doubt": "bg-amber-200"}


def applies(edit: SheetEdit) -> bool:
    """A faulty sheet may yet name a log."""
    return edit.sheet is None or bool(log_owners(edit.sheet))


@dataclass(frozen=True)
class _Look:
    rig: AtTheRig
    chart: Chart | None


class _Rig:
    def __init__(self, edit: SheetEdit, w: Words) -> None:
        self._edit = edit
        self._w = w
        self._logs = GrowingLogs()
        self._seen: tuple[Sheet, list[Stamp]] | None = None
        self._grew_at: float | None = None
        self._view: ChartView | None = None
        with ui.column().classes("w-full gap-1 p-4 rounded rig-verdict").props("role=status") as self._banner:
            self._verdict = ui.label().classes("text-2xl font-medium")
            self._figures = ui.label()
        self._quiet = ui.label().classes("text-sm text-gray-600")
        self._faults = ui.column().classes("w-full gap-1 rig-faults")
        self._place = ui.column().classes("w-full")

    def _look(self, sheet: Sheet) -> _Look | None:
        """None if nothing has changed."""
        edit = self._edit
        test = linked_of(edit.result).test if edit.result else edit.test
        stamps = log_stamps(test, edit.lab.folder.raw)
        if (sheet, stamps) == self._seen:
            return None
        if self._seen and stamps != self._seen[1]:
            self._grew_at = time.monotonic()
        self._seen = sheet, stamps
        rig = look_at_rig(edit.lab, test, sheet, self._logs)
        chart = main_chart(rig.result, self._w)
        if chart and rig.record:
            chart = with_progress(self._w, chart, rig.record, rig.progress)
        return _Look(rig, chart)

    async def follow(self) -> None:
        w = self._w
        sheet = self._edit.sheet
        if sheet is None or not log_owners(sheet):
            self._seen = None
            self._say("wait", w("rig_needs_sheet"))
            return
        try:
            look = await asyncio.to_thread(self._look, sheet)
        except Exception as error:  # the last verdict must not stand as if it were of the log as it is now
            self._say(
                "doubt",
                w("rig_cannot_judge"),
                finding("crashed.worker", reason=crash_reason(error)).message(w.language),
            )
            return
        if self._place.is_deleted:
            return
        if self._grew_at is None:
            self._quiet.text = w("rig_not_grown")
        elif time.monotonic() - self._grew_at > QUIET_S:
            self._quiet.text = w("rig_quiet", seconds=QUIET_S)
        else:
            self._quiet.text = w("rig_following")
        if look:
            self._draw(look)

    def _say(self, mood: str, verdict: str, figures: str = "") -> None:
        self._banner.classes(remove=" ".join(_COLOURS.values())).classes(_COLOURS[mood])
        self._verdict.text = verdict
        self._figures.text = figures

    def _numbers(self, so_far: SoFar, x_name: str) -> str:
        w = self._w
        return w(
            "rig_figures",
            side=w.keyword(so_far.side),
            p_max=w.with_unit("load_kn", so_far.p_max),
            stop=w.with_unit("load_kn", so_far.stop_load),
            end=w.with_unit("load_kn", so_far.load_at_end),
            reached=w.with_unit(x_name, so_far.reached),
            limit=w.with_unit(x_name, so_far.limit),
        )

    def _judge(self, rig: AtTheRig) -> None:
        w = self._w
        so_far = rig.progress
        if any(found.severity == "error" for found in rig.faults):
            self._say("doubt", w("rig_cannot_judge"))
        elif so_far is None or rig.record is None:
            self._say("wait", w("rig_too_early" if hasattr(self._edit.sheet, "envelope") else "rig_no_rule"))
        elif so_far.verdict == "no_signal":
            self._say("doubt", w("rig_no_signal"), self._numbers(so_far, rig.record.x_name))
        elif not so_far.may_stop:
            self._say("go_on", w(f"rig_{so_far.verdict}"), self._numbers(so_far, rig.record.x_name))
        elif rig.faults:
            self._say(
                "doubt", w(f"rig_{so_far.verdict}") + w("rig_check_first"), self._numbers(so_far, rig.record.x_name)
            )
        else:
            self._say("stop", w(f"rig_{so_far.verdict}"), self._numbers(so_far, rig.record.x_name))

    def _draw(self, look: _Look) -> None:
        self._judge(look.rig)
        self._faults.clear()
        with self._faults:
            for found in look.rig.faults:
                ui.label(with_labels(found).message(self._w.language)).classes("w-full p-2 rounded bg-amber-100")
        self._place.set_visibility(look.chart is not None)
        if look.chart and self._view:
            self._view.show(look.chart)
        elif look.chart:
            with self._place:
                self._view = ChartView(look.chart, self._w, HEIGHT_PX)


def show(edit: SheetEdit, w: Words) -> None:
    with ui.column().classes("w-full"):
        ui.timer(LOOK_EVERY_S, _Rig(edit, w).follow)
