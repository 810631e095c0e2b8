"""One test's folder, outside a run: for `kabelab draft` and `kabelab check`."""

import posixpath
from dataclasses import dataclass
from pathlib import Path

from kabelab.disk.lab_folder import CannotRun, LabFolder, Listing, scan
from kabelab.kinds.found_test import Test
from kabelab.sheet_files.read_sheet import read_settings
from kabelab.steps.discover.find_tests import RawFiles, note_unused, read_sheets
from kabelab.steps.discover.unused_files import is_sheet
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets import LabSettings


@dataclass(frozen=True)
class Folder:
    """A test's folder, with the lab that it lies in."""

    path: Path
    raw: Path  # the lab's raw/, or the folder itself where it is in no lab
    settings: LabSettings
    listing: Listing
    sheets: list[str]

    def tests(self) -> list[Test]:
        """Read the folder's sheets, as tests."""
        files = RawFiles(self.listing)
        tests = read_sheets(self.raw, self.sheets, files, self.settings)
        if self.raw != self.path and any(map(_lacks_a_file, tests)):
            # Only now is all of raw/ listed, which is slow on a share: the file may be in another folder.
            tests = read_sheets(self.raw, self.sheets, RawFiles(scan(self.raw)), self.settings)
        # The sheets that were not asked for are read only to know which files they use.
        others = sorted(set(filter(is_sheet, self.listing.files)) - set(self.sheets))
        note_unused([*read_sheets(self.raw, others, files, self.settings), *tests], self.listing, self.raw)
        return tests

    def own_files(self) -> list[str]:
        """Name the files that lie in the folder itself."""
        return [posixpath.basename(path) for path in self.listing.files if (self.raw / path).parent == self.path]


def _lacks_a_file(test: Test) -> bool:
    faults = [found for found in [*test.files.values(), *test.findings] if isinstance(found, Finding)]
    return any(found.code == "file_missing" for found in faults)


def open_folder(given: Path) -> Folder:
    """Open a test's folder. `given` is the folder, or one sheet in it."""
    if not given.exists():
        raise CannotRun("no_folder", path=given)
    given = Path(posixpath.normpath(given.absolute().as_posix()))
    path = given if given.is_dir() else given.parent
    raw = next((each for each in (path, *path.parents) if each.name.lower() == "raw"), path)
    settings = read_settings(LabFolder(raw.parent)) if raw.name.lower() == "raw" else LabSettings()
    prefix, inner = "".join(f"{part}/" for part in path.relative_to(raw).parts), scan(path, raw)
    listing = Listing(
        files={prefix + name: stamp for name, stamp in inner.files.items()},
        outside=[prefix + name for name in inner.outside],
        unreadable_files={prefix + name: why for name, why in inner.unreadable_files.items()},
    )
    sheets = [name for name in listing.files if is_sheet(name) and (given == path or raw / name == given)]
    return Folder(path, raw, settings, listing, sheets)
