"""A test that is still running: its faults show soon, and a sound one has none."""

import pytest

from support.logs import faulty_log, wall_log
from support.rig import at_the_rig
from support.sheets import SHEET

HEADER = 2  # a log's row 0 is on this line


@pytest.mark.parametrize("rows", [0, 2, 60, 300, 1200, 2700])
def test_a_sound_test_has_no_fault_while_it_runs(lab, rng, rows):
    lab.add("W", SHEET, wall_log(rng)[:rows])
    rig = at_the_rig(lab)
    assert rig.faults == []
    assert rig.progress is None or not rig.progress.may_stop


def test_a_fault_shows_at_the_rig_soon_after_it_happens(lab, rng):
    lab.add("W", SHEET, faulty_log(rng)[:1510])
    assert [(found.code, found.row) for found in at_the_rig(lab).faults] == [("spike", 1500 + HEADER)]


@pytest.mark.parametrize("cut", [1, 4, 12])
def test_a_line_that_is_half_written_is_not_read(lab, rng, cut):
    log = wall_log(rng)[:2800]
    text = log[[*log.columns.drop("Load [kN]"), "Load [kN]"]].to_csv(index=False, lineterminator="\n")
    lab.add("W", SHEET, {"log.csv": text[:-cut]})
    rig = at_the_rig(lab)
    assert rig.record.lines[-1] == 2798 + HEADER
    assert rig.faults == []
