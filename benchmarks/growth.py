"""How a run's time grows with the lab, on the simulated tests of lab.py.

The labs of 500 and 5,000 tests are first run with their figures left blank, which saves most of an hour. Adding a test
does not read those files, and the runs that are timed draw their own figures in full. `growth.py FOLDER` keeps the labs
there for the next time.
"""

import multiprocessing
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from kabelab.disk.lab_folder import LabFolder
from kabelab.steps.jobs import attempt
from kabelab.steps.whole_run import run_lab
from lab import add_tests
from timing import KABELAB, finish, report, seconds

SMALL, LARGE = 500, 5000
WALL_EVERY = 5  # of lab.py's tests
PAIRS = 3


def on_all_cores(step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
    with multiprocessing.get_context("fork").Pool() as pool:
        return dict(zip(jobs, pool.map(partial(attempt, function), jobs.values(), chunksize=10), strict=True))


def prepared(lab: Path, count: int) -> Path:
    if not lab.exists():
        add_tests(lab, range(count))
    with patch("kabelab.figures.drawing.svg", return_value=b"<svg/>"):
        run_lab(LabFolder(lab), on_all_cores)
    return lab


def run_seconds(lab: Path) -> float:
    return seconds(lambda: subprocess.run([*KABELAB, "run", lab], check=True, capture_output=True), 1)


def adding_seconds(lab: Path) -> float:
    latest = max(int(path.name[1:]) for path in lab.glob("raw/*/t*"))
    wall = WALL_EVERY * (latest // WALL_EVERY + 1)
    return run_seconds(add_tests(lab, range(wall, wall + 1), soil="t1"))


def main(top: Path) -> None:
    small = prepared(top / "small", SMALL)
    large = prepared(top / "large", LARGE)
    pairs = [(adding_seconds(small), adding_seconds(large)) for _ in range(PAIRS)]
    print("adding a wall:", ", ".join(f"{to_small:.1f} and {to_large:.1f} s" for to_small, to_large in pairs))
    growth = statistics.median(to_large / to_small for to_small, to_large in pairs)
    report(f"adding a wall to {LARGE} tests, over adding it to {SMALL}", growth, at_most=3)
    finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1] if sys.argv[1:] else folder))
