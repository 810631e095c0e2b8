"""`kabelab building`: a spring for each wall in a building's table."""

from pathlib import Path

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import CannotRun
from kabelab.output.words import Words
from kabelab.studies.building.building_springs import building_springs
from kabelab.studies.building.output_files import blank_csv, blank_workbook
from kabelab_flows.runtime.terminal import say

_BLANKS = {".xlsx": blank_workbook, ".csv": blank_csv}


def write_blank(w: Words, path: Path) -> None:
    """Write an empty table of walls, to be filled in."""
    if path.suffix.lower() not in _BLANKS:
        raise CannotRun("building_blank_ending", path=path)
    if path.exists():
        raise CannotRun("exists", path=path)
    say(w("look_at", path=write(path, _BLANKS[path.suffix.lower()](w))))


def write_springs(w: Words, table: Path, folder: Path | None) -> None:
    """Write the springs of a table's walls, into `folder` or else beside the table."""
    building = building_springs(table)
    written = building.save(folder or table.parent, w.language)
    say(w("building_count", count=len(building.springs)))
    for found in building.findings:
        say(f"  {w.keyword(found.severity)} [{found.code}] {found.message(w.language)}")
    say(w("building_near_yield"))
    say(w("look_at", path=", ".join(map(str, written))))
