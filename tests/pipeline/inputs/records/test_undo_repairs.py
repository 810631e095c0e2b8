"""A sheet undoes one repair and keeps the others."""

import pandas as pd
import pytest

from kabelab import open_lab
from kabelab.example import simulate
from support.logs import faulty_log
from support.sheets import SHEET


def test_one_repair_is_undone_and_the_other_is_still_made(lab, rng):
    lab.add("W", SHEET, faulty_log(rng))
    opened = open_lab(lab.root)
    repaired = opened.result("W")
    result = opened.preview("W", undo_repairs=["JUMP:h1"])
    assert {"spike.removed", "jump.undone"} <= {found.key for found in result.findings}
    assert result.record.load_kn.max() == repaired.record.load_kn.max()
    assert result.record.top_mm.iloc[-1] - repaired.record.top_mm.iloc[-1] == pytest.approx(25, abs=1)
    made, undone = (next(found for found in each.findings if found.code == "jump") for each in (repaired, result))
    assert made.effects == undone.effects
    assert result.p0_kn == made.effects[0].logged


def test_undoing_a_repair_that_is_not_there_is_reported(lab, rng):
    lab.add("W", SHEET | dict(undo_repairs="jump: H2"), faulty_log(rng))
    results = lab.results()
    assert results.codes("W") == {"spike", "jump", "incomplete"}
    assert "jump: H2" in results.message("W", "incomplete")


def test_a_specimens_repair_is_undone_for_that_specimen_alone(lab, rng):
    logs = {f"{name}.csv": pd.DataFrame(simulate.cylinder_log(rng, simulate.Skeleton(0.6, 0.015))) for name in "12"}
    for log in logs.values():
        log.loc[300, "Load [kN]"] = 20.0
    specimens = [dict(id=name, log=f"{name}.csv", diameter_mm=125, height_mm=250) for name in "12"]
    specimens[1]["undo_repairs"] = ["spike: Load"]
    lab.add("C", dict(kind="compression", specimens=specimens), logs)
    traces = open_lab(lab.root).result("C").exhibits.traces
    assert {trace.specimen: trace.faults[0].finding.case for trace in traces} == {"1": "removed", "2": "undone"}
