"""A lab that a release wrote, ran and issued from must open whole in every later release.

format-1-lab.tar.xz is of release 0.1.0, and format-2-lab.tar.xz of 0.2.0, without their fonts and scripts. Never write
one again with newer code. Their tests are simulated: `w1` is a logged wall with an accepted spike, `a`, `b` and `c` are
the typed walls of set `A`, `荒壁土` is a typed soil, and `sand` has an Excel sheet. `w1` and `A` are issued. In format 2
the spike was accepted in the app, so it has an entry in history/, and `j1` is a typed joint.
format-3-lab.tar.xz is that lab in 0.3.0: the spike was accepted for what was seen, two lines of `w1`
were left out in the app, and its report has a second revision in both languages. It has no figures, and of processed/ only the
tables and the state.
"""

import tarfile
from pathlib import Path

import pandas as pd
import pytest

from kabelab import open_lab
from support.labs import TestLab

pytestmark = pytest.mark.slow

RESULT_TABLES = ["walls", "replicates", "soils", "gradings", "estimates", "ratios"]
# CHANGELOG.md names both corrections: the envelope's, and a full wall's softening.
TOLERANCE = 5e-3
CORRECTED = "estimator == 'mud_wall' and quantity in ['bilinear_p_u', 'bilinear_mu']"


def unpacked(root, version):
    with tarfile.open(Path(__file__).with_name(f"format-{version}-lab.tar.xz")) as archive:
        archive.extractall(root, filter="data")
    return TestLab(root)


def table(lab, name):
    return pd.read_csv(lab.root / "processed" / "tables" / f"{name}.csv")


def kept_files(lab):
    paths = [lab.root / "lab.toml"]
    for folder in ("raw", "issued", "history"):
        paths += (lab.root / folder).rglob("*")
    return {path.relative_to(lab.root): path.read_bytes() for path in paths if path.is_file()}


@pytest.fixture(scope="module", params=[1, 2, 3], ids="format {}".format)
def version(request):
    return request.param


@pytest.fixture(scope="module")
def released(tmp_path_factory, version):
    return unpacked(tmp_path_factory.mktemp("released"), version)


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory, version):
    """The lab after one run, and that run's report."""
    lab = unpacked(tmp_path_factory.mktemp("upgraded"), version)
    return lab, lab.run()


@pytest.mark.parametrize("name", RESULT_TABLES)
def test_the_released_results_stand(released, upgraded, name):
    before = table(released, name).dropna(axis="columns", how="all")
    after = table(upgraded[0], name)
    assert len(before) > 0
    if "quantity" in before:  # a later release may estimate more
        before = before.query(f"not ({CORRECTED})").reset_index(drop=True)
        key = ["test_id", "estimator", "quantity"]
        after = before[key].merge(after, on=key, how="left")
    pd.testing.assert_frame_equal(after[before.columns], before, rtol=TOLERANCE, check_dtype=False)


def test_no_new_warning_comes_and_the_spike_stays_accepted(upgraded):
    lab, run = upgraded
    assert (run["failed"], run["warning"], run["waiting"]) == ([], [], [])
    assert all("w1" in line for line in run["to_do"] if "moved" in line)  # its report has corrected values
    spikes = table(lab, "findings").query("code == 'spike'")
    assert set(zip(spikes.test_id, spikes.severity, spikes.accepted, strict=True)) == {
        ("w1", "info", "a cable was knocked")
    }


def test_raw_issued_and_history_are_untouched(released, upgraded):
    assert kept_files(upgraded[0]) == kept_files(released)


def test_stored_decisions_are_in_force_until_their_log_changes(tmp_path):
    lab = unpacked(tmp_path, 3)
    assert open_lab(lab.root).result("w1").linked.test.sheet.skip_rows
    with (lab.raw / "2026-12-01/w1/log.csv").open("a") as log:
        log.write("\n")
    assert not open_lab(lab.root).result("w1").linked.test.sheet.skip_rows


@pytest.mark.usefixtures("blank_figures")
def test_both_issued_reports_are_still_watched(tmp_path, version):
    lab = unpacked(tmp_path, version)
    settings = lab.root / "lab.toml"
    settings.write_bytes(settings.read_bytes().replace(b"length_mm = 910", b"length_mm = 1820"))
    moved = [line for line in lab.run()["to_do"] if "moved" in line]
    assert sorted("set-A" in line for line in moved) == [False, True]
    assert any("w1" in line and "multiplier" in line.lower() for line in moved)
