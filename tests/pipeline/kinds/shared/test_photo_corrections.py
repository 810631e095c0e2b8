"""Cracks erased and drawn, and a failure line set, from the sheet to the tables."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab import InputError
from kabelab.example import simulated_day
from kabelab.kinds import parse_sheet
from kabelab.methods.photo.corrections import corrected_panel, plane_through
from kabelab.methods.photo.cracks.surface import SURFACE
from kabelab.methods.photo.panel.cover import PanelCover
from kabelab.methods.photo.panel.racking import PanelPlane
from kabelab.methods.photo.panel.wall_cracks import TracedPanel
from kabelab.sheet_files.excel.read_form import read_form
from kabelab.sheet_files.excel.write_form import write_form
from support.sheets import SHEET

SIZE_MM = (800, 2600)
CORNERS = np.array([(100, 50), (500, 50), (500, 1350), (100, 1350)], float)  # 2 mm a pixel
BESIDE_COLUMN = np.array([(40, 200), (40, 600)], float)
ACROSS = np.array([(200, 1000), (500, 1000)], float)
ALL_PLASTER = PanelCover(np.full((260, 80), SURFACE, np.uint8), SIZE_MM)
FOUND = TracedPanel(PanelPlane(CORNERS, SIZE_MM, 0), [BESIDE_COLUMN, ACROSS], 700, ALL_PLASTER, ALL_PLASTER.shows)


def px(*points_mm):
    return np.array(points_mm) / 2 + CORNERS[0]


@pytest.mark.parametrize(
    ("erased", "drawn", "h_prime", "total"),
    [
        ([px((0, 100), (80, 350))], [], 250, 550),
        ([px((80, 350), (0, 100))], [], 250, 550),
        ([px((0, 300), (80, 400))], [], 300, 600),
        ([px((0, 0), SIZE_MM)], [], 0, 0),
        ([px((0, 0), SIZE_MM)], [px((760, 100), (760, 220))], 120, 120),
        ([], [px((40, 700), (40, 800))], 500, 800),
        ([], [px((43, 250), (43, 550))], 400, 700),
        ([], [px((40, 700), (40, 800))] * 2, 500, 800),
        ([], [px((400, 900), (400, 1100))], 400, 900),
        ([], [px((40, 2500), (40, 2900))], 500, 800),
        ([], [px((-90, 0), (-90, 900))], 400, 700),
    ],
    ids=[
        "an end", "a box drawn backward", "a middle", "all", "drawn in an erased box", "drawn", "drawn over",
        "drawn twice", "a crossing", "partly off the panel", "on the frame",
    ],
)  # fmt: skip
def test_the_lengths_follow_the_corrections(erased, drawn, h_prime, total):
    cracks = corrected_panel(FOUND, [box.ravel() for box in erased], drawn).measured()
    assert (cracks.h_prime_mm, cracks.total_length_mm) == approx((h_prime, total), abs=4)


@given(st.floats(20, 70), st.floats(-60, 60), st.floats(-0.3, 0.3))
def test_three_points_give_the_planes_angle_from_any_side(angle_deg, seen_from_deg, roll):
    x = np.array([-0.8, 0.1, 0.7])
    around = np.arcsin(x) + np.radians(seen_from_deg)
    line = np.column_stack([x, np.tan(np.radians(angle_deg)) * np.sin(around)])
    turn = np.array([(np.cos(roll), np.sin(roll)), (-np.sin(roll), np.cos(roll))])
    corners = np.array([(-1, -2), (1, -2), (1, 2), (-1, 2)])
    assert plane_through(corners @ turn * 150 + 600, line @ turn * 150 + 600)[0] == approx(angle_deg, abs=0.01)


@pytest.mark.parametrize("line", [[(300, 100), (302, 500), (450, 900)], [(50, 100), (300, 500), (450, 900)]])
def test_points_that_fix_no_plane_give_no_angle(line):
    with pytest.raises(InputError, match="fix no plane"):
        plane_through(CORNERS, line)


@pytest.mark.parametrize("drawn", [[[[1, 2], [3.5, 4]]], [[[1, 2], [3, 4], [5, 6]], [[7, 8], [9, 10]]]])
def test_corrections_survive_the_excel_form(drawn):
    typed = SHEET | dict(photos=[dict(file="a.jpg", erased_px=[[1, 2, 3, 4]], drawn_px=drawn)])
    assert parse_sheet(read_form(write_form(typed)), "", {}).photos == parse_sheet(typed, "", {}).photos


def test_a_line_that_was_set_wins_over_the_found_one_and_a_typed_angle_over_both(lab, rng):
    sheet, files = simulated_day.photographed_specimens(rng, simulated_day.cylinders(rng, 0.7, 55))
    at_45 = dict(corners_px=[[200, 100], [400, 100], [400, 500], [200, 500]])
    at_45["failure_line_px"] = [[220, 380], [300, 300], [380, 220]]
    first, second = sheet["specimens"][:2]
    lab.add("soil", sheet | dict(specimens=[first | at_45, second | at_45 | dict(failure_angle_deg=60)]), files)
    rows = lab.results().rows("compression_specimens")
    assert rows.failure_angle_deg.tolist() == approx([45, 60])
    assert rows.angle_source.tolist() == ["drawn", "typed"]


@pytest.mark.parametrize(
    ("erased", "drawn", "h_prime", "is_lower_bound"),
    [([], [], 400, True), ([px((0, 650), (80, 950))], [], 400, False), ([], [px((42, 700), (42, 900))], 600, False)],
    ids=["undecided", "a mark", "a crack"],
)
def test_a_person_settles_a_straight_line(erased, drawn, h_prime, is_lower_bound):
    doubted = replace(FOUND, straight_mm=[np.array([(40.0, 700), (40, 900)])])
    cracks = corrected_panel(doubted, erased, drawn).measured()
    assert (cracks.h_prime_mm, cracks.h_prime_is_lower_bound) == (approx(h_prime, abs=2), is_lower_bound)
