"""Set a report on A4 with Typst. All text goes to report.typ as data, so none of it can be read as markup."""

import json
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Final

import kabelab
from kabelab.figures.charts import Chart
from kabelab.figures.font import FONT
from kabelab.figures.sizes import LAYOUTS, FigureLayout
from kabelab.output.blocks import (
    ChartList,
    FileContents,
    Note,
    PageBlock,
    PhotoList,
    Remark,
    RemarkList,
    TableBlock,
    ValueList,
)
from kabelab.output.exhibits import ShownPhoto
from kabelab.output.overlays import overlay_key, overlay_svg, overlay_values
from kabelab.output.pdf.facts import report_label
from kabelab.output.pdf.report import Chapter, PaperReport
from kabelab.output.pdf.tables import PaperTable, are_mostly_numbers, cell_text, fitted
from kabelab.output.pdf.text import LATIN_FONT, printable, printable_svg, runs, width
from kabelab.output.words import Words

TEMPLATE = Path(__file__).with_name("report.typ")
ARCHIVAL: Final = "a-2u"  # PDF/A-2u, the first part of ISO 19005 to allow transparency, with all text searchable
# With its legend and caption this is a third of a page high, so no more than that stays empty where it does not fit.
ACROSS_THE_PAGE = replace(LAYOUTS["two_columns"], plot_height=2.2)
SHORT_VALUE = 22  # half-width characters. A list of such values, mostly numbers, is set in two columns
LONGEST_IN_HEADER = 48  # characters of the report's number, or of the lab's name
LINES_ACROSS_PHOTO = 400  # a line over a photo is this much thinner than the photo is long
_HASH = re.compile(r"[0-9a-f]{64}")
Data = dict[str, object]  # one thing for the template to set. Its "kind" names the function there


def _table(table: PaperTable, caption: str) -> Data:
    return dict(
        kind="table",
        caption=runs(caption) if caption else None,
        headings=[runs(text) for text in table.headings],
        rows=[[runs(text) for text in row] for row in table.rows],
        widths=table.widths(),
        numeric=[table.is_numeric(at) for at in table.places],
        marked=table.marked,
    )


def _hashes(block: TableBlock) -> Data:
    rows = [[runs(cell_text(path)), cell_text(sha)] for path, sha in block.rows]
    return dict(kind="hashes", headings=list(block.headings), rows=rows)


def _values(block: ValueList) -> Data:
    texts = [cell_text(value) for _, value in block.pairs]
    are_short = all(width(text) <= SHORT_VALUE for text in texts)
    kind = "values" if are_short and len(texts) > 2 and are_mostly_numbers(texts) else "facts"
    if block.headline:
        kind = "headline"
    return dict(kind=kind, pairs=[[runs(label), runs(cell_text(value))] for label, value in block.pairs])


def _overlay_file(w: Words, photo: ShownPhoto) -> bytes:
    """Make a photo's overlay as an SVG file. Line widths are set here, since Typst scales them with the picture."""
    across, down = photo.size
    line = max(photo.size) / LINES_ACROSS_PHOTO
    widths = {"path": line, ".pen-measure, .pen-jump": 2 * line, ".pen-field": line / 2}
    style = "<style>" + " ".join(f"{pens} {{stroke-width: {width:g}}}" for pens, width in widths.items()) + "</style>"
    frame = f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {across} {down}"'
    return f"<svg {frame}>{style}{overlay_svg(w, photo)}</svg>".encode()


