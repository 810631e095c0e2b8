"""Sheets as people type them, the Excel form, drafts and the lab's defaults."""

import datetime
import io
import re
import tomllib
from typing import Literal

import openpyxl
import pandas as pd
import pytest
import tomlkit
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

from kabelab import InputError
from kabelab.disk.lab_folder import safe_name
from kabelab.example import published_sheets, simulated_day
from kabelab.kinds import parse_sheet
from kabelab.sheet_files import key_layout
from kabelab.sheet_files.excel.read_form import read_form
from kabelab.sheet_files.excel.write_form import write_form
from kabelab.sheet_files.read_toml import loads
from kabelab.sheet_files.toml_values import inline
from kabelab.sheet_files.write_toml import write_toml
from kabelab.steps.discover.draft_sheet import blank_sheets, guess
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.common import Sheet, Source
from kabelab_schemas.sheets.declare import DRIFT, RowColumn, a_channel, a_test, described
from kabelab_schemas.sheets.description import describe, walk
from kabelab_schemas.sheets.fields import Number, Section
from kabelab_schemas.sheets.soil import Cylinder
from kabelab_schemas.sheets.wall.board_model import BoardWall
from kabelab_schemas.sheets.wall.gauges import Column
from kabelab_schemas.sheets.wall.models import Layer, Screws
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text import terms
from support.logs import wall_log
from support.processes import kabelab_here
from support.sheets import LAYER, MUD_WALL, SHEET

BUSY_WALL = SHEET | dict(
    id="001",
    date=datetime.date(2026, 12, 1),
    log=["a,1.csv", "b.csv"],
    drift_limit="1/15",
    repair=False,
    notes="=1+1",
    accept=dict(start_offset="tare, known"),
    envelope=[[0, 0], ["1/100", 5]],
    channels=dict(
        load=dict(column=3, unit="kN", factor=-1, zero=True),
        top=["A", 4],
        bottom=[dict(column="B"), dict(column="C", factor=-1)],
    ),
    protocol=["1/100", dict(drift="1/50", cycles=3)],
    events=[dict(drift="-1/75", text="割れ")],
    columns=[
        dict(
            id="1",
            e_mpa=7000,
            width_mm=105,
            depth_mm=[104, 106],
            gauge_distance_mm=900,
            upper=["S1", "S2"],
            lower=[5, 6],
            at_lintel=[7, 8],
        )
    ],
    photos=[dict(file="p.jpg", stage="1/50", size_mm=[805, 2625], corners_px=[[0, 0], [9, 0], [9, 9], [0, 9]])],
    models=[MUD_WALL | dict(name="a"), MUD_WALL | dict(name="b", layers=[LAYER, dict(soil="土", thickness_mm=9)])],
)
BY_HAND = dict(
    kind="compression",
    mix={"砂": 20},
    channels=dict(load=dict(column=1, unit="N")),
    specimens=[
        dict(
            id=n,
            diameter_mm=[124.8, 125.1],
            height_mm=250,
            readings=[[0, 0], [n, 1], [3, 2]],
            channels=dict(displacement=dict(column=2, unit="mm")),
        )
        for n in (1, 2)
    ],
)
OTHERS = [
    dict(kind="grading", size_mm=[0.005, 2], passing_pct=[10, 90]),
    dict(kind="grading", blend={"a b": 0.4, "c": 0.6}),
]
SHEETS = [
    BUSY_WALL,
    SHEET | dict(skip_rows=[[1, 2], [8, 9]]),
    SHEET | dict(log=["a.csv", "b.csv"], skip_rows=["a.csv: 1-2", "b.csv：８～９"]),
    SHEET | dict(log=["a.csv", "b.csv"], skip_rows=[[1, 2, "b.csv"]]),
    BY_HAND,
    *OTHERS,
    *list(published_sheets().values())[::3],
    *(sheet for sheet, _ in simulated_day.simulated_tests().values()),
]


def parsed(typed):
    sheet = parse_sheet(typed, "test")
    return sheet.model_dump() | dict(model=None, models=getattr(sheet, "all_models", None))


