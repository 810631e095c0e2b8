"""Public results at a prompt and in a notebook."""

import io
import subprocess
import sys
import warnings

import numpy as np
import pytest
from PIL import Image
from pytest import approx

import kabelab
from kabelab.example.other_papers import BLOCKS
from kabelab.example.specimen_photos import cylinder_photo
from kabelab.example.wall_photo import SIZE_MM, wall_photo
from kabelab.inputs.photos.image_file import as_jpeg
from support.models import arguments
from support.sheets import MUD_WALL

SHORTENING_MM = np.linspace(0, 10, 200)
SQUARE = [(0, 0), (9, 0), (9, 9), (0, 9)]


RESULTS = {
    "compression": lambda: kabelab.evaluate_compression(
        6 * np.sin(SHORTENING_MM / 4), SHORTENING_MM, area_mm2=12_000, height_mm=250
    ),
    "coulomb": lambda: kabelab.fit_coulomb([0.1, 0.2, 0.3], [0.25, 0.31, 0.35]),
    "curve": lambda: kabelab.mud_wall(**arguments(MUD_WALL)),
    "spring": lambda: kabelab.standard_skeleton(width_mm=910, height_mm=2730, thickness_mm=60),
    "no curve": lambda: kabelab.block_wall(**arguments(BLOCKS)),
    "out of range": lambda: kabelab.mud_wall(**arguments(MUD_WALL) | dict(width_mm=5000)),
}


def shown_figure(result):
    """Checks what every result has, and gives its figure."""
    name = type(result).__name__
    assert getattr(kabelab, name) is type(result)
    assert repr(result).startswith(f"{name}(") and len(repr(result)) <= 100
    assert result._repr_html_().startswith("<table>")
    figure = result.plot("ja")
    with warnings.catch_warnings(action="error"):  # matplotlib warns of each glyph that its fonts lack
        figure.savefig(io.BytesIO(), format="png")
    assert Image.open(io.BytesIO(figure._repr_png_())).format == "PNG"
    return figure


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_itself(name):
    assert not shown_figure(RESULTS[name]()).axes[0].get_ylabel().isascii()


def test_a_coulomb_plot_has_the_specimens_and_their_line():
    points, line = kabelab.fit_coulomb([0.1, 0.3], [0.3, 0.5]).plot().axes[0].lines
    assert points.get_xydata() == approx(np.array([[0.1, 0.3], [0.3, 0.5]]))
    assert line.get_xydata() == approx(np.array([[0, 0.2], [0.3, 0.5]]))


@pytest.mark.slow
def test_what_a_photo_gave_is_drawn_where_it_is(tmp_path, rng):
    wall = tmp_path / "wall.jpg"
    wall.write_bytes(as_jpeg(wall_photo(rng, 400, height_px=1600).image, 92))
    cracks = kabelab.measure_wall_photo(wall, size_mm=SIZE_MM)
    axes = shown_figure(cracks).axes[0]
    drawn = axes.lines[0].get_xydata()
    assert axes.get_ylim() == (1599.5, -0.5)
    assert (np.nanmin(drawn, 0) > cracks.corners_px.min(0)).all()
    assert (np.nanmax(drawn, 0) < cracks.corners_px.max(0)).all()

    cylinder = tmp_path / "cylinder.jpg"
    cylinder.write_bytes(as_jpeg(cylinder_photo(rng, 50), 92))
    shown_figure(kabelab.measure_failure_angle(cylinder))
    traced = kabelab.trace_cracks(cylinder)
    shown_figure(traced)
    x, y = np.vstack(traced.lines_px).round().astype(int).T
    assert traced.mask[y, x].all()


@pytest.mark.parametrize("function, given, words", [
    ("trace_cracks", dict(mm_per_px=None), "mm_per_px"),
    ("measure_core_area", dict(mm_per_px=-0.1), "mm_per_px"),
    ("measure_core_area", dict(mm_per_px=float("nan")), "mm_per_px"),
    ("measure_wall_photo", dict(size_mm=(805, 0)), "size_mm"),
    ("measure_wall_photo", dict(size_mm=805), "size_mm"),
    ("measure_wall_photo", dict(size_mm=SIZE_MM, corners_px=SQUARE[:3]), "corners_px"),
    ("measure_wall_photo", dict(size_mm=SIZE_MM, corners_px=SQUARE), "nowhere.jpg"),
    ("measure_failure_angle", dict(path=np.zeros((9, 9))), "path"),
])  # fmt: skip
def test_a_photo_function_names_what_is_wrong(function, given, words):
    with pytest.raises(ValueError, match=words):
        getattr(kabelab, function)(**dict(path="nowhere.jpg") | given)


@pytest.mark.slow
def test_nothing_heavy_is_imported_before_it_is_needed():
    script = """
import sys, kabelab
assert "numpy" not in sys.modules
fit = kabelab.fit_coulomb([0.1, 0.3], [0.3, 0.5])
repr(fit), fit._repr_html_(), [getattr(kabelab, name) for name in kabelab.__all__]
assert "matplotlib" not in sys.modules
fit.plot()._repr_png_()
assert "matplotlib.pyplot" not in sys.modules and "prefect" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
