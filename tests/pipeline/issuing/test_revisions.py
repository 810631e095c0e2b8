"""Which revision a report is, what it says of the one before, and what later runs say of it."""

import io
import re
import shutil

import numpy as np
import pytest
from pypdf import PdfReader

from kabelab import open_lab
from kabelab.api.overview import Overview
from kabelab.issuing import issue_report
from kabelab.issuing.report_subject import reported
from kabelab.output.pages.issued_reports import issued_notices
from kabelab.output.pdf.report import Edition, open_warnings, paper_report
from kabelab.output.pdf.text import printable
from kabelab.output.words import Words
from kabelab.steps.changes import issued_review, moved_values
from kabelab.store.run_state import RunState
from support.logs import wall_log
from support.sheets import SHEET, typed_soil, typed_wall, wall_of

EN, JA = Words("en"), Words("ja")


@pytest.fixture
def untypeset(monkeypatch):
    """A report's first page stands in for its PDF, since typesetting is most of the cost of issuing."""
    monkeypatch.setattr(issue_report, "_copy", lambda w, subject, report: {"report.pdf": repr(report.facts).encode()})


def results(lab):
    return moved_values.snapshots(Overview.of(open_lab(lab.root)).site, {})


def issue(lab, name, w=EN, **options):
    """Issue as if the lab had just been run. Returns the folder within issued/, without its date, and the PDF."""
    folder = issue_report.issue(w, lab, RunState(results=results(lab), run=dict(waiting=[])), name, **options)
    return re.sub(r"(?<=/\d{3})-\d{4}-\d\d-\d\d", "", folder.relative_to(lab.issued).as_posix()), folder / "report.pdf"


def to_do(lab):
    return " ".join(each.message for each in issued_notices(EN, issued_review.review(lab, results(lab))))


def test_one_revision_has_both_languages_and_the_next_says_what_it_replaces(lab, untypeset):
    lab.add("W", typed_wall(10))
    assert [issue(lab, "W", w, again=False)[0] for w in (EN, JA, EN, JA)] == ["W/001", "W/001-ja"] * 2
    (review,) = issued_review.review(lab, results(lab))
    assert list(review.copies.values()) == ["en", "ja"] and to_do(lab) == ""

    lab.add("W", typed_wall(11))
    folder, pdf = issue(lab, "W", JA, reason="wrong factor")
    assert folder == "W/002" and "W 第 1 版" in pdf.read_text("utf-8")
    folder, pdf = issue(lab, "W")
    assert folder == "W/002-en"
    assert all(words in pdf.read_text("utf-8") for words in ("W, revision 1, issued", "wrong factor", "(+10.0 %)"))

    lab.settings.write_text('name = "Wall lab"')
    folder, pdf = issue(lab, "W", again=False)
    assert folder == "W/003" and "Details have been amended" in pdf.read_text("utf-8")


@pytest.mark.parametrize("name", ["W", "A"], ids=["a test", "a set"])
def test_a_namesake_is_no_revision_and_hides_no_report(lab, untypeset, name):
    for member in "UVW":
        lab.add(member, typed_wall(10, replicates="A"))
    issue(lab, name)
    shutil.rmtree(lab.raw / "2026-12-01")
    for member in "UVW":
        lab.add(member, typed_wall(12, replicates="A"), day="2026-12-08")
    folder, pdf = issue(lab, name)
    assert folder.endswith(f"{name}@2026-12-08/001") and "Replaces" not in pdf.read_text("utf-8")
    assert f"is of {name}, which is no longer in raw/" in to_do(lab) and "moved" not in to_do(lab)


def test_a_changed_log_and_a_lost_pdf_are_named_though_the_numbers_stand(lab, untypeset, rng):
    log = wall_log(rng, 900, 2)
    lab.add("frame", SHEET, log)
    lab.add("W", typed_wall(10, bare_frame="frame", loading=SHEET["loading"]))
    _, first = issue(lab, "W")
    lab.add("frame", None, log.assign(remark=1))
    assert "2026-12-01/frame/log.csv" in to_do(lab) and "moved" not in to_do(lab)
    assert "Records have changed: 2026-12-01/frame/log.csv" in issue(lab, "W")[1].read_text("utf-8")
    assert to_do(lab) == ""
    first.unlink()
    assert first.relative_to(lab.root).as_posix() in to_do(lab)


