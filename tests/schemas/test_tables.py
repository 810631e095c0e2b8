"""The tables' schemas refuse impossible rows."""

import pytest

from kabelab_schemas.results.validation import frame_of, violations
from kabelab_schemas.results.wall import CYCLES, WALLS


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
