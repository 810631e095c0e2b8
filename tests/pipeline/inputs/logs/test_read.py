"""One table, however it was saved."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from pytest import approx

from kabelab import InputError, read_log
from kabelab.inputs.logs import load_log, units

NAMES = {
    "utf-8": ["時間", "Force é", "H1"], "utf-8-sig": ["Time", "荷重", "変位"], "utf-16": ["Time", "荷重", "H1"],
    "utf-16-be": ["Time", "Load", "H1"], "cp932": ["時間", "荷重", "変位"], "cp1252": ["Durée", "Pressão", "Höhe"],
}  # fmt: skip
UNITS = ["s", "kN", "mm"]
ROWS = [[n / 2, n * 1.25 - 3, 0.1 * n * (-1) ** n] for n in range(30)]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log.csv"

    def save(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@st.composite
def layouts(draw):
    """A table, and its bytes in a random layout."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count = draw(st.sampled_from([8, 40, 700]))
    values = np.c_[np.arange(count) / 2, rng.normal(0, draw(st.sampled_from([1, 5000])), (count, 2))].round(2)
    encoding, end = draw(st.sampled_from(list(NAMES))), draw(st.sampled_from(["\n", "\r\n", "\r"]))
    delimiter, comma = draw(st.sampled_from([",", "\t", ";", "   "])), draw(st.booleans())
    grouped, padded, spaced = draw(st.booleans()), draw(st.booleans()), delimiter == "   "
    quoted = draw(st.booleans()) or (delimiter == "," and (comma or grouped))
    clock, trailing = draw(st.booleans()), delimiter * draw(st.integers(0, 2))

    def line(cells):
        return delimiter.join(f'"{cell}"' if quoted else cell for cell in cells) + trailing

    def number(value):
        text = f"{value:,.2f}" if grouped else f"{value:.2f}"
        text = text.translate(str.maketrans(",.", ".,")) if comma else text
        return text.replace("-", "- ") if padded else text

    names, style = NAMES[encoding], draw(st.sampled_from(["inline", "rows", "none"]))
    lead = ["Clock"] * clock
    header = {
        "inline": [line(lead + [f"{name} [{unit}]" for name, unit in zip(names, UNITS, strict=True)])],
        "rows": [line(lead + names), line(["-"] * clock + UNITS)],
        "none": [],
    }[style]
    lines = [line([f"23:{n // 60 + 40}:{n % 60:02}"] * clock + [*map(number, row)]) for n, row in enumerate(values)]
    if draw(st.booleans()):
        lines[5:5] = ["", *header]
    if draw(st.booleans()):
        lines += ["", line(["Max", *[number(99)] * (2 + clock)]), "END"]
    preamble = draw(
        st.lists(st.sampled_from(["Test 12", line(["Points", "3"]), "", line(["Gain", "1", "1"])]), max_size=4)
    )
    content = end.join([*preamble, *[""] * (not header), *header, *lines]) + end * draw(st.booleans())
    return (
        values,
        names if header and not (spaced and " " in names[1] and not quoted) else None,
        content.encode(encoding),
    )


@pytest.mark.slow
@settings(max_examples=150)
@given(layouts())
def test_a_table_in_any_layout_is_read_back(saved, layout):
    values, names, content = layout
    found = read_log(saved(content))
    assert found.to_numpy() == approx(values)
    if names:
        assert found.attrs["units"] == dict(zip(names, UNITS, strict=True))


