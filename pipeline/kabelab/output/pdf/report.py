"""Put a report together from the sections of its tests' pages. `typeset` then sets it on paper."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from kabelab.output.blocks import (
    ChartList,
    LinkList,
    Note,
    PageBlock,
    PageParts,
    PageSection,
    PhotoList,
    Remark,
    RemarkList,
    RichText,
    TableBlock,
    ValueList,
)
from kabelab.output.exhibits import Exhibits, ShownPhoto
from kabelab.output.pages.decided import acceptance, overruled
from kabelab.output.pages.one_set import remarks_of
from kabelab.output.pages.one_test import trace_chart
from kabelab.output.pages.views import OneTestView
from kabelab.output.pdf.facts import details_of, method_sections, report_label, specimen_sections
from kabelab.output.words import Words, wording
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.report import ReportDetails

LONGEST_LINE_OF_IDS = 70  # characters. Longer ids have a line each
_OF_THE_SPRING = ("steep_start", "with_frame", "spring_untested", "no_spring")  # which a report does not show


@dataclass(frozen=True)
class ReportedTest:
    """One test's content for a report."""

    view: OneTestView
    parts: PageParts
    exhibits: Exhibits
    values: object  # its main row. None for a wall that is only estimated
    is_lower_bound: bool


@dataclass(frozen=True)
class ReportedSet:
    """A set's own content for a report."""

    parts: PageParts  # the first of its sections is the rating
    columns: Sequence[str]  # of its members' rows


@dataclass(frozen=True)
class ReportSubject:
    """What a report is about: one test, or the members of a set."""

    name: str
    tests: Sequence[ReportedTest]
    of_set: ReportedSet | None
    inputs: Mapping[str, str]  # the SHA-256 of every file that it rests on
    rests_on: Sequence[OneTestView] = ()  # other tests, such as a bare frame

    @property
    def parts(self) -> PageParts:
        """The page parts of the set, or of the one test."""
        return self.of_set.parts if self.of_set else self.tests[0].parts

    @property
    def is_tested(self) -> bool:
        """Whether any test has measured values. A wall that is only estimated has none."""
        return any(test.values for test in self.tests)


@dataclass(frozen=True)
class Edition:
    """A report's revision and time, and whether it is a draft."""

    revision: int
    time: datetime.datetime
    is_draft: bool
    revised: Sequence[tuple[str, str]] = ()  # what it replaces and why, each with its label


@dataclass(frozen=True)
class Chapter:
    """A titled group of a report's sections."""

    title: str
    sections: Sequence[PageSection]


@dataclass(frozen=True, kw_only=True)
class PaperReport:
    """A whole report, ready to be typeset."""

    title: str
    subtitle: str
    name: str
    lab: str
    address: str
    details: ReportDetails
    edition: Edition
    facts: ValueList
    conclusion: Sequence[PageBlock]
    chapters: Sequence[Chapter]
    # In place of a test report's "conclusion", "scope" and "operator", for a paper that reports no test.
    own_words: Mapping[str, str] = field(default_factory=dict)

    @property
    def number(self) -> str:
        """The report's number, or its subject's name if none was given."""
        return self.details.number or self.name

    def sections(self, w: Words) -> list[PageSection]:
        """Flatten the report into sections, for showing it as a page."""
        sections = [PageSection("", [self.facts]), PageSection(w("paper_conclusion"), self.conclusion)]
        for chapter in self.chapters:
            for at, section in enumerate(chapter.sections):
                titles = [chapter.title, section.title] if at == 0 or section.title else []
                sections.append(replace(section, title=": ".join(filter(None, titles))))
        return sections


def _is_printed(block: PageBlock) -> bool:
    if isinstance(block, TableBlock):
        return bool(block.rows) and not block.folded
    if isinstance(block, ValueList):
        return bool(block.pairs)
    if isinstance(block, ChartList):
        return bool(block.charts)
    return not isinstance(block, LinkList)


def _printed(sections: Sequence[PageSection]) -> list[PageSection]:
    kept = [replace(each, blocks=list(filter(_is_printed, each.blocks))) for each in sections if each.on_paper]
    return [each for each in kept if each.blocks]


def _renamed(block: PageBlock, prefix: str) -> PageBlock:
    """Prefix the names of a block's charts, to keep one member's files apart from another's."""
    if isinstance(block, ChartList):
        return ChartList([replace(chart, name=prefix + chart.name) for chart in block.charts])
    return block


def _without_headline(blocks: Sequence[PageBlock]) -> list[PageBlock]:
    """Merge the headline into the next list of values, if there is one. Only the first page shows it as a headline."""
    plain = [replace(block, headline=False) if isinstance(block, ValueList) else block for block in blocks]
    lists = [(at, block) for at, block in enumerate(blocks) if isinstance(block, ValueList)]
    if len(lists) > 1 and lists[0][1].headline:
        (first, headline), (second, others) = lists[:2]
        plain[second] = ValueList([*headline.pairs, *others.pairs])
        del plain[first]
    return plain


