"""`kabelab check`: the same reduction as a run's, for one folder, writing nothing."""

from pathlib import Path

from kabelab.disk.lab_folder import readable
from kabelab.kinds.linked_test import LinkedTest
from kabelab.output.blocks import values_of
from kabelab.output.words import Words
from kabelab.sheet_files.read_sheet import holds_a_sheet
from kabelab.steps.discover.one_folder import open_folder
from kabelab.steps.discover.unused_files import misnamed_sheet
from kabelab.steps.reduce.reduction import reduce_test
from kabelab_flows.runtime.terminal import say
from kabelab_schemas.results.springs import SPRING_FITS
from kabelab_schemas.results.wall import CRACKS, CrackRow
from kabelab_schemas.sheets.wall.sheet import WallSheet


def _say_values(w: Words, row: object, names: tuple[str, ...], table: str) -> None:
    for label, value in values_of(w, row, names, table).pairs:
        say(f"  {label}: {value}")


def _say_cracks(w: Words, row: CrackRow) -> None:
    _say_values(w, row, ("photo", "total_length_mm"), CRACKS.name)
    if row.h_prime_mm is not None:
        sign = "≥ " if row.h_prime_lower_bound else ""
        say(f"  {w.label('h_prime_mm', CRACKS.name)}: {sign}{w.with_unit('h_prime_mm', row.h_prime_mm)}")


def _say_test(w: Words, checked: LinkedTest) -> None:
    say(f"{readable(checked.test.name)}: {w.keyword(checked.status)}")
    for found in checked.findings:
        say(f"  {w.keyword(found.severity)} [{found.code}] {found.message(w.language)}")
    if checked.kind and checked.values:
        _say_values(w, checked.values, checked.kind.checked, checked.kind.tables[0].name)
    for each in checked.rows:
        for row in each.rows if each.table is CRACKS else []:
            _say_cracks(w, row)
        for row in each.rows if each.table is SPRING_FITS else []:
            _say_values(w, row, tuple(SPRING_FITS.names), SPRING_FITS.name)
    if isinstance(checked.test.sheet, WallSheet) and checked.test.sheet.bare_frame:
        say("  " + w("before_bare_frame"))


def check(w: Words, path: Path) -> bool:
    """Print each test's findings and main values. Return whether none failed."""
    folder = open_folder(path)
    if not folder.sheets:
        for name in folder.own_files():
            if holds_a_sheet(folder.path / name):
                say(misnamed_sheet(name).message(w.language))
        say(w("no_sheet_here", path=path))
    passed = True
    for test in folder.tests():
        checked = LinkedTest.of(test, reduce_test(test, folder.raw)).decided()
        _say_test(w, checked)
        passed &= checked.status != "failed"
    return passed
