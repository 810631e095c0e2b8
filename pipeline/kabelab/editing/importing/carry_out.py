"""Make the tests of an import's plan. Each appears whole or not at all, so a second import finishes a stopped one."""

import shutil
from dataclasses import replace
from pathlib import Path

from kabelab.disk.atomic_write import PARTIAL, put_in_place
from kabelab.disk.lab_folder import LabFolder
from kabelab.editing.history import NotSaved, Signature, one_at_a_time, recording
from kabelab.editing.importing.plan import ImportPlan, NewTest, Progress
from kabelab.editing.save_sheet import require_inside
from kabelab.output.words import Words

STAGING = f".import{PARTIAL}"  # always the same name, so that what a killed import left is cleared by the next


def _make(lab: LabFolder, test: NewTest, signature: Signature) -> None:
    partial = lab.raw / STAGING
    shutil.rmtree(partial, ignore_errors=True)
    require_inside(lab, test.folder)
    if test.folder.exists():
        raise NotSaved("import_stale", name=test.id)
    try:
        partial.mkdir()
        for name, source in test.files.items():
            shutil.copyfile(source, partial / name)
        (partial / "test.toml").write_bytes(test.sheet)
        test.folder.parent.mkdir(exist_ok=True)
        with recording(lab, test.folder, signature):
            put_in_place(partial, test.folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def carry_out(
    w: Words,
    lab: LabFolder,
    plan: ImportPlan,
    signature: Signature,
    progress: Progress = lambda step, done, total: None,
) -> list[Path]:
    """Make a plan's tests, enter each in `history/`, and return their folders. Raises NotSaved."""
    if plan.faults:
        raise NotSaved("import_faulty")
    for done, test in enumerate(plan.new):
        source = w("import_why", table=plan.table, row=test.row)
        try:
            with one_at_a_time(lab):  # for one test at a time, so that others can save meanwhile
                _make(lab, test, replace(signature, why=f"{source} {signature.why}".strip()))
        except NotSaved as error:
            raise NotSaved("import_stopped", done=done, name=test.id, reason=error.said(w)) from None
        progress("import_copying", done + 1, len(plan.new))
    return [test.folder for test in plan.new]
