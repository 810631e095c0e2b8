"""Gradings: their fractions, their blends and their sieve sizes."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab import grading_fractions


@given(st.lists(st.floats(0, 100), min_size=5, max_size=5))
def test_fractions_add_up(passing):
    row = grading_fractions([0.001, 0.01, 0.1, 1, 10], sorted(passing))
    assert sum(row[f"{name}_pct"] for name in ("clay", "silt", "sand", "gravel")) == approx(100)


def test_gradings_and_blends(lab):
    assert grading_fractions([0.075 / 4, 0.075 * 4, 2], [20, 60, 100]) == approx(
        dict(clay_pct=None, silt_pct=None, sand_pct=60, gravel_pct=0, fines_pct=40, soil_class="sandy")
    )
    lab.add("clay", dict(kind="grading", size_mm=[0.005, 0.075, 2], passing_pct=[40, 90, 100]))
    lab.add("sand", dict(kind="grading", size_mm=[0.075, 2], passing_pct=[0, 100]))
    lab.add("a", dict(kind="grading", blend=dict(b=50, clay=50)))
    lab.add("b", dict(kind="grading", blend=dict(clay=0.5, sand=0.5)))
    lab.add("x", dict(kind="grading", blend=dict(y=1)))
    lab.add("y", dict(kind="grading", blend=dict(x=1)))
    found = lab.results()
    assert found.row("gradings", "a")[["clay_pct", "fines_pct", "soil_class"]].tolist() == [30, 67.5, "cohesive"]
    assert found.codes("x") == found.codes("y") == {"test_missing"}


def test_sieve_sizes_in_microns(lab):
    sieves = dict(kind="grading", passing_pct=[15, 40, 60, 85, 95, 100])
    lab.add("microns", sieves | dict(size_mm=[5, 75, 250, 850, 2000, 4750]))
    lab.add("as-labelled", sieves | dict(size_mm=[75, 250, 425, 850, 2, 4.75]))
    lab.add("fines-only", sieves | dict(size_mm=[2, 5, 10, 20, 50, 75]))
    found = lab.results()
    row = found.row("gradings", "microns")
    assert [row.clay_pct, row.silt_pct, row.sand_pct, row.gravel_pct] == approx([15, 25, 55, 5])
    assert "μm" in found.message("microns", "implausible") and "μm" in found.message("fines-only", "implausible")
    assert "μm" in found.message("as-labelled", "sheet_invalid")
    with pytest.raises(ValueError, match="μm"):
        grading_fractions([75, 2000], [40, 95])
