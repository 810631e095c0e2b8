"""A run does only what is new, and gives what a run from nothing would."""

import os
import shutil

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from kabelab import open_lab
from kabelab.example import simulated_day
from kabelab.output.excel.results_workbook import FilledTable, results_workbook
from kabelab.output.words import Words
from kabelab.steps.discover import find_tests
from kabelab.steps.jobs import in_process
from kabelab.steps.link.linked_lab import all_tables
from kabelab.store import table_frames
from kabelab.store.lab_cache import FILE, load_cache
from kabelab_schemas.results.table import TableColumn
from support.labs import TestLab
from support.logs import wall_log
from support.sheets import MUD_WALL, SHEET, typed_soil, wall_of

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("blank_figures")]


def age(lab):
    for path in lab.raw.rglob("test.toml"):
        os.utime(path, (2e9 - 3e8, 2e9 - 3e8))


def test_adding_a_test_reads_one_sheet_and_leaves_the_rest_alone(lab, rng, monkeypatch):
    lab.add("soil", *simulated_day.cylinders(rng, 0.6, 50), day="old")
    lab.add("wall", SHEET | wall_of("soil", series="first"), wall_log(rng, 900), day="old")
    age(lab)
    lab.run()
    assert set(load_cache(lab).links) == {"wall"}
    lab.add("new", typed_soil(0.5) | dict(series="second"), day="new")
    read, validated, drawn = [], set(), []

    def spy(module, name, note):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *args: (note(*args), real(*args))[1])

    def mapper(step, function, jobs):
        drawn.extend(jobs)
        return in_process(step, function, jobs)

    spy(find_tests, "read_typed", lambda path, shown: read.append(shown))
    spy(table_frames, "violations", lambda table, frame: validated.update(frame.get("test_id", [])))
    monkeypatch.setattr("kabelab.kinds.wall.link.estimate_wall", None)  # the wall would fail if it were linked again
    assert lab.run(mapper=mapper)["failed"] == []
    assert read == ["new/new/test.toml"] and validated == {"new"}
    tables = ["tables/soils.csv", "tables/tests.csv"]
    assert sorted(drawn) == ["new", "results.xlsx", "series/second", *tables, "tests/new"]

    stepwise = lab.table_bytes()
    monkeypatch.undo()
    (lab.store / FILE).write_bytes(b"damaged")
    shutil.rmtree(lab.processed / "tables")
    lab.run()
    assert lab.table_bytes() == stepwise


NAMES = st.sampled_from("abc")
SHEETS = st.one_of(
    st.none(),
    st.builds(typed_soil, st.sampled_from([0.5, 0.8, -1])),
    st.builds(wall_of, NAMES, measured=st.just(dict(p_peak_kn=5.0))),
    st.builds(lambda name: dict(kind="grading", blend={name: 1.0}), NAMES),
    st.just(dict(kind="grading", size_mm=[0.001, 0.005, 0.075, 2, 4.75], passing_pct=[12, 30, 62, 97, 100])),
)
GRADING = dict(kind="grading", size_mm=[0.001, 0.075, 4.75], passing_pct=[12, 62, 100])
CIRCLE = [(name, 1, dict(kind="grading", blend={part: 1.0})) for name, part in ("ab", "bc", "ca")]


@settings(max_examples=6, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(NAMES, st.integers(1, 2), SHEETS), min_size=4, max_size=7))
@example([*CIRCLE, ("b", 1, GRADING), ("b", 1, GRADING | dict(passing_pct=[20, 70, 100]))])
@example([("a", 1, wall_of("b")), ("b", 2, typed_soil(0.5)), ("b", 1, typed_soil(0.8)), ("b", 1, None)])
def test_any_changes_give_the_tables_of_a_lab_opened_afresh(tmp_path_factory, changes):
    lab = TestLab(tmp_path_factory.mktemp("lab"))
    lab.raw.mkdir()
    opened = open_lab(lab.root)
    for name, day, sheet in changes:
        folder = lab.add(name, sheet, day=f"2026-12-0{day}")
        if sheet is None:
            shutil.rmtree(folder)
        opened.refresh()
    afresh = open_lab(lab.root)
    for name in all_tables():
        pd.testing.assert_frame_equal(opened.table(name), afresh.table(name))


