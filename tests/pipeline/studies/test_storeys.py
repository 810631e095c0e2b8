"""From a table of walls and a lab to each storey's curve, and its hand-over."""

import io
import math
import runpy

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader
from pytest import approx
from scipy import stats
from typer.testing import CliRunner

import kabelab
from kabelab import InputError, building_springs
from kabelab.example import papers
from kabelab.example.house import house_files
from kabelab.methods.storey.errors import CYLINDERS_OVER_CORES, PUBLISHED
from kabelab.output.words import Words
from kabelab.studies.building.hand_over.sections import messages
from kabelab.studies.building.on_screen import EditedTable, file_makers, tables_as_text, tables_from_text
from kabelab.studies.building.table.places import Place, place_in
from kabelab_flows.commands.cli import app
from support.labs import TestLab
from support.skipping import unavailable

DRIFTS = 1 / np.array([120, 60, 40, 30, 20, 15])
SOIL = dict(sigma_u_mpa=0.8, e50_mpa=160, phi_deg=10)
COLUMNS = dict(column_width_mm=105, column_depth_mm=105, column_e_mpa=7000)
LINTELS = dict(lintel_width_mm=105, lintel_depth_mm=50, lintel_e_mpa=7000)
LAYERS = [dict(thickness_mm=53, **SOIL)]
SLENDER = dict(width_mm=805, height_mm=2625, layers=LAYERS, **COLUMNS)
SQUAT = SLENDER | dict(width_mm=1715)
HANGING = dict(panel="hanging", width_mm=1715, height_mm=875)


def wall(**keys):
    return dict(name="A", storey=1, direction="X", panel="full", width_mm=805, height_mm=2625, thickness_mm=70) | keys


def named_test(name, **keys):
    return dict(name="A", storey=1, direction="X", test=name) | keys


def envelope(peak, end=0.1):
    points = [[1 / 120, 0.6 * peak], [1 / 60, 0.9 * peak], [1 / 40, peak], [end, 0.7 * peak]]
    return dict(kind="wall", loading="tie_rod", length_mm=910, envelope=points)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("storeys"))
    lab.add("clay", dict(kind="compression", measured=SOIL))
    lab.add("no-angle", dict(kind="compression", measured=dict(sigma_u_mpa=0.8)))
    published = papers.published_sheets()
    for name in ("cores-U-main", "cores-U-extension"):
        lab.add(name, {k: v for k, v in published[f"ochi-2019-ch6/{name}"].items() if k != "compare_with"})
    lab.add("short", envelope(10, end=1 / 25))
    lab.add("drawn", dict(kind="wall", model=dict(type="mud_wall", **SQUAT)))
    lab.add(
        "panel",
        dict(kind="wall", model=dict(type="standard_skeleton", **HANGING | dict(panel="small"), thickness_mm=70)),
    )
    typed = dict(p_max_kn=7, k_kn_per_rad=780, p_spec_kn=4.8, p_y_kn=3.85, p_u_kn=6.1, mu=6.1)
    lab.add("typed", dict(kind="wall", loading="fixed_base", length_mm=910, measured=typed))
    weaker = dict(measured=dict(p_peak_kn=4), model=dict(type="mud_wall", **SLENDER))
    lab.add("weaker", dict(kind="wall", loading="tie_rod", length_mm=910, **weaker))
    lab.add("broken", dict(kind="wall", log="absent.csv", loading="tie_rod"))
    for peak in (9, 10, 12):
        squat = dict(replicates="sim-type-A", series="squat", model=dict(type="mud_wall", **SQUAT))
        lab.add(f"T{peak}", envelope(peak) | squat)
    return lab


@pytest.fixture(scope="module")
def house(folder):
    lab = kabelab.open_lab(folder.root)
    return lambda *walls: building_springs(pd.DataFrame(walls), lab)


def warnings(found):
    return [each.case for each in found.findings if each.severity == "warning"]


def at_drifts(estimate):
    return np.interp(DRIFTS, estimate.drift_rad, estimate.load_kn)


