"""The field between two photos of a small simulated surface, and the cracks in it."""

import json

import cv2
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from PIL import Image
from pytest import approx
from typer.testing import CliRunner

from kabelab import InputError, measure_movement
from kabelab.example.moving_wall import cracked
from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.methods.photo.cracks.centre_lines import total_length
from kabelab.methods.photo.cracks.fading import faint_trails
from kabelab.methods.photo.movement.jumps import find_jumps
from kabelab.methods.photo.movement.lines import largest_jumps
from kabelab.methods.photo.movement.outlines import PhotoPair
from kabelab.methods.photo.movement.tracking import track
from kabelab_flows.commands.cli import app

SIZE = 400
EVERYWHERE = np.ones((SIZE, SIZE), bool)
CRACK = np.array([(190.0, 40.0), (215.0, 360.0)])


def surface(seed, contrast=1.0):
    rng = np.random.default_rng(seed)
    layers = [cv2.resize(rng.standard_normal((SIZE // px, SIZE // px)), (SIZE, SIZE)) for px in (2, 5, 16)]
    return np.clip(140 + 9 * contrast * sum(layers), 0, 255).astype(np.uint8)


def shot(grey, seed, shear=0.0, shift=(0, 0)):
    """With a light and a noise of its own."""
    rng = np.random.default_rng(seed)
    camera = np.array([(1, shear, shift[0] - shear * SIZE / 2), (0, 1, shift[1])], float)
    seen = cv2.warpAffine(grey, camera, (SIZE, SIZE), flags=cv2.INTER_LANCZOS4, borderValue=90)
    light = 1 + 0.15 * cv2.resize(rng.uniform(-1, 1, (2, 2)), (SIZE, SIZE))
    return np.clip(seen * light + rng.normal(0, 1.5, seen.shape), 0, 255).astype(np.uint8)


def jumps_between(before, later, shown=()):
    field = track(before, later, EVERYWHERE)
    return find_jumps(field, field.known, shown)


def length_of(jumps):
    return total_length([crack.line for crack in jumps.cracks])


def saved(folder, **photos):
    for name, grey in photos.items():
        (folder / f"{name}.jpg").write_bytes(as_jpeg(grey, 95))
    return [folder / f"{name}.jpg" for name in photos]


PLASTER = surface(1)
BEFORE = shot(PLASTER, 2)


@settings(max_examples=5, deadline=None, derandomize=True, phases=[Phase.generate])
@given(st.floats(0, 4), st.floats(1.5, 4), st.floats(-0.1, 0.1), st.integers(-15, 15))
def test_a_crack_has_its_opening_and_slip_however_the_camera_moved(opening, slip, shear, shift):
    jumps = jumps_between(BEFORE, shot(cracked(PLASTER, CRACK, opening, slip, 120), 3, shear, (shift, 4)))
    assert length_of(jumps) == approx(321, rel=0.15)
    assert largest_jumps(jumps.cracks) == approx((opening, slip), abs=0.45)


def test_writing_and_a_shadow_are_no_cracks():
    marked = PLASTER.copy()
    cv2.putText(marked, "SB75 1/50", (30, 120), cv2.FONT_HERSHEY_SIMPLEX, 1.5, 20, 3)
    cv2.line(marked, (300, 30), (320, 380), 20, 3)
    marked[250:] = marked[250:] * 0.6
    jumps = jumps_between(BEFORE, shot(marked, 3, 0.05), [np.linspace((291, 30), (329, 380), 350)])
    assert not jumps.cracks and not jumps.unfollowed


def test_the_smallest_jump_follows_the_noise_and_is_found():
    smallest = []
    for contrast in (1, 0.25):
        plaster = surface(1, contrast)
        before = shot(plaster, 2)
        smallest.append(jumps_between(before, shot(plaster, 3)).smallest_px)
        stepped = np.hstack([plaster[:, :200], shot(plaster, 4, shift=(0, smallest[-1]))[:, 200:]])
        assert length_of(jumps_between(before, shot(stepped, 3))) > 0.8 * SIZE
    assert smallest[1] > 1.5 * smallest[0]


def test_a_piece_that_moved_far_is_followed():
    apart = np.full_like(PLASTER, 30)
    apart[:, :200] = PLASTER[:, :200]
    apart[50:, 240:] = PLASTER[:-50, 200:-40]
    jumps = jumps_between(BEFORE, shot(apart, 3))
    middle = max(jumps.cracks, key=lambda crack: len(crack.line))
    assert (np.median(middle.opening), np.median(middle.slip)) == approx((40, 50), abs=3)


def test_a_crack_that_shows_beside_a_lost_piece_is_kept_without_a_jump():
    broken = PLASTER.copy()
    broken[:, 250:] = surface(7)[:, 250:]
    broken[:, 247:253] = 30
    jumps = jumps_between(BEFORE, shot(broken, 3), [np.linspace((250, 50), (250, 350), 300)])
    assert not jumps.cracks and total_length(jumps.unfollowed) == approx(300, rel=0.05)


def test_faint_grain_is_followed_between_bold_new_lines():
    faint = surface(1, 0.15)
    marked = faint.copy()
    marked[:, 20::40] = marked[:, 21::40] = 30
    lines = [np.linspace((x, 20), (x, 380), 360) for x in range(20, SIZE, 40)]
    field = track(shot(faint, 2), shot(marked, 3), EVERYWHERE)
    assert field.cell_px == 4 and field.known.mean() > 0.6
    assert not find_jumps(field, field.known, lines).cracks


def test_a_crack_that_is_barely_seen_may_be_longer():
    plaster = surface(1, 0.25)
    before = shot(plaster, 2)
    smallest = jumps_between(before, shot(plaster, 3)).smallest_px
    slight, clear = (jumps_between(before, shot(cracked(plaster, CRACK, 0, n * smallest, 120), 3)) for n in (0.8, 3))
    assert length_of(slight) < 300 < length_of(slight) + total_length(slight.unproven)
    assert length_of(clear) == approx(321, rel=0.2) and not clear.unproven


def test_two_steps_add_up():
    middle, last = shot(PLASTER, 3, 0.03, (5, 0)), shot(PLASTER, 4, 0, (8.5, -3))
    field = track(BEFORE, middle, EVERYWHERE).then(track(middle, last, EVERYWHERE))
    assert np.abs(field.targets_px - field.centres_px - (8.5, -3))[field.known].mean() < 0.1


def test_the_edge_of_another_material_is_an_outline():
    line = np.linspace((200, 50), (200, 350), 75)
    image = np.dstack([PLASTER] * 3)
    pair = PhotoPair(image, image, track(PLASTER, PLASTER))
    assert total_length(pair.within_one_material(line)) == approx(300)
    shaded = np.where(np.arange(SIZE)[:, None] < 200, image, image // 2)
    assert PhotoPair(shaded, image, pair.field).within_one_material(line)
    image[:, 200:, 0] //= 2
    assert not pair.within_one_material(line)


@pytest.mark.parametrize(
    ("before", "later", "case"),
    [
        (BEFORE, shot(surface(5), 3), "no_match"),
        (shot(surface(1, 0), 2), shot(surface(1, 0), 3), "plain"),
        (BEFORE, cv2.GaussianBlur(BEFORE, (0, 0), 12), "blurred_later"),
        (BEFORE, shot(np.where(np.pad(EVERYWHERE[:200, :200], 100), surface(5), PLASTER), 3), "no_match"),
        (BEFORE[:60], BEFORE[:60], "small"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_pair_that_cannot_be_compared_says_why(tmp_path, before, later, case):
    with pytest.raises(InputError, match=r"later\.jpg") as refused:
        measure_movement(*saved(tmp_path, before=before, later=later))
    assert refused.value.findings[0].case == case


def test_only_a_tripod_keeps_the_movement_of_the_whole(tmp_path):
    files = saved(tmp_path, before=BEFORE[:397, :398], later=shot(PLASTER, 3, shift=(30.4, -2.2))[:397, :398])
    fixed = measure_movement(*files, mm_per_px=0.5, tripod=True)
    assert fixed.u_mm.shape == (397, 398) and np.isnan(fixed.u_mm[:, -15:]).all()
    assert (np.nanmedian(fixed.u_mm), np.nanmedian(fixed.v_mm)) == approx((15.2, -1.1), abs=0.02)
    assert np.nanmedian(np.abs(measure_movement(*files, mm_per_px=0.5).u_mm)) < 0.03


def test_the_command_traces_in_the_first_photo(tmp_path):
    before, later = saved(tmp_path, before=BEFORE, later=shot(cracked(PLASTER, CRACK, 0, 3, 120), 3, shift=(25, 0)))
    options = ["--before", str(before), "--mm-per-px", "2", "--mask-dir", str(tmp_path / "masks"), "--json"]
    line = json.loads(CliRunner().invoke(app, ["crack", str(later), *options]).stdout)
    assert (line["total_length_mm"], line["max_slip_mm"]) == approx((642, 6), rel=0.12)
    assert np.flatnonzero(np.asarray(Image.open(tmp_path / "masks/later.png"))[200]).mean() == approx(202, abs=4)


def test_the_command_steps_through_stages_and_marks_what_only_shows(tmp_path):
    other = surface(5)
    stages = dict(
        between=shot(cv2.addWeighted(PLASTER, 0.5, other, 0.5, 0), 3), last=shot(cracked(other, CRACK, 0, 5, 120), 4)
    )
    before, between, last = map(str, saved(tmp_path, before=BEFORE, **stages))

    def last_line(*photos):
        return json.loads(
            CliRunner().invoke(app, ["crack", *photos, "--before", before, "--json"]).stdout.splitlines()[-1]
        )

    alone = last_line(last)
    assert alone["reason"] and alone["total_length_mm"] is None and alone["appearance_length_mm"] < 50
    assert last_line(between, last)["max_slip_mm"] == approx(5, abs=0.7)


def beam_in_a_hall(beam, seed, parallax_px):
    hall = np.block([[surface(8, 3), surface(9, 3)], [surface(10, 3)[:200], surface(11, 3)[:200]]])
    photo = np.roll(hall, parallax_px, axis=1)
    photo[190:410, 200:600] = beam[90:310]
    return np.clip(photo + np.random.default_rng(seed).normal(0, 1.5, photo.shape), 0, 255).astype(np.uint8)


def test_a_small_specimen_before_a_bolder_hall_has_its_crack_and_no_outline(tmp_path):
    beam = surface(1, 0.5)
    later = beam_in_a_hall(cracked(beam, CRACK, 2, 0, 120), 2, parallax_px=70)
    moved = measure_movement(*saved(tmp_path, before=beam_in_a_hall(beam, 1, 0), later=later))
    assert moved.total_length_mm == approx(200, rel=0.2) and moved.max_opening_mm == approx(2, abs=0.4)
    assert np.nanmedian(np.abs(moved.u_mm[200:400, 210:590])) < 0.5


def test_a_hairline_that_shows_counts_only_if_it_opened_and_is_new():
    line = np.linspace(*CRACK, 320)
    drawn = cv2.line(PLASTER.copy(), *CRACK.astype(int), 60, 1, cv2.LINE_AA)
    opened = cv2.line(cracked(PLASTER, CRACK, 0.13, 0, 120), *CRACK.astype(int), 60, 1, cv2.LINE_AA)
    assert not jumps_between(BEFORE, shot(drawn, 3), [line]).cracks
    assert length_of(jumps_between(BEFORE, shot(opened, 3))) < 160
    assert length_of(jumps_between(BEFORE, shot(opened, 3), [line])) == approx(321, rel=0.2)
    for first, is_new in ((BEFORE, True), (shot(drawn, 2), False)):
        photos = (np.dstack([grey] * 3) for grey in (first, shot(opened, 3)))
        assert PhotoPair(*photos, track(first, shot(opened, 3))).is_new(line) == is_new


@pytest.mark.parametrize(
    ("odds", "sway", "darker", "counted", "doubted"),
    [
        (-3, 6, 25, 200, 0),
        (-3, 0, 25, 0, 200),
        (-3, 6, 8, 200, 80),
        (-9, 6, 7, 0, 200),
        (-9, 6, 0, 0, 0),
        (-3, 6, 0, 0, 0),
    ],
)
def test_a_fading_crack_is_followed_or_doubted(odds, sway, darker, counted, doubted):
    logits = np.full((500, 100), -9, np.float32)
    rows = np.arange(100, 300)
    columns = np.round(50 + sway * np.sin((300 - rows) / 25)).astype(int)
    logits[rows, columns] = odds
    grey = np.random.default_rng(0).normal(140, 3, logits.shape).astype(np.uint8)
    grey[rows, columns] -= darker
    grey[300:450, 50] = 40
    sure = np.linspace((50, 300), (50, 450), 151)
    trails = faint_trails([sure], logits, grey, np.zeros(logits.shape, bool))
    assert [total_length(lines) for lines in trails] == approx([counted, doubted], abs=12)