def test_a_deleted_folder_is_missed_and_its_revision_is_never_given_twice(lab, untypeset):
    lab.add("W", typed_wall(10))
    first = issue(lab, "W")[1].parent
    first.parent.rename(lab.issued / "renamed")
    assert to_do(lab) == ""
    shutil.rmtree(lab.issued)
    assert f"is missing: issued/W/{first.name}." in to_do(lab)
    left_by_a_kill = lab.issued / "W" / ".0123456789ab.partial"
    left_by_a_kill.mkdir(parents=True)
    assert issue(lab, "W", again=False)[0] == "W/002" and not left_by_a_kill.exists()
    shutil.rmtree(lab.register / "W" / first.name)
    assert to_do(lab) == ""
    shutil.rmtree(lab.issued)
    (lab.raw / "2026-12-01/W/test.toml").unlink()
    lab.add("other", typed_wall(12))
    assert to_do(lab) == ""  # withdrawn with its test


@pytest.mark.parametrize("w", [EN, JA], ids=["en", "ja"])
def test_each_decision_on_a_wall_and_its_bare_frame_is_listed_once_in_a_clients_words(lab, w):
    signed = dict(who="Operator A", when="2026-12-02T09:30:00+09:00", why="checked")
    frame = wall_log(np.random.default_rng(3), 1200, 2)
    frame.loc[400, "Load [kN]"] = 70
    entries = [dict(key="envelope") | signed, dict(key="accept", of="spike.removed") | signed]
    redrawn = dict(
        envelope=[[0.005, 1], [0.03, 2], [0.06, 1.8]], accept={"spike.removed": "knocked"}, decisions=entries
    )
    lab.add("F", SHEET | redrawn, frame)
    lab.add("W", SHEET | dict(bare_frame="F", undo_repairs=["jump: H1"]), wall_log(np.random.default_rng(4), 1200, 10))
    found = reported(open_lab(lab.root), "W")
    report = paper_report(w, found.subject(w), found.site.settings, Edition(1, None, is_draft=True))
    (text,) = [repr(chapter) for chapter in report.chapters if chapter.title == w("overrides")]
    assert [text.count(words) for words in (w("decided_redrawn"), "knocked", "Operator A")] == [1, 1, 2]
    assert w("decided_bare_frame", value="F") in text
    assert not re.search("spike.removed|undo_repairs|Check |ください", text)


def test_a_report_names_a_failed_soil_without_telling_how_to_mend_it(lab):
    lab.add("clay", dict(kind="compression", specimens=[dict(id="1", diameter_mm="wide")]))
    lab.add("W", wall_of("clay", measured=dict(p_max_kn=5), loading="fixed_base"))
    said = [each.message for each in open_warnings(EN, reported(open_lab(lab.root), "W").subject(EN))]
    assert any("clay is absent or failed" in text for text in said)
    assert not [text for text in said if "wide" in text]


def test_a_form_of_a_kanji_is_kept_where_the_font_has_it_and_named_where_not():
    assert printable("辻\U000e0100 田\U000e0105 ✔\ufe0f") == "辻\U000e0100 田[U+E0105] ✔"


@pytest.mark.slow
def test_the_pdf_is_archival_and_keeps_a_names_form(lab):
    lab.add("soil", typed_soil(0.5) | dict(report=dict(client="辻\U000e0100")))
    pdf = PdfReader(io.BytesIO(issue_report.draft_pdf(JA, reported(open_lab(lab.root), "soil"))))
    assert b"<pdfaid:part>2<" in pdf.trailer["/Root"]["/Metadata"].get_data()
    assert "辻\U000e0100" in pdf.pages[0].extract_text()


def test_a_test_whose_sheet_was_deleted_has_gone_though_its_folder_waits(lab, untypeset, rng):
    folder = lab.add("W", SHEET, wall_log(rng, 900))
    issue(lab, "W")
    before = results(lab)
    (folder / "test.toml").unlink()
    (review,) = issued_review.review(lab, moved_values.snapshots(Overview.of(open_lab(lab.root)).site, before))
    assert review.is_gone
