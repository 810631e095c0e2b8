"""Whole runs on simulated labs of 1, 50 and 500 tests: a wall of 3,000 rows, then four soils of five cylinders.

`--profile` shows instead where the time of a run goes, in one process. `--one-wall` stops after the first figure.
"""

import cProfile
import os
import pstats
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import tomlkit

from kabelab.disk.lab_folder import LabFolder
from kabelab.example import simulate, simulated_day
from kabelab.steps.whole_run import run_lab
from timing import KABELAB, command_seconds, finish, import_pandas_seconds, report, report_times

STEPS = (
    "discover",
    "reduce_test",
    "link_lab",
    "table_csv",
    "svg",
    "chart_csv",
    "figures_script",
    "results_workbook",
    "write",
)


def add_tests(lab: Path, numbers: range, soil: str | None = None) -> Path:
    """A wall is of the soil that was tested just before it, unless another is named."""
    for number in numbers:
        rng = np.random.default_rng(number)
        if number % 5:
            sheet, files = simulated_day.cylinders(rng, rng.uniform(0.5, 1), 52)
        else:
            model = simulated_day.MUD_WALL | dict(layers=[dict(soil=soil or f"t{max(number - 1, 1)}", thickness_mm=60)])
            log = simulate.wall_log(rng, *simulate.wall_loops(simulate.Skeleton(rng.uniform(4, 7)), 3000))
            sheet, files = simulated_day.wall_sheet(model=model), {"log.csv": simulate.as_csv(log)}
        folder = lab / "raw" / str(np.datetime64("2020-01-01") + number // 10) / f"t{number}"
        folder.mkdir(parents=True)
        for name, content in (files | {"test.toml": tomlkit.dumps(sheet).encode()}).items():
            (folder / name).write_bytes(content)
    return lab


def run(lab: Path, cores: int = 2) -> tuple[float, float]:
    """Seconds, and the peak of the memory of all its processes together, in MB."""
    start, peak, chosen = time.perf_counter(), 0, sorted(os.sched_getaffinity(0))[:cores]
    process = psutil.Popen(
        [*KABELAB, "run", str(lab), "--force"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, chosen),
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
        time.sleep(0.2)
    assert process.returncode == 0
    return time.perf_counter() - start, peak / 2**20


def one_new_wall(top: Path) -> None:
    """Time a whole `kabelab run` that finds one new wall, with Prefect's database already made."""
    lab = add_tests(top / "walls", range(2))
    run(lab)
    added = min(command_seconds(*KABELAB, "run", add_tests(lab, range(n, n + 1), "t1"), repeats=1) for n in (5, 10, 15))
    report_times("a run with one new wall, over import pandas", added, import_pandas_seconds(), at_most=13)


def main(top: Path) -> None:
    one_new_wall(top)
    if "--one-wall" in sys.argv:
        finish()
    one, some, many = (add_tests(top / str(count), range(count)) for count in (1, 50, 500))
    start_up = min(run(one)[0] for _ in range(3))
    (time_50, memory_50), (time_500, memory_500) = run(some), run(many)
    print(
        f"1 test {start_up:.1f} s; 50 tests {time_50:.1f} s, {memory_50:.0f} MB; 500 tests {time_500:.1f} s, {memory_500:.0f} MB"
    )
    report_times(
        "time per test after start-up, 500 over 50",
        (time_500 - start_up) / 499,
        (time_50 - start_up) / 49,
        at_most=1.3,
    )
    report("peak memory, 500 over 50", memory_500 / memory_50, at_most=1.3)
    idle = command_seconds(*KABELAB, "run", many)
    report_times("idle run over import pandas", idle, import_pandas_seconds(), at_most=2)
    added = min(command_seconds(*KABELAB, "run", add_tests(many, range(n, n + 1), "t1"), repeats=1) for n in (500, 505))
    report_times("adding a wall to 500 tests, over a lab of that wall", added, start_up, at_most=1.5)
    report_times("one core over two", run(many, cores=1)[0], time_500, at_least=1.6)
    finish()


def profile(top: Path) -> None:
    run_lab(LabFolder(add_tests(top / "warm", range(2))))
    with cProfile.Profile() as profiler:
        run_lab(LabFolder(add_tests(top / "50", range(50))))
    stats = pstats.Stats(profiler)
    for (file, _, name), (*_, spent, _) in stats.stats.items():
        if name in STEPS and "kabelab" in file:
            print(f"{name:<18} {spent / stats.total_tt:4.0%}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        (profile if "--profile" in sys.argv else main)(Path(folder))