def test_only_our_own_unchanged_files_are_removed(lab, rng):
    gone = lab.add("gone", typed_soil(0.5))
    lab.add("stays", typed_soil(0.6))
    lab.add("waits", None, wall_log(rng, 900))
    lab.run()
    theirs = [
        lab.processed / path for path in ("tests/gone/notes.txt", "tests/stays/a/b.txt", "drafts/waits/test.toml")
    ]
    for path in theirs:
        path.parent.mkdir(exist_ok=True)
        path.write_text("# mine")
    (lab.store / "state.json").write_text("damaged")
    shutil.rmtree(gone)
    lab.run()
    assert not (lab.processed / "tests/gone/index.html").exists()
    lab.add("waits", typed_soil(0.7))
    lab.run()
    assert [path.read_text() for path in theirs] == ["# mine"] * 3
    assert not (lab.processed / "drafts/waits/test.xlsx").exists()


def test_a_test_renamed_in_case_alone_keeps_its_page(lab):
    folder = lab.add("sb75", typed_soil(0.5))
    lab.run()
    folder.rename(folder.with_name("other")).rename(folder.with_name("SB75"))  # Wine ignores a rename in case alone
    assert lab.run()["inputs"].keys() == {"SB75"}
    assert len(os.listdir(lab.processed / "tests")) == 1 and "SB75" in lab.page("tests/SB75")


@pytest.mark.parametrize("names", [("sb75", "SB75"), ("\u30ac", "\u30ab\u3099")])
def test_folders_that_differ_in_case_or_unicode_form_are_two_tests(lab, rng, names):
    for name, peak in zip(names, (5, 7), strict=True):
        lab.add(name, SHEET | dict(log="LOG.csv"), wall_log(rng, 900, peak))
    if len(os.listdir(lab.raw / "2026-12-01")) == 1:
        pytest.skip("this file system takes the two names for one")
    assert sorted(lab.results().rows("walls").p_max_kn) == pytest.approx([5, 7], rel=0.03)


def test_the_workbook_holds_each_cell_as_it_is_in_the_table(tmp_path):
    texts = ["=1+1", "<r> <a>&\"'</r>", "_x0041_", "bell\x07\r\n土", None]
    frame = pd.DataFrame(
        {
            "test_id": pd.Series(texts, dtype="string"),
            "p_max_kn": [1 / 3, 1e-17, None, -3e22, 4.0],
            "n": pd.Series([1, None, 3, 4, 5], dtype="Int64"),
            "lower_bound": pd.Series([True, False, None, True, False], dtype="boolean"),
        }
    )
    columns = [TableColumn(name, kind) for name, kind in zip(frame, (str, float, int, bool), strict=True)]
    path = tmp_path / "results.xlsx"
    path.write_bytes(results_workbook(Words(), [FilledTable("walls", columns, frame)])["results.xlsx"])
    cells = CalamineWorkbook.from_path(path).get_sheet_by_name("walls").to_python()
    assert cells == [list(frame), *frame.astype(object).where(frame.notna(), "").to_numpy().tolist()]
    page = openpyxl.load_workbook(path)["walls"]
    assert page["A2"].data_type == "s" and "kN" in page["B2"].number_format and page.dimensions == "A1:D6"


def test_a_wall_that_joins_a_long_series_has_no_other_walls_page_drawn_again(lab):
    def add(number):
        measured = dict(p_max_kn=5 + number / 10_000)
        lab.add(f"w{number}", dict(kind="wall", series="long", model=MUD_WALL, measured=measured))

    def mapper(step, function, jobs):
        drawn.extend(name for name in jobs if name.startswith("tests/"))
        return in_process(step, function, jobs)

    for number in range(21):
        add(number)
    drawn = []
    lab.run()
    add(21)
    lab.run(mapper=mapper)
    assert drawn == ["tests/w21"] and "series long (n = 20+)" in lab.page("tests/w0")
