"""A lab on disk, and simulated tests to put in it."""

import os
import subprocess
import sys

import pandas as pd
import pytest
import tomlkit

from kabelab import open_lab
from kabelab.disk.lab_folder import LabFolder
from kabelab.example import simulate, simulated_day
from kabelab.steps.link.linked_lab import all_tables
from kabelab.steps.whole_run import run_lab

COMMAND = [sys.executable, "-m", "kabelab_flows"]
LAYER = dict(thickness_mm=60, sigma_u_mpa=0.6, e50_mpa=150, phi_deg=10)
MUD_WALL = simulated_day.MUD_WALL | dict(layers=[LAYER])
SHEET = simulated_day.wall_sheet()


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def kabelab(*args, expect=0):
    done = subprocess.run([*COMMAND, *map(str, args)], capture_output=True, encoding="utf-8", timeout=400)
    assert "Traceback" not in done.stdout + done.stderr, done.stderr
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def wall_log(rng, rows=3000, peak=7.0, **options):
    loops = simulate.wall_loops(simulate.Skeleton(peak), rows, **options)
    return pd.DataFrame(simulate.wall_log(rng, *loops))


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
