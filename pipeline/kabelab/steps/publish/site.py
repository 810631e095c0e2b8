"""Which pages a lab has, where each one is, and what it shows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from posixpath import basename, dirname
from typing import Any

import pandas as pd

from kabelab.disk.lab_folder import LabFolder, Listing, readable
from kabelab.figures.charts import grouped
from kabelab.figures.font import has_japanese
from kabelab.fingerprint import fingerprint
from kabelab.kinds import kind_named
from kabelab.kinds.kind import Member
from kabelab.kinds.linked_test import LinkedSet, LinkedTest, SetKey
from kabelab.methods.estimators.quantities import MAIN_STRENGTH
from kabelab.output.blocks import FileContents, PageParts
from kabelab.output.csv_files import table_csv
from kabelab.output.excel.results_workbook import FilledTable, results_workbook
from kabelab.output.exhibits import Exhibits
from kabelab.output.html.chart_scripts import library_files
from kabelab.output.html.page_files import figure_files
from kabelab.output.pages.issued_reports import with_issued
from kabelab.output.pages.lists import draw_day
from kabelab.output.pages.one_set import draw_set
from kabelab.output.pages.one_test import draw_test
from kabelab.output.pages.summary import summary_charts
from kabelab.output.pages.to_do import draft_folder
from kabelab.output.pages.views import LabView, ListedSet, ListedTest, OneTestView
from kabelab.output.run_history import SET, IssuedReview
from kabelab.output.words import Words
from kabelab.steps.discover.draft_sheet import draft_files
from kabelab.steps.discover.saved_drafts import DRAFT_FILES
from kabelab.steps.link.linked_lab import LinkedLab, all_tables, ratios_of
from kabelab.steps.link.series_views import MOST_COMPARED, by_ingredient, by_series, page_view, series_view
from kabelab.steps.publish.write_pages import Page, page_of
from kabelab.steps.reduce.reduction import Reductions
from kabelab.store import reduced_tests
from kabelab.store.page_folders import folders
from kabelab.studies.series.page import draw_mix, draw_series
from kabelab_schemas.results.soil import SoilRow
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.soil import CompressionSheet

Reports = Sequence[IssuedReview]  # those that were issued of one test or set


def _set_names(sets: Sequence[LinkedSet]) -> dict[SetKey, str]:
    """Name each rated set. Of two kinds' sets with one name, the later is called by its kind too."""
    names: dict[SetKey, str] = {}
    taken = set()
    for key in (each.key for each in sets if each.rated):
        names[key] = f"{key.name} ({key.kind})" if key.name in taken else key.name
        taken.add(key.name)
    return names


def listed(linked: LinkedTest, page: str, series_pages: Mapping[str, str]) -> ListedTest:
    """Sum up a test for the lists of tests."""
    test = linked.test
    values = linked.values
    headline = {name: getattr(values, name) for name in linked.kind.headline} if linked.kind and values else {}
    models = linked.kind.estimates(linked.result) if linked.kind else ()
    return ListedTest(
        id=test.id,
        page=page,
        kind=test.kind,
        date=test.date,
        series=test.sheet.series if test.sheet else None,
        series_page=series_pages.get(test.sheet.series) if test.sheet else None,
        status=linked.status,
        findings=tuple(found for found in linked.findings if found.severity != "info" or found.code == "waiting"),
        headline={name: value for name, value in headline.items() if value is not None},
        strengths={
            model.name: each.value for model in models for each in model.values if each.quantity == MAIN_STRENGTH
        },
        unvalidated=tuple(model.name for model in models if model.marks.unvalidated),
        ratios=tuple(ratios_of(linked)),
        soil=values if isinstance(values, SoilRow) else None,
        coat=test.sheet.coat if isinstance(test.sheet, CompressionSheet) else None,
        variables=linked.variables,
    )


