"""A log's channels, with their findings marked at the lines of their own file."""

import pytest

from kabelab import open_lab
from kabelab.api.logged_channels import log_owners, marks_in, open_log
from kabelab.inputs.records.named_files import LogCache
from support.logs import faulty_log
from support.sheets import SHEET


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_marks_and_brushes_are_in_the_lines_of_their_own_file(lab, rng):
    log = faulty_log(rng)
    files = {"a.csv": log[:1000], "b.csv": "# second day\n" + log[1000:].to_csv(index=False)}
    lab.add("W", SHEET | dict(log=list(files)), files)
    lab.run()  # so that the marks come out of the store
    opened = open_lab(lab.root)
    result = opened.result("W")
    test = result.linked.test
    (owner,) = log_owners(test.sheet)
    first, second = (open_log(opened.snapshot, test, test.sheet, owner, name, LogCache()) for name in files)
    traces = result.exhibits.traces
    assert marks_in(first, result.findings, traces) == []
    marks = marks_in(second, result.findings, traces)
    assert [(mark.finding.code, mark.lines) for mark in marks] == [("spike", (503, 1103)), ("jump", (803,))]

    span = second.lines_between(1499.5, 1500.5, by_time=True)
    assert span == (503, 503)
    after = opened.preview("W", skip_rows=owner.skipping("b.csv", span))
    assert next(found.row for found in after.findings if found.code == "spike") == 1103
