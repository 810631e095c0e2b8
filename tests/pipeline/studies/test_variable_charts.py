"""A result drawn against a variable: which points a line joins, and the figure's CSV."""

import csv
import io

import pytest

from kabelab import open_lab
from kabelab.figures.charts import COLOURS
from kabelab.figures.drawing import svg
from kabelab.output.blocks import TableBlock, charts_in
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


@pytest.fixture
def fibres(lab):
    """Two like walls, and three that each differ from them in one way."""
    like = dict(t_mm=30, fibre="straw", region="Kagawa")
    walls = dict(a=like, b=like, thick=like | dict(t_mm=55), bamboo=like | dict(fibre="bamboo"))
    walls["far"] = like | dict(t_mm=70, region="Kyoto")
    for peak, (name, variables) in enumerate(walls.items(), 4):
        lab.add(
            name,
            typed_wall(peak, series="s", replicates="set" if name in ("a", "bamboo") else name, variables=variables),
        )
    return open_lab(lab.root)


def counts_of_means(shown):
    tables = [block for section in shown for block in section.blocks if isinstance(block, TableBlock)]
    return next((sorted(table.rows[0][1:]) for table in tables if table.caption.startswith("Means")), None)


@pytest.mark.parametrize("group_by, counts", [(None, None), ("fibre", list("1112")), ("series", list("1112"))])
def test_no_mean_or_line_mixes_tests_that_differ_in_a_variable(fibres, group_by, counts):
    shown = sections(fibres, fibres.ids, group_by=group_by, result="p_max_kn", variable="t_mm")
    assert counts_of_means(shown) == counts
    assert joined_lines(charts_in(shown)[-1]) == ([([30, 55], [4.5, 6])] if group_by else [])


def test_tests_that_say_nothing_of_themselves_are_not_averaged(lab):
    for peak in (4, 5):
        lab.add(f"w{peak}", typed_wall(peak, series="s"))
    opened = open_lab(lab.root)
    assert counts_of_means(sections(opened, opened.ids)) is None
    assert counts_of_means(sections(opened, opened.ids, group_by="series")) == ["2"]


def test_a_word_colours_and_filters(fibres):
    envelopes, against = charts_in(sections(fibres, fibres.ids, group_by="fibre", result="p_max_kn", variable="region"))
    assert {each.label: each.colour for each in envelopes.series if "bamboo" in each.label} == {
        "bamboo · fibre: bamboo": COLOURS[1]
    }
    assert [list(each.y) for each in against.series if each.style == "bold"] == [[4.5, 4.5]]
    assert fibres.compare("s", where=dict(fibre="straw", t_mm=30)).ids == ["a", "b"]
    with pytest.raises(ValueError, match="bamboo, straw"):
        fibres.compare("s", where=dict(fibre="hemp"))
