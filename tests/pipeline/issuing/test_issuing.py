"""Issued reports: the PDF, the frozen copy, and what later runs say of them."""

import io
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfReader
from typer.testing import CliRunner

from kabelab import open_lab
from kabelab.api.overview import Overview
from kabelab.disk import atomic_write
from kabelab.disk.lab_folder import CannotRun
from kabelab.issuing import issue_report
from kabelab.issuing.issue_report import draft_pdf, issue
from kabelab.issuing.report_subject import reported
from kabelab.output.blocks import TableBlock
from kabelab.output.pages.changed_values import chief_moves
from kabelab.output.pdf.tables import fitted
from kabelab.output.pdf.text import runs
from kabelab.output.words import Words
from kabelab.sheet_files.excel.read_form import read_form
from kabelab.sheet_files.excel.write_form import write_form
from kabelab.steps.changes import issued_review, moved_values
from kabelab.store.run_state import load_state
from kabelab_flows.commands.cli import app
from kabelab_flows.flow import launch
from support.labs import TestLab
from support.logs import wall_log
from support.processes import kabelab_here
from support.sheets import MUD_WALL, SHEET

pytestmark = pytest.mark.slow


CLIENT = '#strong[Client] & <b>Co</b> #read("report.json") $x$'
REPORT = dict(number="R-14", client=CLIENT, operator="Operator A", specimen={"Frame": "sugi 105"})
SETTINGS = """
name = "Wall lab"
[report]
address = "1-1 Kita"
client = "Nobody"
approver = "Approver B"
instruments = {"Load cell" = "50 kN"}
"""


def wall(scale=1.0, **keys):
    measured = dict(p_max_kn=10 * scale, p_y_kn=6 * scale, p_u_kn=9 * scale, mu=5.0, p_spec_kn=7 * scale)
    return dict(kind="wall", loading="tie_rod", length_mm=910, replicates="A", measured=measured) | keys


def soil(sigma_u):
    return dict(kind="compression", measured=dict(sigma_u_mpa=sigma_u, e50_mpa=150, phi_deg=10))


def on_soil(name):
    return MUD_WALL | dict(layers=[dict(soil=name, thickness_mm=60)])


def pages_of(pdf):
    reader = PdfReader(io.BytesIO(pdf))
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in reader.pages} == {(595, 842)}
    return [" ".join(page.extract_text().split()) for page in reader.pages]


