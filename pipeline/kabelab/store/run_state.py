"""What the last run saw and wrote. It is only a shortcut: without it, everything is checked again."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypedDict

import kabelab
import kabelab_schemas
from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import LabFolder, Listing, Stamp, scan, stamp
from kabelab.output.opensees.edited_scripts import edited_scripts
from kabelab.output.run_history import Change, Snapshot
from kabelab_schemas.findings import Language

EDITED = "edited"  # stands for what a draft showed, once a person has changed it


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()[:32]


@cache
def source_digest() -> str:
    """Changes with any of the product's code or wording, so that an upgrade recomputes."""
    whole = hashlib.sha256()
    for package in (kabelab, kabelab_schemas):
        for path in sorted(Path(package.__path__[0]).rglob("*.*")):
            if "__pycache__" not in path.parts:
                whole.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return whole.hexdigest()[:32]


def inputs_digest(lab: LabFolder, listing: Listing) -> str:
    settings = stamp(lab.settings.stat()) if lab.settings.exists() else None
    issued = scan(lab.issued).files if lab.issued.is_dir() else {}
    return digest(source_digest(), settings, listing.files, listing.unreadable, listing.outside, issued)


def output_stamp(path: str | Path) -> Stamp | None:
    try:
        return stamp(os.stat(path))[:2]  # not the time of creation: a copy of processed/ is as good
    except OSError:
        return None


class RunReport(TypedDict):
    """What run.json says. Its lists hold ids of tests."""

    version: str
    finished: str
    language: Language
    held_open: dict[str, str]
    undrawn: dict[str, str]
    processed: list[str]
    reused: list[str]
    failed: list[str]
    warning: list[str]
    waiting: list[str]
    to_do: list[str]
    uses: dict[str, list[str]]
    changed: list[Change]
    inputs: dict[str, dict[str, str]]


@dataclass(frozen=True)
class State:
    inputs: str = ""  # empty if the run left something to try again
    hashes: dict[str, tuple[Stamp, str]] = field(default_factory=dict)  # by path in raw/
    outputs: dict[str, Stamp | None] = field(default_factory=dict)  # by path in processed/
    pages: dict[str, tuple[str, list[str]]] = field(default_factory=dict)  # what a page showed, and its files
    results: dict[str, Snapshot] = field(default_factory=dict)  # each test's main values and inputs, to tell what moved
    changes: list[Change] = field(default_factory=list)
    run: RunReport | None = None

    def untouched(self, lab: LabFolder, paths: list[str]) -> bool:
        top = str(lab.processed)
        if not all(os.path.exists(f"{top}/{path}") for path in edited_scripts(paths)):
            return False  # the edited script was taken away, so its name is free again
        return all(self.outputs.get(path) and output_stamp(f"{top}/{path}") == self.outputs[path] for path in paths)

    def _has_file_beside_a_draft(self, lab: LabFolder) -> bool:
        """A person may have saved the draft there under another name, which a run points out."""
        drafts = [lab.processed / name for name in self.pages if name.startswith("drafts/")]
        return any(len(list(folder.glob("[!.~]*.xlsx"))) > 1 for folder in drafts)

    def is_idle(self, lab: LabFolder, listing: Listing) -> bool:
        if self._has_file_beside_a_draft(lab):
            return False
        return self.inputs == inputs_digest(lab, listing) and self.untouched(lab, list(self.outputs))

    def save(self, lab: LabFolder) -> None:
        body = json.dumps(vars(self)).encode()
        write(
            lab.store / "state.json",
            b'{"sha256": "%s",\n"state": %s}' % (hashlib.sha256(body).hexdigest().encode(), body),
        )


def load_state(lab: LabFolder) -> State:
    try:
        head, body = (lab.store / "state.json").read_bytes()[:-1].split(b',\n"state": ', 1)
        return State(**json.loads(body)) if hashlib.sha256(body).hexdigest().encode() in head else State()
    except (OSError, ValueError, TypeError):
        return State()


def write_run(lab: LabFolder, run: RunReport) -> None:
    write(lab.processed / "run.json", json.dumps(run, ensure_ascii=False, indent=1).encode(errors="replace"))
