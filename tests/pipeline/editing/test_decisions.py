"""A decision that is made in the app holds for what was seen, and for nothing else."""

import io

import numpy as np
import pytest
from PIL import Image

from kabelab import open_lab
from kabelab.editing.decisions import accepting
from kabelab.editing.edited_test import EditedTest
from kabelab.editing.history import Signature
from kabelab.editing.save_sheet import open_sheet, save_sheet
from kabelab.output.pages.decided import overruled
from kabelab.output.words import Words
from kabelab.sheet_files.excel.write_form import write_form
from support.logs import wall_log
from support.sheets import SHEET, typed_soil, wall_of

LOAD, TOP = "Load [kN]", "H1 [mm]"
ENVELOPE = [[0.005, 4], [0.03, 6.5], [0.06, 6]]


def log(wild=None):
    table = wall_log(np.random.default_rng(3), 1200)
    for (row, channel), value in (wild or {}).items():
        table.loc[row, channel] = value
    return table


def decide(lab, changes, name="W"):
    """Make changes as the app does, and save them. `changes` is given the edited test."""
    opened = open_lab(lab.root)
    edit = EditedTest(opened.snapshot, opened.result(name))
    edit.pending.change(edit.as_seen(changes(edit)))
    save_sheet(lab, edit.opened, edit.typed, Signature.now("Technician", "looked at it"), "en")
    return open_sheet(edit.opened.path).typed


def spikes(lab):
    findings = open_lab(lab.root).result("W").findings
    return {found.channel: found.accepted or found.is_reopened for found in findings if found.code == "spike"}


@pytest.mark.parametrize("wild, expected", [
    ({(400, TOP): 300, (700, LOAD): 70}, {"H1": "cable", "Load": True}),
    ({(500, TOP): 300}, {"H1": True}),
    ({(400, TOP): 900}, {"H1": True}),
], ids=["another channel", "another place", "another size"])  # fmt: skip
def test_accepting_covers_only_the_fault_that_was_seen(lab, wild, expected):
    lab.add("W", None, {"log.csv": log({(400, TOP): 300}), "test.xlsx": write_form(SHEET)})
    decide(lab, lambda edit: accepting("spike.removed", "cable", edit.result.findings))
    assert spikes(lab) == {"H1": "cable"}
    lab.add("W", None, log(wild))
    assert spikes(lab) == expected


def test_a_code_typed_in_the_form_is_watched_too_and_a_reworded_reason_accepts_no_more(lab):
    lab.add("W", SHEET, log({(400, TOP): 300}))
    decide(lab, lambda edit: {("accept",): {"spike": "cable"}})
    lab.add("W", None, log({(400, TOP): 300, (700, LOAD): 70}))
    decide(lab, lambda edit: {("accept",): {"spike": "a cable"}})
    assert spikes(lab) == {"H1": "a cable", "Load": True}
    assert "decided_on" not in decide(lab, lambda edit: {("accept",): None})


def test_a_stored_decision_stays_in_force_though_its_sheet_is_mended_in_the_app(lab):
    lab.add("W", SHEET | dict(accept=dict(spike="cable"), skip_rows=[[10, 12]], length_mm="long"), log())
    assert "decided_on" not in decide(lab, lambda edit: {("length_mm",): 910})
    lab.add("W", None, log({(700, LOAD): 70}))
    assert spikes(lab) == {"Load": "cable"}


def test_an_envelope_lapses_with_its_gauges_and_keeping_it_is_signed(lab):
    lab.add("W", SHEET, log())
    decide(lab, lambda edit: {("envelope",): ENVELOPE})
    assert open_lab(lab.root).preview("W", notes="x", alpha=0.9).p_max_kn == 6.5
    decide(lab, lambda edit: {("gauges", "height_mm"): 2700})
    result = open_lab(lab.root).result("W")
    assert result.p_max_kn > 6.8 and [found.code for found in result.findings if found.severity != "info"] == ["lapsed"]
    typed = decide(lab, lambda edit: edit.keeping(*edit.lapsed_decisions()))
    assert open_lab(lab.root).result("W").p_max_kn == 6.5
    assert [each["key"] for each in typed["decisions"]] == ["envelope", "envelope"]


