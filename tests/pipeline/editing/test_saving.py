"""What the app writes, without a browser: nothing is lost, and nothing leads out of the lab."""

import asyncio
import datetime
import itertools
import json
import os
import shutil
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kabelab.disk.lab_folder import LabFolder
from kabelab.editing.history import NotSaved, Signature, clear_up, entries_of
from kabelab.editing.save_sheet import open_sheet, put_back, save_sheet
from kabelab.editing.sheet_versions import versions
from kabelab.editing.unsaved_edits import PendingSheet
from kabelab.editing.uploads import MOST_FILES, Dropped, add_files, save_new_test
from kabelab.output.words import Words
from kabelab.sheet_files.change_toml import changed_toml
from kabelab.sheet_files.excel.write_form import write_form
from kabelab_schemas.sheets.typed import with_value
from support.logs import wall_log
from support.sheets import MUD_WALL, SHEET

SATO = Signature("Technician", "2026-12-02T09:30:00+09:00", "checked against the notebook")
DAY = datetime.date(2026, 12, 1)
COMMENTED = """# Cast on a wet day
kind = "compression"   # cylinders
series = "A"           # the spring batch

[[specimens]]
id = "1"
height_mm = 100  # by calipers

[[specimens]]
id = "2"
height_mm = 101  # chipped

[[specimens]]
id = "3"
height_mm = 102  # sound
"""


def change(lab, path, changes, signature=SATO):
    opened = open_sheet(path)
    pending = PendingSheet(opened.typed)
    pending.change(changes)
    save_sheet(lab, opened, pending.typed, signature, "en")


def files_of(lab):
    paths = [path for path in lab.root.rglob("*") if path.name not in (".lock", "history")]
    return {path: path.is_file() and path.read_bytes() for path in paths}


def refusal(lab, action, *arguments):
    """Why it was refused. It must have left nothing."""
    before = files_of(lab)
    with pytest.raises(NotSaved) as refused:
        action(*arguments)
    assert files_of(lab) == before
    assert refused.value.said(Words("ja")) != refused.value.said(Words("en"))
    return refused.value.key


@pytest.fixture
def sheet(lab):
    return lab.add("C1", COMMENTED) / "test.toml"


def test_a_save_changes_one_value_and_keeps_the_old_file(lab, sheet):
    change(lab, sheet, {("specimens", 1, "height_mm"): 99.5})
    assert sheet.read_text() == COMMENTED.replace("101", "99.5")
    (entry,) = entries_of(lab, sheet)
    assert entry.before.read_text() == COMMENTED
    note = json.loads((entry.before.parent / "change.json").read_text())
    assert note == dict(format=1, file="raw/2026-12-01/C1/test.toml", who="Technician", when=SATO.when, why=SATO.why)
    (version,) = versions(Words(), lab, open_sheet(sheet))
    assert version.changes == [("Specimens 2 › Height", "101", "99.5")]


def test_the_comment_of_what_is_removed_stays_and_passes_to_no_other(lab, sheet):
    change(lab, sheet, {("specimens", 1): None, ("series",): None, ("coat",): "gypsum"})
    text = sheet.read_text()
    assert "\nheight_mm = 102  # sound" in text
    assert "# height_mm = 101  # chipped" in text
    assert "the spring batch" in text
    specimens = [dict(id="1", height_mm=100), dict(id="3", height_mm=102)]
    assert tomllib.loads(text) == dict(kind="compression", coat="gypsum", specimens=specimens)


def test_a_sheet_from_a_japanese_notepad_keeps_its_comments_and_line_ends(lab):
    typed = "＃ 荒壁\r\nkind ＝ wall\r\nlength_mm = １８２０ ＃ 実測\r\nspec_drift = 1/150\r\n"
    sheet = lab.add("W", typed.encode("cp932")) / "test.toml"
    change(lab, sheet, {("length_mm",): 910, ("notes",): "𠮷田"})
    text = sheet.read_bytes().decode()
    assert text.startswith("# 荒壁\r\n")
    assert "910 # 実測\r\n" in text
    assert open_sheet(sheet).typed == dict(kind="wall", length_mm=910, spec_drift="1/150", notes="𠮷田")


