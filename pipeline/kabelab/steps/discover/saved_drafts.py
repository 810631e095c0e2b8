"""A draft that was filled in, and saved where it lay instead of in raw/."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from kabelab.disk.lab_folder import LabFolder, readable
from kabelab.kinds.found_test import Test
from kabelab.output.pages.to_do import draft_folder
from kabelab.steps.discover.unused_files import is_sheet
from kabelab.store.own_files import has_list, may_be_edited
from kabelab.store.page_folders import folders
from kabelab_schemas.findings import finding

DRAFT_FILES = ("test.toml", "test.xlsx")


def with_drafts_in_place(lab: LabFolder, tests: Sequence[Test]) -> list[Test]:
    """Tells each waiting folder if its draft was filled in and saved where it lay."""
    pages = folders("tests", [test.id for test in tests])
    told = []
    for test in tests:
        drafts = draft_folder(pages[test.id])
        is_waiting = any(found.key == "waiting.no_sheet" for found in test.findings)
        if is_waiting and (saved := _saved_draft(lab, drafts)):
            note = finding(
                "waiting.draft_in_place",
                file=f"processed/{drafts}/{readable(saved.name)}",
                folder=readable(f"raw/{test.folder}".rstrip("/")),
                name=f"test{saved.suffix.lower()}",
            )
            test = replace(test, findings=[note, *test.findings])
        told.append(test)
    return told


def _saved_draft(lab: LabFolder, drafts: str) -> Path | None:
    """Find the file that a person saved last in a draft's folder: over the draft, or beside it."""
    folder = lab.processed / drafts
    is_edited = has_list(folder) and may_be_edited(folder, DRAFT_FILES)
    try:
        sheets = [path for path in folder.iterdir() if path.suffix.lower() in (".xlsx", ".toml")]
        saved = [path for path in sheets if (is_edited or not is_sheet(path.name)) and not path.name.startswith("~$")]
        return max(saved, key=lambda path: path.stat().st_mtime_ns, default=None)
    except OSError:
        return None
