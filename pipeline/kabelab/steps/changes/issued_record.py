"""The records of issued reports. Each is written once, and read by every later run."""

import datetime
import json
import posixpath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

import msgspec

from kabelab.disk.lab_folder import LabFolder
from kabelab.output.pages.changed_values import is_estimate
from kabelab.output.run_history import SET, Identity
from kabelab.steps.discover.unused_files import is_sheet, sheet_name

FORMAT = 3  # of issued.json. Every later release must go on reading this, and formats 1 and 2
PDF = "report.pdf"
MANIFEST = "issued.json"


@dataclass(frozen=True, kw_only=True)
class IssuedRecord:
    """What issued.json says. Format 1 has only the keys with no default."""

    format: int
    id: str
    issued: datetime.datetime
    version: str
    values: dict[str, float]  # the numbers that the report prints. In format 1, a test's estimates as well
    inputs: dict[str, str]  # the SHA-256 of every file that it rests on
    number: str = ""
    language: str = ""
    results: dict[str, Identity] = field(default_factory=dict)  # the test, or the set and its members
    # The rest are new in format 3.
    wording: str = ""  # a fingerprint of the lab's name and address and of the report's details
    replaces: str = ""  # the folder of the revision before
    reason: str = ""  # for this revision, as a person typed it

    def as_json(self) -> bytes:
        """Encode the record as issued.json."""
        return json.dumps(msgspec.to_builtins(self), ensure_ascii=False, indent=1).encode()

    def printed(self) -> Mapping[str, Identity]:
        """Return the numbers on the report, by the test or set that they are of."""
        if self.results:
            return self.results
        is_rating = "p0_kn" in self.values  # such a report printed no estimates
        values = {name: value for name, value in self.values.items() if not (is_rating and is_estimate(name))}
        own = Identity(values=values, inputs=self.inputs, uses=[])
        name = self.id.partition("@")[0]
        sheets = [path for path in self.inputs if is_sheet(path)]
        named = [path for path in sheets if name == (sheet_name(path) or PurePosixPath(path).parent.name)]
        if len(named or sheets) == 1 and not self.id.startswith(SET):
            own["file"] = (named or sheets)[0]
        return {self.id: own}


@dataclass(frozen=True)
class IssuedCopy:
    """One folder under issued/: one revision of a report, in one language."""

    folder: str  # within the lab
    revision: int
    record: IssuedRecord
    has_lost_pdf: bool
    is_removed: bool = False  # the whole folder, so that only the register knows of it

    @property
    def shelf(self) -> str:
        """The folder that it shares with other revisions."""
        return posixpath.dirname(self.folder)


def _has_lost_pdf(folder: Path, record: IssuedRecord) -> bool:
    try:
        return record.format > 1 and (folder / PDF).stat().st_size == 0  # format 1 had no PDF
    except OSError:
        return True


def _records_under(top: Path) -> Iterator[tuple[str, int, IssuedRecord | None]]:
    """Give each report's folder, as it is called under issued/, its revision, and its record unless that is damaged."""
    for path in sorted(top.glob("*/[0-9]*-*")):
        number = path.name.partition("-")[0]
        if not (number.isdecimal() and path.is_dir()):
            continue
        try:
            record = msgspec.json.decode((path / MANIFEST).read_bytes(), type=IssuedRecord)
        except (OSError, msgspec.DecodeError):
            record = None
        yield path.relative_to(top.parent).as_posix(), int(number), record


def issued_copies(lab: LabFolder) -> tuple[list[IssuedCopy], dict[str, int]]:
    """Read every record, the oldest revision first. Also return the revision of each folder whose record is damaged."""
    copies = []
    damaged = {}
    for folder, revision, record in _records_under(lab.issued):
        if record is None:
            damaged[folder] = revision
        else:
            copies.append(IssuedCopy(folder, revision, record, _has_lost_pdf(lab.root / folder, record)))
    present = [each.record for each in copies]  # a folder that was only renamed is among them
    for folder, revision, record in _records_under(lab.register):
        if record and not (lab.root / folder).is_dir() and record not in present:
            copies.append(IssuedCopy(folder, revision, record, has_lost_pdf=True, is_removed=True))
    return sorted(copies, key=lambda each: (each.revision, each.record.issued.timestamp())), damaged