@pytest.mark.parametrize("typed", SHEETS)
def test_the_form_and_the_toml_hold_all_that_a_sheet_says(typed):
    assert parsed(read_form(write_form(typed, "ja"))) == parsed(loads(write_toml(typed))) == parsed(typed)


@given(st.text(st.characters(exclude_categories=["Cs", "Cc", "Cf"]), max_size=30))
def test_valid_toml_means_what_it_says(text):
    typed = dict(notes=text, mix={text: 1.5}, list=[text, -2e-3, True])
    assert loads(tomlkit.dumps(typed)) == typed


@given(st.text("ab=1.,[]{}\"'\n\\#“ ＝", max_size=40))
def test_any_text_is_a_sheet_or_a_clear_error(text):
    with pytest.raises(InputError):
        parse_sheet(loads(text), "test")


@pytest.mark.parametrize("text, meant", [
    ("ｌｅｎｇｔｈ_ｍｍ　＝　９１０．５　＃　壁", dict(length_mm=910.5)),
    ("kind = “wall”\nnotes = \"a “b” c\"", dict(kind="wall", notes="a “b” c")),
    ('log = "data\\new\\test.csv"', dict(log="data\\new\\test.csv")),
    ("drift_limit = 1/15\ntrim = False\nkind = wall", dict(drift_limit="1/15", trim=False, kind="wall")),
    ("blend = ｛粘土 = 0.6、砂 = 0.4｝", dict(blend={"粘土": 0.6, "砂": 0.4})),
    ("［channels］\r\ntop = ［‘H1’，‘H2’］", dict(channels=dict(top=["H1", "H2"]))),
    ("a = [\n  [1, 2],\n  [3]\n]\n[b.c]\nd.e = 1", dict(a=[[1, 2], [3]], b=dict(c=dict(d=dict(e=1))))),
])  # fmt: skip
def test_what_has_one_meaning_is_understood(text, meant):
    assert loads(text) == meant


@pytest.mark.parametrize(
    "text, words", [("a = 1\nalpha = 0,9", "line 2"), ('kind = "wall\n', "line 1"), ("a = 1\na = 2", "earlier")]
)
def test_the_rest_names_its_line(text, words):
    with pytest.raises(InputError, match=words):
        loads(text)


def edited(typed, key, value):
    book = openpyxl.load_workbook(io.BytesIO(write_form(typed)))
    cell = next(row[2] for row in book.worksheets[0].iter_rows() if row[1].value == key)
    cell.value, form = value, cell.number_format
    book.save(file := io.BytesIO())
    return file.getvalue(), form


def test_a_drift_cannot_become_a_date():
    assert edited(SHEET, "drift_limit", "1/30")[1] == "@"
    assert parsed(read_form(edited(SHEET, "drift_limit", "１／３０")[0]))["drift_limit"] == approx(1 / 30)
    with pytest.raises(InputError, match="apostrophe"):
        parsed(read_form(edited(SHEET, "drift_limit", datetime.datetime(2026, 1, 15))[0]))


@pytest.mark.parametrize("value", ["#DIV/0!", "=1-0.1"])
def test_a_cell_with_no_value_does_not_pass_for_empty(value):
    with pytest.raises(InputError, match="formula"):
        read_form(edited(SHEET, "alpha", value)[0])


@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_blank_sheet_says_only_its_kind(language):
    for name, content in blank_sheets(language).items():
        typed = read_form(content) if name.endswith("xlsx") else loads(content.decode())
        assert {key for key, value in typed.items() if value not in ({}, [{}])} == {"kind"}


def test_defaults_fill_in_and_the_sheet_wins(lab, rng):
    log = wall_log(rng, 900).set_axis(["t [s]", "A [kN]", "B [mm]", "C [mm]", "D [mm]", "E [mm]"], axis=1)
    channels = dict(load="A", top="B", bottom="C", uplift_left="D", uplift_right="E")
    lab.add("whole", SHEET | dict(channels=channels), log)
    lab.add("short", dict(kind="wall", log="log.csv", gauges=dict(height_mm=2730), channels=dict(top="B")), log)
    defaults = dict(loading="tie_rod", gauges=dict(height_mm=999, base_mm=1000), channels=channels | dict(top="t"))
    lab.settings.write_text(tomlkit.dumps(dict(defaults=dict(wall=defaults))))
    found = lab.results()
    assert found.row("walls", "short").k_kn_per_rad == found.row("walls", "whole").k_kn_per_rad