TEXT = st.text(st.sampled_from("ab #＃\"'=[]\n土"), max_size=6)
VALUES = st.recursive(
    st.integers(-9, 9) | st.booleans() | TEXT,
    lambda inner: st.lists(inner, min_size=1, max_size=3) | st.dictionaries(TEXT, inner, min_size=1, max_size=3),
    max_leaves=6,
)
PATHS = [
    ("series",),
    ("mix",),
    ("mix", "a.b"),
    ("specimens",),
    ("specimens", 0),
    ("specimens", 3),
    ("specimens", 1, "id"),
]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.sampled_from(PATHS), st.none() | VALUES), max_size=4))
def test_any_changes_read_back_with_every_comment(changes):
    typed = tomllib.loads(COMMENTED)
    content = COMMENTED.encode()
    for path, value in changes:
        typed = with_value(typed, path, value)
        content = changed_toml(content, typed)
    assert tomllib.loads(content.decode()) == typed
    for comment in ("wet day", "cylinders", "spring batch", "calipers", "chipped", "sound"):
        assert content.decode().count(comment) == 1


def test_a_workbook_stays_a_workbook_with_its_decisions(lab, rng):
    folder = lab.add("W", None, {"log.csv": wall_log(rng), "test.xlsx": write_form(SHEET | dict(model=MUD_WALL))})
    before = lab.results().row("walls", "W").multiplier
    change(lab, folder / "test.xlsx", {("length_mm",): 1820, ("skip_rows",): [[10, 12]], ("accept", "scatter"): "seen"})
    assert sorted(path.name for path in folder.iterdir()) == ["log.csv", "test.xlsx"]
    assert lab.results().row("walls", "W").multiplier == pytest.approx(before / 2, rel=0.01)
    decisions = open_sheet(folder / "test.xlsx").typed["decisions"]
    assert [(each["key"], each["when"]) for each in decisions] == [("skip_rows", SATO.when), ("accept", SATO.when)]


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_decision_is_signed_in_the_sheet_and_shown_on_the_page(lab, rng):
    sheet = lab.add("W", SHEET, wall_log(rng)) / "test.toml"
    change(lab, sheet, {("side",): "negative", ("skip_rows",): [[10, 12]], ("notes",): "no decision"})
    change(lab, sheet, {("side",): None}, Signature("<b>Ito</b>", "2026-12-03T10:00:00+09:00", "wrong wall"))
    _, made, withdrawn = open_sheet(sheet).typed["decisions"]
    assert made == dict(key="side", who="Technician", when=SATO.when, why=SATO.why)
    assert withdrawn["withdrawn"]
    lab.run()
    page = lab.page("tests/W")
    assert page.count("checked against the notebook (Technician, 2026-12-02 09:30)") == 1  # of the lines, not the side
    assert "Withdrawn: wrong wall (&lt;b&gt;Ito&lt;/b&gt;, 2026-12-03 10:00)" in page


def test_a_decision_stays_with_its_specimen_when_another_is_removed(lab, sheet):
    change(lab, sheet, {("specimens", 2, "exclude"): "dropped"})
    change(lab, sheet, {("specimens", 0): None})
    assert [(each["key"], each["of"]) for each in open_sheet(sheet).typed["decisions"]] == [("specimens.exclude", "3")]


def test_a_change_needs_a_name_and_a_reason(lab, sheet):
    assert refusal(lab, Signature.now, " ", "why") == "save_needs_name"
    assert refusal(lab, change, lab, sheet, {("series",): "B"}, Signature.now("Technician", " ")) == "save_needs_reason"


