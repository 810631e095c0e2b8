"""What the benchmarks share. Each reports ratios within one run, and exits 1 if it misses its target."""

import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable

KABELAB = [sys.executable, "-m", "kabelab_flows"]
_missed = []


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The best of several, since other programs only ever add time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def ratio(work: Callable[[], object], reference: Callable[[], object], repeats: int = 21) -> float:
    """The median over pairs timed back to back, since a shared machine's speed drifts."""
    return statistics.median(seconds(work, 1) / seconds(reference, 1) for _ in range(repeats))


def command_seconds(*command: object, repeats: int = 5) -> float:
    return seconds(lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True), repeats)


def import_pandas_seconds() -> float:
    return command_seconds(sys.executable, "-c", "import pandas")


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(what: str, value: float, at_most: float | None = None, at_least: float | None = None) -> None:
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    target = f"at most {at_most}" if at_most is not None else f"at least {at_least}"
    print(f"{what}: {value:.3g} ({target}: {'met' if met else 'MISSED'})", flush=True)
    if not met:
        _missed.append(what)


def finish() -> None:
    sys.exit(1 if _missed else 0)