def lowest_ratio(ratios):
    logs = np.log(ratios)
    return np.exp(logs.mean() - stats.t.ppf(0.95, len(logs) - 1) * logs.std(ddof=1) * np.sqrt(1 + 1 / len(logs)))


def test_a_storey_sums_its_walls_and_a_namesake_upstairs_is_another_wall(house):
    found = house(wall(count=3), wall(name="B", width_mm=1715), wall(storey="2階", direction="ｘ方向"))
    lower, upper = found.storeys.query("drift_rad < 0.01").itertuples()
    assert (lower.load_kn, upper.load_kn) == approx((0.07 * (3 * 0.057 * 805 + 0.088 * 1715), 0.07 * 0.057 * 805))
    assert (upper.storey, upper.direction, warnings(found)) == (2, "X", [])
    assert found.shares.share[0] == approx(3 * upper.load_kn / lower.load_kn)
    assert found.storeys.load_p05_kn.isna().all()


@pytest.mark.parametrize("model, sizes, validation", [
    (kabelab.mud_wall, SLENDER, "in_sample"), (kabelab.mud_wall_squat, SQUAT, "unvalidated"),
])  # fmt: skip
def test_a_soil_goes_through_the_model_that_suits_the_shape(house, model, sizes, validation):
    found = house(wall(soil="clay", width_mm=sizes["width_mm"], column_e_mpa=7000))
    assert found.storeys.load_kn.tolist() == approx(at_drifts(model(**sizes)))
    (row,) = found.table.itertuples()
    assert (row.source, row.source_of, row.validation) == (model.__name__, "clay", validation)
    assert row.assumed == "lath_mm = 17, column_width_mm = 105, column_depth_mm = 105"
    assert row.p_max_kn == approx(model(**sizes).quantities["p_max"])


@pytest.mark.parametrize("limits", [{}, dict(pullout_kn=3.28), dict(column_fb_mpa=12)])
def test_small_walls_that_name_one_frame_share_its_columns(house, limits):
    places = [("hanging", 1), ("hanging", 2), ("sill", 2)]
    rows = [
        wall(**HANGING | dict(panel=panel), name=f"{panel} {bay}", bay=bay, frame="F", soil="clay")
        for panel, bay in places
    ]
    found = house(rows[0] | limits | dict(storey_height_mm=2700), *rows[1:])
    panels = [dict(position=panel, bay=bay, width_mm=1715, height_mm=875, layers=LAYERS) for panel, bay in places]
    frame = kabelab.mud_frame(height_mm=2700, panels=panels, **COLUMNS, **LINTELS, **limits)
    assert found.storeys.load_kn.tolist() == approx(np.interp(DRIFTS, frame.drift_rad, frame.load_kn, right=0))
    assert (found.storeys.load_p05_kn <= 0.8 * found.storeys.load_kn).all()
    assert ("walls" in warnings(found)) == ("column_fb_mpa" in limits)


def test_a_design_small_wall_counts_only_through_its_columns(house):
    assumed = house(wall(**HANGING))
    given = house(wall(**HANGING, **COLUMNS, storey_height_mm=2625))
    assert assumed.storeys.load_kn.tolist() == given.storeys.load_kn.tolist()
    assert "column_width_mm = 105" in assumed.table.assumed[0] and given.table.assumed[0] == ""
    assert (warnings(assumed), warnings(given)) == (["walls_eq_12", "walls_columns"], ["walls_eq_12"])
    assert "2.2 times" in given.findings[0].message()
    assert warnings(house(wall(panel="small", direction=None))) == []  # a panel's own spring needs no frame

    # At the panel's 1/120, by hand: P = S h / H, and the two columns bend by P H H₂² / 3EI.
    load = 0.57 * 3.25 * 0.057 * 70 * 875 / 1000 * 875 / 2625
    drift = 1 / 120 + 1000 * load / 2 * 1750**2 / (3 * 7000 * 120**4 / 12)
    curve = house(wall(**HANGING, column_width_mm=120)).house.storeys[0].loads.curve
    assert np.interp(drift, curve.x, curve.y) == approx(load)
    assert warnings(house(wall(panel="sill", width_mm=790, height_mm=690, column_width_mm=120))) == []