@pytest.fixture(scope="module")
def issued_lab(tmp_path_factory):
    """Set A is issued from the command line. Its first wall has a log with a fault, a photo and an estimate."""
    lab = TestLab(tmp_path_factory.mktemp("issued"))
    log = wall_log(np.random.default_rng(3), 1200, 10)
    log.loc[400, log.columns[1]] = 70
    photo = io.BytesIO()
    Image.new("RGB", (60, 40), "tan").save(photo, "JPEG")
    shown = [dict(file="end.jpg", caption="Crushed corner", measure=False)]
    keys = dict(replicates="A", report=REPORT, photos=shown, skip_rows=[[10, 12]], model=on_soil("missing"))
    lab.add("a", SHEET | keys, {"log.csv": log, "end.jpg": photo.getvalue()})
    lab.add("b", wall(1.1, model=on_soil("soil")))
    lab.add("c", wall(1.2, variables=dict(thickness_mm=55, fibre="straw")))
    lab.add("soil", soil(0.5))
    lab.settings.write_text(SETTINGS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(launch, "run_once", lambda *args, **options: lab.run())  # the same, without Prefect
        done = CliRunner().invoke(app, ["issue", "A", str(lab.root)], catch_exceptions=False)
    assert "report.pdf" in done.output
    (lab.folder,) = lab.issued.glob("set-A/001-*")
    return lab


@pytest.fixture
def lab(issued_lab, tmp_path):
    """A copy that a test may change."""
    shutil.copytree(issued_lab.root, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.ttf", "*.min.js"))
    return TestLab(tmp_path)


def reviewed(lab):
    (review,) = issued_review.review(lab, moved_values.snapshots(Overview.of(open_lab(lab.root)).site, {}))
    return review


def test_the_report_has_all_that_is_signed_for(issued_lab):
    pages = pages_of((issued_lab.folder / "report.pdf").read_bytes())
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page and "R-14, revision 1" in page and "DRAFT" not in page
    for words in (CLIENT, "Wall lab", "1-1 Kita", "Operator A", "Approver B", "2026-12-01", "Open warnings: 1"):
        assert words in pages[0]
    text = " ".join(pages)
    for words in ("sugi 105", "Load cell", "× 0.471)", "1.96 kN/m", "Crushed corner", "wild readings", "Lines 10–12"):
        assert words in text
    inputs = json.loads((issued_lab.folder / "issued.json").read_bytes())["inputs"]
    assert len(inputs) == 5 and all(sha in text for sha in inputs.values())


def test_a_rating_says_nothing_of_estimates(issued_lab):
    text = " ".join(pages_of((issued_lab.folder / "report.pdf").read_bytes()))
    assert "soil_missing" in issued_lab.page("tests/a") and not re.search("estimat|soil|missing", text.lower())


def test_the_copy_shows_its_number_and_the_live_pages_know_of_it_at_once(issued_lab):
    copy = (issued_lab.folder / "index.html").read_text(encoding="utf-8")
    assert "<h1>R-14, revision 1" in copy and 'href="../' not in copy and "<b>Co" not in copy
    assert all((issued_lab.folder / name).is_file() for name in re.findall(r'(?:src|href)="([^":]+)"', copy))
    for page in ("", "sets/A", "tests/b"):
        assert f"issued/set-A/{issued_lab.folder.name}/index.html" in issued_lab.page(page)
    assert launch.idle_run(issued_lab) is not None


@pytest.mark.parametrize("name, language, mark", [("b", "en", "DRAFT"), ("soil", "ja", "下書き")])
def test_a_draft_is_marked_on_every_page_and_issues_nothing(lab, name, language, mark):
    before = set(lab.issued.rglob("*"))
    CliRunner().invoke(app, ["issue", name, str(lab.root), "--draft", "--language", language], catch_exceptions=False)
    (draft,) = lab.processed.glob("previews/*.pdf")
    assert all(mark in page for page in pages_of(draft.read_bytes())) and set(lab.issued.rglob("*")) == before


def test_a_report_has_the_open_warnings_of_its_bare_frame(tmp_path, rng):
    lab = TestLab(tmp_path)
    frame = wall_log(rng, 1200, 2)
    frame.loc[400, frame.columns[1]] = 70
    lab.add("frame", SHEET, frame)
    lab.add("wall", SHEET | dict(bare_frame="frame"), wall_log(rng, 1200, 10))
    text = " ".join(pages_of(issue_report.preview(Words(), lab, "wall").read_bytes()))
    assert "No warning" not in text and "frame 2026-12-01/frame/log.csv" in text.replace("/ ", "/")


def test_a_set_with_a_failed_member_is_refused(lab):
    lab.add("d", wall(lenght_mm=1))
    with pytest.raises(CannotRun, match="issue_failed_member"):
        issue(Words(), lab, load_state(lab), "A")


def test_what_the_last_run_did_not_see_is_not_issued(lab):
    lab.add("c", wall(1.3))
    with pytest.raises(CannotRun, match="issue_overtaken"):
        issue(Words(), lab, load_state(lab), "A")


@pytest.mark.parametrize("sheet, value", [
    (wall(1.2, variables=dict(thickness_mm=60)), "variables|value|thickness_mm"),
    (wall(1.2, variables=dict(thickness_mm=55, fibre="straw"), measured=wall(1.2)["measured"] | dict(p_u_kn=9.9)), "p_u_kn"),
])  # fmt: skip
def test_a_report_has_moved_when_a_members_number_has(lab, sheet, value):
    lab.add("c", sheet)
    assert f"c\n{value}" in [name for name, _, _ in reviewed(lab).moved]


def test_a_report_has_moved_when_a_word_that_it_prints_has(lab):
    lab.add("c", wall(1.2, variables=dict(thickness_mm=55, fibre="bamboo")))
    assert chief_moves(Words(), reviewed(lab).moved).startswith("c: fibre: straw yes → no")


def test_a_report_stands_through_new_estimates_new_names_and_digits_that_it_never_printed(lab):
    lab.add("soil", soil(0.7))
    lab.add("c", wall(1.2000001 * 1.000002, variables=dict(thickness_mm=55, fibre="straw"), id="third"))
    (lab.raw / "2026-12-01/a").rename(lab.raw / "2026-12-01/first")
    review = reviewed(lab)
    assert review.moved == review.changed_files == [] and sorted(review.members) == ["b", "first", "third"]


def test_a_damaged_record_is_reported(lab):
    next(lab.issued.glob("*/*/issued.json")).write_text('{"format": 2, "values": 3}')
    assert reviewed(lab).is_damaged


def test_issuing_waits_for_a_virus_scanner(lab, monkeypatch):
    refusals = [PermissionError(), PermissionError()]
    rename = Path.replace

    def held_at_first(path, target):
        if refusals:
            raise refusals.pop()
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", held_at_first)
    monkeypatch.setattr(atomic_write, "FOLDER_PAUSES_S", (0, 0, 0))
    folder = issue(Words("ja"), lab, load_state(lab), "soil")
    assert (
        list(folder.parent.iterdir()) == [folder] and "試験報告書" in pages_of((folder / "report.pdf").read_bytes())[0]
    )


def test_a_letter_that_the_fonts_lack_is_never_left_out(lab):
    lab.add("soil", soil(0.5) | dict(report=dict(client="\U00020bb7田")))
    assert "[U+20BB7]" in pages_of(draft_pdf(Words(), reported(open_lab(lab.root), "soil")))[0]


def test_numbers_stay_with_their_units():
    assert runs("1.96 kN/m at 1/120 rad on 2026-12-01") == [
        "1.96\u00a0", "kN/m", " at ", "1/120", "\u00a0rad on ", "2026-12-01", "",
    ]  # fmt: skip


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.text("aZ09_./- kN荒壁", max_size=60))
def test_breaking_a_text_up_loses_none_of_it(text):
    assert "".join(runs(text)).replace("\u00a0", " ") == text


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(1, 20), st.integers(1, 8), st.integers(1, 30))
def test_a_table_of_any_width_fits_the_page_with_every_cell(across, down, length):
    rows = [[f"{row}.{column}" for column in range(across)] for row in range(down)]
    strips = fitted(TableBlock([f"{'x' * length}{column}" for column in range(across)], rows))
    cells = {cell for strip in strips for row in (strip.headings, *strip.rows) for cell in row}
    assert all(strip.fits for strip in strips) and cells >= {cell for row in rows for cell in row}


