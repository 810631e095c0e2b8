"""`accept`, a sheet's faults all at once, and files that are unused, unreadable or dated wrongly."""

import datetime
import os

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

from kabelab import InputError
from kabelab.kinds import parse_sheet
from kabelab.output.words import Words
from kabelab.sheet_files.excel.read_form import read_form
from kabelab.sheet_files.excel.write_form import write_form
from kabelab.sheet_files.read_toml import loads
from kabelab_flows.commands.check import check
from support.logs import wall_log
from support.sheets import MUD_WALL, SHEET

SOIL = dict(kind="compression", measured=dict(sigma_u_mpa=0.6))
IN_METRES = dict(kind="wall", length_mm=0.91, gauges=dict(height_mm=2.73), measured=dict(p_max_kn=6))
LENGTH, HEIGHT = "value.length_mm", "value.gauges.height_mm"


def faults(typed, defaults=None):
    with pytest.raises(InputError) as error:
        parse_sheet(typed, "test.toml", defaults)
    return [found.message() for found in error.value.findings]


@pytest.mark.parametrize("change, standing", [
    (dict(accept={"implausible": "why"}), [LENGTH, HEIGHT]),
    (dict(accept={"implausible.value": "why"}), [LENGTH, HEIGHT]),
    (dict(accept={f"implausible.{LENGTH}": "why"}), [HEIGHT]),
    (dict(accept={f"implausible.{LENGTH}": "why", "implausible": "why"}), [HEIGHT]),
    (dict(accept={"implausible": "why"}, gauges={}), []),
])  # fmt: skip
def test_accepting_one_doubt_silences_no_other(lab, capsys, change, standing):
    folder = lab.add("w", IN_METRES | change)
    warnings = lab.results().rows("findings", severity="warning")
    assert warnings["case"].tolist() == standing
    assert all(f'"implausible.{row.case}"' in row.message for row in warnings.itertuples())
    check(Words("en"), folder)
    assert capsys.readouterr().out.count("to accept") == len(standing)


def test_a_doubt_that_only_linking_finds_counts_too(lab):
    sheet = dict(kind="wall", length_mm=0.91, model=MUD_WALL, measured=dict(p_max_kn=60))
    lab.add("w", sheet | dict(accept=dict(implausible="why")))
    assert set(lab.results().rows("findings", code="implausible", severity="warning")["case"]) == {LENGTH, "ratio"}


def test_a_case_is_accepted_however_it_is_typed():
    typed = loads('kind = "wall"\n[measured]\n[accept]\nimplausible.load = "a"\n"Implausible.Drift" = "b"')
    lab_wide = dict(wall=dict(accept=dict(implausible=dict(sill="c"))))
    expected = {"implausible.load": "a", "implausible.drift": "b"}
    assert parse_sheet(typed, "test", lab_wide).accept == expected | {"implausible.sill": "c"}
    assert parse_sheet(read_form(write_form(typed | dict(measured=dict(mu=2)))), "test").accept == expected
    wrong = faults(SOIL | dict(accept={"implausible.lod": "a", "scater": "b"}))
    assert len(wrong) == 2 and "implausible.load" in wrong[0] and "accept cannot be scater" in wrong[1]


def test_all_of_a_sheets_faults_come_at_once(lab):
    channels = dict(top="H1", uplift_left="V3", uplift_right="V4")
    model = MUD_WALL | dict(width_mm="x", layers=[dict(thickness_mm=-1, sigma_u_mpa=1)])
    photos = [dict(file="p.jpg")]
    lab.add("w", dict(kind="wall", log=["a.csv", "b.csv"], alpha=2, channels=channels, model=model, photos=photos))
    lab.add("sound", SHEET | dict(log=["a.csv", "b.csv"], photos=photos))
    found = lab.results()
    messages = found.rows("findings", "w").message
    expected = ["alpha is", "loading is", "gauges.height_mm", "model.width_mm", "thickness_mm", "phi_deg"]
    expected += ["a.csv", "b.csv", "p.jpg"]
    assert [messages.str.contains(words).sum() for words in expected] == [1] * len(messages)
    assert len(found.rows("findings", "sound", code="file_missing")) == 3


