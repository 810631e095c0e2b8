"""A sheet that nobody meant to write fails alone, with a message."""

import tomllib
import tracemalloc

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

from kabelab.disk.lab_folder import CannotRun, LabFolder, scan
from kabelab.sheet_files.read_sheet import read_settings
from kabelab.sheet_files.read_toml import loads
from kabelab.steps.discover.find_tests import discover
from kabelab_schemas.findings import InputError
from kabelab_schemas.sheets import LabSettings
from support.labs import TestLab
from support.sheets import SHEET

STRANGE = {
    "dotted key": ("notes" + ".a" * 2000 + " = 1", "too_deep"),
    "quoted parts": ("notes" + ' . "a"' * 2000 + " = 1", "too_deep"),
    "full-width dots": ("notes" + "．あ" * 2000 + "＝1", "too_deep"),
    "heading": ("[notes" + ".a" * 2000 + "]", "too_deep"),
    "lists": ("notes = " + "[" * 300 + "]" * 300, "too_deep"),
    "lists past the stack": ("notes = " + "[" * 3000 + "]" * 3000, "syntax"),
    "short keys within each other": ("notes = " + "{a.a.a.a.a.a.a.a = " * 200 + "1" + "}" * 200, "too_deep"),
    "number": ("date = 0x" + "f" * 5000, "too_many_digits"),
    "text": ('date = "' + "1" * 40_000 + '"', "text"),
    "sections": ("[[photos]]\n" * 11_000, "keys"),
}


@pytest.mark.parametrize("name", STRANGE)
def test_a_strange_sheet_fails_alone(tmp_path, name):
    text, case = STRANGE[name]
    folder = TestLab(tmp_path)
    folder.add("sound", SHEET)
    folder.add("strange", f'kind = "wall"\n{text}\n')
    sound, strange = discover(folder.raw, scan(folder.raw), LabSettings())
    assert sound.findings == []
    assert [found.case for found in strange.findings] == [case]
    assert "strange/test.toml" in strange.findings[0].message("ja")


def test_a_long_key_is_refused_by_its_line_before_it_takes_memory():
    text = 'notes = """\none\ntwo"""\nkey' + ".a" * 5000 + " = 1"
    tracemalloc.start()
    with pytest.raises(InputError) as refused:
        loads(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert refused.value.findings[0].row == 4
    assert peak < 5e6  # tomllib would take 100 MB


def test_strange_settings_are_named(tmp_path):
    (tmp_path / "lab.toml").write_text("defaults.wall.notes = " + "[" * 300 + "]" * 300)
    with pytest.raises(CannotRun, match=r"lab\.toml.*too_deep|too_deep.*lab\.toml"):
        read_settings(LabFolder(tmp_path))


@given(st.text("\"'\\#\n a", max_size=12), st.booleans())
def test_dots_in_a_text_or_a_comment_are_no_key(start, multiline):
    notes = tomlkit.string(start + "a." * 50, multiline=multiline).as_string()
    text = f"notes = {notes}  # {'b.' * 50}\nsize_mm = {[0.5] * 50}"
    assert loads(text) == tomllib.loads(text)
