"""A building's table of walls, and its springs."""

import io
import runpy

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from typer.testing import CliRunner

import kabelab
from kabelab import InputError, building_springs
from kabelab.studies.building.building_springs import BuildingSprings
from kabelab.studies.building.curves.lab_sources import LabSources
from kabelab.studies.building.house import house_of
from kabelab.studies.building.table.table_cells import file_cells
from kabelab.studies.building.table.wall_rows import read_walls
from kabelab_flows.commands.cli import app
from support.opensees import analysed
from support.skipping import unavailable

HEADINGS = "name,panel,width_mm,height_mm,thickness_mm"
WALLS = [["1", "full", 1685, 2500, 70], ["31", "small", 790, 690, 70]]
PLAIN = f"{HEADINGS}\n1,full,1685,2500,70\n31,small,790,690,70\n"


def building_from_bytes(data, name):
    return BuildingSprings(house_of(read_walls(file_cells(data, name), name), LabSources()))


def springs(text, encoding="utf-8"):
    return building_from_bytes(text.encode(encoding), "walls.csv")


def test_springs_are_in_kn_and_mm():
    full, small = building_springs(pd.DataFrame(WALLS, columns=HEADINGS.split(","))).table.itertuples()
    assert (full.p_u_kn, full.disp_u_mm) == approx((0.093 * 70 * 1.685, 83.3), rel=0.03)  # as the sheet prints them
    assert (small.p_u_kn, small.k_kn_per_mm, small.disp_v_mm) == approx((5.16, 0.975, 5.29), rel=0.02)
    assert (full.tag, small.tag, full.curve_tag, small.curve_tag) == (1, 2, 3, 4)


@pytest.mark.parametrize("text, encoding", [
    ("A house\n\n" + PLAIN.replace(",", ";").replace("1685", "1.685,0"), "utf-16"),
    (PLAIN.replace("1685", '"1,685"').replace("small", "Hanging wall").replace(",70", ",7 cm"), "utf-8-sig"),
    ("Wall,Panel,Width [m],Height (cm),Thickness\n1,full,1.685,250,70\n,,,,\n31,sill,0.79,69,70", "utf-8"),
    ("壁 no.\t壁高さ\t壁内法幅\t壁幅\t壁種類\t壁厚\n\tHw\tLw\t\t\tmm\n"
     "1\t2500\t１６８５\t2P\t全面\t70\n31\t690\t790\t1P\t小壁\t70", "cp932"),
    (f"{HEADINGS},σu\n-,-,[mm],[mm],[mm],-\n1,full,1685,2500,70,-\n31,small,790,690,70\nTotal,,2475", "utf-8"),
    (f"{HEADINGS}\n1,full,1685,2500,70\nname,panel,height_mm,width_mm,thickness_mm\n31,small,690,790,70", "utf-8"),
])  # fmt: skip
def test_a_table_is_read_however_it_was_typed(text, encoding):
    expected = springs(PLAIN).table
    pd.testing.assert_frame_equal(springs(text, encoding).table[expected.columns], expected)


@pytest.mark.parametrize("old, new, said", [
    ("1685", "1.685 kN", "row 2, column C .width_mm.: the unit “kN”"),
    ("2500", "2.5", "row 2, column D .height_mm.: 2.5 is not within 100 to 12000 mm"),
    ("790", "790-805", "row 3, column C .width_mm.: “790-805” is not one number"),
    ("small", "", "row 3, column B .panel. is empty"),
    ("small", "2P", "row 3, column B .panel.: “2P” is not known"),
    ("1685", "1,685", "row 2 has more cells"),
    ("31", '"31', "row 3 has a quotation mark"),
    ("thickness_mm", "t", "row 1 has no column “thickness_mm”"),
    ("height_mm", "Clear width", "mean the same"),
    (HEADINGS, "a,b", "no row has the headings"),
    (PLAIN, "", "no row has the headings"),
])  # fmt: skip
def test_a_fault_is_named_by_row_and_column(old, new, said):
    with pytest.raises(InputError, match=f"walls.csv: .*{said}") as refused:
        springs(PLAIN.replace(old, new))
    assert "行" in refused.value.message("ja")