def xlsx(*worksheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in worksheets:
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def xls():
    book = xlwt.Workbook()
    page = book.add_sheet("data")
    for r, row in enumerate([["t [s]", "P [kN]", "H1 [mm]"], *ROWS], 3):
        for c, value in enumerate(row, 2):
            page.write(r, c, value)
    book.save(file := io.BytesIO())
    return file.getvalue()


def tdms():
    with TdmsWriter(file := io.BytesIO()) as writer:
        columns = zip(("t", "P", "H1"), UNITS, np.array(ROWS).T, strict=True)
        writer.write_segment(
            [ChannelObject("g", name, np.array(v), dict(unit_string=unit)) for name, unit, v in columns]
        )
    return file.getvalue()


COVERED = xlsx(
    ("表紙", [["室温", 20], ["湿度", 60]]),
    ("data", [["title"], [], *[[None, *r] for r in [["t", "P", "H1"], UNITS, *ROWS]]]),
)
BINARY = [COVERED, xls(), tdms()]


@pytest.mark.parametrize("content", BINARY, ids=["xlsx", "xls", "tdms"])
def test_binary_formats_are_known_by_their_content(saved, content):
    found = read_log(saved(content))
    assert found.to_numpy() == approx(np.array(ROWS)) and found.attrs["units"] == dict(t="s", P="kN", H1="mm")


@pytest.mark.slow
@settings(max_examples=150)
@given(st.one_of(layouts().map(lambda layout: layout[2]), st.sampled_from(BINARY)), st.data())
def test_damaged_bytes_give_a_table_or_a_clear_error(saved, content, data):
    damaged = bytearray(content)
    for _ in range(data.draw(st.integers(1, 6))):
        at = data.draw(st.integers(0, len(damaged)))
        damaged[at : at + data.draw(st.sampled_from([0, 1, 4, 50, 10**6]))] = data.draw(st.binary(max_size=6))
    try:
        assert load_log(saved(bytes(damaged))).channels
    except InputError as error:
        assert "log.csv: " in str(error)


def test_a_log_cut_off_in_its_first_reading_is_refused(saved):
    with pytest.raises(InputError, match=r"log\.csv: "):
        load_log(saved(" 12\n時間 [s],Force é [kN],H1 [mm]\n0.00,0".encode()))


def text(rows=ROWS, header="t [s],P [kN],H1 [mm]\n"):
    return header + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("content, words", [
    (b"", "empty"),
    (bytes(range(256)) * 20, "Export it"),
    ("only words\nhere\n", "no table"),
    ("a;b\n1,234;987\n2,345;12\n", "decimal"),
    ("a,b\n0,5,1,25\n1,5,2,75\n2,5,3,25\n", "commas may stand inside"),
    (text() + text(header="t [s],H1 [mm],P [kN]\n"), "rows = [first, last]"),
    (text() + text(header="t [s],P [N],H1 [mm]\n"), "different headers"),
    (xlsx(("a", ROWS), ("b", ROWS)), "a, b"),
    (",".join(["1"] * 1001) + "\n", "1000 channels"),
    (text([[t, *pair] for t, p, h in ROWS for pair in (("P", p), ("H1", h))], "t,channel,value\n"), "between P, H1"),
    (text([[t, p, "N" if t < 9 else "kN"] for t, p, _ in ROWS], "t,P,unit\n"), "between N, kN"),
    (text([[name, *column] for name, column in zip("tPH", np.transpose(ROWS), strict=True)], ""), "run across"),
    ("".join(f"{t} {p} {h}\n  {t} {p}\n" for t, p, h in ROWS), "more or fewer cells"),
], ids=range(13))  # fmt: skip
def test_what_is_ambiguous_or_no_log_is_refused(saved, content, words):
    with pytest.raises(InputError) as error:
        read_log(saved(content))
    assert words in str(error.value)


def test_labels_beside_readings_are_no_mixed_channels(saved):
    rows = [[t, p, "push" if t % 1 else "pull", h, "NS"[t > 7]] for t, p, h in ROWS]
    assert read_log(saved(text(rows, "t,P,way,H1,side\n"))).to_numpy() == approx(np.array(ROWS))


@pytest.mark.parametrize("own, base", [("VUnit", "HUnit"), ("Scale", "Axis")])
def test_a_line_of_time_units_is_not_the_channels_own(saved, own, base):
    header = f"Trace,Load,Disp\nSize,30,30\n{own},kN,mm\nRate,2,2\n{base},s,s\n\n"
    assert read_log(saved(text([["", *row[1:]] for row in ROWS], header))).attrs["units"] == dict(Load="kN", Disp="mm")


def test_settings_beside_the_first_readings_cost_none_of_them(saved):
    notes = [["Width", 910], ["Max load", 33], ["Rig", "north"], *[["", ""]] * 27]
    rows = [[*note, "", *row] for note, row in zip(notes, ROWS, strict=True)]
    assert read_log(saved(text(rows, ",,,t,P,H1\n"))).to_numpy() == approx(np.array(ROWS))


def test_a_stage_named_like_a_summary_is_read_and_a_lone_such_line_is_reported(saved):
    stages = ["Ramp"] * 12 + ["Peak hold"] * 6 + ["Ramp"] * 6 + ["Peak"] + ["Ramp"] * 5
    rows = [[stage, *row] for stage, row in zip(stages, ROWS, strict=True)]
    log = load_log(saved(text([*rows, ["Max", *np.max(ROWS, 0)]], "stage,t,P,H1\n")))
    assert log.lines.tolist() == [line for line in range(2, 32) if line != 26]
    assert [(found.code, found.row) for found in log.findings] == [("missing_values", 26)]


@pytest.mark.parametrize("header, separator, expected", [
    ("  No  Load  H1\n        kN  mm\n", " ", dict(No=None, Load="kN", H1="mm")),
    ("回数 水平荷重 変位\n           kN   mm\n", " ", {"回数": None, "水平荷重": "kN", "変位": "mm"}),
    ("No Load H1\nkN mm\n", " ", dict(No=None, Load=None, H1=None)),
    ("t [s]\t\tLoad [kN]\tH1 [mm]\n", "\t", {f"column {n}": None for n in (1, 2, 3)}),
], ids=["aligned", "wide characters", "not aligned", "two tabs"])  # fmt: skip
def test_no_name_or_unit_slips_to_its_neighbour(saved, header, separator, expected):
    assert read_log(saved(header + text(header="").replace(",", separator))).attrs["units"] == expected


def test_units_that_start_under_the_clock_are_not_used(saved):
    rows = [[f"10:00:{n:02}", *row[1:]] for n, row in enumerate(ROWS)]
    assert read_log(saved(text(rows, "Time,H1,H2\nmm,cm\n"))).attrs["units"] == dict(H1=None, H2=None)


def test_hints_settle_what_is_ambiguous(saved):
    assert read_log(saved("a;b\n1,234;987\n2,345;12\n"), decimal="point").a.tolist() == [1234, 2345]
    assert len(read_log(saved(xlsx(("a", ROWS), ("b", ROWS[:20]))), worksheet="B")) == 20
    second = read_log(saved(text() + text(header="t [s],P [N],H1 [mm]\n")), rows=(33, 62))
    assert (len(second), second.attrs["units"]["P"]) == (30, "N")


def test_a_huge_workbook_is_refused_unread(saved):
    path = saved(b"")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/big.xml", "")
        archive.filelist[0].file_size = 3 * 2**30
    with pytest.raises(InputError, match="2 GB"):
        read_log(path)


def test_marks_are_gaps_and_a_cut_line_is_left_out(saved):
    rows = [*ROWS[:9], [4.5, "*******", 1], ["OVER", 2, 1], *ROWS[11:]]
    log = load_log(saved(text(rows) + "15,3"))
    assert [int(np.isnan(column.values).sum()) for column in log.channels] == [1, 1, 0]
    assert [(found.code, found.row) for found in log.findings] == [("truncated", 32)]


def test_small_tables_and_unlabelled_extremes_are_no_readings(saved):
    extremes = text([np.max(ROWS, 0), np.min(ROWS, 0)])
    content = text(ROWS[:15]) + "\nH1,P\nmm,kN\n9,9\n\n" + text(ROWS[15:]) + "\n" + extremes
    assert read_log(saved(content)).to_numpy() == approx(np.array(ROWS))


def test_a_name_and_a_unit_row_that_disagree_leave_the_unit_unknown(saved):
    found = read_log(saved(text(header="t [sec],P (N),CH[1]\ns,kN,mm\n")))
    assert list(found.attrs["units"].values()) == ["sec", None, "mm"]


def test_a_double_spaced_log_is_one_table(saved):
    assert read_log(saved(text(ROWS * 300).replace("\n", "\n\n"))).to_numpy() == approx(np.array(ROWS * 300))


def test_names_and_units_far_above_the_data(saved):
    settings = [[f"Sensor {n}: {c}" for c in "abc"] for n in range(20)]
    found = read_log(saved(xlsx(("s", [["t", "P", "H1"], UNITS, *settings, ["0 V"] * 3, *settings, [], *ROWS]))))
    assert found.attrs["units"] == dict(t="s", P="kN", H1="mm") and len(found) == 30


@pytest.mark.parametrize("form", ["%H:%M:%S", "%Y/%m/%d %H:%M:%S", "%d.%m.%Y,%H:%M:%S", "%m/%d/%Y %I:%M:%S %p"])
def test_a_clock_crosses_midnight(saved, form):
    start = datetime.datetime(2026, 12, 31, 23, 59, 50)
    rows = [[(start + datetime.timedelta(seconds=n)).strftime(form), n / 2] for n in range(30)]
    assert read_log(saved(text(rows, ""))).index.total_seconds().tolist() == list(range(30))


@pytest.mark.parametrize("header, quantity, factor", [
    ("P（ｋＮ）", "force", 1), ("P/kgf", "force", 0.00980665), ("LOAD [KN]", "force", 1), ("H1_mm", "length", 1),
    ("S1 (µε)", "strain", 1e-6), ("γ [×10^-3 rad]", "angle", 1e-3), ("P [mn]", "force", None), ("Gauge N", "force", None),
    ("Load, kN (S/N: 123)", "force", 1),
])  # fmt: skip
def test_units_are_read_and_never_guessed(header, quantity, factor):
    assert units.factor(units.split_header(header)[1] or "", quantity) == (factor and approx(factor))


@pytest.mark.parametrize("ending", ["", "\n"])
def test_readings_keep_their_lines_across_chunks(saved, monkeypatch, ending):
    monkeypatch.setattr("kabelab.inputs.logs.text.gather.CHUNK", 9000)
    lines = ["Time [s],Load [kN]" if n % 1700 == 0 else f"{n + 1},{n / 8}" for n in range(6000)]
    log = load_log(saved("\n".join(lines) + ending))
    kept = [n for n in range(6000) if n % 1700]
    assert log.lines.tolist() == log.columns[0].values.tolist() == [n + 1 for n in kept]
    assert log.columns[1].values.tolist() == [n / 8 for n in kept]
