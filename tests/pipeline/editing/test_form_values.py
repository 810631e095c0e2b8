"""The app's form, without a browser: its fields' texts, its errors' places, and what it fills in by itself."""

import re

import pytest

from kabelab.editing import fill_in_sheet
from kabelab.editing.channel_roles import as_rows, from_rows, giving_role, seen_columns
from kabelab.editing.field_errors import field_error
from kabelab.editing.field_text import text_of, value_of
from kabelab.editing.settings_faults import default_faults
from kabelab.inputs.logs import load_log
from kabelab.kinds import KINDS, kind_named, parse_sheet
from kabelab.output.words import Words, wording
from kabelab_schemas.findings import InputError, catalogue
from kabelab_schemas.sheets.description import describe
from kabelab_schemas.sheets.wall.sheet import WallSheet
from support.logs import wall_log
from support.sheets import MUD_WALL, SHEET


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("length_mm", "１８２０", 1820),
        ("length_mm", "909, 911", 910),
        ("spec_drift", "1/150", 1 / 150),
        ("series", "007", "007"),
        ("rows", "20-850", (20, 850)),
        ("rows", "20, 850", (20, 850)),
        ("skip_rows", "3-5、log.csv: 8-9", [(3, 5, ""), (8, 9, "log.csv")]),
        ("envelope", "0\t0\n1/100, 5\n0.02 6\n", [(0, 0), (0.01, 5), (0.02, 6)]),
    ],
)
def test_what_is_typed_means_what_it_says_and_is_shown_so_again(key, text, value):
    field = describe(WallSheet, key)
    sheet = parse_sheet(SHEET | {key: value_of(field, text)}, "")
    assert getattr(sheet, key) == value
    shown = text_of(field, sheet.model_dump(mode="json")[key])
    assert parse_sheet(SHEET | {key: value_of(field, shown)}, "") == sheet


def errors_of(typed, language="en"):
    with pytest.raises(InputError) as refused:
        parse_sheet(typed, "test.toml")
    section = kind_named(typed["kind"]).sheet
    errors = [field_error(Words(language), found, section, typed) for found in refused.value.findings]
    return {error.path: error.message for error in errors}


@pytest.mark.parametrize("text", ["0,820", "18,2", "1820 mm", "nan", "1e999"])
def test_a_doubtful_number_is_an_error_at_its_field(text):
    assert list(errors_of(SHEET | dict(length_mm=value_of(describe(WallSheet, "length_mm"), text)))) == [("length_mm",)]


@pytest.mark.parametrize("language", ["en", "ja"])
def test_each_error_is_at_its_field_and_names_no_key(language):
    model = MUD_WALL | dict(layers=[MUD_WALL["layers"][0], dict(thickness_mm=-1, soil="A")])
    typed = dict(kind="wall", log="log.csv", channels=dict(top="H1"), model=model, length_mm="long")
    errors = errors_of(typed, language)
    layer = ("model", "layers", 1, "thickness_mm")
    assert set(errors) == {("loading",), ("length_mm",), ("gauges", "height_mm"), layer}
    assert not re.search(r"_|toml|\[", " ".join(errors.values()))


def test_each_sentence_of_the_form_stands_for_a_finding():
    cases = {f"form_{code}_{case}" for code, cases in catalogue().items() for case in cases}
    own = {key for key in wording() if key.startswith(tuple(f"form_{code}_" for code in catalogue()))}
    assert own
    assert own <= cases


def test_a_column_takes_its_factor_to_its_new_role_and_a_small_plot_keeps_a_spike(lab, rng):
    frame = wall_log(rng)
    frame.iloc[1234, -1] = 999
    log = load_log(lab.add("W", None, frame) / "log.csv")
    last = seen_columns(log)[-1]
    assert last.highs.max() == 999
    source = dict(column=last.position, factor=-1)
    changes = giving_role(dict(top=source, bottom="H2"), log, last, "bottom")
    assert changes == {("channels", "top"): None, ("channels", "bottom"): source}


@pytest.mark.parametrize(
    "channel", ["H1", 3, ["H1", "H2"], dict(column="H1", unit="mm"), [dict(column=1, factor=-1), dict(column=2)]]
)
def test_a_channel_survives_its_rows(channel):
    assert from_rows(as_rows(channel)) == channel


def test_reuse_takes_no_reading_and_no_decision():
    earlier = SHEET | dict(channels=dict(top="CH2"), side="negative", accept=dict(scatter="seen"), model=MUD_WALL)
    own = dict(kind="wall", log="new.csv", channels=dict(bottom="CH2"))
    rig = dict(kind="wall", log="new.csv", channels=dict(top="CH2"), gauges=SHEET["gauges"], loading="tie_rod")
    assert fill_in_sheet.with_rig(own, earlier, "wall") == rig
    assert fill_in_sheet.with_earlier_sheet(own, earlier) == rig | dict(
        length_mm=910, model=MUD_WALL, series=SHEET["series"]
    )


def test_later_files_are_paired_with_their_specimens():
    specimens = [dict(id="A", log="c1.csv"), dict(id="c2"), dict(id="c4", log="c4.csv", exclude="dropped")]
    logs = ["c1.csv", "c2.csv", "c3.csv", "c4.csv"]
    typed = fill_in_sheet.with_files(dict(specimens=specimens), "compression", logs, ["C1.JPG", "c3.jpg", "rig.jpg"])
    pairs = [(each["log"], each.get("photo")) for each in typed["specimens"]]
    assert pairs == [("c1.csv", "C1.JPG"), ("c2.csv", None), ("c4.csv", None), ("c3.csv", "c3.jpg")]


def test_defaults_need_not_be_whole_but_must_be_right():
    for kind in KINDS:
        assert default_faults(dict(defaults={kind: dict(series="A")}), kind) == []
    (fault,) = default_faults(dict(defaults=dict(compression=dict(specimens=dict(diameter_mm=-50)))), "compression")
    assert fault.values["key"] == "specimens.diameter_mm"
