"""A run's summary as a table in Prefect's UI."""

import re
from collections.abc import Sequence

from prefect.artifacts import create_table_artifact

from kabelab.disk.lab_folder import LabFolder
from kabelab.kinds.linked_test import LinkedTest
from kabelab.output.words import Words
from kabelab.store.run_state import RunReport
from kabelab_flows.runtime.prefect_server import lab_key
from kabelab_flows.runtime.terminal import run_counts

MOST_ROWS = 100  # index.html lists every test
LONGEST_CELL = 1000  # characters
# Only what would act as Markdown, since Prefect's newer UI shows a cell as it is, backslashes and all.
_MARKUP = re.compile(r"[*`~]|\b_|^[#>]|<(?=\S)|\](?=[(\[:])|&(?=#?\w+;)|\\(?=\W)")


def as_text(text: str) -> str:
    """Escape a cell, since Prefect's older UI reads it as Markdown."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))


def _row(w: Words, linked: LinkedTest) -> dict[str, str]:
    messages = [found.message(w.language) for found in linked.findings if found.severity != "info"]
    return {
        w.label("test_id"): as_text(linked.test.id),
        w.label("status"): w.keyword(linked.status),
        w.label("message"): as_text(" ".join(messages)[:LONGEST_CELL]),
    }


def create_summary(w: Words, lab: LabFolder, run: RunReport, tests: Sequence[LinkedTest]) -> None:
    """Send the table: the failed tests, then those that this run processed, then the others that need a look."""
    names = list(dict.fromkeys([*run["failed"], *run["processed"], *run["warning"], *run["waiting"]]))
    by_id = {each.test.id: each for each in tests}
    rows = [_row(w, by_id[name]) for name in names[:MOST_ROWS]]
    description = run_counts(w, run)
    if len(names) > MOST_ROWS:
        description += " " + w("flow_first_rows", shown=MOST_ROWS, count=len(names))
    create_table_artifact(rows, key=lab_key(lab), description=description)
