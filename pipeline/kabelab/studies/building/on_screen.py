"""A building's springs as the app shows them: blank tables to take away, and the results of a filled one."""

from kabelab.output.blocks import FileContents, Note, PageBlock, PageSection, RemarkList, TableBlock, remark
from kabelab.output.words import Words
from kabelab.studies.building.building_springs import BuildingSprings, building_from_bytes
from kabelab.studies.building.columns import WITHIN
from kabelab.studies.building.output_files import blank_csv, blank_workbook, cautions, shown_cell
from kabelab.studies.building.wall_springs import SPRING_COLUMNS

MOST_SHOWN = 200  # walls, and findings: a screen with more is slow to draw
_SIZES = ("width_mm", "height_mm", "thickness_mm")  # shown as they were typed


def _cell(w: Words, name: str, value: object) -> str:
    value = shown_cell(w, name, value)
    if isinstance(value, str):
        return value
    return f"{value:g}" if name in _SIZES else w.value(name, value)


def _results(w: Words, building: BuildingSprings) -> PageSection:
    springs = building.springs
    rows = [[_cell(w, name, value) for name, value in spring.cells.items()] for spring in springs[:MOST_SHOWN]]
    blocks: list[PageBlock] = [
        RemarkList([remark(w, found) for found in building.findings[:MOST_SHOWN]]),
        TableBlock([w.heading(name, WITHIN) for name in SPRING_COLUMNS], rows, w("building_count", count=len(springs))),
    ]
    if len(springs) > MOST_SHOWN:
        blocks.append(Note(w("building_more", count=len(springs) - MOST_SHOWN)))
    return PageSection("", [*blocks, *map(Note, cautions(w)[1:])])


def blank_tables(w: Words) -> dict[str, bytes]:
    """Return a table to fill in, by its file's ending."""
    return {"xlsx": blank_workbook(w), "csv": blank_csv(w)}


def results_of(w: Words, data: bytes, name: str) -> tuple[PageSection, FileContents]:
    """Compute an uploaded table's springs, to show and to download. Raises InputError for a faulty table."""
    building = building_from_bytes(data, name)
    return _results(w, building), building.files(w)
