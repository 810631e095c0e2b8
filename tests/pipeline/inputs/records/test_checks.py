"""What rigs do to records is caught; what specimens do is left alone."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from kabelab.example.simulate import AMPLITUDES
from support.labs import TestLab
from support.logs import wall_log
from support.sheets import SHEET

pytestmark = pytest.mark.slow

VALUES = ["p_peak_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad"]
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


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("sound"))
    lab.add("sound", SHEET, LOG)
    return lab.results()


@pytest.mark.parametrize("name", REPAIRED)
def test_a_fault_is_reported_and_leaves_the_result(lab, sound, name):
    lab.add("faulty", SHEET, REPAIRED[name][0])
    found = lab.results()
    assert (sound.codes("sound"), found.codes("faulty")) == (set(), {REPAIRED[name][1]})
    assert found.row("walls", "faulty")[VALUES].tolist() == approx(
        sound.row("walls", "sound")[VALUES].tolist(), rel=0.015
    )
    assert found.row("walls", "faulty").side == "positive"


AFTER = slice(PUSH, None)
REAL = {
    "crack": changed(LOAD, AFTER, times=0.7),
    "crack with a lurch": changed(TOP, AFTER, 12, log=changed(LOAD, AFTER, times=0.85)),
    "sill slips": changed(TOP, AFTER, 6, log=changed("H2 [mm]", AFTER, 6)),
    "logger paused": LOG.drop(index=range(PUSH, PUSH + 20)),
    "turning together": changed(TOP, [PUSH], -15, log=changed(LOAD, [PUSH], -4)),
    "coarse load": LOG.assign(**{LOAD: LOG[LOAD].round(1)}),
}


@pytest.mark.parametrize("name", REAL)
def test_a_real_event_is_no_fault(lab, name):
    lab.add("wall", SHEET, REAL[name])
    assert lab.results().codes("wall") == set()


def test_a_gauge_slower_than_the_logger_is_coarse_and_is_not_repaired(lab, sound):
    lab.add("wall", SHEET, LOG.assign(**{TOP: np.repeat(LOG[TOP][::5].to_numpy(), 5)[: len(LOG)]}))
    found = lab.results()
    assert found.row("walls", "wall").k_kn_per_rad != approx(sound.row("walls", "sound").k_kn_per_rad, rel=0.03)
    assert found.codes("wall") == {"coarse"}


@pytest.mark.parametrize("log, code, status", [
    (LOG.assign(**{LOAD: LOG[LOAD].clip(upper=6)}), "clipped", "failed"),
    (LOG.assign(**{LOAD: LOG[LOAD].clip(lower=-6)}), "clipped", "warning"),
    (LOG.assign(**{TOP: LOG[TOP].clip(upper=LOG[TOP][0] + 100)}), "clipped", "failed"),
    (LOG.assign(**{LOAD: np.random.default_rng(0).normal(0, 0.01, len(LOG))}), "dead_channel", "failed"),
    (held(LEFT, 0), "dead_channel", "warning"),
    (held(TOP, 1500, 2500), "dead_channel", None),
    (changed(LOAD, slice(None), 0.3), "start_offset", "warning"),
    (changed(LOAD, slice(None), times=102), "implausible", "warning"),
    (LOG.drop(columns=[LEFT]), "uplift_missing", "warning"),
], ids=range(9))  # fmt: skip
def test_what_cannot_be_mended_is_reported(lab, log, code, status):
    lab.add("wall", SHEET, log)
    found = lab.results()
    assert code in found.codes("wall") and status in (None, found.row("tests", "wall").status)


@pytest.mark.parametrize("protocol, differs", [
    ([*AMPLITUDES], False), ([*AMPLITUDES, "1/10"], False), (np.repeat(AMPLITUDES, 3).tolist(), False),
    ([dict(drift=drift, cycles=2) for drift in AMPLITUDES], True), ([*AMPLITUDES[1:]], True),
    ([*AMPLITUDES, dict(drift="1/30", cycles=3)], True),
])  # fmt: skip
def test_the_protocol_is_checked(lab, protocol, differs):
    lab.add("wall", SHEET | dict(protocol=protocol), LOG)
    assert ("protocol" in lab.results().codes("wall")) is differs


@pytest.mark.usefixtures("blank_figures")
def test_lines_are_skipped_in_the_file_that_is_named(lab):
    spiked = changed(LOAD, [PUSH], 20)
    files, line = {"a.csv": spiked[: PUSH - 500], "b.csv": spiked[PUSH - 500 :]}, 502
    for name, skip in dict(right=f"B.CSV: {line}-{line}", other=[line, line, "a.csv"], unsaid=[line, line]).items():
        lab.add(name, SHEET | dict(log=list(files), skip_rows=[skip]), files)
    found = lab.results()
    assert (found.codes("right"), found.codes("other")) == (set(), {"spike"})
    assert found.row("walls", "right").p_peak_kn < 7.1
    assert '"b.csv: 502-502"' in found.message("unsaid", "sheet_invalid")
    lab.run()
    assert "B.CSV 502–502" in lab.page("tests/right")


@pytest.mark.usefixtures("blank_figures")
def test_a_person_has_the_last_word(lab):
    spiked = changed(LOAD, [PUSH], 20)
    lab.add("kept", SHEET | dict(repair=False), spiked)
    lab.add("skipped", SHEET | dict(skip_rows=[[PUSH + 2, PUSH + 2]]), spiked)
    lab.add("accepted", SHEET | dict(accept=dict(spike="the crane ran")), spiked)
    lab.add("drawn", SHEET | dict(envelope=[["1/100", 6], [0.04, 10], [0.1, 10]]), LOG)
    found = lab.results()
    assert found.row("walls", "kept").p_peak_kn > 25 and "spike" in found.codes("kept")
    assert found.codes("skipped") == found.codes("accepted") == set()
    assert found.row("walls", "skipped").p_peak_kn == found.row("walls", "accepted").p_peak_kn < 7.1
    assert found.row("walls", "drawn").k_kn_per_rad == approx(600)
    lab.run()
    assert "the crane ran" in lab.page("tests/accepted") and f"{PUSH + 2}–{PUSH + 2}" in lab.page("tests/skipped")
    trace = pd.read_csv(lab.processed / "tests/accepted/trace-1.csv").query("series == 'fault'")
    assert trace.iloc[0, 1:].tolist() == approx([PUSH + 2, spiked[LOAD].max()])
