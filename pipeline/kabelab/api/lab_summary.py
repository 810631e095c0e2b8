"""The lab's summary as the app's first screen shows it: what needs doing, a row for each test, and the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

from kabelab.api.overview import Overview
from kabelab.disk.lab_folder import readable
from kabelab.estimates.ratios import own_ratios
from kabelab.output.blocks import PageSection, RemarkList, RichText
from kabelab.output.pages.lists import STATUSES, counts, main_values, series_name, strength_ratio, variables_text
from kabelab.output.pages.ratios import mark_notes
from kabelab.output.pages.summary import changes_section, notices, whole_lab_sections
from kabelab.output.pages.to_do import Cause, Task, causes, in_sight, notice_lists
from kabelab.output.pages.views import ListedTest
from kabelab.output.words import Words
from kabelab.steps.link.series_views import variable_values
from kabelab.store.run_state import load_state
from kabelab.studies.series.view import Where, has_values

__all__ = ["Cause", "LabSummary", "SummaryRow", "Task"]


@dataclass(frozen=True)
class SummaryRow:
    """One test in the list of all tests."""

    test: ListedTest
    series: str
    status_order: int
    values: RichText
    ratio: RichText
    variables: str
    folder: str

    def has(self, where: Where) -> bool:
        """Whether the test's variables have these values."""
        return has_values(self.test.variables, where)


class LabSummary:
    """The summary in one language. Making one reads what the last run left."""

    def __init__(self, w: Words, overview: Overview) -> None:
        self._w = w
        self._view = overview.summary(load_state(overview.site.lab))
        self._linked = overview.site.linked.tests
        self.tests = self._view.tests
        self.causes = causes(self.tests)
        self.unfolded = in_sight(self.causes)

    def counts(self) -> str:
        """Say how many tests have each status."""
        return counts(self._w, self.tests)

    def notices(self) -> list[RemarkList]:
        """List what needs doing for the lab as a whole."""
        return notice_lists(self._w, notices(self._w, self._view))

    def rows(self) -> list[SummaryRow]:
        """List the tests, the latest first."""
        w = self._w
        tests = self.tests[::-1]
        folders = {each.test.id: readable(each.test.folder) for each in self._linked}
        return [
            SummaryRow(
                test,
                series_name(w, test),
                STATUSES.index(test.status),
                values,
                strength_ratio(w, test),
                variables_text(w, test),
                folders[test.id],
            )
            for test, values in zip(tests, main_values(w, tests), strict=True)
        ]

    def variable_values(self) -> dict[str, list[str]]:
        """List the values of each variable in the lab."""
        return variable_values(self._linked)

    def ratio_notes(self) -> list[str]:
        """Explain the marks that stand beside the ratios."""
        marks = [ratio.marks for test in self.tests for ratio in own_ratios(test.ratios)]
        return [note.text for note in mark_notes(self._w, marks)]

    def changes(self) -> PageSection:
        return changes_section(self._w, self._view)

    def other_sections(self) -> Sequence[PageSection]:
        return whole_lab_sections(self._w, self._view)
