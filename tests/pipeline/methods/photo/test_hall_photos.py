"""Simulated walls as a test hall shows them: racked, half hidden, spalled, in stages and in parts."""

import re

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab import InputError, open_lab, trace_cracks
from kabelab.example.wall_photo import POST_MM, SIZE_MM, wall_photo
from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.methods.photo.cracks.centre_lines import total_length
from kabelab.methods.photo.cracks.ruled_lines import off_the_ruling, without_ruling
from kabelab.methods.photo.cracks.surface import OTHER, SPALLED, SURFACE
from kabelab.methods.photo.panel.corners import panel_corners
from kabelab.methods.photo.panel.cover import PanelCover
from kabelab.methods.photo.panel.mosaic import joined_photo
from kabelab.methods.photo.panel.racking import PanelPlane, seen_shape
from kabelab.methods.photo.panel.shear_crack import shear_crack
from kabelab.methods.photo.panel.stages import new_cracks
from kabelab.methods.photo.panel.wall_cracks import TracedPanel, measure_wall
from kabelab.methods.photo.quality import require_panel_focus
from kabelab.output.words import Words
from kabelab_flows.commands.check import check
from support.labs import TestLab
from support.sheets import MUD_WALL

pytestmark = pytest.mark.slow

DIAGONAL = ((250, 500), (600, 850))
RADIUS_MM = 170
ALL_PLASTER = PanelCover(np.full((525, 161), SURFACE, np.uint8), SIZE_MM)


def photo(**more):
    return wall_photo(np.random.default_rng(5), 420, 1700, **more)


EARLY = photo(ruled=True)
LATE = photo(ruled=True, drift_rad=0.1, more_cracks=[DIAGONAL], spalled=((400, 1900), RADIUS_MM))
BEHIND_POST = photo(post_at_mm=600)


@given(st.floats(-0.12, 0.12), st.floats(-0.45, 0.45), st.floats(-0.2, 0.2), st.floats(2800, 4200))
def test_the_racking_is_told_from_the_cameras_perspective(drift, yaw, pitch, focal_px):
    upright = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * SIZE_MM
    on_wall = PanelPlane(upright, SIZE_MM, drift).racked(upright)
    in_space = np.c_[on_wall - on_wall.mean(0), np.zeros(4)] @ cv2.Rodrigues(np.array([pitch, yaw, 0.05]))[0].T
    corners = focal_px * in_space[:, :2] / (in_space[:, 2:] + 3300) + (1500, 2000)
    shape = seen_shape(corners, SIZE_MM, (4000, 3000))
    assert (shape.drift_rad, shape.stretch) == approx((drift, 1), abs=0.035)


@pytest.mark.parametrize("seed", range(3))
def test_corners_placed_by_hand_are_snapped_to_the_edge(seed):
    typed = EARLY.corners_px + np.random.default_rng(seed).uniform(-12, 12, (4, 2))
    assert panel_corners(EARLY.image, SIZE_MM, typed) == approx(EARLY.corners_px, abs=4)  # the gap is 2 wide


def test_a_post_beside_a_column_is_not_taken_for_it():
    wall = photo(post_at_mm=95)
    assert panel_corners(wall.image, SIZE_MM, None) == approx(wall.corners_px, abs=5)


def test_corners_with_no_edge_near_them_stay_and_wrong_proportions_are_refused():
    (left, top), (right, _) = EARLY.corners_px[:2]
    typed = np.array([(left + 90, top + 90), (right - 90, top + 90), (right - 90, top + 400), (left + 90, top + 400)])
    assert panel_corners(EARLY.image, (400, 560), typed) == approx(typed, abs=0.01)
    with pytest.raises(InputError, match="do not outline a panel of 1700 × 2625"):
        measure_wall(EARLY.image, (1700, 2625), EARLY.corners_px)