@pytest.mark.parametrize("keys", [{}, dict(soil="clay"), dict(soil="clay", column_fb_mpa=25)])
def test_small_walls_that_may_be_neighbours_count_as_the_weaker_of_a_row_and_apart(house, keys):
    small = wall(**HANGING, **keys, column_width_mm=105)
    in_a_row = house(*(small | dict(name=name, frame=frame) for name, frame in zip("ABCD", "FFfＦ", strict=True)))
    apart = house(*(small | dict(name=name, frame=name) for name in "ABCD"))
    assert apart.storeys.load_kn[0] > 1.25 * in_a_row.storeys.load_kn[0]
    assert "walls_neighbours" not in warnings(apart) + warnings(in_a_row)
    weaker = np.minimum(in_a_row.storeys.load_kn, apart.storeys.load_kn).tolist()
    for rows in ([dict(count=4)], [dict(count=3), dict(name="B")], [dict(count=4, frame="F")]):
        unsaid = house(*(small | row for row in rows))
        assert unsaid.storeys.load_kn.tolist() == approx(weaker, rel=0.005)
        assert not (unsaid.storeys.load_p05_kn > 1.005 * in_a_row.storeys.load_p05_kn).any()
        assert "walls_neighbours" in warnings(unsaid) and "own_columns = 1.25" in unsaid.table.assumed[0]


def test_small_walls_elsewhere_or_in_a_frame_are_no_neighbours(house):
    small = wall(**HANGING, column_width_mm=105)
    others = [dict(direction="Y"), dict(storey=2), dict(name="B", frame="F"), dict(name="C", count=0)]
    found = house(small, *(small | keys for keys in others))
    assert found.shares.load_kn[:6].tolist() == house(small).storeys.load_kn.tolist()


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(
            st.sampled_from("FG"), st.integers(1, 3), st.sampled_from(["hanging", "sill"]), st.integers(300, 900)
        ),
        min_size=2,
        max_size=6,
        unique_by=lambda each: each[:3],
    )
)
def test_no_plan_carries_less_than_its_walls_do_with_no_frame_named(house, plan):
    rows = [
        wall(name=str(at), frame=frame, bay=bay, panel=panel, width_mm=1715, height_mm=height_mm)
        for at, (frame, bay, panel, height_mm) in enumerate(plan)
    ]
    unsaid = house(*(row | dict(frame="", bay="") for row in rows))
    assert (unsaid.storeys.load_kn <= 1.05 * house(*rows).storeys.load_kn).all()


def test_a_curve_stays_under_what_a_typed_test_measured(house):
    loads = house(named_test("typed")).storeys.load_kn
    assert (loads[0], loads[3], loads[5]) == approx((4.8, 6.1, 0))  # its elasto-plastic curve has 6.1 at 1/120
    weaker = house(named_test("weaker"))
    model = kabelab.mud_wall(**SLENDER)
    assert weaker.storeys.load_kn.tolist() == approx(at_drifts(model) * 4 / model.quantities["p_max"])
    assert weaker.storeys.load_p05_kn.tolist() == approx(house(wall(soil="clay")).storeys.load_p05_kn.tolist())


def test_a_test_counts_as_nothing_past_its_end_and_is_not_scaled(house):
    found = house(named_test("short", count=2, width_mm=1715))
    assert found.storeys.load_kn[[0, 2, 4, 5]].tolist() == approx([12, 20, 0, 0])
    assert {"walls", "walls_test_length"} <= set(warnings(found))
    assert house(named_test("drawn")).storeys.load_kn.tolist() == approx(at_drifts(kabelab.mud_wall_squat(**SQUAT)))


def test_a_set_gives_its_mean_and_its_scatter(house):
    peak = house(named_test("sim-type-A")).storeys.iloc[2]
    assert (peak.load_kn, peak.load_p05_kn) == approx((31 / 3, lowest_ratio([9, 10, 12])), rel=0.005)


