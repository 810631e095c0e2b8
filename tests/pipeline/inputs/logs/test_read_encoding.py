"""Text in the encodings that labs use, and the key that settles the rest."""

import json

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from typer.testing import CliRunner

from kabelab import InputError, read_log
from kabelab.inputs.logs.units import factor
from kabelab.inputs.records.record import hints_of
from kabelab.sheet_files.read_sheet import read_typed
from kabelab_flows.commands.cli import app
from kabelab_schemas.sheets.common import Logged

READINGS = "".join(f"{step},{step / 4}\n" for step in range(30))


def saved(folder, header, encoding):
    path = folder / "log.csv"
    path.write_bytes(f"{header}\n{READINGS}".encode(encoding))
    return path


@pytest.mark.parametrize("name, unit, encoding", [
    ("荷重", "kN", "cp932"), ("ひずみ", "μ", "cp932"), ("変位", "mm", "euc_jp"), ("Weg", "µm", "cp1252"),
    ("Temp", "°C", "cp1252"), ("Pressão", "MPa", "cp1252"), ("γ", "‰", "utf-8"),
    ("Obciążenie całej próbki", "N", "cp1250"),
    ("荷重", "kN", "utf-16-le"), ("荷重", "kN", "utf-32"),
])  # fmt: skip
def test_one_name_is_enough_to_find_the_encoding(tmp_path, name, unit, encoding):
    found = read_log(saved(tmp_path, f"t [s],{name} [{unit}]", encoding))
    assert found.attrs["units"] == {"t": "s", name: unit.replace("µ", "μ")}


def test_the_zeros_of_a_power_cut_do_not_change_the_encoding(tmp_path):
    path = saved(tmp_path, "時間,荷重", "cp932")
    path.write_bytes(path.read_bytes() + bytes(4096))
    assert list(read_log(path)) == ["時間", "荷重"]


@pytest.mark.parametrize("unit, saved_in, read_in", [("µm", "cp1252", "cp932"), ("㎜", "cp932", "cp1252")])
def test_a_garbled_unit_has_no_factor(unit, saved_in, read_in):
    assert factor(unit, "length")
    assert factor(unit.encode(saved_in).decode(read_in), "length") is None


@pytest.mark.parametrize("notes", ["Müller", "20 °C", "José’s wall"])
def test_a_short_western_sheet_loads(tmp_path, notes):
    (path := tmp_path / "short.toml").write_bytes(f'kind = "wall"\r\nnotes = "{notes}"'.encode("cp1252"))
    assert read_typed(path, "short.toml") == dict(kind="wall", notes=notes)


@given(
    st.text("荒壁中塗り片面藁砂土貫試験体ステップ①", min_size=1, max_size=6),
    st.sampled_from(["cp932", "utf-8-sig", "utf-16"]),
)
@example("土壁試験", "cp932")
def test_a_short_japanese_sheet_loads(tmp_path_factory, notes, encoding):
    path = tmp_path_factory.getbasetemp() / "short.toml"
    path.write_bytes(f'kind = "wall"\r\nnotes = "{notes}"'.encode(encoding))
    assert read_typed(path, "short.toml") == dict(kind="wall", notes=notes)


@pytest.mark.parametrize("word, encoding", [("Länge", "cp1252"), ("µm", "cp1252"), ("荒壁", "euc_jp"), ("藁", "cp932")])
def test_one_word_in_a_long_sheet_is_kept(tmp_path, word, encoding):
    path = tmp_path / "test.toml"
    path.write_bytes((f'notes = "{word}"\n' + "# a remark in plain letters\n" * 30).encode(encoding))
    assert read_typed(path, "test.toml") == dict(notes=word)


@pytest.mark.parametrize("name, encoding", [("Нагрузка", "cp1251"), ("荷载", "gb18030"), ("Siła", "windows-1250")])
def test_a_given_encoding_wins(tmp_path, name, encoding):
    path = saved(tmp_path, f"t,{name}", encoding)
    assert list(read_log(path, encoding=encoding)) == ["t", name]
    done = CliRunner().invoke(app, ["read", str(path), "--json", "--encoding", encoding])
    assert json.loads(done.stdout)["channels"][1]["name"] == name
    assert hints_of(Logged(encoding=encoding)).encoding == encoding


@pytest.mark.parametrize("name", ["japanese", "zlib", "rot13", "idna"])
def test_what_is_no_encoding_is_refused(tmp_path, name):
    with pytest.raises(InputError, match=f"{name} is no known encoding"):
        read_log(saved(tmp_path, "t,P", "ascii"), encoding=name)
    with pytest.raises(ValueError, match="encoding"):
        Logged(encoding=name)


def test_bytes_that_cannot_be_decoded_name_the_key(tmp_path):
    with pytest.raises(InputError, match=r"log\.csv: .*Set encoding"):
        read_log(saved(tmp_path, "t,P\x81 \x81", "latin-1"))
    with pytest.raises(InputError, match="not in utf-8"):
        read_log(saved(tmp_path, "時間,荷重", "cp932"), encoding="utf-8")
