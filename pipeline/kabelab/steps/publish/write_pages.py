"""The publish step: tables and pages. A page is drawn again only when what it shows has changed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import ParamSpec

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import LabFolder
from kabelab.fingerprint import fingerprint
from kabelab.output.blocks import FileContents
from kabelab.output.opensees.edited_scripts import beside_edited
from kabelab.steps.jobs import Crash, Mapper
from kabelab.store.own_files import listing, may_be_edited, scripts_to_keep
from kabelab.store.run_state import EDITED, RunState, product_fingerprint

P = ParamSpec("P")


@dataclass(frozen=True)
class Page:
    """Files that are made together."""

    folder: str
    draw: Callable[[], FileContents]
    shows: str  # a fingerprint of all that `draw` was given
    editable: tuple[str, ...] = ()  # a draft's files: once a person has changed one, they are all left alone


def page_of(folder: str, draw: Callable[P, FileContents], *args: P.args, **kwargs: P.kwargs) -> Page:
    """Make a page that is drawn again when any of these arguments changes."""
    return Page(folder, partial(draw, *args, **kwargs), fingerprint([args, kwargs]))


@dataclass(frozen=True)
class Published:
    """What was written, and what could not be. Paths are relative to processed/."""

    written: dict[str, str] = field(default_factory=dict)  # each file, and where it is: beside, if it was held open
    pages: dict[str, tuple[str, list[str]]] = field(default_factory=dict)
    undrawn: dict[str, str] = field(default_factory=dict)  # page -> why
    untouched: frozenset[str] = frozenset()  # the files that are as the last run left them


def write_files(processed: Path, files: FileContents, folder: str = "") -> dict[str, str]:
    """Write files, and return where each in fact went."""
    paths = {f"{folder}/{name}".lstrip("/"): content for name, content in files.items()}
    return {path: write(processed / path, content).relative_to(processed).as_posix() for path, content in paths.items()}


def held_open(written: Mapping[str, str]) -> dict[str, str]:
    """Pick out each file that could not be replaced, with its new copy."""
    return {path: actual for path, actual in written.items() if path != actual}


def draw_page(job: tuple[Path, Page, frozenset[str]]) -> dict[str, str]:
    """Draw one page and write its files. The job's last part names the scripts that a person may have edited."""
    processed, page, edited = job
    files = page.draw()
    if "/" not in page.folder:  # a table or the workbook, which every run has
        return write_files(processed, files, page.folder)
    files = beside_edited(processed / page.folder, files, lambda path: path.name in edited)
    with listing(processed / page.folder, files):
        return write_files(processed, files, page.folder)


def draw_pages(lab: LabFolder, pages: Mapping[str, Page], state: RunState, mapper: Mapper, force: bool) -> Published:
    """Draw the pages that have changed, and leave the others as they are."""
    digests = {name: fingerprint([product_fingerprint(), page.folder, page.shows]) for name, page in pages.items()}
    standing, jobs = {}, {}
    for name, page in pages.items():
        shown, files = state.pages.get(name, ("", []))
        if page.editable and may_be_edited(lab.processed / page.folder, page.editable):
            paths = [f"{page.folder}/{file}" for file in page.editable]
            standing[name] = EDITED, [path for path in paths if (lab.processed / path).exists()]
        elif shown == digests[name] and not force and state.untouched(lab, files):
            standing[name] = shown, files
        else:
            jobs[name] = lab.processed, page, scripts_to_keep(lab.processed / page.folder)
    written = {path: path for _, files in standing.values() for path in files}
    drawn, undrawn = {}, {}
    for name, outcome in mapper("draw", draw_page, jobs).items():
        if isinstance(outcome, Crash):
            undrawn[name] = outcome.reason
            continue
        written |= outcome
        if not held_open(outcome):
            drawn[name] = digests[name], list(outcome)
    untouched = frozenset(path for shown, files in standing.values() if shown != EDITED for path in files)
    return Published(written, standing | drawn, undrawn, untouched)
