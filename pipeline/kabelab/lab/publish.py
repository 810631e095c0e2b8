"""The publish step: tables and pages. A page is drawn again only when what it shows has changed."""

import contextlib
import hashlib
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, ParamSpec

import msgspec
import numpy as np
from pydantic import BaseModel

from kabelab.lab.folder import LabFolder
from kabelab.lab.state import State, digest, source_digest
from kabelab.lab.work import Crash, Mapper
from kabelab.lab.writing import PARTIAL, write
from kabelab.report.blocks import FileContents

_EDITED = "edited"
_OURS = re.compile(r"(?:\.store/[0-9a-f]{32}\.zip|.*" + re.escape(PARTIAL) + ")")
P = ParamSpec("P")


@dataclass(frozen=True)
class Page:
    """Files that are made together."""

    folder: str
    draw: Callable[[], FileContents]
    shows: str  # a digest of all that `draw` was given
    editable: bool = False  # a draft: once a person has changed it, it is theirs


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    return value.tobytes() if isinstance(value, np.ndarray) else value.item()


def fingerprint(value: object) -> str:
    return hashlib.sha256(msgspec.msgpack.encode(value, enc_hook=_plain)).hexdigest()


def page_of(folder: str, draw: Callable[P, FileContents], *args: P.args, **kwargs: P.kwargs) -> Page:
    return Page(folder, partial(draw, *args, **kwargs), fingerprint([args, kwargs]))


@dataclass(frozen=True)
class Published:
    """Paths are relative to processed/."""

    written: dict[str, str] = field(default_factory=dict)  # each file, and where it is: beside, if it was held open
    pages: dict[str, tuple[str, list[str]]] = field(default_factory=dict)
    undrawn: dict[str, str] = field(default_factory=dict)  # page -> why


def write_files(processed: Path, files: FileContents, folder: str = "") -> dict[str, str]:
    """Each file's path, and where it was in fact written."""
    paths = {f"{folder}/{name}".lstrip("/"): content for name, content in files.items()}
    return {path: write(processed / path, content).relative_to(processed).as_posix() for path, content in paths.items()}


def held_open(written: Mapping[str, str]) -> dict[str, str]:
    """Each file that could not be replaced, and its new copy."""
    return {path: actual for path, actual in written.items() if path != actual}


def draw_page(job: tuple[Path, Page]) -> dict[str, str]:
    processed, page = job
    return write_files(processed, page.draw(), page.folder)


def was_edited(lab: LabFolder, state: State, name: str) -> bool:
    shown, files = state.pages.get(name, ("", []))
    is_there = bool(files) and all((lab.processed / path).exists() for path in files)
    return is_there and (shown == _EDITED or not state.untouched(lab, files))


def draw_pages(lab: LabFolder, pages: Mapping[str, Page], state: State, mapper: Mapper, force: bool) -> Published:
    digests = {name: digest(source_digest(), page.folder, page.shows) for name, page in pages.items()}
    standing, jobs = {}, {}
    for name, page in pages.items():
        shown, files = state.pages.get(name, ("", []))
        if page.editable and was_edited(lab, state, name):
            standing[name] = _EDITED, files
        elif shown == digests[name] and not force and state.untouched(lab, files):
            standing[name] = shown, files
        else:
            jobs[name] = lab.processed, page
    written = {path: path for _, files in standing.values() for path in files}
    drawn, undrawn = {}, {}
    for name, outcome in mapper("draw", draw_page, jobs).items():
        if isinstance(outcome, Crash):
            undrawn[name] = outcome.reason
            continue
        written |= outcome
        if not held_open(outcome):
            drawn[name] = digests[name], list(outcome)
    return Published(written, standing | drawn, undrawn)


def remove_stale(lab: LabFolder, state: State, kept: set[str]) -> None:
    """Remove what earlier runs wrote and this one did not. What a person saved in processed/ stays."""
    top = str(lab.processed)
    for folder, _, names in os.walk(top, topdown=False):
        inside = Path(folder).relative_to(top).as_posix()
        paths = [name if inside == "." else f"{inside}/{name}" for name in names]
        abandoned = re.fullmatch(r"(tests|days|sets|series|mixes)/.+", inside) and kept.isdisjoint(paths)
        for path in paths:
            if path not in kept and (abandoned or path in state.outputs or _OURS.fullmatch(path)):
                with contextlib.suppress(OSError):
                    os.unlink(f"{top}/{path}")
        if kept.isdisjoint(paths):
            with contextlib.suppress(OSError):
                os.rmdir(folder)
