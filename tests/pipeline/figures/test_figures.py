"""Figures for a paper."""

import base64
import io
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from fontTools.ttLib import TTFont
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import font_manager
from matplotlib.lines import Line2D
from matplotlib.text import Text
from PIL import Image
from pypdf import PdfReader
from pytest import approx

from kabelab.figures import drawing
from kabelab.figures.charts import Chart, Series, colour
from kabelab.figures.drawing import figure, figure_file, svg
from kabelab.figures.lettering import places, wrapped
from kabelab.figures.looks import looks_of
from kabelab.output.words import wording
from kabelab_schemas.text.terms import glossary

AWKWARD = "</text><b>$x^$ & \x07"
CHART = Chart(
    "a", "", "変形角 [rad]", "Load [kN]", [Series(name, [0, 1], [0, at]) for at, name in enumerate(("壁", AWKWARD))]
)


def test_an_svg_has_real_text_and_the_japanese_letters_that_it_needs(tmp_path):
    figure(CHART).savefig(tmp_path / "a.svg")
    drawn = (tmp_path / "a.svg").read_text(encoding="utf-8")
    texts = {each.text for each in ElementTree.fromstring(drawn).iter("{http://www.w3.org/2000/svg}text")}
    assert texts >= {"変形角 [rad]", "Load [kN]", "</text><b>$x^$ &"}
    font = TTFont(io.BytesIO(base64.b64decode(re.search(r"base64,([^)]+)", drawn)[1])))
    assert set(map(chr, font.getBestCmap())) == set("変形角壁")


@pytest.mark.parametrize("size, width_mm", [("one_column", 80), ("two_columns", 170)])
def test_a_pdf_has_its_width_and_its_text(size, width_mm):
    page = PdfReader(io.BytesIO(figure_file(CHART, "pdf", size))).pages[0]
    assert float(page.mediabox.width) * 25.4 / 72 == approx(width_mm, abs=0.1)
    assert "変形角" in page.extract_text()


def test_a_monochrome_png_has_no_colour():
    pixels = np.asarray(Image.open(io.BytesIO(figure_file(CHART, "png", "one_column", monochrome=True))))
    assert pixels.shape[1] == approx(80 / 25.4 * 600, abs=1)
    assert np.ptp(pixels[..., :3], axis=2).max() == 0


def test_an_svg_is_the_same_bytes_every_time():
    assert figure_file(CHART, "svg") == figure_file(CHART, "svg")


@given(st.sets(st.tuples(st.integers(0, 7), st.integers(0, 5)), max_size=20), st.sampled_from(["line", "points"]))
def test_what_colour_tells_apart_is_told_apart_without_it(pens, style):
    if style == "points":
        pens = sorted(pens)[:16]
    series = [Series("", [], [], style, colour(shade), variant=variant) for shade, variant in pens]
    assert len(set(looks_of(series, monochrome=True))) == len(pens)


@given(st.text("ab 壁、", max_size=60), st.integers(2, 30))
def test_wrapping_loses_nothing_and_breaks_wherever_it_must(text, most):
    lines = wrapped(text, most).split("\n")
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(places(line) <= most or re.fullmatch(r" *[ab]+", line) for line in lines)


def test_labels_stay_inside_a_narrow_figure_and_names_off_each_other():
    names = ["No1a", "No1b", "No2a", "No2b"]
    crowd = Series(
        "a label that is far too long for one line of a narrow legend", [5] * 4, [5] * 4, "points", notes=names
    )
    long = "実験値／推定値（せん断型の土塗壁の式）の最大耐力 [kN/rad/m]"
    drawn = figure(Chart("a", "", long, long, [Series("", [0, 10], [0, 10_000]), crowd]), "one_column")
    drawn.draw_without_rendering()
    axes = drawn.axes[0]
    for part in (axes.xaxis.label, axes.yaxis.label, drawn.legends[0]):
        box = part.get_window_extent()
        assert drawn.bbox.contains(box.x0, box.y0) and drawn.bbox.contains(box.x1, box.y1)
    spots = [note.xyann for note in axes.texts]
    assert all(abs(a[0] - b[0]) > 16 or abs(a[1] - b[1]) > 6 for a, b in combinations(spots, 2))


def test_an_unknown_size_lists_the_known_ones():
    with pytest.raises(ValueError, match="one_column"):
        figure(CHART, "narrow")


@pytest.mark.parametrize("x_axis", ["linear", "amount", "log", "drift", "date", "count"])
def test_a_pages_figure_does_not_depend_on_the_one_drawn_before_it(x_axis):
    def chart(x, y, **options):
        x = np.datetime64("2026-12-01") + np.array(x) if x_axis == "date" else x
        return Chart("a", "", "x", "y", [Series("s", x, y, "points", notes=["n"])], x_axis, **options)

    svg(chart([1, 900], [-3e7, 5e8], from_zero=True))
    small = chart([2, 3], [0.1, 0.2])
    assert svg(small) == figure_file(small, "svg")


def test_the_figures_fonts_have_every_glyph():
    fonts = [
        TTFont(font_manager.findfont(name, fallback_to_default=False)) for name in drawing._settings()["font.family"]
    ]
    drawn = {char for texts in (*glossary().values(), *wording().values()) for text in texts for char in text}
    assert [char for char in drawn if not any(ord(char) in font.getBestCmap() for font in fonts)] == []


def test_names_in_a_crowd_never_overlap():
    names = [f"SB{number}" for number in range(30)]
    crowd = Series("", [5 + number / 100 for number in range(30)], [5] * 30, "points", notes=names)
    drawn = figure(Chart("a", "", "", "", [Series("", [0, 10], [0, 10]), crowd]))
    drawn.draw_without_rendering()
    boxes = [Text.get_window_extent(note) for note in drawn.axes[0].texts]
    assert len(boxes) > 20
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_monochrome_legend_shows_the_line_through_each_set_of_points():
    series = []
    for shade in map(colour, range(2)):
        series += [
            Series(shade, [1], [1], "points", shade),
            Series("mean", [1, 2], [1, 2], "line", shade, in_legend=False),
        ]
    drawn = figure(Chart("a", "", "", "", series), monochrome=True)
    styles = [(line.get_linestyle(), line.get_marker()) for line in drawn.axes[0].lines]
    assert len(set(styles)) == 4
    assert {(line.get_linestyle(), line.get_marker()) for line in drawn.legends[0].findobj(Line2D)} == set(styles)
