"""Say of each issued report whether it still stands: in the summary, on its own page, and in the app."""

from collections.abc import Sequence
from dataclasses import replace

from kabelab.output.blocks import (
    ROOT,
    LinkList,
    Note,
    PageBlock,
    PageParts,
    PageSection,
    Remark,
    RemarkList,
    RichText,
    TableBlock,
    page_link,
)
from kabelab.output.pages.changed_values import chief_moves, moves_table
from kabelab.output.run_history import SET, IssuedReview
from kabelab.output.words import UNKNOWN, Words

LANGUAGE_NAMES = {"en": "English", "ja": "日本語"}


def issue_title(w: Words, review: IssuedReview) -> str:
    """Name an issued report, as in "R-14, revision 2"."""
    return w("paper_number_revision", number=review.number or review.id.removeprefix(SET), revision=review.revision)


def copy_titles(w: Words, review: IssuedReview) -> dict[str, str]:
    """Name each copy of a revision, by its folder. Where there are several, each has its language."""
    title = issue_title(w, review)
    if len(review.copies) == 1:
        return {review.folder: title}
    return {folder: f"{title} ({LANGUAGE_NAMES.get(each, UNKNOWN)})" for folder, each in review.copies.items()}


def troubles(w: Words, review: IssuedReview) -> dict[str, str]:
    """Word all that is amiss with a report: a few words for a table, and a sentence with what to do."""
    folder = review.folder
    found = {}
    if review.is_damaged:
        found[w("issue_unchecked")] = w("issued_damaged", folder=folder)
    if review.is_gone:
        found[w("issue_gone_mark")] = w("issue_gone", folder=folder, name=review.id.removeprefix(SET))
    if review.moved:
        found[w("no_longer_stands")] = w("issued_moved", folder=folder, values=chief_moves(w, review.moved))
    if review.changed_files:
        found[w("issue_changed_mark")] = w("issue_changed", folder=folder, files=", ".join(review.changed_files))
    if review.lost_files:
        found[w("issue_lost_mark")] = w("issue_lost", files=", ".join(review.lost_files))
    if review.removed_folders:
        found[w("issue_removed_mark")] = w("issue_removed", folders=", ".join(review.removed_folders))
    return found


def issued_notices(w: Words, reviews: Sequence[IssuedReview]) -> list[Remark]:
    """List what needs doing about issued reports."""
    return [Remark("warning", "issued", text) for each in reviews for text in troubles(w, each).values()]


def issued_table(w: Words, reviews: Sequence[IssuedReview]) -> list[TableBlock]:
    """Make the summary's table of reports, with a row for each language of the latest revision."""
    rows: list[list[str | RichText]] = []
    for each in reviews:
        status = " ".join(troubles(w, each)) or w("stands")
        for folder, language in each.copies.items():
            name = RichText(each.id.removeprefix(SET), page_link(folder, "../"))
            edition = [each.number or UNKNOWN, str(each.revision), LANGUAGE_NAMES.get(language, UNKNOWN)]
            rows.append([name, *edition, each.issued, status])
    headings = [w.label("test_id"), w("paper_number"), w("paper_revision"), w("issue_language"), w("issued_on")]
    return [TableBlock([*headings, w.label("status")], rows)] if rows else []


def what_is_amiss(w: Words, review: IssuedReview) -> list[PageBlock]:
    """Make the blocks that say why a report does not stand, with every value that has moved."""
    notices = issued_notices(w, [review])
    blocks: list[PageBlock] = [RemarkList(notices)] if notices else []
    if review.moved:
        blocks.append(moves_table(w, review.moved, w("move_values", count=len(review.moved))))
    return blocks


def with_issued(w: Words, parts: PageParts, reviews: Sequence[IssuedReview]) -> PageParts:
    """Put a section on a test's or a set's issued reports at the top of its page."""
    blocks: list[PageBlock] = []
    for review in reviews:
        amiss = what_is_amiss(w, review)
        sentence = "issue_live_amiss" if amiss else "issue_live_stands"
        links = [
            RichText(w("issue_open_copy", title=title), page_link(folder, f"{ROOT}../"))
            for folder, title in copy_titles(w, review).items()
        ]
        blocks += [Note(w(sentence, title=issue_title(w, review), date=review.issued)), LinkList(links), *amiss]
    return replace(parts, sections=[PageSection(w("issued_reports"), blocks, on_paper=False), *parts.sections])
