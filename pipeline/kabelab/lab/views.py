"""What each page shows, as plain data. A page's digest is taken of this."""

from collections import Counter
from posixpath import basename, dirname

from kabelab.figures.charts import grouped
from kabelab.lab.draft import draw_draft
from kabelab.lab.folder import LabFolder, Listing, readable, safe_name
from kabelab.lab.link import LinkedLab
from kabelab.lab.link.tests import Linked
from kabelab.lab.publish import Page
from kabelab.lab.reducing import Reductions
from kabelab.lab.state import digest
from kabelab.report.blocks import View
from kabelab.report.set_pages import draw_mix, draw_set
from kabelab.report.test_lists import draw_day
from kabelab.report.test_page import draw_test
from kabelab.report.workbook import results_workbook
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.tables import Row


def folders(top: str, names: list[str]) -> dict[str, str]:
    """A folder for each name. Names that differ in case alone would share one on Windows."""
    alike = Counter(name.casefold() for name in names)
    return {name: f"{top}/{safe_name(name)}" + f"-{digest(name)[:6]}" * (alike[name.casefold()] > 1) for name in names}


class Views:
    def __init__(self, linked: LinkedLab, reductions: Reductions, settings: LabSettings) -> None:
        self.linked, self.reductions, self.settings = linked, reductions, settings
        self.common = dict(language=settings.language, lab=settings.name)
        self.folders = folders("tests", [each.test.id for each in linked.tests])
        self.briefs = [self.brief(each) for each in linked.tests]
        self.days = {day: f"days/{day}" for day in sorted({test["date"] for test in self.briefs if test["date"]})}
        self.sets = folders("sets", [row["replicates"] for row in linked.shared["replicates"]])
        mixed = [
            each.row("soils") | row | dict(id=each.test.id, page=self.folders[each.test.id])
            for each in linked.tests
            for row in each.rows.get("mixes", [])
        ]
        self.mixed = {name: rows for name, rows in sorted(grouped(mixed, "ingredient").items()) if len(rows) > 1}
        self.mixes = folders("mixes", list(self.mixed))

    def inputs(self, each: Linked) -> dict[str, str]:
        return {readable(path): self.reductions.hashes[path][1] for path in each.test.paths}

    def test(self, each: Linked) -> View:
        sheet = each.test.sheet
        return (
            self.common
            | each.row("tests")
            | dict(
                id=each.test.id,
                sheet=sheet.model_dump(mode="json") if sheet else {},
                rows=each.rows,
                detail=each.detail,
                inputs=self.inputs(each),
                page=self.folders[each.test.id],
                set_page=self.sets.get(each.test.replicates or ""),
                uses={name: self.folders[name] for name in sorted(each.uses)},
            )
        )

    def replicates(self, row: Row) -> View:
        walls = [self.test(each) for each in self.linked.tests if each.test.replicates == row["replicates"]]
        return self.common | dict(row=row, walls=walls)

    def brief(self, each: Linked) -> View:
        """A test as lists show it."""
        values = each.row("walls") or each.row("soils") or each.row("gradings")
        return each.row("tests") | dict(
            id=each.test.id,
            page=self.folders[each.test.id],
            values=values and values | dict(coat=getattr(each.test.sheet, "coat", None)),
            ratios=each.rows.get("ratios", []),
            findings=[row for row in each.rows["findings"] if row["severity"] != "info" or row["code"] == "waiting"],
            estimates=[row for row in each.rows.get("estimates", []) if row["quantity"] == "p_max"],
        )

    def summary(self) -> View:
        return self.common | dict(
            tests=self.briefs,
            days=self.days,
            sets=self.sets,
            mixes=self.mixes,
            **self.linked.shared,
        )

    def drafts(self, lab: LabFolder, listing: Listing) -> dict[str, Page]:
        pages = {}
        for each in self.linked.tests:
            if each.row("findings").get("case") == "no_sheet":
                files = {
                    basename(path): stamp for path, stamp in listing.files.items() if dirname(path) == each.test.folder
                }
                view = self.common | dict(
                    folder=str(lab.raw / each.test.folder), files=files, defaults=self.settings.defaults
                )
                folder = self.folders[each.test.id].replace("tests/", "drafts/", 1)
                pages[folder] = Page(folder, draw_draft, view, editable=True)
        return pages

    def pages(self, tables_digest: str) -> dict[str, Page]:
        # The workbook is the longest job, so it starts first.
        pages = {
            "results.xlsx": Page(
                "", results_workbook, self.common | dict(tables=tables_digest), payload=self.linked.tables
            )
        }
        for day, tests in grouped([test for test in self.briefs if test["date"]], "date").items():
            pages[self.days[day]] = Page(self.days[day], draw_day, self.common | dict(date=day, tests=tests))
        for each in self.linked.tests:
            folder, entry = self.folders[each.test.id], self.reductions.entries.get(each.test.id)
            pages[folder] = Page(folder, draw_test, self.test(each), entry)
        for row in self.linked.shared["replicates"]:
            folder = self.sets[row["replicates"]]
            pages[folder] = Page(folder, draw_set, self.replicates(row))
        for name, folder in self.mixes.items():
            pages[folder] = Page(folder, draw_mix, self.common | dict(ingredient=name, rows=self.mixed[name]))
        return pages
