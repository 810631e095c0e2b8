"""Make the tests of an import's plan. Each appears whole or not at all, so a second import finishes a stopped one."""

import shutil
from dataclasses import replace
from pathlib import Path

from kabelab.disk.atomic_write import put_in_place, staged
from kabelab.disk.lab_folder import LabFolder
from kabelab.editing.history import NotSaved, Signature, clear_up, one_at_a_time, recording
from kabelab.editing.importing.plan import ImportPlan, NewTest, Progress
from kabelab.editing.save_sheet import require_inside
from kabelab.output.words import Words


def _make(lab: LabFolder, test: NewTest, signature: Signature) -> None:
    require_inside(lab, test.folder)
    if test.folder.exists():
        raise NotSaved("import_stale", name=test.id)
    with staged(test.folder.parent) as partial:
        partial.mkdir()
        for name, source in test.files.items():
            shutil.copyfile(source, partial / name)
        (partial / "test.toml").write_bytes(test.toml)
        test.folder.parent.mkdir(exist_ok=True)
        with recording(lab, test.folder, signature):
            put_in_place(partial, test.folder)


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
    clear_up(lab)
    for done, test in enumerate(plan.new):
        why = w("import_why", table=plan.table, row=test.row.row)
        try:
            with one_at_a_time(lab):  # for one test at a time, so that others can save meanwhile
                _make(lab, test, replace(signature, why=why))
        except NotSaved as error:
            raise NotSaved("import_stopped", done=done, name=test.id, reason=error.said(w)) from None
        progress("import_copying", done + 1, len(plan.new))
    return [test.folder for test in plan.new]
