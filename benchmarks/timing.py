"""What the benchmarks share. Each reports ratios within one run, with their seconds, and exits 1 if it misses a target."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable

KABELAB = [sys.executable, "-m", "kabelab_flows"]
_missed = []


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Time the work, and return the best of several tries, since other programs only ever add time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def median_pair(work: Callable[[], object], reference: Callable[[], object], repeats: int = 21) -> tuple[float, float]:
    """Return the seconds of the pair with the median ratio. Pairs run back to back, since a machine's speed drifts."""
    pairs = [(seconds(work, 1), seconds(reference, 1)) for _ in range(repeats)]
    pairs.sort(key=lambda pair: pair[0] / pair[1])
    return pairs[repeats // 2]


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
    """Print a figure beside its target, and remember a miss."""
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    target = f"at most {at_most}" if at_most is not None else f"at least {at_least}"
    print(f"{what}: {value:.3g} ({target}: {'met' if met else 'MISSED'})", flush=True)
    if not met:
        _missed.append(what)


def report_times(what: str, own_s: float, reference_s: float, **target: float) -> None:
    """Print two times in seconds, and their ratio beside its target: `at_most` or `at_least`."""
    report(f"{what} ({own_s:.3g} s / {reference_s:.3g} s)", own_s / reference_s, **target)


def finish() -> None:
    """Exit with 1 if a target was missed."""
    sys.exit(1 if _missed else 0)
