"""`kabelab check` shows a folder's findings, and writes nothing."""

import numpy as np
import pytest

from support.logs import wall_log
from support.processes import kabelab
from support.sheets import SHEET

pytestmark = pytest.mark.slow

LOAD, TOP, LEFT, RIGHT = "Load [kN]", "H1 [mm]", "V3 [mm]", "V4 [mm]"
LOG = wall_log(np.random.default_rng(3), 4000)
PUSH = int(np.argmax(LOG[TOP] - LOG[TOP][0] > 110))


def changed(column, rows, add=0.0, times=1.0, log=LOG):
    copy = log.copy()
    copy.iloc[rows, copy.columns.get_loc(column)] = copy[column].iloc[rows] * times + add
    return copy


def held(column, first, last=None):
    return changed(column, slice(first, last), LOG[column][first], 0)


REPAIRED = {
    "load spike": (changed(LOAD, [2000], 20), "spike"),
    "burst": (changed(LOAD, slice(PUSH, PUSH + 3), 0.8), "spike"),
    "first reading": (changed(TOP, [0], 900), "spike"),
    "uplift spike": (changed(LEFT, [700], -9), "spike"),
    "over-range": (changed(LOAD, [900], 9.9e37), "missing_values"),
    "re-seated": (changed(TOP, slice(PUSH, None), -60), "jump"),
    "re-seated at a reversal": (changed(TOP, slice(int(LOG[LOAD].diff().idxmin()), None), -40), "jump"),
    "re-seated as a small gauge flickers": (
        changed(TOP, slice(PUSH, None), -40, log=changed(RIGHT, slice(PUSH, None), 0.05)),
        "jump",
    ),
    "uplift re-seated": (changed(RIGHT, slice(1000, None), 4), "jump"),
    "load reversed": (changed(LOAD, slice(None), times=-1), "sign_reversed"),
    "top reversed": (changed(TOP, slice(None), times=-1), "sign_reversed"),
    "uplifts swapped": (LOG.rename(columns={LEFT: RIGHT, RIGHT: LEFT}), "uplift_reversed"),
    "one uplift reversed": (changed(LEFT, slice(None), times=-1), "uplift_reversed"),
}


def test_check_shows_findings_and_writes_nothing(lab):
    spiked, dead = lab.add("a", SHEET, REPAIRED["load spike"][0]), lab.add("b", SHEET, held(LOAD, 0))
    assert "[spike]" in kabelab("check", spiked).stdout and "line 2002" in kabelab("check", spiked / "test.toml").stdout
    assert "dead_channel" in kabelab("check", dead, expect=1).stdout
    assert not lab.processed.exists()
