"""A test as the discover step finds it in `raw/`: its sheet, its files and its id."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from kabelab.disk.lab_folder import Stamp, readable
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.common import Sheet

KnownSheet = tuple[Stamp, dict[str, Any]]  # what a sound sheet said, as plain JSON values, when its file had this stamp
KnownSheets = Mapping[str, KnownSheet]  # by path


@dataclass
class Test:
    """One test's sheet and files, or a folder that waits for a sheet. Paths are relative to `raw/`."""

    name: str
    folder: str
    date: str | None
    sheet_file: str | None = None
    kind: str | None = None
    sheet: Sheet | None = None
    sheet_print: str = ""  # a fingerprint of the sheet, with the lab's defaults
    known: KnownSheet | None = None
    typed_id: bool = False
    replicates: str | None = None
    id: str = ""
    files: dict[str, str | Finding] = field(default_factory=dict)  # as typed -> its path, or why there is none
    findings: list[Finding] = field(default_factory=list)  # why it cannot be reduced
    remarks: list[Finding] = field(default_factory=list)  # on its date, its folder and its decisions; they stop nothing

    @property
    def identity(self) -> list[str | None]:
        """The values that name the test and describe it, for a fingerprint."""
        return [self.id, self.name, self.date, self.kind, readable(self.folder), self.sheet_print]

    @property
    def lasting_name(self) -> str:
        """The name by which another sheet goes on meaning this test, though an earlier one of its name arrives."""
        return f"{self.name}@{self.date}" if self.date and self.id == self.name else self.id

    @property
    def paths(self) -> list[str]:
        """The paths of its sheet and of the files that were found, sorted."""
        return sorted({path for path in [self.sheet_file, *self.files.values()] if isinstance(path, str)})