def test_the_excel_form_holds_the_report():
    typed = dict(kind="grading", report=REPORT | dict(instruments={"Sieves": "1/15"}))
    assert read_form(write_form(typed, "ja")) == typed


@pytest.mark.usefixtures("blank_figures")
def test_an_issued_report_stays_and_later_runs_say_if_it_moved(tmp_path):
    lab, w = TestLab(tmp_path), Words()
    wall = dict(
        kind="wall", loading="tie_rod", length_mm=910, replicates="A", envelope=[[0.005, 6], [0.03, 10], [0.1, 10]]
    )
    for name in "abc":
        lab.add(name, wall)
    lab.add("bad", dict(kind="wall"))
    lab.run()
    assert "001-" in kabelab_here("issue", "A", lab.root).stdout
    frozen = issue(w, lab, load_state(lab), "a@2026-12-01")
    for name, why in (("bad", "nothing_to_issue"), ("gone", "no_such_test")):
        with pytest.raises(CannotRun, match=why):
            issue(w, lab, load_state(lab), name)
    before = {path: path.read_bytes() for path in lab.issued.rglob("*.*")}
    assert 'href="../' not in (frozen / "index.html").read_text(encoding="utf-8")
    assert len(json.loads(next(lab.issued.glob("set-A/*/issued.json")).read_bytes())["inputs"]) == 3
    assert not any("moved" in line for line in lab.run()["to_do"])
    lab.add("b", wall | dict(envelope=[[0.005, 5], [0.03, 9], [0.1, 9]]))
    (moved,) = [line for line in lab.run()["to_do"] if "moved" in line]
    assert "set-A" in moved and before == {path: path.read_bytes() for path in lab.issued.rglob("*.*")}
    assert issue(w, lab, load_state(lab), "A").name.startswith("002-")
    assert not any("moved" in line for line in lab.run()["to_do"])
