"""A lab that release 0.1.0 wrote, ran and issued from must open whole in every later release.

format-1-lab.tar.xz is that lab, without its fonts. Never write it again with newer code. Its tests are simulated:
`w1` is a logged wall with an accepted spike, `a`, `b` and `c` are the typed walls of set `A`, `荒壁土` is a typed soil,
and `sand` has an Excel sheet. `w1` and `A` are issued.
"""

import tarfile
from pathlib import Path

import pandas as pd
import pytest

from support import TestLab

RESULT_TABLES = ["walls", "replicates", "soils", "gradings", "estimates", "ratios"]


def unpacked(root):
    with tarfile.open(Path(__file__).with_name("format-1-lab.tar.xz")) as archive:
        archive.extractall(root, filter="data")
    return TestLab(root)


def table(lab, name):
    return pd.read_csv(lab.root / "processed" / "tables" / f"{name}.csv")


def kept_files(lab):
    paths = [lab.root / "lab.toml", *(lab.root / "raw").rglob("*"), *(lab.root / "issued").rglob("*")]
    return {path.relative_to(lab.root): path.read_bytes() for path in paths if path.is_file()}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpacked(tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    """The lab after one run, and that run's report."""
    lab = unpacked(tmp_path_factory.mktemp("upgraded"))
    return lab, lab.run()


@pytest.mark.parametrize("name", RESULT_TABLES)
def test_the_released_results_stand(released, upgraded, name):
    before = table(released, name).dropna(axis="columns", how="all")
    after = table(upgraded[0], name)
    assert len(before) > 0
    if "quantity" in before:  # a later release may estimate more
        key = ["test_id", "estimator", "quantity"]
        after = before[key].merge(after, on=key, how="left")
    pd.testing.assert_frame_equal(after[before.columns], before, rtol=1e-3, check_dtype=False)


def test_nothing_needs_doing_and_the_spike_stays_accepted(upgraded):
    lab, run = upgraded
    assert (run["failed"], run["warning"], run["waiting"]) == ([], [], [])
    assert not any("moved" in line for line in run["to_do"])
    spikes = table(lab, "findings").query("code == 'spike'")
    assert set(zip(spikes.test_id, spikes.severity, spikes.accepted, strict=True)) == {
        ("w1", "info", "a cable was knocked")
    }


def test_raw_and_issued_are_untouched(released, upgraded):
    assert kept_files(upgraded[0]) == kept_files(released)


def test_both_issued_reports_are_still_watched(tmp_path):
    lab = unpacked(tmp_path)
    settings = lab.root / "lab.toml"
    settings.write_bytes(settings.read_bytes().replace(b"length_mm = 910", b"length_mm = 1820"))
    moved = [line for line in lab.run()["to_do"] if "moved" in line]
    assert sorted("set-A" in line for line in moved) == [False, True]
    assert any("w1" in line for line in moved)