def test_the_percentile_holds_the_models_error_which_does_not_average_out(house):
    for count in (1, 8):
        storeys = house(*(wall(name=str(at), soil="clay") for at in range(count))).storeys
        assert (storeys.load_p05_kn / storeys.load_kn).tolist() == approx(
            [lowest_ratio(PUBLISHED["mud_wall"].strength)] * 6, rel=0.005
        )


def test_a_percentile_says_when_it_lacks_the_soils_scatter(house):
    for keys, is_said in ((dict(soil="clay"), True), (dict(soil="clay", width_mm=1715), False)):
        assert ("walls_no_scatter" in [found.case for found in house(wall(**keys)).findings]) == is_said


def test_the_error_of_cores_averages_out_only_between_soils(house):
    def share(*soils):
        peak = house(*(wall(name=str(at), soil=soil) for at, soil in enumerate(soils))).storeys.iloc[3]
        return peak.load_p05_kn / peak.load_kn

    rng = np.random.default_rng(1)
    logs = map(np.log, (PUBLISHED["mud_wall"].strength, CYLINDERS_OVER_CORES))
    drawn = sum(x.mean() + x.std(ddof=1) * np.sqrt(1 + 1 / len(x)) * rng.standard_t(len(x) - 1, 50_000) for x in logs)
    assert share("cores-U-main") == approx(np.exp(np.percentile(drawn, 5)), rel=0.04)
    assert share("cores-U-main", "cores-U-main") == approx(share("cores-U-main"))
    assert share("cores-U-main", "cores-U-extension") > 1.05 * share("cores-U-main")


def test_an_unknown_error_leaves_a_floor_until_a_series_tells_it(house):
    slender, squat = wall(soil="clay"), wall(name="B", soil="clay", width_mm=1715)
    mixed = house(slender, squat).storeys
    assert mixed.load_p05_kn.isna().all()
    assert mixed.load_p05_floor_kn.tolist() == approx(house(slender).storeys.load_p05_kn.tolist())
    assert mixed.load_unknown_error_kn.tolist() == approx(house(squat).storeys.load_kn.tolist())
    workbook = file_makers(Words("en"), house(slender, squat).house)["walls_storeys.xlsx"]()
    cells = [cell for (cell,) in openpyxl.load_workbook(io.BytesIO(workbook)).active.iter_rows(max_col=1)]
    assert any("These are: B (1F X)." in str(cell.value) for cell in cells)
    calibrated = house(squat | dict(calibrate_on="squat")).storeys.iloc[5]
    expected = lowest_ratio([9, 10, 12]) / kabelab.mud_wall_squat(**SQUAT).quantities["p_max"]
    assert calibrated.load_p05_kn / calibrated.load_kn == approx(expected, rel=0.005)


def test_the_published_errors_are_those_of_the_examples_tests(lab):
    for folder, sheet in papers.published_sheets().items():
        if folder.startswith(("ochi-2019-ch3", "ochi-2019-ch4", "ochi-2019-ch5")):
            lab.add(folder.partition("/")[2], sheet)
    opened = kabelab.open_lab(lab.root)
    ratios = opened.table("ratios").set_index(["estimator", "quantity", "test_id"]).ratio.sort_index()
    for model, strength, tests in (("mud_wall", "p_max", papers.WALLS), ("mud_frame", "p_peak", papers.FRAMES)):
        for published, quantity in zip(PUBLISHED[model][:2], (strength, "k"), strict=True):
            assert published == approx([ratios[model, quantity, name] for name in tests], abs=0.002)
    of_cores = [s / (2 * c * math.tan(math.radians(45 + phi / 2))) for c, phi, s, _, _ in papers.HOUSES.values()]
    assert approx(of_cores, abs=0.001) == CYLINDERS_OVER_CORES

    bending, shear, k = opened.compare("Ochi ch. 3").plot("failure-modes").axes[0].lines[:3]
    lengths = bending.get_xdata()
    assert np.interp(0, bending.get_ydata() - shear.get_ydata(), lengths) == approx(1.37 * 910, rel=0.01)
    assert lengths[np.diff(k.get_ydata()).argmin() + 1] == 1.5 * 910 and np.diff(k.get_ydata()).min() < 0


