"""The manual says what the product does."""

import re
import runpy
import textwrap
from pathlib import Path

import pytest

import kabelab
from kabelab.kinds import parse_sheet
from kabelab.sheet_files.read_toml import loads
from support.logs import wall_log

DOCS = Path(__file__).parents[2] / "docs"


def read(name):
    return (DOCS / name).read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_generated_pages_are_current():
    pages = runpy.run_path(DOCS / "reference.py")["pages"]() | {
        "validation.md": runpy.run_path(DOCS / "validation.py")["page"]()
    }
    assert [name for name, text in pages.items() if read(name) != text] == [], "run `make docs`"


@pytest.mark.parametrize("guide", ["guide.md", "guide.ja.md"])
def test_the_guides_sheets_are_valid(guide):
    sheets = re.findall(r"^    kind = .*\n(?:(?:    .*)?\n)+", read(guide), re.MULTILINE)
    assert [parse_sheet(loads(textwrap.dedent(sheet)), guide).kind for sheet in sheets] == ["wall", "compression"]


def test_the_api_page_names_all_that_is_public_and_its_example_runs(tmp_path, monkeypatch, rng):
    assert [name for name in kabelab.__all__ if f"`{name}" not in read("api.md")] == []
    monkeypatch.chdir(tmp_path)
    wall_log(rng).to_csv("log.csv", index=False)
    exec(re.search(r"```python\n(.*?)```", read("api.md"), re.DOTALL)[1], names := {})
    assert names["wall"].p_peak_kn == pytest.approx(7, rel=0.01)


def test_every_link_leads_somewhere():
    for page in [*DOCS.glob("*.md"), DOCS.parent / "README.md"]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


@pytest.mark.parametrize("page", ["tour.md", "architecture.md"])
def test_every_source_path_exists(page):
    roots = [DOCS.parent / root for root in ("", "pipeline/kabelab", "flows/kabelab_flows", "schemas/kabelab_schemas")]
    paths = re.findall(r"`(?!raw/|processed/|history/)([\w.-]+/[\w./-]*)`", read(page))
    assert len(paths) > 30
    assert [path for path in paths if not any((root / path).exists() for root in roots)] == []
