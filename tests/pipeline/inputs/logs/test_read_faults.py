"""Files that could be misread in silence, or refused although they are sound."""

import io

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from pytest import approx

from kabelab import InputError
from kabelab.inputs.logs import as_frame, load_log, units
from kabelab.inputs.logs.log import Hints

STEP = np.arange(40)
TIME = STEP / 2
LOAD = (9 * np.sin(STEP / 20)).round(3)
DISP = (STEP**1.2 / 4).round(3)
TABLE = np.c_[TIME, LOAD, DISP]
HEADER = "Time (s),Load (kN),Disp (mm)"
UNITS = dict(Time="s", Load="kN", Disp="mm")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log"

    def read(content, **hints):
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        elif isinstance(content, list):
            path.write_text("\n".join(content) + "\n", encoding="utf-8")
        else:
            path.write_bytes(content)
        return load_log(path, Hints(**hints))

    return read


def lines(table=TABLE):
    return [",".join(map(str, row)) for row in table]


def keys(log):
    return [found.key for found in log.findings]


def first_three(log):
    assert {column.name: column.unit for column in log.channels[:3]} == UNITS
    return np.transpose([column.values for column in log.channels[:3]])


@settings(max_examples=60)
@given(st.sets(st.integers(0, 39), min_size=1), st.sampled_from([",note,12.5", ",,3.5", ",12.5", ",,,1,2,3,4,5,6"]))
def test_notes_beyond_the_header_move_nothing(read, noted, note):
    log = read([HEADER, *(line + note if at in noted else line for at, line in enumerate(lines()))])
    assert first_three(log) == approx(TABLE)
    assert all(found.severity == "info" for found in log.findings)


@pytest.mark.parametrize("padding, notes", [(",,,,,", []), ("", ["file_layout.beyond_header"])])
def test_names_stay_when_later_columns_have_none(read, padding, notes):
    log = read([HEADER + padding, *lines(np.c_[TABLE, TABLE * 2, LOAD / 3, DISP / 3])])
    assert first_three(log) == approx(TABLE) and keys(log) == notes


@pytest.mark.parametrize("header, table", [("Load (kN),Disp (mm)", TABLE), (HEADER, np.c_[STEP + 1, TABLE])])
def test_names_are_dropped_when_the_first_column_may_lack_one(read, header, table):
    log = read([header, *lines(table)])
    assert keys(log) == ["file_layout.unnamed"] and not any(column.unit for column in log.channels)


def test_a_thousands_comma_is_no_note(read):
    with pytest.raises(InputError, match="commas may stand inside"):
        read([HEADER, *(f"{time},{load * 150:,.1f},{disp}" for time, load, disp in TABLE)])


def test_two_lines_run_together_are_left_out(read):
    rows = lines()
    rows[20] = "10.0,7" + rows[21]
    assert np.isnan(first_three(read([HEADER, *rows]))[20]).all()


@settings(max_examples=60)
@given(st.dictionaries(st.integers(0, 39), st.integers(0, 3), max_size=25), st.sampled_from("<>"))
def test_a_blank_cell_in_fixed_width_columns_is_a_gap(read, blanks, side):
    table = np.c_[TABLE, -LOAD]
    for row, column in blanks.items():
        table[row, column] = np.nan
    cells = [["Time (s)", "Load (kN)", "Disp (mm)", "H2"], *np.where(np.isnan(table), "", table.astype(str))]
    log = read(["".join(f"{cell:{side}12}" for cell in row).rstrip() for row in cells], rows=(2, 41))
    assert first_three(log) == approx(table[:, :3], nan_ok=True)
    assert log.channels[3].values == approx(table[:, 3], nan_ok=True)


def test_a_fixed_width_column_that_is_blank_throughout_takes_no_name(read):
    cells = [["Time (s)", "Mark", "Load (kN)", "Disp (mm)"], *([time, "", load, disp] for time, load, disp in TABLE)]
    assert first_three(read(["".join(f"{cell:>12}" for cell in row) for row in cells])) == approx(TABLE)


@pytest.mark.parametrize("label", ["Start", "初期値", "n.a."])
def test_a_first_reading_with_a_label_is_read(read, label):
    in_margin = read(["," + HEADER, f"{label},{lines()[0]}", *("," + line for line in lines()[1:])])
    assert first_three(in_margin) == approx(TABLE) and keys(in_margin) == []
    for_time = read([HEADER, f"{label},0,0", *lines()[1:]])
    assert first_three(for_time)[:, 1:] == approx(TABLE[:, 1:]) and for_time.lines[0] == 2


