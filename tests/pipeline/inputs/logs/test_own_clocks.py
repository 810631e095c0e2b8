"""Channels that were read at different moments: on clocks of their own, or on alternate rows."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from pytest import approx

from kabelab import InputError, read_log
from kabelab.inputs.records.named_files import Inputs
from kabelab.inputs.records.read_record import read_record
from kabelab.inputs.records.roles import Role
from kabelab_schemas.sheets.soil import Cylinder

SLOW = np.arange(0, 60, 0.5)
FAST = np.arange(0, 60, 0.2)
HEADER = ["Time 1 [s]", "Load [kN]", "Time 2 [s]", "Disp [mm]"]


def load_at(seconds):
    return 1 + 0.1 * seconds


def disp_at(seconds):
    return 0.25 * seconds


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log"

    def record(content, **columns):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        source = Cylinder(id="1", log="log", diameter_mm=125, height_mm=250, channels=columns)
        roles = [
            Role("load", "force", source.channels.load),
            Role("displacement", "length", source.channels.displacement),
        ]
        return read_record(source, roles, None, Inputs("test.toml", {"log": (path, "log")}))

    return record


def table(header, *columns):
    return pd.concat(map(pd.Series, columns), axis=1).set_axis(header, axis=1)


def csv(header, *columns):
    return table(header, *columns).to_csv(index=False)


def xlsx(header, *columns):
    table(header, *columns).to_excel(file := io.BytesIO(), index=False)
    return file.getvalue()


def tdms(*channels):
    with TdmsWriter(file := io.BytesIO()) as writer:
        writer.write_segment([ChannelObject("g", *channel) for channel in channels])
    return file.getvalue()


def stamps(seconds):
    return (np.datetime64("2026-12-01T23:59:40", "ms") + (1000 * seconds).round().astype("m8[ms]")).astype("M8[us]")


def of_day(seconds):
    return pd.Series(stamps(seconds)).dt.strftime("%H:%M:%S.%f")


def in_turn(load_s, disp_s):
    load = pd.DataFrame({"Time [s]": load_s, "Load [kN]": load_at(load_s)})
    disp = pd.DataFrame({"Time [s]": disp_s, "Disp [mm]": disp_at(disp_s)})
    return pd.concat([load, disp]).sort_values("Time [s]", kind="stable")


def warnings(found):
    return [f"{note.code}.{note.case}" for note in found.notes if note.severity != "info"]


def assert_right(found, at_least, within=1e-6):
    load, disp = (gauge.values for gauge in found.gauges)
    assert len(load) >= at_least and not warnings(found)
    assert disp == approx(disp_at((load - 1) / 0.1), abs=within)


LOAD, DISP = load_at(SLOW), disp_at(FAST)
LAYOUTS = dict(
    text=csv(HEADER, SLOW, LOAD, FAST, DISP),
    a_blank_time=csv(HEADER, np.where(SLOW % 25 == 7, np.nan, SLOW), LOAD, FAST, DISP),
    workbook=xlsx(HEADER, SLOW, LOAD, FAST, DISP),
    other_units=csv(["t [min]", "Load [kN]", "t [ms]", "Disp [mm]"], SLOW / 60, LOAD, FAST * 1000, DISP),
    labview=csv(["X_Value", "Load [kN]", "X_Value", "Disp [mm]"], SLOW, LOAD, FAST, DISP),
    clocks_follow=csv(["Load [kN]", "t [s]", "Disp [mm]", "t [s]"], LOAD, SLOW, DISP, FAST),
    by_name=csv(["Load time [s]", "Disp time [s]", "Load [kN]", "Disp [mm]"], SLOW, FAST, LOAD, DISP),
    filled_with_zeros=table(HEADER, SLOW, LOAD, FAST, DISP).fillna(0).to_csv(index=False),
    times_of_day=csv(["Time", "Load [kN]", "Time", "Disp [mm]"], of_day(SLOW), LOAD, of_day(FAST), DISP),
    waveforms=tdms(("Load [kN]", LOAD, dict(wf_increment=0.5)), ("Disp [mm]", DISP, dict(wf_increment=0.2))),
    tdms_lists=tdms(*zip(HEADER, [SLOW, LOAD, FAST, DISP], strict=True)),
    tdms_stamps=tdms(("a", stamps(SLOW)), ("Load [kN]", LOAD), ("b", stamps(FAST)), ("Disp [mm]", DISP)),
    alternate=in_turn(SLOW, SLOW + 0.01).to_csv(index=False),
    alternate_at_one_time=in_turn(SLOW, SLOW).to_csv(index=False),
    alternate_with_no_time=in_turn(SLOW, SLOW).iloc[:, 1:].to_csv(index=False),
    alternate_and_ragged=in_turn(SLOW, SLOW + 0.01).to_csv(index=False, lineterminator="\n").replace(",\n", "\n"),
    alternate_at_two_rates=in_turn(SLOW, FAST).to_csv(index=False),
    one_after_the_other=in_turn(SLOW, FAST).sort_values(["Load [kN]", "Disp [mm]"]).to_csv(index=False),
)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_load_gets_the_displacement_of_its_moment(record, layout):
    assert_right(record(LAYOUTS[layout]), at_least=len(SLOW) - 1)


@settings(max_examples=25)
@given(st.floats(0.2, 1), st.floats(0.2, 1), st.floats(0, 0.9), st.booleans())
def test_any_two_rates_are_paired(record, load_step, disp_step, lag, own_columns):
    load_s, disp_s = np.arange(0, 40, load_step), np.arange(lag * disp_step, 40, disp_step)
    side_by_side = csv(HEADER, load_s, load_at(load_s), disp_s, disp_at(disp_s))
    found = record(side_by_side if own_columns else in_turn(load_s, disp_s).to_csv(index=False))
    assert_right(found, at_least=len(load_s) - 6, within=disp_at(0.06))
    assert found.time_s == approx(load_s[: len(found.time_s)], abs=0.06)


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3], [1, 0, 2, 4, 3, 5]])
def test_specimens_side_by_side_keep_their_own_readings(record, order):
    header = ["t [s]", "P1 [kN]", "D1 [mm]", "t [s]", "P2 [kN]", "D2 [mm]"]
    both = table(header, SLOW, LOAD, disp_at(SLOW), FAST, load_at(FAST), DISP).iloc[:, order]
    found = record(both.to_csv(index=False), load="P2", displacement="D2")
    assert found.gauges[1].values == approx(DISP) and found.time_s == approx(FAST)


@pytest.mark.parametrize("second", [SLOW + 1.8e9, SLOW % 10, 60 - SLOW], ids=["since 1970", "in a cycle", "left"])
def test_another_way_to_count_the_same_time_is_no_second_clock(record, second):
    assert_right(record(csv(HEADER, SLOW, LOAD, second, disp_at(SLOW))), at_least=len(SLOW))


def test_a_hole_and_an_early_end_are_not_bridged(record):
    disp_s = FAST[(FAST < 20) | ((FAST > 30) & (FAST < 50))]
    found = record(csv(HEADER, SLOW, LOAD, disp_s, disp_at(disp_s)))
    assert np.array_equal(np.isnan(found.gauges[1].values), ((SLOW >= 20) & (SLOW <= 30)) | (SLOW >= 50))


def test_a_few_blank_cells_stay_blank(record):
    disp = np.where(np.arange(len(SLOW)) % 20 == 5, np.nan, disp_at(SLOW))
    assert np.isnan(record(csv(["Load [kN]", "Disp [mm]"], LOAD, disp)).gauges[1].values).sum() == 6


def test_what_cannot_be_paired_is_said(record):
    seldom = SLOW[::6]
    assert warnings(record(csv(HEADER, SLOW, LOAD, seldom, np.sin(seldom)))) == ["clocks.too_slow"]
    only_at_peaks = csv(HEADER, SLOW, SLOW * np.cos(SLOW * 2 * np.pi / 3), seldom, seldom)
    assert warnings(record(only_at_peaks)) == ["clocks.too_slow"]
    unassigned = csv(["t1 [s]", "t2 [s]", "Load [kN]", "Disp [mm]"], SLOW, FAST, LOAD, DISP)
    assert warnings(record(unassigned)) == ["clocks.unassigned"]
    with pytest.raises(InputError, match="never read during the same time"):
        record(csv(HEADER, SLOW, LOAD, FAST + 1000, DISP))
    with pytest.raises(InputError, match="goes back"):
        record(csv(HEADER, SLOW, LOAD, FAST % 40, DISP))


def test_a_notebook_is_told_that_a_row_is_not_one_moment(tmp_path):
    (tmp_path / "log.csv").write_text(LAYOUTS["text"])
    with pytest.warns(UserWarning, match="clocks of their own"):
        assert read_log(tmp_path / "log.csv")["Disp"].to_numpy() == approx(DISP)
