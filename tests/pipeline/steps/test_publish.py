"""What a person typed stays text in the pages and tables."""

from kabelab.disk.lab_folder import safe_name
from support.labs import TestLab
from support.logs import wall_log
from support.sheets import SHEET, typed_soil


def test_typed_text_stays_text(lab):
    lab.add("x", typed_soil(1) | dict(id="../<b>&", series="=1+1", notes="<script>"))
    lab.run()
    assert "&lt;script&gt;" in lab.page(f"tests/{safe_name('../<b>&')}") and "<b>&" not in lab.page()
    assert b"'=1+1" in lab.table_bytes()["tests.csv"]


def test_a_long_record_makes_a_small_page(tmp_path, rng):
    lab = TestLab(tmp_path)
    lab.add("long", SHEET, wall_log(rng, 200_000))
    lab.run()
    assert (
        sum(
            path.stat().st_size for path in (lab.processed / "tests/long").iterdir() if path.suffix in (".html", ".svg")
        )
        < 1e6
    )