def test_a_draft_guesses_and_marks_its_guesses(lab, rng):
    wall = lab.add(
        "w", None, wall_log(rng, 900).set_axis(["t [s]", "A [kN]", "B [mm]", "C [mm]", "D [mm]", "E [mm]"], axis=1)
    )
    draft = guess(wall, ["log.csv"], {})
    assert draft.typed == dict(kind="wall", log="log.csv", channels=dict(load="A", top="B"))
    assert {"loading", "channels.top.column", "gauges.height_mm"} <= set(draft.to_fill)
    files = simulated_day.cylinders(rng, 0.6, 50)[1]
    soil = guess(lab.add("s", None, files), list(files), {}).typed
    assert (soil["kind"], len(soil["specimens"])) == ("compression", 5)
    disc = pd.DataFrame({"A [N]": range(0, 900, 10), "B [N]": 500, "C [mm]": range(90)})
    assert guess(lab.add("d", None, disc), ["log.csv"], {}).typed["kind"] == "direct_shear"


@pytest.mark.slow
def test_a_draft_that_a_person_has_changed_is_kept(lab, rng):
    folder = lab.add("w", None, wall_log(rng, 900))
    assert lab.run()["waiting"] == ["w"]
    (draft := lab.processed / "drafts/w/test.toml").write_text("mine")
    for name in ("a.csv", "b.csv"):
        (folder / name).write_text("1,2\n")
        lab.run()
    assert draft.read_text() == "mine"


@pytest.mark.slow
def test_a_sheet_becomes_a_form_with_the_same_result(lab, rng):
    log = wall_log(rng, 900)
    lab.add("toml", SHEET, log)
    folder = lab.add("xlsx", SHEET, log)
    kabelab_here("draft", folder, "--xlsx", folder / "test.xlsx")
    kabelab_here("draft", folder / "test.toml", "--xlsx", folder / "test.xlsx", expect=2)
    assert "same test" in lab.results().message("xlsx", "sheet_invalid")
    (folder / "test.toml").unlink()
    assert lab.results().rows("walls").p0_kn.nunique() == 1 and len(lab.results().rows("walls")) == 2


def with_subclasses(section):
    return [section, *(each for child in section.__subclasses__() for each in with_subclasses(child))]


JAPANESE = re.compile("[ぁ-んァ-ン一-龥]")
SECTIONS = list(dict.fromkeys([*with_subclasses(Sheet), Source, LabSettings]))


@pytest.mark.parametrize("section", SECTIONS)
def test_every_field_is_explained_in_both_languages(section):
    for nested in walk(section):
        field = nested.field
        assert field.label.en and field.label.ja, nested.path
        assert field.help.en.endswith(".") and field.help.ja.endswith("。"), nested.path
        assert all(choice.meaning.en and JAPANESE.search(choice.meaning.ja) for choice in field.choices), nested.path
        assert field.unit == ("rad" if field.refers_to == DRIFT else terms.unit_of(field.key)), nested.path
        if field.value_type == "channel":
            assert field.refers_to.quantity, nested.path
        assert not (field.required and field.advanced), nested.path


def test_a_field_without_words_is_named():
    class Bare(Section):
        size_mm: float

    with pytest.raises(KeyError, match=r"Bare\.size_mm"):
        describe(Bare, "size_mm")


@pytest.mark.parametrize("section, key, bounds", [
    (WallSheet, "alpha", "> 0, ≤ 1"), (WallSheet, "length_mm", "> 0"), (Layer, "phi_deg", "≥ 0, < 90"),
    (Screws, "specific_gravity", "> 0, ≤ 1.5"), (BoardWall, "slip_rad", "≥ 0, ≤ 1"), (BoardWall, "skins", "≥ 1, ≤ 2"),
    (Source, "factor", ""),
])  # fmt: skip
def test_bounds_are_those_that_validation_keeps(section, key, bounds):
    assert str(describe(section, key).bounds) == bounds