def test_a_specimens_rules_are_tried_though_its_values_are_bad():
    specimens = [dict(id=1, height_mm="tall", diameter_mm=50), dict(id=1, height_mm=100, diameter_mm=50, log=3.5j)]
    said = "\n".join(faults(dict(kind="compression", specimens=specimens)))
    assert all(words in said for words in ("tall", "needed (specimens[1]): log", "specimens[2].log", "1 twice"))


ANYTHING = st.recursive(
    st.sampled_from([1, -1, "x", True, "mud_wall", "mud_frame"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["id", "type", "top", "log"]), inner),
    max_leaves=4,
)
KEYS = "log specimens model models channels gauges envelope twist columns accept blend passing_pct skip_rows measured"


@given(st.sampled_from(["wall", "compression", "grading"]), st.dictionaries(st.sampled_from(KEYS.split()), ANYTHING))
def test_any_faulty_sheet_gives_messages(kind, typed):
    assert any("nonsense" in message for message in faults(typed | dict(kind=kind, nonsense=1)))


def test_a_bad_default_is_blamed_on_lab_toml():
    defaults = dict(alpha=9, c0=9, gauges=dict(base_mm="wide"), channels=dict(load=0), model=dict(lath_mm=-1))
    said = faults(SHEET | dict(c0=8, gauges=dict(height_mm="x"), model=MUD_WALL), dict(wall=defaults))
    assert {message.split(" is ")[0] for message in said} == {
        "test.toml: c0", "test.toml: gauges.height_mm",
        *(f"lab.toml [defaults.wall]: {key}" for key in ("alpha", "gauges.base_mm", "channels.load.column", "model.lath_mm")),
    }  # fmt: skip


def test_an_unused_file_is_named_and_a_named_sheet_hides_no_folder(lab, capsys):
    folder = lab.add("plain", SOIL, {"c1.csv": "1", "memo.txt": "1", "film.mp4": "1"})
    lab.add("plain/photos", None, {"p.jpg": "1"})
    lab.add("alone", None, {"log.csv": "1"})
    day = lab.add("", None, {"a.test.toml": tomlkit.dumps(SOIL), "b.test.toml": tomlkit.dumps(SOIL), "B-2.csv": "1"})
    found = lab.results()
    assert found.rows("tests").set_index("test_id").status.to_dict() == dict(
        a="ok", b="ok", alone="waiting", plain="ok"
    )
    assert found.rows("findings", code="unused").set_index("file").test_id.to_dict() == {
        "2026-12-01/B-2.csv": "b", "2026-12-01/plain/c1.csv": "plain", "2026-12-01/plain/photos/p.jpg": "plain",
    }  # fmt: skip
    assert check(Words("en"), folder) and "photos/p.jpg" in capsys.readouterr().out
    assert check(Words("en"), day / "a.test.toml") and ".csv" not in capsys.readouterr().out


def test_a_file_that_is_listed_but_cannot_be_read(lab, rng, monkeypatch):
    log = wall_log(rng, 900)
    lab.add("used", SHEET, {"log.csv": log})
    lab.add("spare", SOIL, {"spare.csv": log})
    lab.add("sheet", SOIL)
    lab.add("alone", None, {"spare.csv": log})
    real_stat = os.stat

    def stat(path, **options):
        if str(path).replace("\\", "/").endswith(("used/log.csv", "spare.csv", "sheet/test.toml")):
            raise OSError(5, "Input/output error")
        return real_stat(path, **options)

    monkeypatch.setattr(os, "stat", stat)
    found = lab.results()
    statuses = found.rows("tests").set_index("test_id").status.to_dict()
    assert statuses == dict(used="failed", spare="warning", sheet="failed", alone="waiting")
    assert found.rows("findings").message.str.contains("Input/output error").sum() == 4


def test_a_date_in_the_future(lab):
    today = datetime.date.today()
    later = today + datetime.timedelta(days=3)
    lab.add("today", SOIL, day=str(today))
    lab.add("folder", SOIL, day=str(later))
    lab.add("typed", SOIL | dict(date=later), day=str(today))
    lab.add("corrected", SOIL | dict(date=today), day=str(later))
    lab.add("planned", dict(kind="wall", model=MUD_WALL), day=str(later))
    assert set(lab.results().rows("findings", case="date").test_id) == {"folder", "typed"}