@pytest.mark.parametrize("meanwhile", [lambda sheet: sheet.write_text(COMMENTED + "# more"), Path.unlink])
def test_a_sheet_that_changed_meanwhile_is_not_overwritten(lab, sheet, meanwhile):
    opened = open_sheet(sheet)
    meanwhile(sheet)
    assert refusal(lab, save_sheet, lab, opened, dict(kind="wall"), SATO, "en") == "save_stale"


def test_a_first_sheet_is_not_saved_beside_one_that_arrived_meanwhile(lab):
    opened = open_sheet(lab.add("W", None) / "test.toml")
    opened.path.with_name("test.xlsx").write_bytes(write_form(SHEET))
    assert refusal(lab, save_sheet, lab, opened, SHEET, SATO, "en") == "save_stale"


def test_of_saves_at_the_same_moment_one_wins(lab, sheet):
    opened = open_sheet(sheet)
    with ThreadPoolExecutor(4) as pool:
        saves = {
            name: pool.submit(save_sheet, lab, opened, opened.typed | {"series": name}, SATO, "en") for name in "WXYZ"
        }
    assert [name for name, save in saves.items() if save.exception() is None] == [open_sheet(sheet).typed["series"]]
    assert len(entries_of(lab, sheet)) == 1


@pytest.mark.parametrize(
    ("error", "key"), [(PermissionError(), "save_held"), (OSError(28, "Disk full"), "save_system")]
)
def test_a_write_that_fails_leaves_all_as_it_was(lab, sheet, monkeypatch, error, key):
    replace = Path.replace

    def fail(partial, target):
        if partial.is_dir():  # the entry in history/
            return replace(partial, target)
        raise error

    monkeypatch.setattr(Path, "replace", fail)
    assert refusal(lab, change, lab, sheet, {("series",): "B"}) == key


def test_a_version_is_put_back_and_no_entry_is_rewritten(lab, sheet):
    change(lab, sheet, {("series",): "B"})
    change(lab, sheet, {("series",): "C"})
    kept = {path: content for path, content in files_of(lab).items() if path != sheet}
    put_back(lab, entries_of(lab, sheet)[0], open_sheet(sheet), SATO)
    assert sheet.read_text() == COMMENTED
    assert [open_sheet(entry.before).typed["series"] for entry in entries_of(lab, sheet)] == ["A", "B", "C"]
    assert kept.items() <= files_of(lab).items()


def test_undo_takes_back_a_whole_entry_and_changes_move_onto_a_newer_sheet():
    pending = PendingSheet(dict(series="A", gauges=dict(height_mm=2730)))
    for value in (1, 18, 182):
        pending.change({("length_mm",): value}, typing=True)
    pending.undo()
    assert not pending.changed
    pending.change({("gauges", "base_mm"): 900})
    pending.move_onto(dict(series="B", gauges=dict(height_mm=2700)))
    assert pending.typed == dict(series="B", gauges=dict(height_mm=2700, base_mm=900))


def drop(dropped, name, *chunks):
    async def arriving():
        for chunk in chunks:
            if isinstance(chunk, Exception):
                raise chunk
            yield chunk

    with ThreadPoolExecutor(1) as pool:  # a browser test may have left an event loop in this thread
        pool.submit(asyncio.run, dropped.receive(name, arriving())).result()


@pytest.fixture
def dropped(lab, monkeypatch):
    """Its folder is put in the lab, so that whatever it leaves is seen."""
    lab.raw.mkdir(parents=True, exist_ok=True)
    monkeypatch.setattr(tempfile, "tempdir", str(lab.root))
    files = Dropped(most_bytes=10)
    drop(files, "荷重　1.csv", b"1,", b"2")
    yield files
    files.close()


def test_a_new_test_arrives_whole_and_never_over_another(lab, dropped):
    folder = save_new_test(lab, DAY, "SB75", dropped, SATO)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {"荷重　1.csv": b"1,2"}
    assert [entry.signature for entry in entries_of(lab, folder)] == [SATO]
    assert refusal(lab, save_new_test, lab, DAY, "sb75", dropped, SATO) == "upload_taken"