def _test_page(
    lab: LabView, view: OneTestView, result: Any, entry: str | None, reports: Reports, *, processed: Path
) -> FileContents:
    exhibits = Exhibits()
    if entry:
        kept = reduced_tests.load_exhibits(processed / entry)
        if kept is None:
            (processed / entry).unlink(missing_ok=True)
            raise ValueError("the stored result was damaged")
        exhibits = kept
    parts = PageParts([])
    if view.kind and result is not None:
        parts = kind_named(view.kind).page(Words(lab.language), view.id, view.sheet, result, exhibits)
    return draw_test(lab, view, with_issued(Words(lab.language), parts, reports), exhibits)


def _table_file(name: str, frame: pd.DataFrame) -> FileContents:
    return {f"{name}.csv": table_csv(frame)}


def _set_page(
    lab: LabView,
    key: SetKey,
    row: Any,
    members: Sequence[Member[Any, Any]],
    views: Sequence[OneTestView],
    values: Mapping[str, object],
    reports: Reports,
) -> FileContents:
    sets = kind_named(key.kind).sets
    assert sets, "only a kind with sets has a key"
    w = Words(lab.language)
    parts = with_issued(w, sets.page(w, row, members), reports)
    return draw_set(lab, key.name, views, values, sets.member_columns, parts)


