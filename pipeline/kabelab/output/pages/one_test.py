"""The page of one test: what every test shows, around the parts that its kind gives."""

from kabelab.figures.charts import COLOURS, RED, Chart, Series
from kabelab.inputs.records.cleaning import Trace
from kabelab.output.blocks import (
    ROOT,
    ChartList,
    FileContents,
    Note,
    PageBlock,
    PageParts,
    PageSection,
    PhotoList,
    RichText,
    TableBlock,
    ValueList,
    file_links,
    page_link,
    remark,
    remark_section,
)
from kabelab.output.csv_files import record_csv
from kabelab.output.exhibits import Exhibits, ShownPhoto
from kabelab.output.html.page_files import PageHead, page_files
from kabelab.output.pages.decided import decisions
from kabelab.output.pages.sheet_settings import settings_table
from kabelab.output.pages.views import LabView, OneTestView
from kabelab.output.words import Words

SHOWN_OF_HASH = 16  # hex digits; an issued report has them all


def trace_chart(w: Words, number: int, trace: Trace) -> Chart:
    """Draw one channel as logged and as used, with its faults marked."""
    series = [
        Series(w("as_logged"), trace.logged.x, trace.logged.y, "line", COLOURS[4]),
        Series(w("as_used"), trace.used.x, trace.used.y, "line", COLOURS[0]),
        Series(w("fault"), trace.marks.x, trace.marks.y, "hollow", RED),
    ]
    title = f"{trace.channel} ({trace.file.rpartition('/')[2]})"
    x_label = w.label("row") if trace.by_line else w("reading_number")
    y_label = f"{trace.channel} [{trace.unit or '–'}]"
    return Chart(f"trace-{number}", title, x_label, y_label, [each for each in series if len(each.x)], "count")


def _sources(w: Words, view: OneTestView) -> PageSection:
    inputs = [[path, sha[:SHOWN_OF_HASH]] for path, sha in view.inputs.items()]
    blocks: list[PageBlock] = [TableBlock([w.label("file"), "SHA-256"], inputs)]
    links = [(w("uses"), RichText(name, page_link(page, ROOT))) for name, page in view.uses.items()]
    if view.set_name and view.set_page:
        links.append((w.label("replicates"), RichText(view.set_name, page_link(view.set_page, ROOT))))
    if view.sheet and view.series_page:
        links.append((w("series_pages"), RichText(w.series(view.sheet.series), page_link(view.series_page, ROOT))))
    if links:
        blocks.append(ValueList(links))
    if view.sheet:
        blocks.append(settings_table(w, view.sheet))
    return PageSection(w("sources"), blocks)


def subtitle_of_test(w: Words, view: OneTestView) -> str:
    """Word a test's kind, date, series and folder in one line."""
    facts = [w.keyword(view.kind or ""), view.date]
    if view.sheet and view.sheet.series != "all":
        facts.append(view.sheet.series)
    return " · ".join(filter(None, [*facts, f"raw/{view.folder}"]))


def _photo_files(exhibits: Exhibits) -> dict[str, ShownPhoto]:
    return {f"photo-{number}.jpg": photo for number, photo in enumerate(exhibits.photos, 1)}


def sections_of_test(
    w: Words, view: OneTestView, parts: PageParts, exhibits: Exhibits, files: FileContents
) -> list[PageSection]:
    """Make the sections of a test's page, in order."""
    photos = _photo_files(exhibits)
    traces = [trace_chart(w, number, trace) for number, trace in enumerate(exhibits.traces, 1)]
    notes = view.sheet.notes if view.sheet else None
    decided = decisions(w, view.sheet, view.findings) if view.sheet else []
    decided_table = TableBlock([w("setting"), w.label("message")], [[what, how] for what, how in decided])
    return [
        PageSection("", [Note(notes)] if notes else []),
        file_links(files),
        remark_section(w("to_do"), [remark(w, found) for found in view.findings if found.severity != "info"]),
        PageSection(w("overrides"), [decided_table] if decided else []),
        *parts.sections,
        PageSection(w.label("photos"), [*parts.beside_photos, PhotoList(photos)] if photos else parts.beside_photos),
        PageSection(w("repairs"), [ChartList(traces)] if traces else []),
        remark_section(w("remarks"), [remark(w, found) for found in view.findings if found.severity == "info"]),
        _sources(w, view),
    ]


def draw_test(lab: LabView, view: OneTestView, parts: PageParts, exhibits: Exhibits) -> FileContents:
    """Draw a test's page, with its figures, photos and other files."""
    w = Words(lab.language)
    files = parts.files()
    if exhibits.record and view.status != "failed":
        files = {"record.csv": record_csv(exhibits.record)} | files
    sections = sections_of_test(w, view, parts, exhibits, files)
    photos = _photo_files(exhibits)
    head = PageHead(view.id, lab.name, subtitle_of_test(w, view), view.status, parts.paper_title)
    return files | {name: photo.jpeg for name, photo in photos.items()} | page_files(w, head, sections)
