"""The tab for a test that is still running: it follows the log, and says whether the test may stop."""

import asyncio
import time

from nicegui import ui

from kabelab.api.logged_channels import log_owners
from kabelab.api.running_test import RigView, RigWatch
from kabelab.output.words import Words
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.shell.chart_view import ChartView
from kabelab_schemas.findings import crash_reason, finding
from kabelab_schemas.sheets.key_labels import with_labels

HEIGHT_PX = 480
LOOK_EVERY_S = 1.0
QUIET_S = 30  # a log that has not grown for this long may have been stopped, which the screen must not hide
_COLOURS = {"wait": "bg-gray-200", "go_on": "bg-blue-100", "stop": "bg-green-200", "doubt": "bg-amber-200"}


def applies(edit: SheetEdit) -> bool:
    """Whether a test gets this tab: it names a log, or its sheet is faulty and may yet name one."""
    return edit.sheet is None or bool(log_owners(edit.sheet))


class _Rig:
    def __init__(self, edit: SheetEdit, w: Words) -> None:
        self._edit = edit
        self._w = w
        self._watch = RigWatch()
        self._view: ChartView | None = None
        with ui.column().classes("w-full gap-1 p-4 rounded rig-verdict").props("role=status") as self._banner:
            self._verdict = ui.label().classes("text-2xl font-medium")
            self._figures = ui.label()
        self._quiet = ui.label().classes("text-sm text-gray-600")
        self._faults = ui.column().classes("w-full gap-1 rig-faults")
        self._place = ui.column().classes("w-full")

    async def follow(self) -> None:
        w = self._w
        edit = self._edit
        sheet = edit.sheet
        if sheet is None or not log_owners(sheet):
            self._watch.forget()
            self._say("wait", w("rig_needs_sheet"))
            return
        test = edit.result.linked.test if edit.result else edit.test
        try:
            look = await asyncio.to_thread(self._watch.look, w, edit.lab, test, sheet)
        except Exception as error:  # the last verdict must not stand as if it were of the log as it is now
            self._say(
                "doubt",
                w("rig_cannot_judge"),
                finding("crashed.worker", reason=crash_reason(error)).message(w.language),
            )
            return
        if self._place.is_deleted:
            return
        if self._watch.grew_at is None:
            self._quiet.text = w("rig_not_grown")
        elif time.monotonic() - self._watch.grew_at > QUIET_S:
            self._quiet.text = w("rig_quiet", seconds=QUIET_S)
        else:
            self._quiet.text = w("rig_following")
        if look:
            self._draw(look)

    def _say(self, mood: str, verdict: str, figures: str = "") -> None:
        self._banner.classes(remove=" ".join(_COLOURS.values())).classes(_COLOURS[mood])
        self._verdict.text = verdict
        self._figures.text = figures

    def _draw(self, look: RigView) -> None:
        self._say(look.verdict.mood, look.verdict.text, look.verdict.figures)
        self._faults.clear()
        with self._faults:
            for found in look.faults:
                ui.label(with_labels(found).message(self._w.language)).classes("w-full p-2 rounded bg-amber-100")
        self._place.set_visibility(look.chart is not None)
        if look.chart and self._view:
            self._view.show(look.chart)
        elif look.chart:
            with self._place:
                self._view = ChartView(look.chart, self._w, HEIGHT_PX)


def show(edit: SheetEdit, w: Words) -> None:
    """Draw the tab, and look at the log every second."""
    with ui.column().classes("w-full"):
        ui.timer(LOOK_EVERY_S, _Rig(edit, w).follow)
