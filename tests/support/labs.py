"""A lab on disk to put tests in, and its tables."""

import pandas as pd
import tomlkit

from kabelab import open_lab
from kabelab.disk.lab_folder import LabFolder
from kabelab.steps.link.linked_lab import all_tables
from kabelab.steps.whole_run import run_lab


class Results:
    def __init__(self, tables):
        self.tables = tables

    def rows(self, table, test_id=None, **where):
        frame = self.tables[table]
        for column, value in (where | ({"test_id": test_id} if test_id else {})).items():
            frame = frame[frame[column] == value]
        return frame

    def row(self, table, test_id=None, **where):
        found = self.rows(table, test_id, **where)
        assert len(found) == 1, self.tables["findings"].message.tolist()
        return found.iloc[0]

    def codes(self, test_id):
        return set(self.rows("findings", test_id).query("severity != 'info'").code)

    def message(self, test_id, code):
        return " ".join(self.rows("findings", test_id, code=code).message)

    def estimate(self, test_id, quantity, estimator="mud_wall"):
        return self.row("estimates", test_id, estimator=estimator, quantity=quantity).value


class TestLab(LabFolder):
    __test__ = False

    def add(self, name, sheet, files=None, day="2026-12-01"):
        folder = self.raw / day / name
        folder.mkdir(parents=True, exist_ok=True)
        files = {"log.csv": files} if isinstance(files, pd.DataFrame) else files or {}
        if sheet is not None:
            files = files | {"test.toml": sheet if isinstance(sheet, str | bytes) else tomlkit.dumps(sheet)}
        for file, content in files.items():
            content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
            (folder / file).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder

    def results(self):
        """The tables, without the cost of publishing them."""
        opened = open_lab(self.root)
        return Results({name: opened.table(name) for name in all_tables()})

    def run(self, **options):
        return run_lab(LabFolder(self.root), **options)

    def page(self, folder=""):
        return (self.processed / folder / "index.html").read_text(encoding="utf-8")

    def table_bytes(self):
        return {path.name: path.read_bytes() for path in (self.processed / "tables").glob("*.csv")}
