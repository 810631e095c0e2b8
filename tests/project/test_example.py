"""The example's tables, cell by cell, as a guard against changes that nobody meant.

The pinned figures are kabelab's own, and no paper's. After a change that is meant, run `make pin` and read the diff.
"""

import os
from pathlib import Path

import pandas as pd
import pytest

from kabelab.editing.create_lab import create_lab
from kabelab.steps.link.linked_lab import all_tables
from support.labs import TestLab

pytestmark = pytest.mark.slow

PINNED = Path(__file__).with_name("example-tables")
TOLERANCE = 1e-3
PHOTO_TOLERANCE = 0.05  # these values follow the image libraries' versions
FROM_PHOTOS = {"cracks"}


def raw_files(lab):
    return {path: path.read_bytes() for path in lab.raw.rglob("*") if path.is_file()}


def read(path):
    """A table without its messages, whose wording is free to change."""
    return pd.read_csv(path).drop(columns="message", errors="ignore")


def written(lab, name):
    return read(lab.processed / "tables" / f"{name}.csv")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The lab, its run's report, and what raw/ held before that run."""
    lab = TestLab(tmp_path_factory.mktemp("example") / "試験 lab")
    create_lab(lab, example=True)
    before = raw_files(lab)
    run = lab.run()
    if os.environ.get("KABELAB_PIN"):
        PINNED.mkdir(exist_ok=True)
        for name in all_tables():
            written(lab, name).to_csv(PINNED / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n")
    return lab, run, before


def test_the_example_runs_clean_and_leaves_raw_alone(example):
    lab, run, before = example
    assert run["failed"] == run["waiting"] == [] and run["undrawn"] == {}
    assert set(lab.table_bytes()) == {path.name for path in PINNED.iterdir()}
    assert all(content.startswith(b"\xef\xbb\xbf") for content in lab.table_bytes().values())
    assert all(name in lab.page() for name in run["processed"])
    assert raw_files(lab) == before


@pytest.mark.parametrize("name", all_tables())
def test_every_cell_is_as_pinned(example, name):
    tolerance = PHOTO_TOLERANCE if name in FROM_PHOTOS else TOLERANCE
    found = written(example[0], name)
    pinned = read(PINNED / f"{name}.csv")
    pd.testing.assert_frame_equal(found, pinned, rtol=tolerance, atol=1e-9, check_dtype=False)
