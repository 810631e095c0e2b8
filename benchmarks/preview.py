"""A preview of a simulated wall of 10,000 rows, in an open lab of 500 simulated tests."""

import tempfile
from pathlib import Path

import numpy as np

from kabelab import open_lab
from kabelab.example import simulate
from lab import add_tests
from timing import finish, import_pandas_seconds, report_times, seconds


def main(root: Path) -> None:
    add_tests(root, range(500))
    log = simulate.wall_log(np.random.default_rng(0), *simulate.wall_loops(simulate.Skeleton(), 10_000))
    next(root.glob("raw/*/t250/log.csv")).write_bytes(simulate.as_csv(log))
    opened = open_lab(root)
    preview = seconds(lambda: opened.preview("t250", alpha=0.9).multiplier)
    report_times("a preview over import pandas", preview, import_pandas_seconds(), at_most=0.5)
    finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