@dataclass
class _Typesetting:
    """Turns blocks into data, and collects the pictures that the data names."""

    w: Words
    files: FileContents = field(default_factory=dict)

    def _file(self, suffix: str, content: bytes) -> str:
        name = f"{len(self.files)}.{suffix}"
        self.files[name] = content
        return name

    def _chart(self, chart: Chart, size: FigureLayout) -> Data:
        from kabelab.figures.drawing import figure_file  # matplotlib is slow to import

        return dict(file=self._file("svg", printable_svg(figure_file(chart, "svg", size))), caption=runs(chart.title))

    def _charts(self, charts: Sequence[Chart]) -> list[Data]:
        """Set the first chart across the page, and the rest in pairs. One that would be left alone is wide too."""
        wide = 1 if len(charts) % 2 else 2
        rows = [[self._chart(chart, ACROSS_THE_PAGE)] for chart in charts[:wide]]
        for at in range(wide, len(charts), 2):
            rows.append([self._chart(chart, LAYOUTS["one_column"]) for chart in charts[at : at + 2]])
        return [dict(kind="charts", charts=row) for row in rows]

    def _photo(self, photo: ShownPhoto) -> Data:
        stage = self.w.keyword(photo.overlay.title)
        is_measured = photo.overlay.kind != "picture"
        source = f"{photo.name} ({stage})" if stage else photo.name
        lines = (
            [source, overlay_values(self.w, photo.overlay)]
            if photo.caption
            else [overlay_values(self.w, photo.overlay)]
        )
        return dict(
            file=self._file("jpg", photo.jpeg),
            overlay=self._file("svg", _overlay_file(self.w, photo)) if is_measured else None,
            aspect=photo.size[0] / photo.size[1],
            caption=runs(photo.caption or source),
            below=[runs(line) for line in lines if line],
        )

    def _photos(self, block: PhotoList) -> list[Data]:
        photos = list(block.photos.values())
        texts = dict.fromkeys(overlay_key(self.w, photo.overlay) for photo in photos if overlay_svg(self.w, photo))
        keys: list[Data] = [dict(kind="note", text=runs(text)) for text in texts]
        return [dict(kind="photos", photos=[self._photo(photo) for photo in photos]), *keys]

    def _remark(self, remark: Remark) -> Data:
        accepted = self.w("accepted", reason=remark.accepted) if remark.accepted else ""
        test = remark.test.text if remark.test else ""
        return dict(test=runs(test), message=runs(remark.message), accepted=runs(accepted))

    def block(self, block: PageBlock) -> list[Data]:
        if isinstance(block, Note):
            return [dict(kind="note", text=runs(block.text))]
        if isinstance(block, ValueList):
            return [_values(block)]
        if isinstance(block, TableBlock) and _HASH.fullmatch(cell_text(block.rows[0][-1])) and len(block.headings) == 2:
            return [_hashes(block)]
        if isinstance(block, TableBlock):
            return [_table(strip, block.caption if at == 0 else "") for at, strip in enumerate(fitted(block))]
        if isinstance(block, ChartList):
            return self._charts(block.charts)
        if isinstance(block, RemarkList):
            return [dict(kind="remarks", remarks=[self._remark(remark) for remark in block.remarks])]
        return self._photos(block) if isinstance(block, PhotoList) else []

    def blocks(self, blocks: Sequence[PageBlock]) -> list[Data]:
        return [data for block in blocks for data in self.block(block)]

    def chapter(self, chapter: Chapter) -> Data:
        sections = [dict(title=runs(each.title), blocks=self.blocks(each.blocks)) for each in chapter.sections]
        return dict(title=runs(chapter.title), sections=sections)


def _in_header(text: str) -> str:
    line = " ".join(printable(text).split())
    return line if len(line) <= LONGEST_IN_HEADER else line[: LONGEST_IN_HEADER - 1] + "…"


def _document(w: Words, report: PaperReport, setting: _Typesetting) -> Data:
    edition = report.edition
    roles = {"operator": report.details.operator, "approver": report.details.approver}
    words = (
        "number",
        "revision",
        "conclusion",
        "contents",
        "figure",
        "photo",
        "signature",
        "signed_on",
        "end",
        "scope",
    )
    return dict(
        language=w.language,
        words={name: report.own_words.get(name) or w(f"paper_{name}") for name in words},
        page=w("paper_page", n="{n}", count="{count}"),
        draft=w("paper_draft") if edition.is_draft else None,
        title=report.title,
        subtitle=runs(report.subtitle),
        lab=runs(report.lab),
        address=runs(report.address),
        number=runs(report.number),
        revision=str(edition.revision),
        header=w("paper_number_revision", number=_in_header(report.number), revision=edition.revision),
        footer=" · ".join(filter(None, [_in_header(report.lab), f"kabelab {kabelab.__version__}"])),
        facts=[[runs(label), runs(cell_text(value))] for label, value in report.facts.pairs],
        conclusion=setting.blocks(report.conclusion),
        signers=[
            [report.own_words.get(role) or report_label(w, role), runs(name or "")] for role, name in roles.items()
        ],
        chapters=[setting.chapter(chapter) for chapter in report.chapters],
    )


def report_pdf(w: Words, report: PaperReport) -> bytes:
    """Typeset a report as PDF/A. Only the dependencies' fonts are used, so it is the same on every machine."""
    import typst

    setting = _Typesetting(w)
    document = json.dumps(_document(w, report, setting)).encode()
    files = setting.files | {"report.json": document, TEMPLATE.name: TEMPLATE.read_bytes()}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        return typst.compile(
            Path(folder, TEMPLATE.name),
            font_paths=[FONT.parent, LATIN_FONT.parent],
            ignore_system_fonts=True,
            pdf_standards=ARCHIVAL,
            timestamp=int(report.edition.time.timestamp()),
        )
