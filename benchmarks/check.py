"""`kabelab check` on a simulated 10,000-row wall test, against starting Python with pandas."""

import tempfile
from pathlib import Path

import numpy as np
import tomlkit

from kabelab.example import simulate, test_day
from timing import KABELAB, command_seconds, finish, import_pandas_seconds, report

with tempfile.TemporaryDirectory() as folder:
    log = simulate.wall_log(np.random.default_rng(0), *simulate.wall_loops(simulate.Skeleton(), 10_000))
    Path(folder, "log.csv").write_bytes(simulate.as_csv(log))
    Path(folder, "test.toml").write_text(tomlkit.dumps(test_day.wall_sheet()), encoding="utf-8")
    own, reference = command_seconds(*KABELAB, "check", folder), import_pandas_seconds()
print(f"check {own:.2f} s; import pandas {reference:.2f} s")
report("check over import pandas", own / reference, at_most=3)
finish()
