"""The tables' schemas, and the example's tables as a guard against changes that nobody meant."""

import json
from pathlib import Path

import pytest
from pytest import approx

from kabelab import open_lab
from kabelab.lab.create import create_lab
from kabelab.lab.tables import all_tables
from kabelab_schemas.results.validation import frame_of, violations
from kabelab_schemas.results.wall import CYCLES, WALLS

PINNED = Path(__file__).with_name("example-tables.json")


def faults(table, *rows):
    return {(fault.row, fault.column) for fault in violations(table, frame_of(table, rows))}


def test_impossible_values_are_refused():
    rows = [dict(test_id="a", p_max_kn=5.0), dict(test_id="b", p_max_kn=-1.0), dict(test_id="c", mu=float("inf"))]
    assert faults(WALLS, *rows) == {(1, "p_max_kn"), (2, "mu")}


def test_an_unknown_column_is_refused():
    assert faults(WALLS, dict(test_id="a"), dict(test_id="b", p_maxx_kn=5.0)) == {(1, "p_maxx_kn")}


def test_a_second_row_for_one_test_is_refused():
    assert {row for row, _ in faults(WALLS, dict(test_id="a"), dict(test_id="b"), dict(test_id="a"))} == {0, 2}


@pytest.mark.parametrize("negative, expected", [(-0.01, set()), (0.02, {(0, "(drift_neg_rad < drift_pos_rad)")})])
def test_a_rule_spans_columns(negative, expected):
    row = dict.fromkeys(CYCLES.names, 0.01) | dict(test_id="a", cycle=1, drift_neg_rad=negative)
    assert faults(CYCLES, row) == expected


def digest(root):
    """Each table's count of rows, and the sum of the magnitudes in each of its columns of numbers."""
    opened = open_lab(root)
    sums = {}
    for name in all_tables():
        frame = opened.table(name)
        sums[name] = len(frame)
        for column, values in frame.select_dtypes("float").items():
            sums[f"{name}.{column}"] = float(f"{values.abs().sum():.8g}")
    return sums


def test_the_example_runs_clean_and_gives_our_own_pinned_output(lab):
    """These figures are kabelab's, and no paper's. After a change that is meant, delete the file and run this twice."""
    create_lab(lab, example=True)
    before = {path: path.read_bytes() for path in lab.raw.rglob("*") if path.is_file()}
    run = lab.run()
    assert run["failed"] == run["waiting"] == [] and run["undrawn"] == {}
    assert set(lab.table_bytes()) == {f"{name}.csv" for name in all_tables()}
    assert all(content.startswith(b"\xef\xbb\xbf") for content in lab.table_bytes().values())
    assert all(name in lab.page() for name in run["processed"])
    assert before == {path: path.read_bytes() for path in lab.raw.rglob("*") if path.is_file()}

    found = digest(lab.root)
    if not PINNED.exists():
        PINNED.write_text(json.dumps(found, indent=0) + "\n")
        pytest.fail(f"{PINNED.name} was written anew: read its diff")
    pinned = json.loads(PINNED.read_text())
    assert list(found) == list(pinned)
    for name, value in pinned.items():
        from_photos = name.startswith("cracks")  # these follow the image libraries' versions
        assert found[name] == approx(value, rel=0.05 if from_photos else 1e-3), name