def test_a_test_without_files_starts_from_its_kind(lab, dropped):
    dropped.clear()
    assert refusal(lab, save_new_test, lab, DAY, "G", dropped, SATO) == "upload_needs_kind"
    assert open_sheet(save_new_test(lab, DAY, "G", dropped, SATO, "grading") / "test.toml").typed == {"kind": "grading"}


@pytest.mark.parametrize(
    "name", ["..", "../x", "a/b", "..\\x", "/x", "C:x", "", ".hidden", "NUL", "a\0b", "~$a", "x" * 300]
)
def test_no_name_leads_out_of_the_lab(lab, dropped, name):
    assert refusal(lab, drop, dropped, name, b"1") == "upload_bad_name"
    assert refusal(lab, save_new_test, lab, DAY, name, dropped, SATO) == "upload_bad_name"


@pytest.mark.skipif(os.name == "nt", reason="only an administrator may make a link on Windows")
def test_no_link_leads_out_of_the_lab(lab, dropped):
    (lab.root / "elsewhere").mkdir()
    (lab.raw / str(DAY)).symlink_to(lab.root / "elsewhere")
    assert refusal(lab, save_new_test, lab, DAY, "W", dropped, SATO) == "save_outside"
    assert refusal(lab, add_files, lab, lab.raw / str(DAY), dropped, SATO, []) == "save_outside"


def test_an_upload_that_is_cut_off_or_over_a_limit_leaves_nothing(lab, dropped):
    assert refusal(lab, drop, dropped, "a.csv", b"12", ConnectionResetError()) == "upload_failed"
    assert refusal(lab, drop, dropped, "a.csv", b"123456", b"123456") == "upload_too_large"
    assert refusal(lab, drop, dropped, "a.csv") == "upload_empty"
    assert refusal(lab, drop, dropped, "荷重　1.CSV", b"1") == "upload_twice"
    for number in range(1, MOST_FILES):
        drop(dropped, f"{number}.csv", b"1")
    assert refusal(lab, drop, dropped, "a.csv", b"1") == "upload_too_many"


def test_a_log_is_replaced_only_knowingly_and_can_be_put_back(lab, dropped):
    folder = lab.add("W", SHEET, {"荷重　1.CSV": "old"})
    log = folder / "荷重　1.CSV"
    assert refusal(lab, add_files, lab, folder, dropped, SATO, []) == "upload_stale"
    add_files(lab, folder, dropped, SATO, dropped.replaces(folder))
    assert log.read_text() == "1,2"
    opened = open_sheet(folder / "test.toml")
    (version,) = versions(Words(), lab, opened)
    put_back(lab, version.entry, opened, SATO)
    assert log.read_text() == "old"


def killed_copy(lab, monkeypatch, tmp_path, action, renames):
    """The lab as a kill would leave it, just before the action's rename of that number."""
    replace = Path.replace
    turns = itertools.count()

    def watched(partial, target):
        if next(turns) == renames:
            shutil.copytree(lab.root, tmp_path / "killed")
        return replace(partial, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", watched)
        action()
    return LabFolder(tmp_path / "killed")


@pytest.mark.parametrize(("renames", "series"), [(0, "A"), (1, "A"), (2, "B")])
def test_after_a_kill_the_history_has_just_what_happened(lab, sheet, monkeypatch, tmp_path_factory, renames, series):
    save = partial(change, lab, sheet, {("series",): "B"})
    killed = killed_copy(lab, monkeypatch, tmp_path_factory.mktemp("copy"), save, renames)
    own = killed.root / sheet.relative_to(lab.root)
    assert entries_of(killed, own) == []
    (killed.issued / "C1" / ".0123456789ab.partial").mkdir(parents=True)
    own.with_name("download.partial").touch()
    clear_up(killed)
    assert open_sheet(own).typed["series"] == series
    assert [entry.before.read_text() for entry in entries_of(killed, own)] == [COMMENTED] * (series == "B")
    assert [path.name for path in killed.root.rglob("*.partial")] == ["download.partial"]
