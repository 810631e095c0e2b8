"""Simulated photos of walls, from the file to the estimate and the page."""

import json
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image
from pytest import approx

from kabelab import InputError, measure_wall_photo, trace_cracks
from kabelab.example import simulated_day
from kabelab.example.specimen_photos import core_photo
from kabelab.example.wall_photo import SIZE_MM, wall_photo
from kabelab.inputs.photos.image_file import as_jpeg, read_photo
from kabelab.methods.photo.cracks.centre_lines import centre_lines, line_length
from kabelab.methods.photo.panel.frame_edges import find_panel
from kabelab.methods.photo.panel.shear_crack import shear_crack
from kabelab.methods.photo.panel.wall_cracks import measure_wall
from support.labs import TestLab
from support.logs import wall_log
from support.processes import kabelab
from support.sheets import MUD_WALL, SHEET

pytestmark = pytest.mark.slow

PHOTO = wall_photo(np.random.default_rng(1), 420)


@pytest.mark.parametrize("options", [{}, dict(ruled=True), dict(pen=(200, 40, 40)), dict(grey=True)], ids=str)
def test_a_wall_is_found_and_measured(rng, options):
    photo = wall_photo(rng, 480, **{key: value for key, value in options.items() if key != "grey"})
    image = photo.image[..., 1:2].repeat(3, 2) if "grey" in options else photo.image
    found = measure_wall(image, SIZE_MM)
    assert found.corners_px == approx(photo.corners_px, abs=6)
    assert (found.h_prime_mm, found.total_length_mm) == approx((480, photo.total_length_mm), rel=0.06)


@pytest.mark.parametrize("seed", range(4))
def test_a_ruled_line_is_not_taken_for_the_panels_edge(seed):
    photo = wall_photo(np.random.default_rng(seed), 150, ruled=True)
    assert find_panel(photo.image, (805, 2500)) == approx(photo.corners_px, abs=6)  # as if foreshortened


def test_straw_ruling_and_the_gap_are_no_cracks(rng):
    assert measure_wall(wall_photo(rng, 0, ruled=True).image, SIZE_MM).total_length_mm < 40


def test_h_prime_is_the_larger_columns_union_of_steep_cracks():
    lines = [
        [(50, 100), (60, 400)],
        [(120, 300), (110, 500)],
        [(20, 900), (150, 1000)],
        [(400, 0), (400, 2000)],
        [(780, 0), (780, 350)],
    ]
    assert shear_crack([np.array(line, float) for line in lines], SIZE_MM).h_prime_mm == approx(400, abs=2)


@pytest.mark.parametrize("degrees", [0, 22.5, 45, 70])
def test_length_does_not_depend_on_direction(degrees):
    end = (20 + 400 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])).round().astype(int)
    region = cv2.line(np.zeros((450, 450), np.uint8), (20, 20), tuple(end.tolist()), 1, 3) > 0
    assert sum(map(line_length, centre_lines(region, region))) == approx(400, rel=0.01)


@pytest.mark.parametrize("form", ["JPEG", "PNG", "TIFF", "HEIF"])
def test_every_format_is_read_upright(tmp_path, form):
    upright, tags = np.zeros((96, 64, 3), np.uint8), Image.Exif()
    upright[:32, :32], tags[0x0112] = 200, 6
    path = tmp_path / "写真.dat"
    if form == "HEIF":  # the same picture, saved beforehand, since pi-heif only decodes
        path.write_bytes(Path(__file__).with_name("turned.heic").read_bytes())
    else:
        Image.fromarray(np.rot90(upright)).save(path, form, exif=tags.tobytes())
    assert np.abs(read_photo(path).astype(int) - upright).mean() < 3


def test_sixteen_bits_are_scaled_not_clipped(tmp_path):
    Image.fromarray(np.array([[0, 30000, 60000]] * 4, np.uint16)).save(tmp_path / "a.tif")
    assert read_photo(tmp_path / "a.tif")[0, :, 0].tolist() == [0, 116, 233]


