"""A table of tests, as labs keep one, becomes the sheets that its keeper meant, or faults by row and column."""

import asyncio
import csv
import datetime
import io
import os
import subprocess
import sys
import tomllib
import zipfile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from kabelab.disk.lab_folder import LabFolder
from kabelab.editing.history import NotSaved, Signature, entries_of
from kabelab.editing.importing import dropped_table
from kabelab.editing.importing.carry_out import carry_out
from kabelab.editing.importing.headings import keys_of, meaning_of
from kabelab.editing.importing.plan import plan_import
from kabelab.editing.importing.plan_lines import fault_lines
from kabelab.editing.uploads import Dropped
from kabelab.kinds import KINDS
from kabelab.output.words import Words
from kabelab_flows.commands.cli import app
from kabelab_schemas.findings import InputError
from support.logs import wall_log

W = Words()
SIGNED = Signature.now("Technician", "")
WALL = "id,kind,log,loading,gauges.height_mm,gauges.base_mm"


def files_under(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Archive:
    """A folder of old logs, beside an empty lab."""

    def __init__(self, folder, lab):
        self.folder, self.lab, self.table = folder, lab, folder / "tests.csv"
        lab.raw.mkdir(parents=True)
        for name in ("a.csv", "b.csv", "one/log.csv", "two/log.csv", "peak.jpg"):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(name)

    def plan(self, text=None, encoding="utf-8", **options):
        if text is not None:
            self.table.write_bytes(text.encode(encoding))
        return plan_import(self.lab, self.table, **options)

    def sheets(self, text=None, **options):
        plan = self.plan(text, **options)
        assert fault_lines(W, plan.table, plan.faults) == []
        return [tomllib.loads(test.toml.decode()) for test in plan.new]

    def faults(self, text=None):
        return {(f"{each.place.column}{each.place.row}", each.finding.case) for each in self.plan(text).faults}

    def bring_in(self, text=None):
        return carry_out(W, self.lab, self.plan(text), SIGNED)

    def command(self, *options):
        return CliRunner().invoke(app, ["import", str(self.table), str(self.lab.root), *map(str, options)])


@pytest.fixture
def old(tmp_path, lab):
    return Archive(tmp_path / "old", lab)


def test_rows_become_folders_with_their_files_and_an_entry_in_the_history(old):
    (folder,) = old.bring_in('id,kind,date,log,notes,fibre\nJ1,joint,2016/5/1,"ONE\\LOG.csv, two/log.csv",cracked,藁\n')
    made = files_under(folder)
    sheet = tomllib.loads(made.pop("test.toml").decode())
    assert folder == old.lab.raw / "2016-05-01" / "J1"
    assert [made[name] for name in sheet.pop("log")] == [b"one/log.csv", b"two/log.csv"]
    date = datetime.date(2016, 5, 1)
    assert sheet == dict(kind="joint", id="J1", date=date, notes="cracked", variables={"fibre": "藁"})
    (entry,) = entries_of(old.lab, folder)
    assert (entry.signature.who, entry.signature.why) == ("Technician", "Imported from tests.csv, row 2.")
    assert old.plan().unchanged == ["J1"]


def test_a_japanese_register_with_a_title_and_a_row_for_each_specimen(old):
    text = """試験台帳
    名称,試験の種類,計測データのファイル,直径（cm）,高さ,供試体 > 名称,調合.sand_pct,備考,産地
    中塗り,一軸圧縮試験,a.csv,"12.48, 12.5",２５０,1,20%,欠けあり,香川

    中塗り,,b.csv,12.5,250 mm,2,20,良好,-
    """
    first = dict(id="1", log="a.csv", diameter_mm=[124.8, 125], height_mm=250)
    second = dict(id="2", log="b.csv", diameter_mm=125, height_mm=250)
    own = dict(mix={"sand_pct": 20}, notes="欠けあり\n良好", variables={"産地": "香川"})
    assert old.sheets(text, encoding="cp932") == [
        dict(kind="compression", id="中塗り", specimens=[first, second]) | own
    ]


def test_a_wall_with_channels_numbered_layers_and_a_photo(old):
    cells = {
        "Name": "W", "Log file": "a.csv", "Loading method": "タイロッド式", "Wall length [m]": "1.82", "Thickness": "55",
        "channels.load": "2", "channels.load.unit": "kgf", "channels.drift": "γ", "spec_drift": "1/120", "repair": "no",
        "photos.file": "peak.jpg", "photos.stage": "peak", "report.specimen.Frame": "sugi 105", "batch": "4D13",
    }  # fmt: skip
    (sheet,) = old.sheets(",".join(cells) + "\n" + ",".join(cells.values()), kind="wall")
    assert sheet["channels"] == dict(load=dict(column=2, unit="kgf"), drift="γ")
    assert (sheet["loading"], sheet["length_mm"], sheet["repair"]) == ("tie_rod", 1820, False)
    assert sheet["variables"] == dict(Thickness=55, batch="4D13")
    assert (sheet["photos"], sheet["report"]) == (
        [dict(file="peak.jpg", stage="peak")],
        {"specimen": {"Frame": "sugi 105"}},
    )
    model = "model.type,model.width_mm,model.height_mm,model.column_width_mm,model.column_depth_mm,model.column_e_mpa"
    layers = "model.layers[2].soil,model.layers.2.thickness_mm,model.layers.1.soil,model.layers.1.thickness_mm"
    (sheet,) = old.sheets(f"id,kind,{model},{layers}\nW,wall,mud_wall,805,2625,105,105,7000,top,14,base,40")
    assert sheet["model"]["layers"] == [dict(soil="base", thickness_mm=40), dict(soil="top", thickness_mm=14)]


def test_a_grading_has_a_sieve_in_each_row(old):
    (sheet,) = old.sheets("id,kind,size_mm,passing_pct\nG,grading,0.075,60\nG,grading,2,100\nG,grading,4.75,100")
    assert (sheet["size_mm"], sheet["passing_pct"]) == ([0.075, 2, 4.75], [60, 100, 100])


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_and_every_label_heads_its_own_column(kind):
    for names, key in keys_of(kind).items():
        headings = [".".join(names), key.label("en"), key.label("ja")][: 1 if names[0] == "models" else 3]
        assert {meaning_of(kind, heading, []).key.names for heading in headings} == {names}


@pytest.mark.parametrize(
    "heading", ["lenght_mm", "length", "length_cm", "Wall lenght [mm]", "serie", "gauges.top", "gauge.base", "lgo"]
)
def test_a_slip_in_a_heading_is_no_variable(heading):
    with pytest.raises(InputError):
        meaning_of("wall", heading, [])


@pytest.mark.parametrize(
    "heading", ["thickness_mm", "壁厚さ", "No.", "protocol_name", "試験者", "Load [kN]", "d", "Width"]
)
def test_any_other_heading_is_a_variable(heading):
    assert str(meaning_of("wall", heading, [heading])) == f"variables.{heading}"


@pytest.mark.parametrize(
    ("delimiter", "length", "other", "meant"),
    [(",", '"1,820"', "0.5", 1820), (";", "1.820", "0,5", 1820), (";", "910,5", "", 910.5), (";", "910,912", "0,5", 910.912),
     (",", '"910,912"', "0.5", [910, 912]), (",", '"1,820"', "", None), (",", '"910,912"', "", None), (";", "1.820", "", None)],
)  # fmt: skip
def test_a_number_with_two_readings_follows_the_others_or_is_refused(old, delimiter, length, other, meant):
    rows = [[*WALL.split(","), "length_mm", "alpha"], ["W", "wall", "a.csv", "tie_rod", "2730", "1010", length, other]]
    text = "\n".join(map(delimiter.join, rows))
    if meant is None:
        assert old.faults(text) == {("G2", "two_numbers")}
    else:
        assert old.sheets(text)[0]["length_mm"] == meant


def test_all_faults_come_at_once_and_nothing_is_written(old):
    (old.folder.parent / "private.csv").write_text("1")
    text = f"""{WALL},serie,date,photos.file,photos.stage
    sound,wall,a.csv,tie_rod,2730,1010
    A,wall,lost.csv,,tall,1010,x
    ,wall,a.csv
    B,beam
    C,wall,../private.csv,tie_rod,2730,1010,,01/02/2024
    D,wall,a.csv,tie_rod,2730,#REF!,,,peak.jpg,peak,stray
    D,wall,b.csv,,,,,,peak.jpg,peak
    """
    assert old.faults(text) >= {
        ("G1", "misspelt"), ("C3", "no_file"), ("D3", "needs"), ("E3", "number"), ("A4", "no_id"), ("B5", "kind"),
        ("C6", "outside"), ("H6", "date"), ("F7", "cell_error"), ("K7", "no_heading"), ("C8", "two_values"), ("8", "same_item"),
    }  # fmt: skip
    done = old.command()
    assert done.exit_code == 1 and "tests.csv, row 3, column C (log): lost.csv is not" in done.output
    assert files_under(old.lab.root) == {}


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_a_link_brings_in_nothing_from_outside(old):
    (old.folder.parent / "private.csv").write_text("1")
    (old.folder / "link.csv").symlink_to(old.folder.parent / "private.csv")
    assert old.faults("id,kind,log\nJ,joint,link.csv") == {("C2", "outside")}


def test_a_workbook_is_read_as_it_is_seen(old):
    old.table = old.folder / "tests.xlsx"

    def write(height):
        with xlsxwriter.Workbook(old.table) as book:
            book.add_worksheet("Cover").write(0, 0, "Our tests")
            page = book.add_worksheet("Soils")
            page.write_row(1, 1, ["id", "kind", "log", "diameter_mm", "height_mm", "sand_pct", "strain_limit"])
            page.merge_range(2, 1, 3, 1, 7)
            page.write_row(2, 2, ["compression", "a.csv", 125, 250])
            page.write_row(2, 6, [0.2, 0.1], book.add_format(dict(num_format="0%")))
            page.write_row(3, 2, ["compression", "b.csv", 125])
            page.write_formula(3, 5, "=F3", None, height)

    write(250)
    (sheet,) = old.sheets()
    assert (sheet["id"], sheet["variables"], sheet["strain_limit"]) == ("7", {"sand_pct": 20}, 0.1)
    assert [(each["id"], each["height_mm"]) for each in sheet["specimens"]] == [("1", 250), ("2", 250)]
    assert old.plan().unread_worksheets == ["Cover"]
    write("#DIV/0!")
    assert old.faults() == {("F4", "cell_error")}


def test_a_test_that_differs_is_never_replaced(old):
    old.lab.add("J1", dict(kind="joint", log="a.csv"), {"a.csv": "a.csv"})
    old.lab.add("J2", None, {"other.csv": "waits for its sheet"})
    before = files_under(old.lab.raw)
    assert old.plan("id,kind,log,date\nJ1,joint,a.csv,2026-12-01").unchanged == ["J1"]
    for cells in ("a.csv,2026-12-02,", "a.csv,,0.9", "b.csv,,"):
        assert old.faults(f"id,kind,log,date,alpha\nJ1,joint,{cells}") == {("A2", "differs")}
    (old.folder / "a.csv").write_text("A.csv")
    assert old.faults("id,kind,log\nJ1,joint,a.csv") == {("A2", "differs")}
    assert len(old.bring_in("id,kind,log,date\nJ2,joint,a.csv,2026-12-01\nj2,joint,a.csv,2026-12-01")) == 2
    assert before.items() <= files_under(old.lab.raw).items() and len(old.plan().unchanged) == 2


TEXT = st.text(st.sampled_from("aB./\\\"'#=[{ ~$:*壁\n\t\x7f"), max_size=8)


@settings(max_examples=25)
@given(name=TEXT, note=TEXT)
def test_any_name_and_note_come_back_from_the_lab(tmp_path_factory, name, note):
    top = tmp_path_factory.mktemp("any")
    old = Archive(top / "old", LabFolder(top / "lab"))
    text = io.StringIO()
    csv.writer(text).writerows([["id", "kind", "log", "notes"], [f"{name}x".strip(), "joint", "a.csv", f"x{note}x"]])
    (folder,) = old.bring_in(text.getvalue())
    assert folder.parent == old.lab.raw / "undated"
    assert tomllib.loads((folder / "test.toml").read_text(encoding="utf-8"))["notes"] == f"x{note}x"
    assert len(old.plan().unchanged) == 1


KILLED = """
import os, sys, pathlib
from kabelab_flows.commands.cli import app
rename = pathlib.Path.replace
def replace(path, target):
    if "J2" in target.parts and target.name == sys.argv[1]:
        os._exit(9)
    return rename(path, target)
pathlib.Path.replace = replace
app(sys.argv[2:])
"""


@pytest.mark.slow
@pytest.mark.parametrize("before", ["J2", "change-1"])
def test_a_killed_import_is_finished_by_the_next(old, before):
    old.plan("id,kind,log\nJ1,joint,a.csv\nJ2,joint,b.csv\nJ3,joint,a.csv")
    assert subprocess.run([sys.executable, "-c", KILLED, before, "import", old.table, old.lab.root]).returncode == 9
    assert old.command().exit_code == 0
    logs = {"J1": "a.csv", "J2": "b.csv", "J3": "a.csv"}
    assert set(files_under(old.lab.raw)) == {
        f"undated/{name}/{file}" for name in logs for file in (logs[name], "test.toml")
    }
    assert [len(entries_of(old.lab, old.lab.raw / "undated" / name)) for name in logs] == [1, 1, 1]


def test_from_a_folder_of_logs_by_a_dry_run_to_results(old, rng):
    for name in ("one", "two"):
        wall_log(rng, 600).to_csv(old.folder / name / "log.csv", index=False)
    assert "a.csv, b.csv, peak.jpg" in old.command("--from", old.folder).output
    rows = list(csv.DictReader(io.StringIO(old.table.read_text(encoding="utf-8-sig"))))
    assert [(row["Name"], row["Log file"]) for row in rows] == [("one", "one/log.csv"), ("two", "two/log.csv")]
    assert "rows 2–3, column F (Loading method)" in old.command().output
    assert old.command("--from", old.folder).exit_code == 2  # which would overwrite the table

    for row, load in zip(rows, ["Load", "CH9"], strict=True):
        row |= {heading: 1820 for heading in row if "[mm]" in heading}
        row |= {"Loading method": "tie rod", "Channels > Load": load}
    old.plan("\n".join([",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]))
    dry = old.command("--dry-run")
    assert dry.exit_code == 0 and "raw/undated/one/  test.toml, log.csv" in dry.output
    assert "row 3: " in dry.output and "CH9" in dry.output and "row 2: " not in dry.output
    assert files_under(old.lab.root) == {}
    assert old.command().exit_code == 0
    assert old.lab.results().row("walls", "one").p_peak_kn == pytest.approx(7, rel=0.03)


@pytest.mark.parametrize("kind", KINDS)
def test_a_blank_table_is_one_that_can_be_read(old, kind):
    old.table = old.folder / "blank.xlsx"
    assert old.command("--blank", "--kind", kind).exit_code == 0
    with pytest.raises(InputError, match="has headings, but no test"):
        old.plan()


def dropped(files):
    async def chunks(content):
        yield content

    zone = Dropped()
    for name, content in files.items():
        asyncio.run(zone.receive(name, chunks(content)))
    return zone


def test_dropped_files_keep_their_folders_only_in_a_zip_file(old):
    def faults(files):
        return dropped_table.preview(W, old.lab, dropped(files), None, None, lambda *step: None).faults

    table = {"t.csv": b"id,kind,log\nA,joint,one/log.csv\nB,joint,two/log.csv"}
    (fault,) = faults(table | {"log.csv": b"1"})
    assert "cannot be told apart" in fault
    with pytest.raises(NotSaved, match="cannot be unpacked"):
        faults(table | {"logs.zip": b"PK, and no more"})
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("one/log.csv", "1")
        archive.writestr("two\\log.csv", "2")
    zone = dropped(table | {"logs.zip": packed.getvalue()})
    folders = dropped_table.import_dropped(W, old.lab, zone, "t.csv", None, SIGNED, lambda *step: None)
    assert [(folder / "log.csv").read_text() for folder in folders] == ["1", "2"]


def test_short_words_are_variables_and_remarks_are_notes(old):
    (sheet,) = old.sheets("id,kind,log,lot,site,rate,Remarks,備考\nJ,joint,a.csv,7,Kagawa,2,Split,再試験")
    assert sheet["variables"] == dict(lot=7, site="Kagawa", rate=2) and sheet["notes"] == "Split\n再試験"
    assert old.faults("id,kind,log,sdie,dates\nJ,joint,a.csv,positive,x") == {("D1", "misspelt"), ("E1", "misspelt")}


def test_a_register_keeps_its_own_headings(old):
    (joint,) = old.sheets("試験体名,試験の種類,日付,データファイル\nJ,接合部,2016/5/1,a.csv")
    assert joint == dict(kind="joint", id="J", date=datetime.date(2016, 5, 1), log="a.csv")
    (soil,) = old.sheets("Test ID,Kind,Specimen,File,Width (mm),Normal stress (kPa)\nS,direct shear test,A,a.csv,60,50")
    assert soil["specimens"] == [dict(id="A", log="a.csv", width_mm=60, normal_stress_mpa=0.05)]


def test_japanese_years_and_half_width_words(old):
    plan = old.plan("id,kind,date,樹種,log\nA,joint,H28.5.2,ｽｷﾞ,a.csv\nB,joint,令和元年5月3日,スギ,b.csv")
    assert [test.folder.parent.name for test in plan.new] == ["2016-05-02", "2019-05-03"]
    assert [test.sheet.variables for test in plan.new] == [{"樹種": "スギ"}] * 2


def test_a_ditto_mark_repeats_the_row_above(old):
    (soil,) = old.sheets(
        "id,kind,site,log,diameter_mm,height_mm\nS,compression,Kyoto,a.csv,50,100\n〃,〃,同上,b.csv,〃,99"
    )
    assert soil["variables"] == dict(site="Kyoto") and [each["diameter_mm"] for each in soil["specimens"]] == [50, 50]


def test_a_name_that_a_spreadsheet_would_run_comes_back_from_a_starting_table(old):
    (old.folder / "＝1.csv").write_text("Load [kN],Disp [mm]\n" + "".join(f"{at},{at}\n" for at in range(30)), "utf-8")
    assert old.command("--from", old.folder, "--kind", "joint").exit_code == 0
    assert "'＝1.csv" in old.table.read_text("utf-8") and old.sheets()[0]["log"] == "＝1.csv"
