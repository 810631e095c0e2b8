"""`kabelab import`: make tests from a table, or write a table to fill in."""

import getpass
from pathlib import Path

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.editing.history import NotSaved, Signature
from kabelab.editing.importing.carry_out import carry_out
from kabelab.editing.importing.new_tables import WRITERS, blank_table, starting_table
from kabelab.editing.importing.plan import plan_import
from kabelab.editing.importing.plan_lines import fault_lines, reading_lines
from kabelab.editing.importing.trial import errors_of_a_run
from kabelab.kinds import KINDS
from kabelab.output.words import Words
from kabelab.sheet_files.read_sheet import read_settings
from kabelab_flows.runtime.terminal import LISTED, progress, say
from kabelab_schemas.findings import refuse


def require_known_kind(kind: str | None) -> None:
    """Refuse a `--kind` that is none of ours."""
    if kind is not None and kind not in KINDS:
        raise refuse("sheet_invalid.kind", file="--kind", choices=", ".join(KINDS))


def write_table(w: Words, lab: LabFolder, path: Path, kind: str | None, logs: Path | None, dry_run: bool) -> None:
    """Write a table with a row for each log under `logs`, or else a blank one for a kind."""
    if path.suffix.lower() not in WRITERS:
        raise CannotRun("import_table_ending", path=path)
    if path.exists():
        raise CannotRun("exists", path=path)
    if logs:
        with progress(w) as step:
            table = starting_table(path, logs, kind, read_settings(lab).defaults, step)
        say(w("import_started", count=len(table.rows)))
    elif kind:
        table = blank_table(kind)
    else:
        raise CannotRun("import_blank_kind", choices=", ".join(KINDS))
    if headings := table.headings_to_check(w):
        say(w("import_to_check", names="; ".join(headings)))
    if table.passed_over:
        say(w("import_passed_over", count=len(table.passed_over), names=", ".join(table.passed_over[:LISTED])))
    if not dry_run:
        say(w("look_at", path=write(path, WRITERS[path.suffix.lower()](w, table))))


def _account() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):  # as in a container whose user has no name
        return "?"


def import_table(w: Words, lab: LabFolder, table: Path, kind: str | None, dry_run: bool, who: str | None) -> bool:
    """Import a table, or only show what that would do. Returns whether the table is sound."""
    with progress(w) as step:
        plan = plan_import(lab, table, kind, step)
    for line in reading_lines(w, plan):
        say(line)
    if plan.faults:
        for line in [*fault_lines(w, plan.table, plan.faults), w("import_faulty")]:
            say(line, error=True)
        return False
    counts = dict(new=len(plan.new), unchanged=len(plan.unchanged))
    if dry_run:
        for test in plan.new:
            say(f"  {test.folder.relative_to(lab.root).as_posix()}/  {', '.join(['test.toml', *test.files])}")
        with progress(w) as step:
            errors = errors_of_a_run(plan, step)
        if errors:
            say("\n".join([w("import_would_fail"), *fault_lines(w, plan.table, errors)]))
        say(w("import_would_make", **counts))
        return True
    try:
        with progress(w) as step:
            carry_out(w, lab, plan, Signature.now(who or _account(), ""), step)
    except NotSaved as error:
        raise CannotRun(error.key, **error.values) from None
    say(w("import_made", **counts) + (" " + w("import_now_run") if plan.new else ""))
    return True