def test_a_labelled_first_reading_keeps_its_clock(read):
    rows = [f"10:00:{step:02},{step},{load}" for step, load in zip(STEP, LOAD, strict=True)]
    log = read(["Clock,No,Load", "10:00:00,Start,0", *rows[1:]])
    assert log.clock.values == approx(STEP) and log.channels[1].values == approx(LOAD)


@pytest.mark.parametrize("row, notes", [
    ("Gain,0.01,0.01", []),
    ("Cell,50,200", ["file_layout.labelled_row"]),
    ("Initial,1520,-340", ["missing_values.labelled_start"]),
    (",12.5,50", ["file_layout.settings"]),
    ("1,1,1", ["missing_values.first_row"]),
    ("0,25,40", ["missing_values.first_row"]),
])  # fmt: skip
def test_coefficients_above_the_readings_are_left_out(read, row, notes):
    log = read([HEADER, row, *lines()])
    assert first_three(log) == approx(TABLE) and keys(log) == notes


@pytest.mark.parametrize("mark", ["", "NaN", "#N/A"])
def test_a_first_reading_that_lost_its_time_is_kept(read, mark):
    log = read([HEADER, f"{mark},{LOAD[1]},{DISP[1]}", *lines()[2:]])
    assert first_three(log)[:, 1:] == approx(TABLE[1:, 1:])


def test_a_labelled_line_of_whole_numbers_is_no_new_header(read):
    log = read([HEADER, *lines()[:7], "pause,1,2", *lines()[7:]])
    assert first_three(log) == approx(TABLE) and keys(log) == ["missing_values.lines"]


def test_with_no_time_only_a_leap_in_every_channel_is_a_coefficient(read):
    rows = lines(TABLE[:, 1:] + 10)
    assert [len(read(["P,H1", first, *rows]).lines) for first in ("25,40", "0,0", "25,10")] == [40, 41, 41]
    assert len(read(["P,H1", "25,40", *rows], rows=(2, 42)).lines) == 41


@pytest.mark.parametrize("label", ["Specimen {}", "試験体名,A-{}", "Sample ID:,{}"])
def test_specimens_in_blocks_are_refused_with_their_lines(read, label):
    content = [label.format(1), HEADER, *lines(), label.format(2), HEADER, *lines(TABLE * [1, 1.2, 1])]
    with pytest.raises(InputError, match=r"1 = \[3, 42\], .*2 = \[45, 84\]"):
        read(content)
    second = read(content, rows=(45, 84))
    assert first_three(second) == approx(TABLE * [1, 1.2, 1]) and keys(second) == []


@pytest.mark.parametrize("between", [[HEADER], [""], ["", "next"]])
@pytest.mark.parametrize("later", [0, 600])
def test_blocks_that_start_afresh_are_reported(read, between, later):
    log = read([HEADER, *lines(), *between, *lines(np.c_[TIME + later, LOAD, DISP])])
    assert [(found.key, found.row) for found in log.findings] == [("seam.blocks", 42 + len(between))]


@pytest.mark.parametrize("later", [0, 20])
def test_cycles_in_blocks_are_one_record(read, later):
    wave = np.sin(STEP * np.pi / 20)
    cycles = [np.c_[TIME + later * size, wave * size, wave * size * 4] for size in (1, 2, 3)]
    log = read([line for cycle in cycles for line in ["Specimen 1", "Specimen cracked", HEADER, *lines(cycle)]])
    assert first_three(log) == approx(np.concatenate(cycles)) and keys(log) == []


@pytest.mark.parametrize("mu", ["μ", "µ"])
@pytest.mark.parametrize("header", ["t,S1 (u),S2 [u]", "t,S1_u,S2/u", "t,S1 u,S2（u）", "t,S1,S2\ns,u,u"])
def test_mu_alone_is_microstrain(read, header, mu):
    found = as_frame(read([header.replace("u", mu), *lines()])).attrs["units"]
    assert [units.factor(found[name], "strain") for name in ("S1", "S2")] == [1e-6, 1e-6]


