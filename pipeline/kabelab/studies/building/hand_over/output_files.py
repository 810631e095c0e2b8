"""The files that hand a building over: its walls' springs and its storeys' curves, for Excel, OpenSees and paper."""

import datetime
from collections.abc import Callable, Sequence
from functools import partial

from kabelab.disk.lab_folder import safe_name
from kabelab.methods.springs.commands import ScriptMaterial
from kabelab.methods.storey.summing import DRIFTS_RAD
from kabelab.output.blocks import Note, PageBlock, PageSection, ValueList
from kabelab.output.opensees.edited_scripts import sealed
from kabelab.output.opensees.scripts import material_scripts
from kabelab.output.opensees.skeleton_springs import corners, skeleton_material
from kabelab.output.pdf.report import Chapter, Edition, PaperReport
from kabelab.output.pdf.typeset import report_pdf
from kabelab.output.words import Words
from kabelab.studies.building.hand_over import sections
from kabelab.studies.building.hand_over.storey_tables import load_tables, place_title, share_table
from kabelab.studies.building.hand_over.worksheets import springs_workbook, storeys_workbook
from kabelab.studies.building.house import House
from kabelab_schemas.sheets.report import ReportDetails

FileMakers = dict[str, Callable[[], bytes]]  # by the file's name. A screen makes only the one that is asked for


def _script(name: str, about: Sequence[str], materials: Sequence[ScriptMaterial]) -> bytes:
    return sealed(material_scripts(name.rpartition(".")[0], about, materials)[name])


def _walls_script(w: Words, house: House, name: str) -> bytes:
    bilinear = []
    whole = []
    for spring in house.springs:
        title = spring.wall.title
        origin = " / ".join(filter(None, sections.origin_cells(w, spring)))
        comments = [f"{title}: {w('building_bilinear')}", origin, *sections.about_wall(w, spring)]
        bilinear.append(skeleton_material(*corners(spring.bilinear.x, spring.bilinear.y), comments, in_mm=True))
        x, load = spring.curve.x[1:], spring.curve.y[1:]
        if spring.sourced.source.of:  # a model's or a test's curve has more points than OpenSees takes
            x, load = corners(spring.curve.x, spring.curve.y)
        whole.append(skeleton_material(x, load, [f"{title}: {w('building_curve')}"], in_mm=True))
    return _script(name, [*sections.cautions(w), w("building_tags", count=len(house.springs))], bilinear + whole)


def _storeys_script(w: Words, house: House, name: str) -> bytes:
    materials = []
    for storey in house.storeys:
        curve = storey.loads.curve
        if curve.y.any():  # a spring that carries nothing would only stop a solver
            comment = w("building_storey_spring", place=place_title(w, storey.place), height=storey.height_mm)
            drift, load = corners(curve.x, curve.y, exact_at=DRIFTS_RAD)
            materials.append(skeleton_material(drift * storey.height_mm, load, [comment], in_mm=True))
    warnings = sections.messages(w, house.findings)
    return _script(name, [w("building_storey_materials"), *sections.storey_cautions(w), *warnings], materials)


def _figure(w: Words, houses: Sequence[House]) -> bytes:
    from kabelab.figures.drawing import figure_file  # matplotlib is slow to import

    return figure_file(sections.whole_chart(w, houses), "svg", "two_columns")


def _chapters(w: Words, house: House, is_compared: bool) -> list[Chapter]:
    contents: dict[str, list[PageBlock]] = {
        w("building_storeys"): sections.storey_blocks(w, house),
        w("paper_warnings"): sections.remarks_of(w, house.findings, "warning") or [Note(w("paper_no_warnings"))],
        w("building_walls"): [sections.size_table(w, house.springs), *sections.origin_tables(w, house, house.springs)],
        w("building_worksheet_shares").capitalize(): [share_table(w, storey).block() for storey in house.storeys],
        w("remarks"): sections.remarks_of(w, house.findings, "info"),
    }
    prefix = f"{house.name}: " if is_compared else ""
    return [Chapter(prefix + title, [PageSection("", blocks)]) for title, blocks in contents.items() if blocks]


def _pdf(w: Words, houses: Sequence[House]) -> bytes:
    first = houses[0]
    chapters = [Chapter(w("building_how"), [PageSection("", list(map(Note, sections.storey_cautions(w))))])]
    if len(houses) > 1:
        chapters.append(Chapter(w("building_comparison"), [PageSection("", sections.comparison_blocks(w, *houses))]))
    for house in houses:
        chapters += _chapters(w, house, len(houses) > 1)
    warnings = [each for house in houses for each in sections.messages(w, house.findings)]
    verdict = w("paper_warning_count", count=len(warnings)) if warnings else w("paper_no_warnings")
    now = datetime.datetime.now().astimezone()
    facts = [(w("building_table"), house.file) for house in houses] + [(w("building_date"), f"{now:%Y-%m-%d}")]
    report = PaperReport(
        title=w("building_storeys"),
        subtitle=w("building_subtitle"),
        name=first.name,
        lab=first.lab_name,
        address="",
        details=ReportDetails(),
        edition=Edition(1, now, is_draft=False),
        facts=ValueList(facts),
        conclusion=[load_tables(w, first)[0].block(), Note(verdict)],
        chapters=chapters,
        own_words=dict(conclusion=w("building_result"), scope=w("building_storeys_scope"), operator=w("building_by")),
    )
    return report_pdf(w, report)


def file_makers(w: Words, house: House, other: House | None = None) -> FileMakers:
    """Return the way to make each of a building's files. Those of its storeys also show `other`, if there is one."""
    houses = [house, other] if other else [house]
    springs = safe_name(f"{house.name}_springs")
    storeys = safe_name(f"{house.name}_storeys")
    makers: FileMakers = {f"{springs}.xlsx": partial(springs_workbook, w, house)}
    makers |= {name: partial(_walls_script, w, house, name) for name in (f"{springs}.py", f"{springs}.tcl")}
    if house.storeys:
        makers[f"{storeys}.xlsx"] = partial(storeys_workbook, w, house, other)
        makers[f"{storeys}.pdf"] = partial(_pdf, w, houses)
        makers[f"{storeys}.svg"] = partial(_figure, w, houses)
        makers |= {name: partial(_storeys_script, w, house, name) for name in (f"{storeys}.py", f"{storeys}.tcl")}
    return makers