@pytest.mark.parametrize("content, words", [
    (as_jpeg(cv2.GaussianBlur(PHOTO.image, (0, 0), 2.6)), "blurred"),
    (as_jpeg(PHOTO.image // 12), "dark"),
    (as_jpeg(PHOTO.image)[:90_000], "whole photo"),
    (as_jpeg(PHOTO.image[:1500]), "no panel"),
    (as_jpeg(core_photo(np.random.default_rng(0))[0]), "no panel"),
    (as_jpeg(np.hstack([PHOTO.image[:, 450:1450]] * 2)), "several panels"),
], ids=["blurred", "dark", "cut short", "cropped", "unrelated", "two panels"])  # fmt: skip
def test_a_bad_photo_gives_no_number_and_says_why(tmp_path, content, words):
    (path := tmp_path / "a.jpg").write_bytes(content)
    with pytest.raises(InputError, match=words):
        measure_wall_photo(path, size_mm=SIZE_MM)


def test_the_commands(tmp_path):
    (path := tmp_path / "ひび.jpg").write_bytes(as_jpeg(PHOTO.image[1050:1450, 800:1200], 92))
    line = json.loads(kabelab("crack", path, "--mm-per-px", 2, "--mask-dir", tmp_path / "m", "--json").stdout)
    assert line["total_length_mm"] == 2 * trace_cracks(path).total_length_mm > 300
    assert Image.open(tmp_path / "m" / "ひび.png").size == (400, 400)
    assert json.loads(kabelab("angle", path, "--json").stdout)["failure_angle_deg"] is None


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    lab, rng = TestLab(tmp_path_factory.mktemp("photos")), np.random.default_rng(2)
    files = {"log.csv": wall_log(rng, 900), "a.jpg": as_jpeg(PHOTO.image, 90), "b.jpg": b"junk"}
    for name, photo in dict(
        found=dict(stage="1/40"),
        early=dict(stage="1/300"),
        typed=dict(stage="peak", h_prime_mm=300),
        bad=dict(file="b.jpg"),
    ).items():
        lab.add(name, SHEET | dict(model=MUD_WALL, photos=[dict(file="a.jpg") | photo]), files)
    lab.add("soil", *simulated_day.photographed_specimens(rng, simulated_day.cylinders(rng, 0.7, 55)))
    lab.add("cores", *simulated_day.photographed_specimens(rng, simulated_day.discs(rng, 0.2, 20)))
    lab.run()
    lab.found = lab.results()
    return lab


def test_photos_feed_the_tables_and_the_estimate(lab):
    found = lab.found
    assert set(found.rows("estimates", estimator="mud_wall_measured_h").test_id) == {"found", "typed"}
    assert found.row("cracks", "typed")[["h_prime_mm", "h_prime_source", "h_prime_measured_mm"]].tolist() == [
        300,
        "typed",
        approx(420, rel=0.05),
    ]
    assert found.estimate("typed", "p_max", "mud_wall_measured_h") < found.estimate(
        "found", "p_max", "mud_wall_measured_h"
    )
    assert found.codes("bad") == {"photo_unusable"} and found.row("walls", "bad").p0_kn > 0
    assert found.row("soils", "soil").phi_deg == approx(20, abs=3)
    assert found.rows("shear_specimens").photo_area_mm2.tolist() == approx([0.97 * np.pi * 900] * 4, rel=0.015)


def test_a_page_draws_what_was_measured_over_its_photo(lab, tab):
    tab.goto((lab.processed / "tests/typed/index.html").as_uri())
    photo = tab.locator("figure.photo")
    measured = lab.found.row("cracks", "typed").h_prime_measured_mm
    assert photo.locator("output").inner_text().startswith(f"h′ = {measured:.0f} mm")
    assert photo.locator("output").inner_text().endswith("typed, and used: h′ = 300 mm")
    outline = photo.locator(".pen-outline").evaluate("path => [path.getBBox().x, path.getBBox().y]")
    assert outline == approx(PHOTO.corners_px.min(0).tolist(), abs=8)
    assert photo.locator(".pen-crack").count() == photo.locator(".pen-measure").count() == 1


def test_a_photo_that_is_only_shown_has_its_caption_and_no_row(tmp_path):
    lab = TestLab(tmp_path)
    photo = dict(file="a.jpg", stage="peak", measure=False, caption="Crushed <corner>")
    files = {"log.csv": wall_log(np.random.default_rng(2), 900), "a.jpg": as_jpeg(PHOTO.image[:300, :400] // 12)}
    lab.add("shown", SHEET | dict(model=MUD_WALL, photos=[photo]), files)
    lab.run()
    found = lab.results()
    assert found.rows("cracks").empty
    assert not found.codes("shown") & {"photo_unusable", "photo_note"}
    page = (lab.processed / "tests/shown/index.html").read_text(encoding="utf-8")
    assert "Crushed &lt;corner&gt;" in page and "photo-1.jpg" in page and "<output>" not in page