def workbook(**worksheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in worksheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    return book


ROWS = [HEADER.split(","), *TABLE.tolist()]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_worksheet_is_read_only_by_name(read, state):
    book = workbook(data=ROWS, old=[ROWS[0], *np.tile(TABLE, (9, 1)).tolist()])
    book["old"].sheet_state = state
    log = read(book)
    assert first_three(log) == approx(TABLE) and "worksheet data" in log.findings[0].message()
    assert len(read(book, worksheet="old").lines) == 360
    book["data"].delete_rows(3, 40)
    with pytest.raises(InputError, match="set worksheet to it: old"):
        read(book)


@pytest.mark.parametrize("header, merged", [
    ([["Load", "H1", "H2"], ["kN", "mm", None]], ["B2:C2"]),
    ([["Load (kN)", "Disp (mm)", None], [None, "H1", "H2"]], ["A1:A2", "B1:C1"]),
    ([["Wall 7"], ["Load", "Disp", None], [None, "H1", "H2"], ["kN", "mm", None]], ["A1:C1", "A2:A3", "B2:C2", "B4:C4"]),
])  # fmt: skip
def test_a_merged_heading_covers_all_its_columns(read, header, merged):
    book = workbook(data=[*header, *np.c_[LOAD, DISP, DISP / 9].tolist()])
    for cells in merged:
        book["data"].merge_cells(cells)
    assert as_frame(read(book)).attrs["units"] == dict(Load="kN", H1="mm", H2="mm")


def test_formulas_with_no_result_are_named(read):
    column = [[*row, f"=B{line}*2"] for line, row in enumerate(ROWS[1:], 2)]
    log = read(workbook(data=[[*ROWS[0], "P"], *column]))
    assert "40 cells, from D2" in log.findings[-1].message() and log.findings[-1].severity == "warning"
    assert keys(read(workbook(data=[*ROWS, ["Max", "=MAX(B2:B41)"]]))) == ["file_layout.worksheet"]
    with pytest.raises(InputError, match="80 cells, from A2"):
        read(workbook(volts=ROWS, scaled=[["P", "H1"], *[["=volts!B2", "=volts!C2"]] * 40]))


@pytest.mark.parametrize("calculated", [True, False])
def test_a_zero_written_in_place_of_a_result_is_no_reading(read, calculated):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        page = book.add_worksheet()
        for at, row in enumerate(ROWS):
            page.write_row(at, 0, row)
            if at:
                page.write_formula(at, 3, f"=B{at + 1}*2", value=row[1] * 2 if calculated else 0)
    log = read(file.getvalue())
    assert len(log.channels) == (4 if calculated else 3)
    assert ("missing_values.formulas" in keys(log)) != calculated


@pytest.mark.parametrize("rest, is_lost", [(slice(34, None), True), (slice(1, 8), False)])
def test_a_record_that_goes_on_in_the_next_worksheet_is_not_cut_in_silence(read, rest, is_lost):
    log = read(workbook(first=ROWS[:34], second=[ROWS[0], *ROWS[rest]]))
    assert ("missing_values.worksheet" in keys(log)) == is_lost


def tdms(**channels):
    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        writer.write_segment([ChannelObject("g", name, LOAD, properties) for name, properties in channels.items()])
    return file.getvalue()


def test_a_tdms_channel_with_an_unknown_scale_is_not_given_raw(read):
    unknown = {"NI_Scale[0]_Scale_Type": "MapRanges"}
    linear = {
        "NI_Scale[0]_Scale_Type": "Linear",
        "NI_Scale[0]_Linear_Slope": 2.0,
        "NI_Scale[0]_Linear_Y_Intercept": 0.0,
    }
    log = read(tdms(P=unknown, H1=linear, H2=unknown | {"NI_Scaling_Status": "scaled"}))
    assert as_frame(log).to_numpy() == approx(np.c_[LOAD * 2, LOAD]) and "missing_values.unknown_scale" in keys(log)
    with pytest.raises(InputError, match=r"P is stored raw.*MapRanges"):
        read(tdms(P=unknown))


def test_tdms_channels_are_lined_up_by_their_start(read):
    log = read(tdms(P=dict(wf_increment=0.5, wf_start_offset=10.0), H1=dict(wf_increment=0.5, wf_start_offset=11.5)))
    load, top = (column.values for column in log.channels)
    assert load[:40] == approx(LOAD) and top[3:] == approx(LOAD) and np.isnan(top[:3]).all()
    with pytest.raises(InputError, match="H1 starts after"):
        read(tdms(P=dict(wf_increment=0.5), H1=dict(wf_increment=0.5, wf_start_offset=1e9)))