def _chapter_of(section: PageSection) -> Chapter:
    return Chapter(section.title, [PageSection("", _without_headline(section.blocks))])


def _blocks_of_member(test: ReportedTest, number: int, rating: PageSection) -> list[PageBlock]:
    """Return a member's printed blocks without its own rating, since only the set's counts."""
    sections = [section for section in _printed(test.parts.sections) if section.title != rating.title]
    return [_renamed(block, f"{number}-") for section in sections for block in _without_headline(section.blocks)]


def _side_by_side(w: Words, tests: Sequence[ReportedTest], columns: Sequence[str]) -> TableBlock:
    measured = [test for test in tests if test.values]
    rows = [[w.label("date"), *(w.value("date", test.view.date) for test in measured)]]
    for name in columns:
        rows.append([w.heading(name), *(w.value(name, getattr(test.values, name)) for test in measured)])
    return TableBlock(["", *(test.view.id for test in measured)], rows)


def _results_of_set(w: Words, tests: Sequence[ReportedTest], of_set: ReportedSet) -> tuple[list[Chapter], list[Note]]:
    """Make a set's chapters of results. Also return the notes that all members share, to print once with the method."""
    rating, *others = _printed(of_set.parts.sections)
    members = [_blocks_of_member(test, number, rating) for number, test in enumerate(tests, 1)]
    notes = [[block for block in blocks if isinstance(block, Note)] for blocks in members]
    shared = [note for note in notes[0] if all(note in own for own in notes)]
    each_alone = []
    for test, blocks in zip(tests, members, strict=True):
        own = [block for block in blocks if not (isinstance(block, Note) and block in shared)]
        each_alone.append(PageSection(test.view.id, own))
    together = [PageSection("", [_side_by_side(w, tests, of_set.columns)]), *others]
    rated = Chapter(rating.title, [replace(rating, title="")])
    return [Chapter(w("paper_each"), each_alone), Chapter(w("paper_together"), together), rated], shared


def _about_each(subject: ReportSubject, blocks: Sequence[Sequence[PageBlock]]) -> list[PageSection]:
    """A section of each test's blocks. Those of a set's members are headed by their ids."""
    sections = []
    for number, (test, own) in enumerate(zip(subject.tests, blocks, strict=True), 1):
        prefix = f"{number}-" if subject.of_set else ""
        sections.append(PageSection(test.view.id if subject.of_set else "", [_renamed(each, prefix) for each in own]))
    return sections


def _photos(subject: ReportSubject) -> list[PageSection]:
    """Make the sections of photos. A set's photos stand together, each named after its specimen."""
    photos: dict[str, ShownPhoto] = {}
    for test in subject.tests:
        for photo in test.exhibits.photos:
            name = f"{test.view.id}: {photo.name}" if subject.of_set else photo.name
            photos[f"photo-{len(photos) + 1}.jpg"] = replace(photo, name=name)
    measured = _about_each(subject, [test.parts.beside_photos for test in subject.tests])
    return [PageSection("", [PhotoList(photos)] if photos else []), *measured]


def _without_link(remark: Remark) -> Remark:
    return replace(remark, test=remark.test and RichText(remark.test.text))


def _remarks(w: Words, subject: ReportSubject, is_wanted: Callable[[Finding], bool]) -> list[Remark]:
    remarks = remarks_of(w, [test.view for test in subject.tests], is_wanted)
    if not subject.of_set:
        return [replace(each, test=None) for each in remarks]
    return [_without_link(each) for each in remarks]


def open_warnings(w: Words, subject: ReportSubject) -> list[Remark]:
    """List the warnings that nobody has accepted.

    Those of the tests that it rests on are included under their ids, since a fault in a bare frame's record is in the
    result too.
    """

    def is_open(found: Finding) -> bool:
        return found.severity != "info"

    of_others = remarks_of(w, subject.rests_on, is_open)
    return [*_remarks(w, subject, is_open), *map(_without_link, of_others)]


def _listed(remarks: Sequence[Remark]) -> list[PageBlock]:
    return [RemarkList(remarks)] if remarks else []


def _accepted(w: Words, view: OneTestView) -> OneTestView:
    """Keep a test's accepted warnings, each with who accepted it."""
    sheet = view.sheet
    signed = [replace(each, accepted=acceptance(w, sheet, each)) for each in view.findings if sheet and each.accepted]
    return replace(view, findings=tuple(signed))


def _decided(w: Words, subject: ReportSubject) -> list[PageSection]:
    """List each decision once: those on the tests, and those on whatever they rest on, such as a bare frame."""
    own = [test.view for test in subject.tests]
    is_alone = not (subject.of_set or subject.rests_on)
    pairs = []
    for view in [*own, *subject.rests_on]:
        prefix = "" if is_alone else f"{view.id}: "
        pairs += [(prefix + what, text) for what, text in overruled(w, view.sheet)] if view.sheet else []
    remarks = remarks_of(w, [_accepted(w, view) for view in [*own, *subject.rests_on]], lambda found: True)
    accepted = [replace(each, test=None) if is_alone else _without_link(each) for each in remarks]
    return [
        PageSection("", [ValueList(pairs)] if pairs or accepted else [Note(w("paper_no_decisions"))]),
        PageSection(w("paper_accepted"), _listed(accepted)),
    ]


