"""The installed command, with Prefect's server."""

import json
import sys
import webbrowser

import pytest
import typer
from typer.testing import CliRunner

from kabelab.sheet_files.read_sheet import read_typed
from kabelab_flows.commands import cli
from kabelab_flows.runtime.terminal import words_for
from support.logs import wall_log
from support.processes import kabelab
from support.sheets import SHEET

pytestmark = pytest.mark.slow


def invoke(*arguments):
    """In this process, for what needs no Prefect."""
    return CliRunner().invoke(cli.app, list(map(str, arguments)), catch_exceptions=False)


def test_a_run_reports_what_failed_and_repeats_itself_when_idle(lab, rng):
    lab.add("good", SHEET, wall_log(rng))
    lab.add("bad", SHEET)
    first = kabelab("run", lab.root, expect=1).stdout
    assert "bad/log.csv" in first and "index.html" in first and b"good" in lab.table_bytes()["walls.csv"]
    kabelab("run", lab.root, expect=1)
    run = json.loads((lab.processed / "run.json").read_text(encoding="utf-8"))
    assert (run["processed"], run["reused"], run["failed"]) == ([], ["good"], ["bad"])


@pytest.mark.parametrize("command", typer.main.get_command(cli.app).commands)
def test_each_command_has_its_help(command):
    assert f" {command} [OPTIONS]" in invoke(command, "--help").output


def test_no_lab_is_a_refusal_that_makes_no_folder(tmp_path):
    assert "nowhere" in kabelab("run", tmp_path / "nowhere", expect=2).stderr
    assert not (tmp_path / "nowhere").exists()


@pytest.mark.parametrize(
    ("text", "encoding", "language"),
    [
        ('name = "never closed\nlanguage = "ja"\n', "utf-8-sig", "ja"),
        ('name = "土壁の表"\nlanguage = "ja"\n', "cp932", "ja"),
        ("language ＝ “ja”\n", "utf-16", "ja"),
        ('# language = "ja"\nname = "language: ja"\n', "utf-8", "en"),
    ],
)
def test_the_terminal_speaks_the_language_of_lab_toml(tmp_path, text, encoding, language):
    (tmp_path / "lab.toml").write_text(text, encoding=encoding)
    assert words_for(tmp_path / "raw").language == language


def test_a_faulty_lab_toml_is_reported_in_its_language(lab):
    lab.add("any", SHEET)
    lab.settings.write_text('language = "ja"\nnmae = "x"\n')
    message = kabelab("run", lab.root, expect=2).stderr
    assert "lab.toml" in message and "nmae" in message and not message.isascii()


def test_init_replaces_nothing(lab, rng):
    lab.add("mine", SHEET, wall_log(rng, 900))
    lab.settings.write_text('language = "ja"\n')
    kabelab("init", lab.root, "--example", "--if-empty")
    assert not (lab.raw / "example").exists()
    kabelab("init", lab.root)
    assert lab.settings.read_text() == 'language = "ja"\n'


def test_read_shows_a_log(tmp_path):
    (path := tmp_path / "a.csv").write_text("t;P\ns;kN\n0;1,5\n1;-2,25\n")
    assert kabelab("read", path, "--csv").stdout == "t [s],P [kN]\n0.0,1.5\n1.0,-2.25\n"
    assert json.loads(kabelab("read", path, "--json").stdout)["channels"][1]["min"] == -2.25
    assert "kN" in kabelab("read", path).stdout
    assert "b.csv" in kabelab("read", tmp_path / "b.csv", expect=1).stderr


def test_read_saves_a_csv_for_excel_and_replaces_no_file(tmp_path):
    (log := tmp_path / "a.csv").write_bytes("時間,荷重\ns,kN\n0,1.5\n1,-2.25\n".encode("cp932"))
    out = tmp_path / "結果.csv"
    assert invoke("read", log, "--csv", "--out", out).exit_code == 0
    assert out.read_bytes() == "時間 [s],荷重 [kN]\r\n0.0,1.5\r\n1.0,-2.25\r\n".encode("utf-8-sig")
    assert invoke("read", log, "--json", "--out", tmp_path / "a.json").exit_code == 0
    assert json.loads((tmp_path / "a.json").read_bytes())["channels"][1]["name"] == "荷重"
    assert invoke("read", log, "--out", log).exit_code == 2
    assert log.read_bytes().decode("cp932").startswith("時間,荷重")


@pytest.mark.parametrize("name", ["draft.toml", "draft.XLSX"])
def test_draft_saves_a_sheet_that_reads_back(lab, tmp_path, name):
    folder = lab.add("壁", SHEET | dict(notes="荒壁"))
    assert invoke("draft", folder, "--out", tmp_path / name).exit_code == 0
    assert read_typed(tmp_path / name, name)["notes"] == "荒壁"
    assert invoke("draft", folder, "--out", folder / "test.toml").exit_code == 2


def test_the_summary_opens_only_after_a_run_that_finished(lab, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    lab.add("bad", SHEET)
    lab.run()
    assert invoke("run", "--open", lab.root).exit_code == 1
    assert len(opened) == 1 and opened[0].endswith("index.html")

    monkeypatch.setattr("kabelab_flows.commands.run.run_once", lambda *arguments, **options: 1 / 0)
    monkeypatch.setattr(sys, "argv", ["kabelab", "run", "--open", str(lab.root)])
    with pytest.raises(SystemExit) as crash:
        cli.main()
    assert crash.value.code == 2 and len(opened) == 1


def test_a_path_that_is_too_long_is_called_so(tmp_path):
    said = invoke("init", tmp_path / ("x" * 300))
    assert said.exit_code == 2 and "too long" in said.output and "space" not in said.output
