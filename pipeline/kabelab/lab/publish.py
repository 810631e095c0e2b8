"""The publish step: tables and pages. A page is drawn again only when what it shows has changed."""

import contextlib
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kabelab.lab import store
from kabelab.lab.folder import LabFolder
from kabelab.lab.state import State, digest, source_digest
from kabelab.lab.work import Crash, Mapper
from kabelab.lab.writing import PARTIAL, write
from kabelab.report.html import Files

_EDITED = "edited"
_OURS = re.compile(r"(?:\.store/[0-9a-f]{32}\.zip|.*" + re.escape(PARTIAL) + ")")


@dataclass(frozen=True)
class Page:
    """Files that are made together, by a function of `kabelab.report`, from plain data and perhaps a stored test."""

    folder: str
    draw: Callable[..., Files]
    view: dict[str, Any]
    entry: str | None = None
    payload: Any = None  # too large to take a digest of, so the view must stand for it
    editable: bool = False  # a draft: once a person has changed it, it is theirs


@dataclass
class Published:
    """Paths are relative to processed/."""

    files: list[str] = field(default_factory=list)
    held_open: dict[str, str] = field(default_factory=dict)  # a file that could not be replaced -> its new copy
    pages: dict[str, tuple[str, list[str]]] = field(default_factory=dict)
    undrawn: dict[str, str] = field(default_factory=dict)  # page -> why

    def add(self, written: dict[str, str]) -> None:
        self.files += {*written, *written.values()}
        self.held_open |= {path: actual for path, actual in written.items() if path != actual}


def write_files(processed: Path, files: Files, folder: str = "") -> dict[str, str]:
    """Each file's path, and where it was in fact written."""
    paths = {f"{folder}/{name}".lstrip("/"): content for name, content in files.items()}
    return {path: write(processed / path, content).relative_to(processed).as_posix() for path, content in paths.items()}


def draw_page(job: tuple[Path, Page]) -> dict[str, str]:
    processed, page = job
    if page.entry is None:
        files = page.draw(page.view) if page.payload is None else page.draw(page.view, page.payload)
        return write_files(processed, files, page.folder)
    reduced = store.load(processed / page.entry, whole=True)
    if reduced is None:
        (processed / page.entry).unlink(missing_ok=True)
        raise ValueError("the stored result was damaged")
    return write_files(processed, page.draw(page.view, reduced), page.folder)


def draw_pages(
    lab: LabFolder, pages: dict[str, Page], state: State, mapper: Mapper, force: bool, published: Published
) -> None:
    digests, jobs = (
        {name: digest(source_digest(), page.folder, page.view, page.entry) for name, page in pages.items()},
        {},
    )
    for name, page in pages.items():
        shown, files = state.pages.get(name, ("", []))
        present = files and all((lab.processed / path).exists() for path in files) if page.editable else False
        if present and (shown == _EDITED or not state.untouched(lab, files)):
            published.pages[name] = _EDITED, files
            published.files += files
        elif shown == digests[name] and not force and state.untouched(lab, files):
            published.pages[name] = shown, files
            published.files += files
        else:
            jobs[name] = lab.processed, page
    for name, written in mapper("draw", draw_page, jobs).items():
        if isinstance(written, Crash):
            published.undrawn[name] = written.reason
            continue
        published.add(written)
        if published.held_open.keys().isdisjoint(written):
            published.pages[name] = digests[name], list(written)


def remove_stale(lab: LabFolder, state: State, kept: set[str]) -> None:
    """Remove what earlier runs wrote and this one did not. What a person saved in processed/ stays."""
    top = str(lab.processed)
    for folder, _, names in os.walk(top, topdown=False):
        inside = Path(folder).relative_to(top).as_posix()
        paths = [name if inside == "." else f"{inside}/{name}" for name in names]
        abandoned = re.fullmatch(r"(tests|days|sets|mixes)/.+", inside) and kept.isdisjoint(paths)
        for path in paths:
            if path not in kept and (abandoned or path in state.outputs or _OURS.fullmatch(path)):
                with contextlib.suppress(OSError):
                    os.unlink(f"{top}/{path}")
        if kept.isdisjoint(paths):
            with contextlib.suppress(OSError):
                os.rmdir(folder)
