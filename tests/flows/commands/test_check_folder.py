"""`kabelab check` shows a folder's findings, and writes nothing."""

import pytest

from support.logs import wall_log
from support.processes import kabelab
from support.sheets import SHEET

pytestmark = pytest.mark.slow


def test_check_shows_findings_and_writes_nothing(lab, rng):
    log = wall_log(rng)
    dead = lab.add("b", SHEET, log.assign(**{"Load [kN]": 0.0}))
    log.loc[2000, "Load [kN]"] += 20
    spiked = lab.add("a", SHEET, log)
    assert "[spike]" in kabelab("check", spiked).stdout and "line 2002" in kabelab("check", spiked / "test.toml").stdout
    assert "dead_channel" in kabelab("check", dead, expect=1).stdout
    assert not lab.processed.exists()
