"""An opened lab as its pages would show it now, without waiting for a run to write them."""

from dataclasses import dataclass, replace

from kabelab.api.lab import Lab
from kabelab.api.result import Result
from kabelab.fingerprint import fingerprint
from kabelab.kinds import kind_named
from kabelab.output.blocks import PageSection
from kabelab.output.pages.one_set import sections_of_set
from kabelab.output.pages.one_test import sections_of_test, subtitle_of_test
from kabelab.output.pages.summary import SummaryView
from kabelab.output.pages.views import OneTestView
from kabelab.output.words import Words
from kabelab.steps.changes import issued_review, moved_values
from kabelab.steps.changes.lineage import with_all_it_uses
from kabelab.steps.publish.site import Site
from kabelab.steps.reduce.reduction import Reductions
from kabelab.steps.summary import summary_of
from kabelab.store.run_state import RunState
from kabelab_schemas.sheets.key_labels import with_labels


@dataclass(frozen=True)
class Overview:
    """The content of a lab's pages at one moment. A later refresh of the lab does not change it."""

    site: Site

    @classmethod
    def of(cls, lab: Lab) -> "Overview":
        """Take the overview of an opened lab."""
        now = lab.snapshot
        reductions = Reductions(results={}, entries=now.entries, reused=set(), hashes=now.hashes)
        return cls(Site(now.folder, now.linked, reductions, now.settings))

    def view(self, test_id: str) -> OneTestView | None:
        """Return what a test's page shows besides its result, or None if there is no such test."""
        if test_id not in self.site.folders:
            return None
        return self.site.view_of(self.site.linked.linker.linked(test_id))

    def summary(self, last_run: RunState) -> SummaryView:
        """Return the summary page's content. Results that moved since the last run are among its changes."""
        results = moved_values.snapshots(self.site, last_run.results)
        summary, _ = summary_of(self.site, last_run, results, issued_review.review(self.site.lab, results))
        return summary

    def subtitle(self, w: Words, test_id: str) -> str | None:
        """Return the line under a test's name, or None if there is no such test."""
        view = self.view(test_id)
        return subtitle_of_test(w, view) if view else None

    def agrees_with(self, run: RunState, name: str) -> bool:
        """Tell whether a run had the same files and numbers for a test or a "set:name", and for all that it rests on."""
        ours = moved_values.snapshots(self.site, {})
        if name not in ours or run.run is None:
            return False
        # A test that the run held back has the numbers of an earlier one, whatever its files say now.
        return all(
            each not in run.run["waiting"] and moved_values.is_same(ours[each], run.results.get(each))
            for each in with_all_it_uses(name, ours)
        )

    def has(self, result: Result) -> bool:
        """Tell whether a result is the lab's own, and no preview or one that has been overtaken."""
        linker = self.site.linked.linker
        return result.id in linker.tests and linker.linked(result.id).fingerprint == result.linked.fingerprint

    def fingerprint_of(self, result: Result) -> str:
        """Return a fingerprint that changes when the test's sections do."""
        linked = result.linked
        return fingerprint([self.view(result.id), linked.test.sheet, linked.findings, linked.result])

    def test_sections(self, w: Words, result: Result, is_saved: bool) -> list[PageSection]:
        """Build a test's page sections. A preview shows no hashes, since its sheet is in no file yet."""
        saved = self.view(result.id)
        if saved is None:
            return []
        linked = result.linked
        view = replace(
            saved,
            status=linked.status,
            sheet=linked.test.sheet,
            findings=tuple(map(with_labels, linked.findings)),
            inputs=saved.inputs if is_saved else {},
            uses={name: self.site.folders[name] for name in linked.uses if name in self.site.folders},
        )
        return sections_of_test(w, view, result.page_parts(w), result.exhibits, files={})

    def set_sections(self, w: Words, name: str) -> list[PageSection] | None:
        """Build a set's page sections, or return None if no set of that name is rated."""
        for own in self.site.linked.sets:
            sets = kind_named(own.key.kind).sets
            if sets and own.rated and self.site.set_names[own.key] == name:
                members = [self.site.linked.linker.linked(test_id) for test_id in own.ids]
                views = [self.site.view_of(each) for each in members]
                values = {each.test.id: each.values for each in members if each.values}
                parts = sets.page(w, own.rated.row, own.members)
                return sections_of_set(w, views, values, sets.member_columns, parts, files={})
        return None