def test_a_description_tells_a_form_what_to_offer():
    assert [choice.value for choice in describe(WallSheet, "loading").choices] == ["tie_rod", "fixed_base"]
    assert describe(Layer, "soil").refers_to == a_test("compression", "direct_shear")
    assert describe(Column, "upper").refers_to == a_channel("strain")
    assert describe(Column, "upper").is_list and not describe(Column, "at_sill").is_list
    assert describe(Cylinder, "height_mm").is_averaged and describe(Cylinder, "diameter_mm").is_averaged
    assert describe(WallSheet, "drift_limit").default == 1 / 15
    assert describe(WallSheet, "date").value_type == "date"
    assert ("model", "panels", "layers", "soil") in [nested.path for nested in walk(WallSheet)]


@pytest.mark.parametrize("language", ["en", "ja"])
def test_every_box_of_the_form_has_its_whole_help(language):
    forms = [content for name, content in blank_sheets(language).items() if name.endswith("xlsx")]
    for form in forms:
        for page in openpyxl.load_workbook(io.BytesIO(form)):
            rules = page.data_validations.dataValidation
            assert [rule.prompt for rule in rules if not rule.prompt or rule.prompt.endswith("…")] == []
            for row in page.iter_rows(min_col=2):
                boxes = [cell.coordinate for cell in row if cell.fill.fgColor.rgb in ("FFFFFFFF", "FFFFF3B0")]
                assert all(any(box in rule.sqref for rule in rules) for box in boxes), page.title


def test_a_draft_explains_what_is_to_fill_in():
    assert describe(WallSheet, "loading").help.ja in write_toml(dict(kind="wall"), "ja", ["loading"])


def test_a_new_kind_gets_its_form_from_its_fields(monkeypatch):
    words = dict(en="Help.", ja="説明。")

    class Pull(Section):
        kind: Literal["wall"] = described(label=("Kind", "種類"), **words)
        slips: list[tuple[Number, Number]] = described(
            label=("Slip / load", "すべり"),
            columns=(RowColumn(("Slip", "すべり"), "mm"), RowColumn(("Load", "荷重"), "kN")),
            **words,
        )

    layout = {}
    layout["sheet"] = key_layout.FormBlock("sheet", "one", key_layout._collect([Pull], "", (), layout), sideways=True)
    monkeypatch.setattr("kabelab.sheet_files.excel.write_form.blocks_of", lambda kind: layout)
    monkeypatch.setattr("kabelab.sheet_files.excel.read_form.blocks_of", lambda kind: layout)
    typed = dict(kind="wall", slips=[[0, 0], [1.5, 4]])
    form = write_form(typed)
    assert read_form(form) == typed
    assert openpyxl.load_workbook(io.BytesIO(form))["Slip   load"]["B3"].value == "Slip [mm]"


@given(st.text(st.characters(exclude_categories=["Cs"]), max_size=20))
@example('\x1b\x7f"\\e\n')
def test_a_written_value_is_read_back_the_same(text):
    value = [text, {"a b": text, "c": [{"d": 1e-7}, True]}, datetime.date(2026, 12, 1)]
    assert tomllib.loads(f"x = {inline(value)}")["x"] == value


@pytest.mark.parametrize("name, released", [
    ("SB75", "SB75"), ("中塗り@2026-12-08", "中塗り@2026-12-08"), ("a/b", "_a_b-c14cddc0"),
    ('a<>:"\\|?*b', "_a________b-87d18a8a"), ("a\tb", "_a_b-894891f8"), ("a\x7fb", "a\x7fb"), ("CLOCK$", "CLOCK$"),
    ("COM0", "_COM0-cb288b84"), ("com１", "_com１-0af890d2"), ("nul.txt", "_nul.txt-7f3cbdd5"), (".a", "_a-36797c3a"),
    ("a. ", "_a-e98f7d59"), ("..", "_-5ec1f7e7"), ("", "_-e3b0c442"), ("壁" * 41, "_" + "壁" * 40 + "-f887a63e"),
])  # fmt: skip
def test_safe_names_stay_as_released_since_issued_folders_bear_them(name, released):
    assert safe_name(name) == released