@pytest.mark.parametrize("slant", [0, 0.1])
def test_a_ruled_line_goes_and_a_crack_that_crosses_it_stays(rng, slant):
    image = np.uint8(rng.normal(150, 4, (600, 400, 1)).repeat(3, 2))
    y = np.arange(600.0)
    ruled = np.c_[150 + slant * y + 2 * (y / 300 - 1) ** 2, y]
    straight_crack = np.c_[np.full(300, 320), y[150:450]]
    across = np.c_[y[100:300], y[100:300]]
    cv2.polylines(image, [np.int32(16 * line) for line in (ruled, straight_crack)], False, (90,) * 3, 1, cv2.LINE_AA, 4)
    clean, mask = without_ruling(image, np.ones((600, 400), bool))
    assert clean[:, :300].min() > 125
    kept = [total_length(off_the_ruling(line, mask)) for line in (ruled, straight_crack, across)]
    assert kept == approx([0, 299, 199 * 2**0.5])


@pytest.mark.parametrize(
    ("thing", "box_mm", "h_prime", "is_lower_bound"),
    [
        (OTHER, (350, 0, 450, 2625), 400, False),
        (OTHER, (700, 100, 800, 250), 400, False),
        (OTHER, (0, 1500, 100, 1650), 400, True),
        (OTHER, (700, 0, 760, 2625), 400, True),
        (SPALLED, (0, 1900, 200, 2150), 400, True),
        (OTHER, (600, 0, 805, 2000), None, False),
    ],
    ids=["mid-panel", "a gauge at the other column", "a label", "a post", "spalled", "most of a strip"],
)
def test_h_prime_is_a_lower_bound_where_an_unseen_crack_could_lengthen_it(thing, box_mm, h_prime, is_lower_bound):
    left, top, right, bottom = np.array(box_mm) // 5
    shows = ALL_PLASTER.shows.copy()
    shows[top:bottom, left:right] = thing
    found = shear_crack([np.array([(50.0, 2200), (50, 2600)])], SIZE_MM, PanelCover(shows, SIZE_MM))
    assert (found.h_prime_mm, found.is_lower_bound) == (approx(h_prime, abs=2), is_lower_bound)


def test_a_smooth_coat_is_judged_by_its_frames_edge():
    framed = np.full((700, 400, 3), 200, np.uint8)
    framed[50:-50, 50:-50] = 140
    require_panel_focus(cv2.GaussianBlur(framed, (0, 0), 0.8), 50, 10)
    with pytest.raises(InputError, match="blurred"):
        require_panel_focus(cv2.GaussianBlur(framed, (0, 0), 2.6), 50, 10)


def test_plaster_that_slips_in_its_frame_has_no_new_crack(rng):
    face = np.uint8(128 + 90 * cv2.GaussianBlur(rng.standard_normal((650, 200)), (0, 0), 2))
    plane = PanelPlane(EARLY.corners_px, SIZE_MM, 0)
    old = np.linspace((60, 2000), (70, 2400), 400)
    new = np.linspace((300, 500), (600, 500), 300)
    slip = (6 * SIZE_MM[0] / 200, 0)
    before = TracedPanel(plane, [old], 0, ALL_PLASTER, face)
    after = TracedPanel(plane, [old + slip, new + slip], 0, ALL_PLASTER, np.roll(face, 6, axis=1))
    assert new_cracks([before, after])[1] == [approx(new, abs=1)]


def test_close_ups_that_do_not_overlap_are_refused():
    with pytest.raises(InputError, match=r"close-up b\.jpg could not be joined"):
        joined_photo({"a.jpg": EARLY.image[200:600, 400:900], "b.jpg": EARLY.image[1000:1400, 400:900]})


def test_a_whole_photo_leaves_out_the_frame_and_the_post(tmp_path):
    (path := tmp_path / "a.jpg").write_bytes(as_jpeg(BEHIND_POST.image, 90))
    traced = trace_cracks(path)
    on_panel = cv2.fillPoly(np.zeros(traced.mask.shape, np.uint8), [np.int32(BEHIND_POST.corners_px)], 1) > 0
    assert traced.mask.any() and not traced.mask[~on_panel].any()
    assert traced.surface_share == approx(on_panel.mean() * (1 - POST_MM / SIZE_MM[0]), rel=0.1)


