"""`kabelab building`: a spring for each wall in a building's table, and a curve for each storey."""

from pathlib import Path

from kabelab.api.building import sources_in
from kabelab.api.lab import Lab
from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.output.words import Words
from kabelab.sheet_files.read_sheet import read_settings
from kabelab.studies.building.building_springs import BuildingSprings, table_from
from kabelab.studies.building.curves.lab_sources import LabSources
from kabelab.studies.building.hand_over.sections import gathered
from kabelab.studies.building.hand_over.storey_tables import StoreyTable, comparison_table, load_tables
from kabelab.studies.building.hand_over.worksheets import blank_table
from kabelab.studies.building.house import house_of
from kabelab_flows.runtime.terminal import say

_NAMING_THE_LAB = {"soil", "test", "calibrate_on"}


def _sources(lab: Path | None, table: Path) -> LabSources:
    """Open the lab that was named, or else the one that holds the table, if any does."""
    lab = lab or next((each for each in table.absolute().parents if LabFolder(each).settings.is_file()), None)
    if lab is None:
        return LabSources()
    LabFolder(lab).require_raw()
    read_settings(LabFolder(lab))  # so that its faults are told in the command's language
    return sources_in(Lab(lab))


def write_blank(w: Words, path: Path, lab: Path | None) -> None:
    """Write an empty table of walls, to be filled in. A workbook lists the lab's soils and tests."""
    ending = path.suffix.lower().removeprefix(".")
    if ending not in ("xlsx", "csv"):
        raise CannotRun("building_blank_ending", path=path)
    if path.exists():
        raise CannotRun("exists", path=path)
    blank = blank_table(w, _sources(lab, path).choices if ending == "xlsx" else {}, ending)
    say(w("look_at", path=write(path, blank)))


def _say_table(table: StoreyTable) -> None:
    block = table.block()
    say(block.caption)
    for row in (block.headings, *block.rows):
        say("  " + "\t".join(map(str, row)))


def write_springs(w: Words, path: Path, folder: Path | None, lab: Path | None, compared: Path | None) -> None:
    """Write a table's springs and storeys, into `folder` or else beside the table."""
    tables = [table_from(each) for each in (path, compared) if each]
    needs_lab = lab or any(wall.words.keys() & _NAMING_THE_LAB for table in tables for wall in table.walls)
    sources = _sources(lab, path) if needs_lab else LabSources()
    houses = [house_of(table, sources) for table in tables]
    other = BuildingSprings(houses[1]) if compared else None
    written = BuildingSprings(houses[0]).save(folder or path.parent, w.language, other)
    for house in houses:
        say(w("building_count", count=len(house.springs)))
        for found in gathered(house.findings):
            if found.code != "estimate_note":  # the PDF has those
                say(f"  {w.keyword(found.severity)} [{found.code}] {found.message(w.language)}")
        for table in load_tables(w, house) if house.storeys else ():
            _say_table(table)
    if other and houses[0].storeys:
        _say_table(comparison_table(w, *houses))
    say(w("building_near_yield"))
    say(w("look_at", path=", ".join(map(str, written))))