@pytest.mark.parametrize("rows, said", [
    ([wall(soil="clai")], "row 2: .* nearest names are: clay"),
    ([wall(soil="no-angle")], "row 2: .* no friction angle"),
    ([named_test("clay")], "row 2: the lab has no wall"),
    ([named_test("broken")], "has failed"),
    ([named_test("panel")], "no storey's spring"),
    ([wall(soil="clay", test="short")], "both a soil and a test"),
    ([wall(soil="clay", lath_mm=70)], "leaves no soil"),
    ([wall(count=2.5)], "not a whole number"),
    ([wall(count="#REF!")], "holds an error"),
    ([wall(storey="####")], "holds an error"),
    ([wall(**HANGING, frame="F", bay=1, soil="clay")] * 2, "row 3: bay 1"),
    ([wall(**HANGING, frame="F", column_width_mm=mm) for mm in (105, 120)], "row 3 .* differ in “column_width_mm”"),
    ([wall(panel="small", column_width_mm=105)], "leave no opening"),
])  # fmt: skip
def test_a_row_with_no_curve_is_refused(house, rows, said):
    with pytest.raises(InputError, match=said) as refused:
        house(*rows)
    assert "行" in refused.value.message("ja")


@settings(max_examples=25)
@given(
    st.sampled_from(["full", "hanging", "sill"]),
    st.integers(200, 4000),
    st.integers(200, 2400),
    st.sampled_from(["clay", "cores-U-main", ""]),
)
def test_no_wall_gives_its_storey_more_than_its_own_spring_has(house, panel, width_mm, height_mm, soil):
    try:
        found = house(wall(panel=panel, width_mm=width_mm, height_mm=height_mm, soil=soil, storey_height_mm=2625))
    except InputError as error:
        assert error.findings[0].case == "walls_model"
        return
    most = found.table.p_max_kn[0] * (1 if panel == "full" else height_mm / 2625)
    assert found.storeys.load_kn.between(0, 1.001 * most).all()
    assert not (found.storeys.load_p05_kn > found.storeys.load_kn).any()


@pytest.mark.parametrize("title, place", [
    ("2F", ("2", None)), ("２階 Y方向", ("2", "Y")), ("Second floor", ("2", None)), ("Storey 1 - X", ("1", "X")),
    ("一階の壁", ("1", None)), ("■2階 壁リスト", ("2", None)), ("2階建て", (None, None)),
    ("x", (None, "X")), ("Sheet2", (None, None)), ("2F old copy", (None, None)),
])  # fmt: skip
def test_a_name_may_give_the_place(title, place):
    assert place_in(title) == Place(*place)


def test_no_wall_of_a_workbook_is_lost_or_doubled_in_silence(tmp_path):
    headings = ["name", "direction", "panel", "width_mm", "height_mm", "thickness_mm"]
    row = ["X1", "X", "full", 805, 2625, 70]
    pages = {
        "1F": [headings, row, ["X2", None, *row[2:]], [], ["X3", None, *row[2:]]],
        "2階": [row, headings, row, ["3F"], row],
        "other": [["No.", "Sort", "W", "H", "t"], row],
        "old": [headings, row],
        "empty": [],
    }
    book = openpyxl.Workbook()
    for title, rows in pages.items():
        page = book.create_sheet(title)
        for cells in rows:
            page.append(cells)
    book["1F"].merge_cells("B2:B4")
    book["old"].sheet_state = "hidden"
    book.save(tmp_path / "walls.xlsx")
    found = building_springs(tmp_path / "walls.xlsx")
    assert found.shares.groupby("storey").name.nunique().to_dict() == {1: 2, 2: 1, 3: 1}
    assert warnings(found) == ["walls_worksheet", "walls_hidden", "walls_above", "walls_unplaced"]

    book["1F"]["G1"], book["1F"]["G2"] = "count", "=1+1"
    book.save(tmp_path / "walls.xlsx")
    with pytest.raises(InputError, match=r"row 2, column G .* never calculated"):
        building_springs(tmp_path / "walls.xlsx")