class Site:
    """The pages of one run. Each is named by its folder under processed/."""

    def __init__(self, lab: LabFolder, linked: LinkedLab, reductions: Reductions, settings: LabSettings) -> None:
        self.lab = lab
        self.linked = linked
        self.reductions = reductions
        self.settings = settings
        self.view = LabView(settings.language, settings.name)
        self.folders = folders("tests", [each.test.id for each in linked.tests])
        self.by_series = by_series(linked.tests)
        measured = [name for name, tests in self.by_series.items() if any(each.values for each in tests)]
        self.series_folders = folders("series", measured)  # any other's page would be empty
        self.set_names = _set_names(linked.sets)
        self.set_folders = folders("sets", list(self.set_names.values()))
        self._set_of = {name: own for own in linked.sets if own.rated for name in own.rated.counted}
        self.listed = [self._listed(each) for each in linked.tests]
        self.by_day = grouped([test for test in self.listed if test.date], lambda test: test.date or "")
        self.days = {day: f"days/{day}" for day in self.by_day}
        self.by_mix = by_ingredient(linked.tests)
        self.mixes = folders("mixes", list(self.by_mix))

    def _listed(self, each: LinkedTest) -> ListedTest:
        test = listed(each, self.folders[each.test.id], self.series_folders)
        own = self._set_of.get(test.id)
        if own is None or own.rated is None:
            return test
        name = self.set_names[own.key]
        keys = tuple(found.key for found in own.rated.findings)
        return replace(test, set_name=name, set_page=self.set_folders[name], of_its_set=keys)

    def inputs(self, each: LinkedTest) -> dict[str, str]:
        """Return the SHA-256 of each of a test's files."""
        return {readable(path): self.reductions.hashes[path][1] for path in each.test.paths}

    def shows_japanese(self) -> bool:
        """Whether any page may have Japanese on it. If none does, the font is not written, since it is large."""
        if self.settings.language == "ja" or has_japanese(repr(self.settings)):
            return True
        for each in self.linked.tests:
            sheet = each.test.sheet.model_dump_json(warnings=False) if each.test.sheet else ""
            if has_japanese(f"{each.test.id} {each.test.folder} {each.test.paths} {sheet}"):
                return True
        return has_japanese("".join(self.linked.tables["findings"].message))

    def listed_sets(self) -> list[ListedSet]:
        """Sum up each rated set for the summary."""
        sets = []
        for each in self.linked.sets:
            kind = kind_named(each.key.kind).sets
            if kind and each.rated:
                name = self.set_names[each.key]
                headline = {column: getattr(each.rated.row, column) for column in kind.headline}
                sets.append(ListedSet(name, self.set_folders[name], kind.table.name, headline))
        return sets

    def view_of(self, each: LinkedTest) -> OneTestView:
        """Gather what a test's page shows besides its result."""
        test = each.test
        set_name = self.set_names.get(self.linked.linker.set_key(test))
        return OneTestView(
            id=test.id,
            page=self.folders[test.id],
            kind=test.kind,
            date=test.date,
            folder=readable(test.folder),
            status=each.status,
            sheet=test.sheet,
            findings=each.findings,
            inputs=self.inputs(each),
            uses={name: self.folders[name] for name in each.uses},
            set_name=set_name,
            set_page=self.set_folders[set_name] if set_name else None,
            series_page=self.series_folders.get(test.sheet.series) if test.sheet else None,
        )

    def _drafts(self, listing: Listing) -> list[Page]:
        pages = []
        for each in self.linked.tests:
            if any(found.key == "waiting.no_sheet" for found in each.findings):
                stamps = {
                    basename(path): stamp for path, stamp in listing.files.items() if dirname(path) == each.test.folder
                }
                given = (
                    str(self.lab.raw / each.test.folder),
                    list(stamps),
                    self.settings.defaults,
                    self.settings.language,
                )
                shows = fingerprint(ascii([given, stamps]))
                folder = draft_folder(self.folders[each.test.id])
                pages.append(Page(folder, partial(draft_files, *given), shows, editable=DRAFT_FILES))
        return pages

    def _table_files(self) -> dict[str, Page]:
        frames = self.linked.frames
        return {
            f"tables/{name}.csv": Page("tables", partial(_table_file, name, frame), frames.versions[name])
            for name, frame in frames.by_name.items()
        }

    def _workbook(self) -> Page:
        tables = [FilledTable(name, table.columns, self.linked.tables[name]) for name, table in all_tables().items()]
        w = Words(self.settings.language)
        return Page("", partial(results_workbook, w, tables), fingerprint([w, self.linked.frames.versions]))

    def pages(self, listing: Listing, issued: Mapping[str, Reports]) -> dict[str, Page]:
        """List every page, table and workbook of the lab. None is drawn yet."""
        pages = [page_of(self.days[day], draw_day, self.view, day, tests) for day, tests in self.by_day.items()]
        views = {each.test.id: self.view_of(each) for each in self.linked.tests}
        draw_one = partial(_test_page, processed=self.lab.processed)
        for each in self.linked.tests:
            view = views[each.test.id]
            entry = self.reductions.entries.get(view.id)
            reports = issued.get(view.id, ())
            # The test's own fingerprint covers its sheet and its result, which are slow to go through again.
            shows = fingerprint([self.view, replace(view, sheet=None), each.fingerprint, entry, reports])
            pages.append(Page(view.page, partial(draw_one, self.view, view, each.result, entry, reports), shows))
        values = {each.test.id: each.values for each in self.linked.tests if each.values}
        for own in self.linked.sets:
            if own.rated:
                shown = [views[name] for name in own.ids], {name: values[name] for name in own.ids if name in values}
                folder = self.set_folders[self.set_names[own.key]]
                reports = issued.get(SET + self.set_names[own.key], ())
                pages.append(
                    page_of(folder, _set_page, self.view, own.key, own.rated.row, own.members, *shown, reports)
                )
        for name, folder in self.series_folders.items():
            compared = page_view(name, self.by_series[name], self.folders)
            pages.append(page_of(folder, draw_series, self.view, name, compared))
        for name, tests in self.by_mix.items():
            compared = series_view(tests, self.folders, MOST_COMPARED)
            pages.append(page_of(self.mixes[name], draw_mix, self.view, name, compared))
        pages += self._drafts(listing)
        of_summary = summary_charts(Words(self.settings.language), self.listed)
        figures = {name: page_of("", figure_files, charts) for name, charts in of_summary.items()}
        # The workbook is the longest job, so it starts first.
        shared = {"results.xlsx": self._workbook(), "plotly.js": Page("", library_files, version("plotly"))}
        return shared | self._table_files() | {page.folder: page for page in pages} | figures
