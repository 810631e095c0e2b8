"""In Chromium: a table and its logs are dropped, checked and imported."""

import pytest

from support.logs import wall_log

pytestmark = pytest.mark.slow

TABLE = """id,kind,log,loading,gauges.height_mm,gauges.base_mm,fibre
<b>A,wall,logs/a.csv,tie_rod,2730,1010,straw
B,wall,logs/b.csv,tie_rod,2730,1010,bamboo
"""


def test_a_table_is_dropped_with_its_files(lab, rng, start_app, open_tab):
    def drop(name, text):
        page.locator("input[type=file]").set_input_files(dict(name=name, mimeType="text/csv", buffer=text.encode()))
        page.locator(".q-chip", has_text=name).wait_for()
        page.locator(".q-uploader__file").wait_for(state="detached")

    lab.raw.mkdir(parents=True)
    page = open_tab(start_app(lab) + "import")
    log = wall_log(rng, 600).to_csv(index=False)
    drop("a.csv", log)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download a table").click()
    assert download.value.path().read_bytes().startswith(b"PK")
    drop("tests.csv", TABLE)
    page.get_by_role("button", name="Check the table").click()
    page.get_by_text("row 3, column C (log): b.csv is not").wait_for()
    page.get_by_role("button", name="Take this table off").click()
    drop("b.csv", log)
    drop("tests.csv", TABLE)
    page.get_by_role("button", name="Check the table").click()
    page.get_by_role("cell", name="<b>A").wait_for()
    assert list(lab.raw.iterdir()) == []
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_text("Tests made: 2").wait_for()
    assert (lab.raw / "undated" / "B" / "b.csv").read_bytes() == log.encode()
