"""The fitted spring on real records: `springs.py FOLDER [--joints]`.

The folder is as for `records.py`. Each spring is fitted, and then taken in OpenSees through closed loops of every size,
after random histories. Times are CPU seconds, and include the fit's own process, which Windows does not count.
"""

import argparse
import json
import os
import statistics
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kabelab import kinds
from kabelab.arrays import Floats
from kabelab.inputs.records.named_files import Inputs
from kabelab.methods.springs.course import Course
from kabelab.methods.springs.fit_record import SpringFit, fit_record
from kabelab.methods.springs.materials import spring_material
from kabelab.methods.springs.opensees import replay
from kabelab_schemas.findings import InputError
from timing import finish, report

LOOPS = 40  # for each spring
SIZES = (0.002, 1.5)  # of the test's reach: the range of the histories and of the loops
STEPS = 100  # from a loop's middle to either end
ROUNDING = 1e-9  # of peak × size: a loop that gives back less gives back nothing


@dataclass(frozen=True)
class Outcome:
    fit: SpringFit
    seconds: float
    loops_giving_back: int


def cpu_seconds() -> float:
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def record_of(folder: Path, entry: dict[str, Any], is_joint: bool) -> tuple[Floats, Floats]:
    """Deformation and load, cleaned as in a run."""
    keys = dict(kind="joint") if is_joint else dict(kind="wall", loading="fixed_base") | entry["sheet"]
    sheet = kinds.parse_sheet(keys | dict(log="log"), "test.toml")
    record = kinds.reduce(sheet, Inputs("test.toml", {"log": (folder / entry["file"], "log")})).exhibits.record
    return record["displacement_mm" if is_joint else "drift_rad"], record["load_kn"]


def loops_giving_back(fit: SpringFit, course: Course) -> int:
    rng = np.random.default_rng(0)
    spring = spring_material(fit.parts)
    out = np.linspace(0, 1, STEPS + 1)
    there_and_back = np.r_[out, out[::-1]]
    count = 0
    for _ in range(LOOPS):
        history_size, size = course.reach * np.exp(rng.uniform(*np.log(SIZES), 2))
        turns = np.r_[0, rng.uniform(-history_size, history_size, 4)]
        history = np.interp(np.linspace(0, 4, 4 * STEPS + 1), range(5), turns)
        loop = history[-1] + rng.choice([-size, size]) * np.r_[there_and_back, -there_and_back]
        load = replay(spring, np.r_[history, loop])[len(history) :]
        count += np.trapezoid(load, loop) < -ROUNDING * course.peak * size
    return int(count)


def outcome_of(name: str, x: Floats, load: Floats) -> Outcome | None:
    start = cpu_seconds()
    try:
        fit, loops = fit_record(x, load)
    except InputError as error:
        print(f"{name}: {error}", flush=True)
        return None
    seconds = cpu_seconds() - start
    row = fit.row
    line = f"{name}: RMS {row.rms_error:.3f}, energy {row.energy_ratio or np.nan:.2f}, peak {row.peak_ratio:.2f}"
    if fit.damping:
        line += f", small h_eq {fit.damping.spring:.3f} for {fit.damping.test:.3f}"
    print(f"{line}, {seconds:.1f} s", flush=True)
    return Outcome(fit, seconds, loops_giving_back(fit, loops.test))


def summarise(name: str, tried: list[Outcome | None]) -> None:
    outcomes = [each for each in tried if each]
    good = sum(not each.fit.is_poor for each in outcomes)
    print(f"{name}: {len(outcomes)} of {len(tried)} came to rest, and {good} are good")
    dampings = [each.fit.damping for each in outcomes if each.fit.damping]
    figures = {
        "RMS error": [each.fit.row.rms_error for each in outcomes],
        "energy ratio": [each.fit.row.energy_ratio for each in outcomes if each.fit.row.energy_ratio],
        "peak ratio": [each.fit.row.peak_ratio for each in outcomes],
        "small cycles' h_eq / the test's": [each.spring / each.test for each in dampings],
        "seconds": [each.seconds for each in outcomes],
    }
    for label, values in figures.items():
        if values:
            print(f"  {label}: median {statistics.median(values):.3f}, from {min(values):.3f} to {max(values):.3f}")
    giving_back = sum(each.loops_giving_back for each in outcomes)
    report(f"  loops that give energy back, of {LOOPS * len(outcomes)}", giving_back, at_most=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--joints", action="store_true", help="the records are of joints, not of walls")
    given = parser.parse_args()
    groups = defaultdict(list)
    for entry in json.loads((given.folder / "manifest.json").read_text(encoding="utf-8")):
        outcome = outcome_of(entry["file"], *record_of(given.folder, entry, given.joints))
        groups[entry["file"].partition("-")[0]].append(outcome)
    for name, group in sorted(groups.items()):
        summarise(name, group)
    finish()


if __name__ == "__main__":
    main()
