"""A result drawn against a variable: which points a line joins, and the figure's CSV."""

import csv
import io

import pytest

from kabelab import open_lab
from kabelab.figures.drawing import svg
from kabelab.output.blocks import charts_in
from kabelab.output.csv_files import chart_csv
from support.series import joined_lines, sections
from support.sheets import typed_wall


def figure_of(lab, walls, variable="t_mm"):
    for number, (value, keys) in enumerate(walls):
        lab.add(f"w{number}", typed_wall(4 + number, variables={variable: value}, **keys))
    opened = open_lab(lab.root)
    return charts_in(sections(opened, opened.ids, result="p_max_kn", variable=variable))[-1]


A, B, C = (dict(replicates=name) for name in "ABC")
LONG = dict(length_mm=2000)


@pytest.mark.parametrize("walls, variable, lines", [
    ([(30, A), (30, A), (55, B)], "t_mm", [([30, 55], [4.5, 6])]),
    ([(30, A), (30, C), (55, B)], "t_mm", []),
    ([(30, A), (55, B), (70, C | LONG)], "t_mm", [([30, 55], [4, 5])]),
    ([(2.7, A), (1.35, B | LONG)], "aspect", [([1.35, 2.7], [5, 4])]),
])  # fmt: skip
def test_a_line_joins_only_sets_of_like_walls(lab, walls, variable, lines):
    assert joined_lines(figure_of(lab, walls, variable)) == lines


def test_a_figures_csv_names_each_test_and_marks_the_means(lab):
    text = chart_csv(figure_of(lab, [(30, A), (30, A), (55, B)])).decode("utf-8-sig")
    rows = [(row["series"], row["test_id"]) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [("", "w0"), ("", "w1"), ("", "w2"), ("mean", ""), ("mean", "")]


def test_words_make_an_axis_that_no_line_crosses(lab):
    chart = figure_of(lab, [("straw", {}), ("=bamboo", {}), ("５５", {}), (55, {})], "fibre")
    assert chart.x_words == ["55", "=bamboo", "straw"] and joined_lines(chart) == []
    rows = csv.DictReader(io.StringIO(chart_csv(chart).decode("utf-8-sig")))
    across = {row["test_id"]: row["x: Fibre"] for row in rows if row["test_id"]}
    assert across == {"w0": "straw", "w1": "'=bamboo", "w2": "55", "w3": "55"}
    assert b">straw<" in svg(chart)


def test_the_table_holds_numbers_words_and_the_failure_mode(lab):
    lab.add("w", typed_wall(4, failure_mode="shear", variables=dict(t_mm=55, region="香川", braced=True, lot="nan")))
    table = open_lab(lab.root).table("variables").set_index("name")
    assert table.value.dropna().to_dict() == {"t_mm": 55}
    assert table.text.dropna().to_dict() == dict(region="香川", braced="true", lot="nan", failure_mode="shear")
