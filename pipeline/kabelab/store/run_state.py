"""What the last run saw and wrote. It is only a shortcut: without it, everything is checked again."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TypedDict

import msgspec

import kabelab_schemas
from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import LabFolder, Listing, Stamp, scan, stamp
from kabelab.fingerprint import fingerprint, source_fingerprint
from kabelab.output.opensees.edited_scripts import edited_scripts
from kabelab.output.run_history import Change, Snapshot
from kabelab_schemas.findings import Language

EDITED = "edited"  # stands for what a draft showed, once a person has changed it


@cache
def product_fingerprint() -> str:
    """Return a fingerprint of all the product's code and wording, so that an upgrade recomputes."""
    schemas = Path(kabelab_schemas.__path__[0])
    return fingerprint([source_fingerprint("**/*.*"), source_fingerprint("**/*.*", top=schemas)])


def inputs_fingerprint(lab: LabFolder, listing: Listing) -> str:
    """Return a fingerprint of all that a run reads, from the files' stamps alone."""
    settings = stamp(lab.settings.stat()) if lab.settings.exists() else None
    issued = [scan(folder).files for folder in (lab.issued, lab.register) if folder.is_dir()]
    return fingerprint(
        ascii([product_fingerprint(), settings, listing.files, listing.unreadable, listing.outside, issued])
    )


def output_stamp(path: str | Path) -> Stamp | None:
    """Return a file's size and time of change, or None if it is not there."""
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


class _StateFile(msgspec.Struct):
    """state.json. The checksum shows damage that is still valid JSON."""

    sha256: str
    state: msgspec.Raw


@dataclass(frozen=True)
class RunState:
    """The stamps of what the last run read and wrote, and the results that it gave."""

    inputs: str = ""  # empty if the run left something to try again
    hashes: dict[str, tuple[Stamp, str]] = field(default_factory=dict)  # by path in raw/, as `ascii` spells it
    outputs: dict[str, Stamp | None] = field(default_factory=dict)  # by path in processed/
    pages: dict[str, tuple[str, list[str]]] = field(default_factory=dict)  # what a page showed, and its files
    results: dict[str, Snapshot] = field(default_factory=dict)  # each test's main values and inputs, to tell what moved
    changes: list[Change] = field(default_factory=list)
    run: RunReport | None = None
    slow_work: dict[str, list[str]] = field(default_factory=dict)  # by sheet: its fits and measurements in the store

    def untouched(self, lab: LabFolder, paths: list[str]) -> bool:
        """Tell whether these files of processed/ are all as the run left them."""
        top = str(lab.processed)
        if not all(os.path.exists(f"{top}/{path}") for path in edited_scripts(paths)):
            return False  # the edited script was taken away, so its name is free again
        return all(self.outputs.get(path) and output_stamp(f"{top}/{path}") == self.outputs[path] for path in paths)

    def _has_file_beside_a_draft(self, lab: LabFolder) -> bool:
        """Tell whether a person saved a draft in its folder under another name, which a run points out."""
        drafts = [lab.processed / name for name in self.pages if name.startswith("drafts/")]
        return any(len(list(folder.glob("[!.~]*.xlsx"))) > 1 for folder in drafts)

    def is_idle(self, lab: LabFolder, listing: Listing) -> bool:
        """Tell whether a run would have nothing to do."""
        if self._has_file_beside_a_draft(lab):
            return False
        return self.inputs == inputs_fingerprint(lab, listing) and self.untouched(lab, list(self.outputs))

    def save(self, lab: LabFolder) -> None:
        """Write state.json."""
        body = msgspec.json.encode(self, enc_hook=float)  # for numpy's numbers
        file = _StateFile(hashlib.sha256(body).hexdigest(), msgspec.Raw(body))
        write(lab.store / "state.json", msgspec.json.encode(file))


def load_state(lab: LabFolder) -> RunState:
    """Read state.json. The state is empty if that is absent or damaged."""
    try:
        file = msgspec.json.decode((lab.store / "state.json").read_bytes(), type=_StateFile)
        is_whole = hashlib.sha256(file.state).hexdigest() == file.sha256
        return RunState(**msgspec.json.decode(file.state)) if is_whole else RunState()
    except (OSError, ValueError, TypeError, msgspec.MsgspecError):
        return RunState()


def write_run(lab: LabFolder, run: RunReport) -> None:
    """Write run.json."""
    write(lab.processed / "run.json", json.dumps(run, ensure_ascii=False, indent=1).encode(errors="replace"))