def test_doubtful_walls_keep_their_springs_and_get_warnings():
    found = springs(PLAIN + "upper floor\n31,full,790,690,40\n")
    assert [(each.row, each.case) for each in found.findings if each.severity == "warning"] == [
        (4, "walls_row"),
        (5, "thickness"),
        (5, "low_wall"),
        (5, "wall"),
    ]
    assert len(found.table) == 3


@given(st.integers(0, len(PLAIN)), st.integers(0, 6), st.binary(max_size=6))
def test_a_damaged_table_gives_springs_or_a_clear_error(at, length, damage):
    data = PLAIN.encode()
    try:
        table = building_from_bytes(data[:at] + damage + data[at + length :], "walls.csv").table
    except InputError as error:
        assert str(error).startswith("walls.csv: ")
    else:
        assert (table.k_kn_per_mm > 0).all()


@pytest.mark.parametrize("language, full, warning", [("en", "full", "understate"), ("ja", "全面壁", "小さめ")])
def test_from_a_blank_table_to_a_workbook(tmp_path, language, full, warning):
    path = tmp_path / "house.xlsx"
    command = ["building", str(path), "--language", language]
    assert CliRunner().invoke(app, [*command, "--blank"]).exit_code == 0
    book = openpyxl.load_workbook(path)
    page = book.worksheets[0]
    for column, value in enumerate(["Y1", full, 1685, 2500, 70, True, None, 0.6, "=1+1"], 1):
        page.cell(2, column, value).data_type = "s" if isinstance(value, str) else page.cell(2, column).data_type
    page["I1"] = "room"
    book.save(path)
    assert CliRunner().invoke(app, [*command, "--blank"]).exit_code == 2
    assert CliRunner().invoke(app, command).exit_code == 0

    results = openpyxl.load_workbook(io.BytesIO((tmp_path / "house_springs.xlsx").read_bytes())).worksheets[0]
    wall = list(results.rows)[-1]
    assert [cell.value for cell in wall[6:9:2]] == approx([0.074 * 70 * 1.685, 2500 / 15], rel=0.01)
    assert (wall[-2].value, wall[-2].data_type) == ("=1+1", "s")
    scripts = [(tmp_path / f"house_springs.{ending}").read_text(encoding="utf-8") for ending in ("py", "tcl")]
    assert all(warning in text for text in [results["A1"].value, *scripts])


def test_opensees_follows_the_table(tmp_path):
    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError):
        unavailable("OpenSeesPy cannot be loaded")

    def load_at(tag, disp_mm):
        ops.testUniaxialMaterial(tag)
        ops.setStrain(disp_mm)
        return ops.getStress()

    found = springs(PLAIN)
    found.save(tmp_path)
    ops.wipe()
    runpy.run_path(str(tmp_path / "walls_springs.py"))
    for wall in found.table.itertuples():
        loads = [load_at(wall.tag, 1.0), load_at(wall.tag, -wall.disp_u_mm)]
        assert loads == approx([wall.k_kn_per_mm, -wall.p_u_kn], rel=1e-4)
    assert load_at(3, 2500 / 60) == approx(0.1 * 70 * 1.685, rel=1e-4)


@pytest.mark.slow
def test_a_buildings_springs_can_be_pushed_over(tmp_path):
    walls = pd.DataFrame([dict(name="A", panel="full", width_mm=1685, height_mm=2500, thickness_mm=70)])
    building = kabelab.building_springs(walls)
    building.save(tmp_path)
    bilinear, whole = analysed(tmp_path / "walls_springs.py", ("pushover", 1, 500), ("pushover", 2, 500))
    assert [bilinear[-1], whole.max()] == approx(building.table.loc[0, ["p_u_kn", "p_max_kn"]].tolist(), rel=0.01)


def test_saving_a_building_leaves_an_edited_script_alone(tmp_path):
    def saved(thickness_mm):
        wall = dict(name="A", panel="full", width_mm=1685, height_mm=2500, thickness_mm=thickness_mm)
        return [path.name for path in kabelab.building_springs(pd.DataFrame([wall])).save(tmp_path)]

    saved(60)
    script = tmp_path / "walls_springs.py"
    edited = script.read_bytes().replace(b'", 1,', b'", 101,')
    script.write_bytes(edited)
    assert saved(70) == saved(80) == ["walls_springs.xlsx", "walls_springs.new.py", "walls_springs.tcl"]
    assert script.read_bytes() == edited
