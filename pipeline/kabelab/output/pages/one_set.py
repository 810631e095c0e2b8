"""The page of a replicate set: what every set shows, around the parts that its kind gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from kabelab.output.blocks import (
    ROOT,
    FileContents,
    Note,
    PageParts,
    PageSection,
    Remark,
    RichText,
    TableBlock,
    file_links,
    page_link,
    remark,
    remark_section,
)
from kabelab.output.html.page_files import PageHead, page_files
from kabelab.output.pages.decided import decisions
from kabelab.output.pages.views import LabView, OneTestView
from kabelab.output.words import Words
from kabelab_schemas.findings import Finding


def _link(view: OneTestView) -> RichText:
    return RichText(view.id, page_link(view.page, ROOT))


def _bears_on_set(found: Finding) -> bool:
    return found.severity != "info" or bool(found.accepted) or found.code == "replicates"


def remarks_of(w: Words, views: Sequence[OneTestView], is_wanted: Callable[[Finding], bool]) -> list[Remark]:
    """Word the wanted findings, each with its test. One that several tests share is listed once, with their ids."""
    alike: dict[tuple[str, str | None], list[tuple[OneTestView, Finding]]] = {}
    for view in views:
        for found in filter(is_wanted, view.findings):
            text = replace(found, file=None).message(w.language)
            alike.setdefault((text, found.accepted), []).append((view, found))
    remarks = []
    for pairs in alike.values():
        ids = dict.fromkeys(view.id for view, _ in pairs)
        if len(ids) == len(pairs) > 1:
            remarks.append(remark(w, replace(pairs[0][1], file=None), RichText(", ".join(ids))))
        else:
            remarks += [remark(w, found, _link(view)) for view, found in pairs]
    return remarks


def _members(
    w: Words, views: Sequence[OneTestView], values: Mapping[str, object], columns: Sequence[str]
) -> PageSection:
    rows: list[list[str | RichText]] = []
    decided = []
    for view in views:
        if view.id in values and view.sheet:
            cells = [w.value(name, getattr(values[view.id], name)) for name in columns]
            rows.append([_link(view), view.date or "", *cells])
            decided += [[view.id, key, reason] for key, reason in decisions(w, view.sheet, view.findings)]
    tables = [
        TableBlock([w.label("test_id"), w.label("date"), *map(w.heading, columns)], rows),
        TableBlock([w.label("test_id"), w("setting"), w.label("message")], decided, w("overrides")),
    ]
    return PageSection(w("members_of_set"), tables if rows else [])


def sections_of_set(
    w: Words,
    views: Sequence[OneTestView],
    values: Mapping[str, object],
    columns: Sequence[str],
    parts: PageParts,
    files: FileContents,
) -> list[PageSection]:
    """Make the sections of a set's page, in order."""
    notes = dict.fromkeys(view.sheet.notes for view in views if view.sheet and view.sheet.notes)
    return [
        file_links(files),
        PageSection("", [Note(text) for text in notes]),
        remark_section(w("remarks"), remarks_of(w, views, _bears_on_set)),
        *parts.sections,
        _members(w, views, values, columns),
    ]


def draw_set(
    lab: LabView,
    name: str,
    views: Sequence[OneTestView],
    values: Mapping[str, object],
    columns: Sequence[str],
    parts: PageParts,
) -> FileContents:
    """Draw a set's page. `values` holds each member's main row by its id, and `columns` are shown of those rows."""
    w = Words(lab.language)
    files = parts.files()
    sections = sections_of_set(w, views, values, columns, parts, files)
    return files | page_files(w, PageHead(name, lab.name, parts.subtitle, paper_title=parts.paper_title), sections)
