"""The failure angle and the core's area, on simulated photos whose truth is exact."""

import cv2
import numpy as np
import pytest
from pytest import approx

from kabelab.example.specimen_photos import core_photo, cylinder_photo
from kabelab.methods.photo.overlay import backdrop_of
from kabelab.methods.photo.specimens.core import find_core
from kabelab.methods.photo.specimens.cylinder import find_cylinder
from kabelab.methods.photo.specimens.failure_plane import find_plane
from kabelab_schemas.findings import InputError, refuse

pytestmark = pytest.mark.slow


def seeded(seed=0):
    return np.random.default_rng(seed)


def grey(image):
    return cv2.cvtColor(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)


def plane(image):
    return find_plane(image, find_cylinder(image))


def assert_refused(method, image, why):
    with pytest.raises(InputError) as caught:
        method(image)
    assert caught.value.args == refuse(f"photo_unusable.{why}").args


@pytest.mark.parametrize("angle", [35, 46, 53, 60, 64])
def test_angle_in_colour_and_grey(angle):
    image = cylinder_photo(seeded(angle), angle)
    for found in (plane(image), plane(grey(image))):
        assert found.angle_deg == approx(angle, abs=0.5)
        assert abs(found.angle_deg - angle) < 3 * found.sd_deg < 4


def test_outline_and_trace_are_in_the_pixels_given():
    image = cylinder_photo(seeded(), 55)
    large = cv2.resize(image, None, fx=3, fy=3)
    corners = np.array(find_cylinder(image).corners_px)
    assert (np.sign(corners - corners.mean(axis=0)) == [(-1, -1), (1, -1), (1, 1), (-1, 1)]).all()
    assert np.array(find_cylinder(large).corners_px) / 3 == approx(corners, abs=5)
    x, y = np.round(plane(large).trace_px).astype(int).T
    assert x[0] < x[-1]
    assert np.median(large[y, x, 0]) < 90  # on the crack; the soil is above 110


def test_mirroring_changes_no_angle():
    image = cylinder_photo(seeded(1), 52)
    found, mirrored = plane(image), plane(image[:, ::-1].copy())
    assert (mirrored.angle_deg, mirrored.psi_deg) == approx((found.angle_deg, found.psi_deg), abs=0.5)


def test_no_plane_without_a_slanting_crack():
    image = cylinder_photo(seeded(2), None)
    assert_refused(plane, image, "no_plane")
    top_left, top_right, bottom_right, bottom_left = np.array(find_cylinder(image).corners_px)
    for share in (0.3, 0.5, 0.75):
        ends = [top_left + share * (top_right - top_left), bottom_left + share * (bottom_right - bottom_left)]
        cv2.polylines(image, [np.int32(ends)], False, (40, 30, 25), 3)
    assert_refused(plane, image, "no_plane")


def test_a_pale_plane_gives_its_angle():
    assert plane(cylinder_photo(seeded(3), 54, pale=True)).angle_deg == approx(54, abs=1)


@pytest.mark.parametrize("pale", [False, True])
def test_two_planes_at_different_angles_give_neither(pale):
    with pytest.raises(InputError, match="two failure planes"):
        plane(cylinder_photo(seeded(4), 57, pale=pale, second_deg=46))


def test_two_planes_at_one_angle_give_it():
    assert plane(cylinder_photo(seeded(4), 52, second_deg=52)).angle_deg == approx(52, abs=1)


def test_other_photos_give_no_number():
    cylinder, (core, _) = cylinder_photo(seeded(), 50), core_photo(seeded())
    noise = seeded().integers(0, 256, (600, 800, 3), np.uint8)
    for image in (noise, np.full_like(noise, 128), noise[:3, :3]):
        assert_refused(find_cylinder, image, "no_specimen")
        assert_refused(find_core, image, "no_specimen")
    for image in (core, cylinder[:850], cylinder[:, 400:]):
        assert_refused(find_cylinder, image, "no_specimen")
    for image in (cylinder, core[:700]):
        assert_refused(find_core, image, "no_specimen")


@pytest.mark.parametrize("seed", range(3))
def test_core_area_in_colour_and_grey(seed):
    image, area = core_photo(seeded(seed))
    for found in (find_core(image), find_core(grey(image))):
        assert found.area_px == approx(area, rel=0.005)
        assert len(found.outline_px) <= 200


@pytest.mark.parametrize("background", [30, 230])
def test_bare_core(background):
    earth = np.uint8(seeded().normal(130, 10, (800, 800, 1)).repeat(3, axis=2))
    inside = np.hypot(*(np.indices((800, 800)) - 400)) < 250
    image = np.where(inside[..., None], earth, np.uint8(background))
    assert find_core(image).area_px == approx(np.pi * 250**2, rel=0.005)


def test_an_empty_disc_is_no_core():
    image = cv2.circle(np.full((800, 800, 3), 40, np.uint8), (400, 400), 300, (230, 230, 230), -1)
    assert_refused(find_core, image, "no_specimen")


def test_a_shadow_of_the_earths_tone_is_not_counted():
    earth = np.uint8(seeded().normal(130, 10, (800, 800, 1)).repeat(3, axis=2))
    bench = cv2.circle(np.full_like(earth, 220), (430, 410), 250, (130, 130, 130), -1)
    inside = np.hypot(*(np.indices((800, 800)) - 400)) < 250
    assert_refused(find_core, np.where(inside[..., None], earth, bench), "no_specimen")


def test_a_long_thin_photo_does_not_shrink_to_nothing():
    assert backdrop_of(np.zeros((32, 60_000, 3), np.uint8)).pixels.shape == (1, 800, 3)
