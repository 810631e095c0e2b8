"""`kabelab check` on a simulated wall, as a whole process: a usual record, and long ones with faults to repair."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

from kabelab.example import simulate, simulated_day
from timing import KABELAB, command_seconds, finish, import_pandas_seconds, report


def write_test(folder: Path, rows: int, faulty: bool) -> Path:
    """The load is logged to 0.01 kN, so a long record holds each value for many readings."""
    log = pd.DataFrame(simulate.wall_log(np.random.default_rng(0), *simulate.wall_loops(simulate.Skeleton(), rows)))
    log["Load [kN]"] = log["Load [kN]"].round(2)
    if faulty:
        log.loc[rows // 3, "Load [kN]"] = 25.0
        log.loc[rows // 2 :, "H1 [mm]"] += 30.0
    folder.mkdir()
    log.round(3).to_csv(folder / "log.csv", index=False)
    (folder / "test.toml").write_text(tomlkit.dumps(simulated_day.wall_sheet()), encoding="utf-8")
    return folder


def peak_memory(folder: Path) -> int:
    process = subprocess.Popen([*KABELAB, "check", folder], stdout=subprocess.DEVNULL)
    return os.wait4(process.pid, 0)[2].ru_maxrss


def check_seconds(folder: Path) -> float:
    return command_seconds(*KABELAB, "check", folder, repeats=3)


def main(top: Path) -> None:
    usual = write_test(top / "usual", 10_000, faulty=False)
    report("10,000 rows: check over import pandas", check_seconds(usual) / import_pandas_seconds(), at_most=2)
    for name, faulty in (("sound", False), ("faulty", True)):
        short = write_test(top / f"{name}-short", 200_000, faulty)
        long = write_test(top / f"{name}-long", 2_000_000, faulty)
        reading = f"import pandas; pandas.read_csv({str(long / 'log.csv')!r})"
        own = check_seconds(long)
        reference = command_seconds(sys.executable, "-c", reading, repeats=3)
        print(f"{name}, two million rows: check {own:.2f} s; pandas {reference:.2f} s")
        report(f"{name}: check over a process that reads the file with pandas", own / reference, at_most=4)
        report(f"{name}: time, ten times the rows", own / check_seconds(short), at_most=12)
        if sys.platform == "linux":
            report(f"{name}: memory, ten times the rows", peak_memory(long) / peak_memory(short), at_most=12)
    finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