def test_a_warning_of_several_walls_says_each_place_once(house):
    found = house(*(wall(name=name, storey=storey, thickness_mm=40) for storey in (1, 2) for name in ("A", "B (old)")))
    (said,) = messages(Words("en"), found.findings)
    assert "A, B (old) (1F X); A, B (old) (2F X)" in said


def test_a_stress_may_have_any_unit(house):
    small = wall(**HANGING, column_width_mm=120)
    assert house(small | {"column_e [kN/mm²]": 9}).storeys.equals(house(small | dict(column_e_mpa=9000)).storeys)


def test_a_faulty_sheets_name_does_not_pass_to_a_later_soil(lab):
    lab.add("clay", dict(kind="compresion", measured=SOIL))
    lab.add("clay", dict(kind="compression", measured=SOIL), day="2027-01-05")
    with pytest.raises(InputError, match="has failed"):
        building_springs(pd.DataFrame([wall(soil="clay")]), lab.root)


def test_a_ditto_mark_repeats_the_wall_above(house):
    found = house(wall(storey=2), wall(name="B", storey="〃", direction="同上", width_mm="〃"))
    assert found.storeys.equals(house(wall(storey=2, count=2)).storeys)


def test_a_copied_worksheet_that_still_names_its_old_storey_is_warned_of(tmp_path):
    with pd.ExcelWriter(tmp_path / "walls.xlsx") as book:
        for title in ("1F", "2F"):
            pd.DataFrame([wall(name=title)]).to_excel(book, sheet_name=title, index=False)
    assert warnings(building_springs(tmp_path / "walls.xlsx")) == ["walls_other_storey"]


def test_the_screens_tables_are_kept_with_their_warnings():
    table = EditedTable.from_file("name,test,部屋\nA,T9,土間\nsee the plan".encode(), "家.csv")
    assert table.remarks and tables_from_text(tables_as_text([table])) == [table]
    assert tables_from_text("") == tables_from_text('[{"rows": 1}]') == []


def test_a_slip_in_a_heading_or_a_direction_is_warned_of(house):
    found = house(wall(soils="clay", room="hall"), wall(storey="1.0", direction="Z"))
    assert warnings(found) == ["walls_heading", "walls_direction"]
    assert found.storeys.groupby(["storey", "direction"]).size().to_dict() == {(1, "X"): 6, (1, "Z"): 6}


def test_a_storey_that_one_table_lacks_is_still_compared(house):
    compared = house(wall()).compare(house(wall(count=2), wall(direction="Y")))
    assert compared.ratio[:6].tolist() == approx([2] * 6)
    assert compared.load_kn[6:].isna().all() and compared.other_load_kn[6:].tolist() == compared.load_kn[:6].tolist()


@pytest.mark.parametrize("language", ["en", "ja"])
def test_the_blank_table_lists_the_labs_soils(folder, tmp_path, language):
    command = ["building", str(tmp_path / "walls.xlsx"), "--blank", "--lab", str(folder.root), "--language", language]
    assert CliRunner().invoke(app, command).exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "walls.xlsx")
    (rule,) = [each for each in book.worksheets[0].data_validations.dataValidation if "L2" in each.sqref]
    title, cells = rule.formula1.split("!")
    assert "'" not in title.strip("'")  # which would end the name, and Excel would call the file damaged
    assert [cell.value for (cell,) in book[title.strip("'")][cells]] == [
        "clay",
        "cores-U-extension",
        "cores-U-main",
        "no-angle",
    ]


