"""Try a test before it is imported. A wrong channel or unit is easy to mend in the table, and hard in 600 sheets."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from kabelab.disk.slow_work import SlowWork
from kabelab.editing.importing.plan import ImportPlan, NewTest, Progress
from kabelab.editing.importing.table_tests import TableFault
from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds import reduce
from kabelab_schemas.findings import Finding, crash_reason, finding

T = TypeVar("T")


class _FarEnough(Exception):
    """The trial has come to a photo or a spring, which would take seconds."""


class _NoSlowWork(SlowWork):
    def result(self, inputs: object, hint: type[T], do: Callable[[], T]) -> T:
        raise _FarEnough


def _errors(test: NewTest) -> list[Finding]:
    inputs = Inputs("", {name: (path, name) for name, path in test.files.items()}, slow_work=_NoSlowWork())
    try:
        findings = reduce(test.sheet, inputs).findings
    except _FarEnough:
        return []
    except Exception as error:  # as in a run, a bug fails one test
        return [finding("crashed.worker", reason=crash_reason(error))]
    errors = [found for found in findings if found.severity == "error"]
    # Where the row tells the file, the same error in many rows can share a line.
    return errors if len(test.files) > 1 else [replace(found, file=None) for found in errors]


def errors_of_a_run(plan: ImportPlan, progress: Progress) -> list[TableFault]:
    """Read the logs of a plan's new tests, and list the errors that would fail them."""
    errors = []
    for done, test in enumerate(plan.new, 1):
        errors += [TableFault(test.row, found) for found in _errors(test)]
        progress("import_reading", done, len(plan.new))
    return errors
