"""A wall's photos, compared with the one from before its test."""

import cv2
import numpy as np
import pytest
from pytest import approx

from kabelab import InputError, open_lab
from kabelab.example.moving_wall import LoadCrack, MovingWall, shear_cracks
from kabelab.example.wall_photo import SIZE_MM
from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.kinds.wall import photo_pairs
from kabelab.methods.photo.panel import moved_panel
from kabelab.methods.photo.panel.moved_panel import frame_drift
from kabelab.methods.photo.panel.racking import PanelPlane
from support.labs import TestLab
from support.sheets import MUD_WALL

HEIGHT_PX = 1700
STANDING = PanelPlane(np.array([(100.0, 100), (905, 100), (905, 2725), (100, 2725)]), SIZE_MM, 0)


def sheet(*stages, **more):
    photos = [dict(file=f"{name}.jpg", stage=stage) for name, stage in stages]
    return dict(kind="wall", model=MUD_WALL, photos=photos) | more


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Its plaster is smeared over by degrees, so that the last photo has nothing in common with the first."""
    lab = TestLab(tmp_path_factory.mktemp("pairs"))
    wall = MovingWall(np.random.default_rng(1), HEIGHT_PX)
    other = MovingWall(np.random.default_rng(2), HEIGHT_PX).plaster
    images = dict(before=wall.photo(wall.plaster), peak=wall.photo(wall.loaded(shear_cracks(450)), 1 / 50))
    images["between"] = wall.photo(cv2.addWeighted(wall.plaster, 0.5, other, 0.5, 0), 1 / 100)
    wall.plaster = other
    images["changed"] = wall.photo(wall.loaded([LoadCrack((120, 2500), (130, 2000), 0, 14)]), 1 / 50)
    files = {f"{name}.jpg": as_jpeg(image, 92) for name, image in images.items()}
    first = ("before", "before")
    lab.add("right", sheet(("peak", "1/50"), first, tripod=True), files)
    lab.add("wrong-gauge", sheet(first, ("peak", "1/40"), tripod=True), files)
    lab.add("another", sheet(first, ("changed", "1/50")), files)
    lab.add("lost", sheet(first, ("peak", "1/50")), files | {"before.jpg": b"junk"})
    lab.files = files
    lab.found = lab.results()
    return lab


@pytest.mark.slow
def test_only_what_the_load_caused_counts(lab):
    row = lab.found.row("cracks", "right", photo="peak.jpg")
    assert row.basis == "movement" and lab.found.codes("right") == set()
    assert (row.h_prime_mm, row.total_length_mm) == approx((450, 810), rel=0.1)
    assert (row.max_slip_mm, row.max_opening_mm) == approx((2.8, 1.7), abs=0.35)
    before = lab.found.row("cracks", "right", photo="before.jpg")
    assert before.total_length_mm > 900 and np.isnan(before.h_prime_mm)


@pytest.mark.slow
def test_a_tripod_checks_the_gauges(lab):
    assert lab.found.row("cracks", "right", photo="peak.jpg").camera_drift_rad == approx(1 / 50, rel=0.06)
    assert "0.0250 rad" in lab.found.message("wrong-gauge", "camera_mismatch")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "says"), [("another", "too little of it matches"), ("lost", "old cracks count too")])
def test_without_a_comparison_the_appearance_is_marked_as_such(lab, name, says):
    assert lab.found.row("cracks", name, stage="1/50").basis == "appearance"
    assert says in lab.found.message(name, "photo_unusable")
    assert "cannot tell old cracks from new" in lab.found.message(name, "photo_note")


@pytest.mark.slow
def test_a_large_change_is_followed_through_the_stages(lab, tmp_path, monkeypatch):
    monkeypatch.setattr(moved_panel, "COARSEST_JUMP_MM", 10)  # these small photos, half smeared at each step, are noisy
    stepped = TestLab(tmp_path)
    stepped.add("wall", sheet(("before", "before"), ("changed", "1/50"), ("between", "1/100")), lab.files)
    row = stepped.results().row("cracks", "wall", photo="changed.jpg")
    assert row.basis == "movement" and (row.h_prime_mm, row.max_slip_mm) == approx((500, 14), rel=0.25)


@pytest.mark.slow
def test_an_erased_crack_loses_its_slip_and_nothing_is_followed_again(lab, monkeypatch):
    monkeypatch.setattr(photo_pairs, "follow_plaster", None)
    photos = sheet(("before", "before"), ("peak", "1/50"))["photos"]
    photos[1]["erased_px"] = [[0, 0.72 * HEIGHT_PX, HEIGHT_PX, HEIGHT_PX]]
    row = open_lab(lab.root).preview("right", photos=photos).table("cracks").iloc[-1]
    assert row.h_prime_mm < 30 and row.max_slip_mm < 1 and row.max_opening_mm == approx(1.7, abs=0.35)


def test_a_wall_that_only_rocks_has_no_true_drift():
    turn = np.array([(np.cos(0.02), np.sin(0.02)), (-np.sin(0.02), np.cos(0.02))])
    toe = STANDING.corners_px[2]
    drift = frame_drift(STANDING, PanelPlane((STANDING.corners_px - toe) @ turn + toe, SIZE_MM, 0))
    assert (drift.apparent_rad, drift.true_rad) == approx((0.02, 0), abs=1e-4)


def test_a_camera_that_moved_checks_no_gauge():
    with pytest.raises(InputError, match="camera has moved"):
        frame_drift(STANDING, PanelPlane(STANDING.corners_px + 60, SIZE_MM, 0))