@pytest.mark.slow
def test_the_example_house_is_handed_over(folder, tmp_path):
    for name, content in house_files().items():
        (tmp_path / name).write_bytes(content)
    command = ["building", str(tmp_path / "walls.csv"), "--compare", str(tmp_path / "repaired.csv")]
    assert "--lab" in CliRunner().invoke(app, command).output
    assert CliRunner().invoke(app, [*command, "--lab", str(folder.root)]).exit_code == 0
    found = building_springs(tmp_path / "walls.csv", folder.root)
    loads = found.storeys.load_kn[:6].tolist()

    book = openpyxl.load_workbook(tmp_path / "walls_storeys.xlsx")
    assert [cell.value for cell in book.worksheets[0][3][2:8]] == approx(loads)
    assert book["comparison"]["F4"].value == approx(loads[2] + 4 * 31 / 3)
    text = " ".join("".join(page.extract_text() for page in PdfReader(tmp_path / "walls_storeys.pdf").pages).split())
    assert all(
        each in text
        for each in [*found.table.name, "cores-U-extension", "sim-type-A", "Not validated", f"{loads[0]:.2f}"]
    )
    assert b"<svg" in (tmp_path / "walls_storeys.svg").read_bytes()
    japanese = PdfReader(io.BytesIO(found.files(Words("ja"))["walls_storeys.pdf"]))
    text = "".join(page.extract_text() for page in japanese.pages)
    assert "未検証" in text and "試験結果" not in text

    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError):
        unavailable("OpenSeesPy cannot be loaded")
    for script in ("walls_springs.py", "walls_storeys.py"):
        ops.wipe()
        runpy.run_path(str(tmp_path / script))
    ops.testUniaxialMaterial(1)
    for drift, load in zip(DRIFTS, loads, strict=True):
        ops.setStrain(2600 * drift)
        assert ops.getStress() == approx(load, rel=1e-4)


@pytest.mark.slow
def test_walls_are_placed_and_compared_on_the_design_screen(folder, house, start_app, open_tab, tmp_path):
    def cell(row, key):
        return page.locator(f'.ag-row[row-id="{row}"] [col-id="{key}"]')

    def choose(row, key, value):
        cell(row, key).click()
        if not page.get_by_role("option", name=value, exact=True).is_visible():
            cell(row, key).get_by_role("combobox").click()
        page.get_by_role("option", name=value, exact=True).click()

    def shows(*walls):
        page.get_by_text(f"{house(*walls).storeys.load_kn[0]:.2f}", exact=True).first.wait_for()

    page = open_tab(start_app(folder) + "design?tab=building")
    table = "name,panel,width_mm,height_mm,thickness_mm\n<b>Y1,{},805,2625,70\nY2,full,805,2625,70\n"
    for panel, shown in (("ful", "row 2, column B (panel)"), ("full", "no wall has a direction")):
        file = dict(name="house.csv", mimeType="text/csv", buffer=table.format(panel).encode())
        page.locator("input[type=file]").set_input_files(file)
        page.get_by_text(shown).wait_for()
    assert cell(2, "name").inner_text() == "<b>Y1"
    page.locator(".ag-header-select-all input:visible").first.check()
    choose(2, "direction", "X")
    shows(wall(count=2))
    page.get_by_role("button", name="2: as repaired").click()
    page.get_by_role("button", name="Start from a copy").click()
    page.get_by_text("ratio of 2 to 1").wait_for()
    choose(3, "soil", "clay")
    shows(wall(), wall(name="B", soil="clay"))
    with page.expect_download() as download:
        page.get_by_role("button", name="Download this table").click()
    download.value.save_as(tmp_path / "edited.xlsx")
    edited = building_springs(tmp_path / "edited.xlsx", folder.root)
    assert edited.table.source_of.tolist() == ["", "clay"] and warnings(edited) == ["walls_one_storey"]
    address = page.url
    page = page.context.new_page()  # of which the app knows nothing, as after a restart
    page.goto(address)
    with page.expect_download() as download:
        page.get_by_role("button", name="house_storeys.xlsx").click()
    assert "comparison" in openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes())).sheetnames
