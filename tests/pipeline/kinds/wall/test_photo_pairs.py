"""A wall's photos, compared with the one from before its test."""

import numpy as np
import pytest
from pytest import approx

from kabelab import InputError, open_lab
from kabelab.example.moving_wall import LoadCrack, MovingWall, shear_cracks
from kabelab.example.wall_photo import SIZE_MM
from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.kinds.wall import photo_pairs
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
    lab = TestLab(tmp_path_factory.mktemp("pairs"))
    wall = MovingWall(np.random.default_rng(1), HEIGHT_PX)
    images = dict(before=wall.photo(wall.plaster), peak=wall.photo(wall.loaded(shear_cracks(450)), 1 / 50))
    other = MovingWall(np.random.default_rng(2), HEIGHT_PX)
    images["changed"] = wall.photo(other.plaster, 1 / 50)
    files = {f"{name}.jpg": as_jpeg(image, 92) for name, image in images.items()}
    first = ("before", "before")
    lab.add("right", sheet(("peak", "1/50"), first, tripod=True), files)
    lab.add("wrong-gauge", sheet(first, ("peak", "1/40"), tripod=True), files)
    lab.add("another", sheet(first, ("changed", "1/50")), files)
    lab.add("lost", sheet(first, ("peak", "1/50")), files | {"before.jpg": b"junk"})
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
def test_a_large_change_is_followed_through_the_stages(tmp_path):
    """The plaster's grain changes by degrees, so that the last photo has nothing in common with the first."""
    rng = np.random.default_rng(1)
    wall = MovingWall(rng, 3400)
    colour = wall.plaster.mean((0, 1))
    first, last = rng.normal(0, 25, (2, *wall.plaster.shape[:2], 1))
    crack = LoadCrack((120, 2500), (130, 2000), 0, 6)
    stages = [(first, []), ((first + last) / np.sqrt(2), []), (last, [crack])]
    files = {}
    for number, (grain, cracks) in enumerate(stages):
        wall.plaster = np.clip(colour + grain, 0, 255).astype(np.uint8)
        files[f"{number}.jpg"] = as_jpeg(wall.photo(wall.loaded(cracks), number / 100), 92)
    lab = TestLab(tmp_path)
    lab.add("wall", sheet((0, "before"), (2, "1/50"), (1, "1/100")), files)
    row = lab.results().row("cracks", "wall", photo="2.jpg")
    assert row.basis == "movement" and (row.h_prime_mm, row.max_slip_mm) == approx((500, 6), rel=0.2)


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
