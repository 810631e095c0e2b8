"""What needs doing: the tests' findings by cause, with first what moves a result most."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from urllib.parse import quote

from kabelab.figures.charts import grouped
from kabelab.output.blocks import Note, PageSection, Remark, RemarkList, RichText, page_link, remark
from kabelab.output.pages.views import ListedTest
from kabelab.output.words import Words
from kabelab_schemas.acceptance import BROAD_CODES
from kabelab_schemas.findings import Finding

URGENCY = ("error", "waiting", "warning")
FEW = 8  # things to do. So few are all in sight; with more, each cause is folded to a line
_UNRELATED_CASES = (*BROAD_CODES, "replicates", "waiting")  # each case of these codes is a cause of its own
# A warning that has not measured how far it moves a result is ranked as if it moved one by so much.
_USUAL_MOVE = 0.1
_ASSUMED_MOVES = {
    # A result may be wrong altogether, or is withheld.
    **dict.fromkeys(
        ("implausible", "clipped", "dead_channel", "several_specimens", "clocks", "uplift_missing", "lapsed"), 1.0
    ),
    **dict.fromkeys(("ended_early", "replicates", "soil_missing", "test_missing", "duplicate_id"), 0.5),
    # The results stand as they are.
    **dict.fromkeys(("unused", "protocol", "strain_rate", "opensees_missing", "spring_untested"), 0.0),
}


def measured_move(found: Finding) -> float | None:
    """Return the largest share by which a finding says that a result moves, or None if it gives no figure."""
    moves = [] if (move := found.values.get("move")) is None else [move]
    for effect in found.effects:
        if effect.logged is not None and effect.repaired:
            moves.append(abs(effect.logged / effect.repaired - 1))
    return max(filter(math.isfinite, moves), default=None)


def _weight(found: Finding) -> float:
    if any(None in (effect.logged, effect.repaired) for effect in found.effects):
        return 1.0  # the repair decides whether there is a result at all
    move = measured_move(found)
    return _ASSUMED_MOVES.get(found.code, _USUAL_MOVE) if move is None else move


def _urgency(found: Finding) -> str:
    return "waiting" if found.code == "waiting" else found.severity


def _cause_of(found: Finding) -> str:
    return f"{_urgency(found)} {found.key if found.code in _UNRELATED_CASES else found.code}"


@dataclass(frozen=True)
class Task:
    """The findings of one cause, of one test or one set."""

    name: str
    page: str
    findings: Sequence[Finding]
    test_ids: Sequence[str]  # the test, or the members of the set that have not accepted it
    is_set: bool = False

    @property
    def weight(self) -> float:
        return max(map(_weight, self.findings))


@dataclass(frozen=True)
class Cause:
    """All that needs doing for one reason, the weightiest first."""

    key: str
    tasks: Sequence[Task]

    @property
    def first(self) -> Finding:
        return self.tasks[0].findings[0]

    @property
    def urgency(self) -> str:
        return _urgency(self.first)

    def title(self, w: Words) -> str:
        """Name the cause, count its tests or sets, and say how far a result moves if that was measured."""
        counted = "to_do_sets" if self.tasks[0].is_set else "tests_count"
        parts = [w.cause(self.first.code), w(counted, count=len(self.tasks))]
        moves = [measured_move(found) or 0 for task in self.tasks for found in task.findings]
        if percent := round(100 * max(moves)):
            parts.append(w("to_do_move", percent=percent))
        return " · ".join(parts)


def _tasks(tests: Sequence[ListedTest]) -> Iterator[tuple[str, Task]]:
    """Yield each task with its cause. Every member carries its set's warnings, and they become one task."""
    of_sets: dict[tuple[str, str], Task] = {}
    for test in reversed(tests):
        for cause, findings in grouped(test.findings, _cause_of).items():
            own = [found for found in findings if found.key not in test.of_its_set]
            if own:
                yield cause, Task(test.id, test.page, sorted(own, key=_weight, reverse=True), [test.id])
            shared = [replace(found, file=None) for found in findings if found.key in test.of_its_set]
            if shared and test.set_name and test.set_page:
                task = of_sets.get((cause, test.set_page)) or Task(test.set_name, test.set_page, shared, [], True)
                of_sets[cause, test.set_page] = replace(task, test_ids=[*task.test_ids, test.id])
    for (cause, _), task in of_sets.items():
        yield f"{cause} of a set", task


def causes(tests: Sequence[ListedTest]) -> list[Cause]:
    """Group what needs doing by cause: tests with no result first, and then by how far a result moves."""
    found = []
    for key, pairs in grouped(_tasks(tests), lambda pair: pair[0]).items():
        found.append(Cause(key, sorted((task for _, task in pairs), key=lambda task: -task.weight)))
    return sorted(found, key=lambda cause: (URGENCY.index(cause.urgency), -cause.tasks[0].weight, -len(cause.tasks)))


def in_sight(found: Sequence[Cause]) -> set[str]:
    """Return the keys of the causes that are not folded: all if there is little to do, or else a few errors."""
    urgent = [cause for cause in found if cause.urgency != "warning"]
    for part in (found, urgent):
        if sum(len(cause.tasks) for cause in part) <= FEW:
            return {cause.key for cause in part}
    return set()


def draft_folder(page: str) -> str:
    """Return the folder of a test's draft sheet, from that of its page."""
    return page.replace("tests/", "drafts/", 1)


def _remarks(w: Words, cause: Cause, root: str) -> Iterator[Remark]:
    for task in cause.tasks:
        for found in task.findings:
            item = replace(remark(w, found, RichText(task.name, page_link(task.page, root))), severity=cause.urgency)
            if found.key == "waiting.no_sheet":
                item = replace(item, link=RichText(w("draft"), f"{root}{quote(draft_folder(task.page))}/test.xlsx"))
            yield item


def notice_lists(w: Words, of_lab: Sequence[Remark]) -> list[RemarkList]:
    """Group the notices that belong to the lab rather than to a test."""
    return [
        RemarkList(own, f"{w.cause(code)} · {w('to_do_count', count=len(own))}", folded=len(own) > FEW)
        for code, own in grouped(of_lab, lambda notice: notice.code).items()
    ]


def to_do(w: Words, tests: Sequence[ListedTest], root: str, of_lab: Sequence[Remark] = ()) -> PageSection:
    """Make the section of what needs doing."""
    found = causes(tests)
    blocks = notice_lists(w, of_lab)
    unfolded = in_sight(found)
    for cause in found:
        blocks.append(RemarkList(list(_remarks(w, cause, root)), cause.title(w), folded=cause.key not in unfolded))
    return PageSection(w("to_do"), blocks or [Note(w("nothing_to_do"))])