def _faults(w: Words, exhibits: Exhibits) -> ChartList:
    return ChartList([trace_chart(w, number, trace) for number, trace in enumerate(exhibits.traces, 1)])


def _is_printed_note(found: Finding) -> bool:
    return found.severity == "info" and not found.accepted and found.code not in _OF_THE_SPRING


def _closing(w: Words, subject: ReportSubject, warnings: Sequence[Remark]) -> list[Chapter]:
    notes = _remarks(w, subject, _is_printed_note)
    traces = [[_faults(w, test.exhibits)] for test in subject.tests]
    hashes = TableBlock([w.label("file"), "SHA-256"], [list(pair) for pair in subject.inputs.items()])
    return [
        Chapter(w.label("photos"), _photos(subject)),
        Chapter(w("paper_warnings"), [PageSection("", _listed(warnings) or [Note(w("paper_no_warnings"))])]),
        Chapter(w("overrides"), _decided(w, subject)),
        Chapter(w("repairs"), _about_each(subject, traces)),
        Chapter(w("remarks"), [PageSection("", _listed(notes))]),
        Chapter(w("paper_inputs"), [PageSection("", [Note(w("paper_inputs_note")), hashes])]),
    ]


def _facts(w: Words, subject: ReportSubject, details: ReportDetails, edition: Edition) -> ValueList:
    views = [test.view for test in subject.tests]
    ids = [view.id for view in views]
    dates = sorted({view.date for view in views if view.date})
    facts = {
        report_label(w, "client"): details.client,
        report_label(w, "subject"): details.subject,
        w.label("replicates"): subject.name if subject.of_set else None,
        w("paper_tested"): ("\n" if len(", ".join(ids)) > LONGEST_LINE_OF_IDS else ", ").join(ids),
        w("paper_test_dates"): ", ".join(dates) if subject.is_tested else None,
        w("paper_issue_date"): w("paper_not_issued") if edition.is_draft else f"{edition.time:%Y-%m-%d}",
    }
    return ValueList([*((label, text) for label, text in facts.items() if text), *edition.revised])


def _conclusion(w: Words, subject: ReportSubject, warnings: Sequence[Remark]) -> list[PageBlock]:
    blocks = [block for section in _printed(subject.parts.sections) for block in section.blocks]
    headlines: list[PageBlock] = [block for block in blocks if isinstance(block, ValueList) and block.headline]
    verdict = w("paper_warning_count", count=len(warnings)) if warnings else w("paper_no_warnings")
    notes = [] if subject.is_tested else [Note(w("paper_not_tested"))]
    if any(test.is_lower_bound for test in subject.tests):
        notes.append(Note(w("paper_lower_bound")))
    return [*headlines[:1], *notes, Note(verdict)]


def _title(w: Words, subject: ReportSubject) -> str:
    if not subject.is_tested:
        return w("paper_title_estimate")
    return subject.parts.paper_title or w("paper_title")


def _subtitle(w: Words, test: ReportedTest) -> str:
    key = f"paper_of_{test.view.kind}"
    return w(key) if test.values and key in wording() else ""


def paper_report(w: Words, subject: ReportSubject, settings: LabSettings, edition: Edition) -> PaperReport:
    """Put the whole report together: facts, conclusion, specimen, method, results and closing chapters."""
    sheets = {test.view.id: test.view.sheet for test in subject.tests if test.view.sheet}
    details = details_of(sheets, settings.report)
    evaluation: list[Note] = []
    if subject.of_set:
        results, evaluation = _results_of_set(w, subject.tests, subject.of_set)
    else:
        results = [_chapter_of(section) for section in _printed(subject.parts.sections)]
    warnings = open_warnings(w, subject)
    chapters = [
        Chapter(w("paper_specimen"), specimen_sections(w, sheets, details)),
        Chapter(w("paper_method"), method_sections(w, sheets, details, evaluation) if subject.is_tested else []),
        *results,
        *_closing(w, subject, warnings),
    ]
    filled = [replace(chapter, sections=_printed(chapter.sections)) for chapter in chapters]
    return PaperReport(
        title=_title(w, subject),
        subtitle=subject.parts.subtitle or _subtitle(w, subject.tests[0]),
        name=subject.name,
        lab=settings.name or "",
        address=settings.address or "",
        details=details,
        edition=edition,
        facts=_facts(w, subject, details, edition),
        conclusion=_conclusion(w, subject, warnings),
        chapters=[chapter for chapter in filled if chapter.sections],
    )