def with_faint_line(shot):
    """Dead straight, above the shear crack."""
    ends_px = PanelPlane(shot.corners_px, SIZE_MM, 0).in_photo(np.array([(90.0, 1550), (85, 1950)]))
    line = cv2.polylines(np.zeros_like(shot.image), [np.int32(16 * ends_px)], False, (16,) * 3, 1, cv2.LINE_AA, 4)
    return cv2.subtract(shot.image, line)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("hall"))

    def add(name, photos, images):
        files = {file: as_jpeg(image, 92) for file, image in images.items()}
        lab.add(name, dict(kind="wall", model=MUD_WALL, photos=photos), files)

    stages = [dict(file="late.jpg", stage="1/10"), dict(file="early.jpg", stage="1/100")]
    add("stages", stages, {"late.jpg": LATE.image, "early.jpg": EARLY.image})
    add("post", [dict(file="a.jpg", stage="peak")], {"a.jpg": BEHIND_POST.image})
    add("faint", [dict(file="a.jpg", stage="peak")], {"a.jpg": with_faint_line(EARLY)})
    parts = {"top.jpg": EARLY.image[:1050, 300:1100], "foot.jpg": np.uint8(0.85 * EARLY.image[650:, 250:1150])}
    add("parts", [dict(file="top.jpg", close_ups=["foot.jpg"], stage="peak")], parts)
    lab.run()
    lab.found = lab.results()
    return lab


def test_a_racked_and_spalled_wall_keeps_its_lengths(lab):
    row = lab.found.rows("cracks", test_id="stages").iloc[0]
    assert (row.total_length_mm, row.h_prime_mm) == approx((LATE.total_length_mm, 420), rel=0.05)
    assert row.spalled_area_mm2 == approx(np.pi * RADIUS_MM**2, rel=0.15)
    assert not row.h_prime_lower_bound


def test_a_post_before_a_column_leaves_a_lower_bound_that_no_estimate_uses(lab):
    row = lab.found.row("cracks", "post")
    assert row.h_prime_lower_bound and row.h_prime_mm == approx(420, rel=0.05)
    assert row.hidden_share == approx(POST_MM / SIZE_MM[0], abs=0.03)
    assert "photo_unusable" in lab.found.codes("post")
    assert set(lab.found.rows("estimates", estimator="mud_wall_measured_h").test_id) == {"parts"}
    assert "h′ ≥ 4" in (lab.processed / "tests/post/index.html").read_text(encoding="utf-8")


def test_a_faint_straight_line_beside_a_column_is_not_passed_over_in_silence(lab):
    row = lab.found.row("cracks", "faint")
    assert row.h_prime_lower_bound and row.h_prime_mm == approx(420, rel=0.05)
    x, top, bottom = map(int, re.findall(r"\d+", lab.found.message("faint", "photo_unusable").partition(": ")[2]))
    assert x == approx(88, abs=5) and 1530 < top < bottom < 1970


def test_check_says_that_h_prime_is_a_lower_bound(lab, capsys):
    check(Words(), lab.raw / "2026-12-01/post")
    assert "h′: ≥ 4" in capsys.readouterr().out


def test_close_ups_stand_for_one_photo(lab):
    row = lab.found.row("cracks", "parts")
    assert (row.total_length_mm, row.h_prime_mm) == approx((EARLY.total_length_mm, 420), rel=0.06)
    assert not lab.found.codes("parts") & {"photo_unusable"}


def test_the_crack_map_gives_each_crack_the_stage_that_first_shows_it(lab):
    (crack_map,) = open_lab(lab.root).result("stages").exhibits.crack_maps
    assert [stage.stage for stage in crack_map.stages] == ["1/100", "1/10"]
    lengths = [total_length([np.array(line) for line in stage.lines]) for stage in crack_map.stages]
    assert lengths == approx([EARLY.total_length_mm, 350 * 2**0.5], rel=0.1)
    assert "1/100 rad" in (lab.processed / "tests/stages/crack-map.csv").read_text(encoding="utf-8-sig")