def test_a_specimen_that_was_tested_again_is_no_longer_excluded(lab):
    specimens = [dict(id=name, diameter_mm=125, height_mm=250, peak_load_kn=7) for name in "123"]
    lab.add("soil", dict(kind="compression", specimens=specimens))
    decide(lab, lambda edit: {("specimens", 2, "exclude"): "dropped"}, "soil")
    assert open_lab(lab.root).result("soil").n == 2
    decide(lab, lambda edit: {("specimens", 2, "peak_load_kn"): 7.1}, "soil")
    assert open_lab(lab.root).result("soil").n == 3


def test_corners_lapse_with_their_photo_and_not_with_the_log(lab):
    def photo(colour):
        file = io.BytesIO()
        Image.new("RGB", (60, 40), colour).save(file, "JPEG")
        return {"end.jpg": file.getvalue()}

    def corners():
        return open_lab(lab.root).result("W").linked.test.sheet.photos[0].corners_px

    lab.add("W", SHEET | dict(photos=[dict(file="end.jpg", measure=False)]), {"log.csv": log()} | photo("tan"))
    decide(lab, lambda edit: {("photos", 0, "corners_px"): [[1, 1], [50, 1], [50, 30], [1, 30]]})
    lab.add("W", None, log({(400, TOP): 300}))
    assert corners()
    lab.add("W", None, photo("grey"))
    assert corners() is None


def test_lines_that_were_typed_over_by_hand_are_in_force_and_bear_no_signature(lab):
    lab.add("W", SHEET, log())
    typed = decide(lab, lambda edit: {("skip_rows",): [[10, 12]]})
    assert "Technician" in str(overruled(Words(), open_lab(lab.root).result("W").linked.test.sheet))
    lab.add("W", typed | dict(skip_rows=[[10, 90]]), log({(400, TOP): 300}))
    ((_, text),) = overruled(Words(), open_lab(lab.root).result("W").linked.test.sheet)
    assert text == "Lines 10–90 of the log are left out."


@pytest.mark.parametrize("key, mine, theirs, kept", [
    ("skip_rows", [[10, 12]], [[20, 22]], [[20, 22], [10, 12]]),
    ("envelope", ENVELOPE, [*ENVELOPE, [0.07, 5]], [*ENVELOPE, [0.07, 5]]),
])  # fmt: skip
@pytest.mark.parametrize("is_replaced_meanwhile", [False, True])
def test_a_merged_decision_is_still_watched(lab, key, mine, theirs, kept, is_replaced_meanwhile):
    lab.add("W", SHEET, log())
    opened = open_lab(lab.root)
    edit = EditedTest(opened.snapshot, opened.result("W"))
    edit.pending.change(edit.as_seen({(key,): mine}))
    if is_replaced_meanwhile:
        lab.add("W", None, log({(400, TOP): 300}))
    decide(lab, lambda other: {(key,): theirs})
    edit.find_in(open_lab(lab.root))
    asked = []
    edit.take_latest(open_sheet(edit.opened.path), lambda conflict: asked.append(conflict.path) or conflict.theirs)
    edit.parse()
    assert edit.typed[key] == kept and asked == ([("envelope",)] if key == "envelope" else [])
    assert bool(edit.lapsed_decisions()) == (is_replaced_meanwhile and key == "skip_rows")
    lab.add("W", None, log({(500, TOP): 300}))
    edit.find_in(open_lab(lab.root))
    assert [each.key for each in edit.lapsed_decisions()] == [key]


def test_a_namesake_of_the_same_day_never_takes_a_picked_soils_place_in_silence(lab):
    lab.add("clay", typed_soil(0.5))
    lab.add("W", wall_of(open_lab(lab.root).result("clay").linked.test.lasting_name))
    lab.add("redone/clay", typed_soil(0.9))
    assert "duplicate_id.same_day" in [found.key for found in open_lab(lab.root).result("W").findings]
