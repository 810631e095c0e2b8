"""The installed command, with Prefect's server."""

import json

from support import SHEET, kabelab, wall_log


def test_a_run_reports_what_failed_and_repeats_itself_when_idle(lab, rng):
    lab.add("good", SHEET, wall_log(rng))
    lab.add("bad", SHEET)
    first = kabelab("run", lab.root, expect=1).stdout
    assert "bad/log.csv" in first and "index.html" in first and b"good" in lab.table_bytes()["walls.csv"]
    kabelab("run", lab.root, expect=1)
    run = json.loads((lab.processed / "run.json").read_text(encoding="utf-8"))
    assert (run["processed"], run["reused"], run["failed"]) == ([], ["good"], ["bad"])


def test_no_lab_is_a_refusal_that_makes_no_folder(tmp_path):
    assert "nowhere" in kabelab("run", tmp_path / "nowhere", expect=2).stderr
    assert not (tmp_path / "nowhere").exists()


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
