"""A result drawn against a variable: which points a line joins, and the figure's CSV."""

import csv
import io

import pytest

from kabelab import open_lab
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
