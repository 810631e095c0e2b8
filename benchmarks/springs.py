"""The fitted spring on real records, against differential evolution: `springs.py FOLDER [--baseline-every N]`.

The folder is as for `records.py`. Every third record, from the first, was used to develop the fit, and the others are
reported apart. Times are CPU seconds. Ours include starting the fit's own process, which Windows does not count.

The baseline is scipy's `differential_evolution` with its defaults, round OpenSeesPy's Pinching4. It gets our unknowns,
their ranges and our misfit, and is stopped after ten times the CPU time that our fit of that record took.
"""

import argparse
import json
import os
import statistics
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from kabelab import kinds
from kabelab.arrays import Floats
from kabelab.hysteresis.spring.choice import PINCHING_ROUNDS
from kabelab.hysteresis.spring.course import Course
from kabelab.hysteresis.spring.family import Parts
from kabelab.hysteresis.spring.misfit import Misfit
from kabelab.hysteresis.spring.opensees import replay
from kabelab.hysteresis.spring.pinching import pinching
from kabelab.records.inputs import Inputs
from kabelab.studies.spring_fits import SpringFit, SpringLoops, fit_record, fit_row
from kabelab_schemas.results.springs import SpringFitRow
from timing import finish, report

BUDGET = 10  # times our CPU time
DEVELOPED_ON = 3  # every so manyth record


@dataclass(frozen=True)
class Outcome:
    fit: SpringFit
    seconds: float
    baseline: SpringFitRow | None


def cpu_seconds() -> float:
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def record_of(folder: Path, entry: dict[str, Any]) -> tuple[Floats, Floats]:
    """Drift and load, cleaned as in a run."""
    sheet = kinds.parse_sheet(dict(kind="wall", log="log", loading="fixed_base") | entry["sheet"], "test.toml")
    record = kinds.reduce(sheet, Inputs("test.toml", {"log": (folder / entry["file"], "log")})).exhibits.record
    return record["drift_rad"], record["load_kn"]


def evolved(course: Course, seconds: float) -> SpringFitRow:
    family = pinching(course)
    misfit = Misfit(course, PINCHING_ROUNDS[-1].points)
    deadline = time.process_time() + seconds

    def parts_at(place: Floats) -> Parts:
        return family.parts(family.unknowns_at(place))

    found = differential_evolution(
        lambda place: np.linalg.norm(misfit.residuals(parts_at(place))),
        [(0, 1)] * len(family.ranges),
        seed=0,
        polish=False,  # it would run on past the deadline
        callback=lambda intermediate_result: time.process_time() > deadline,
    )
    parts = parts_at(found.x)
    return fit_row(parts, SpringLoops(course, replay(parts, course.x.tolist())))


def in_words(row: SpringFitRow) -> str:
    return f"RMS {row.rms_error:.3f}, energy {row.energy_ratio or np.nan:.2f}, peak {row.peak_ratio:.2f}"


def outcome_of(folder: Path, entry: dict[str, Any], with_baseline: bool) -> Outcome:
    drift, load = record_of(folder, entry)
    start = cpu_seconds()
    fit, loops = fit_record(drift, load)
    seconds = cpu_seconds() - start
    baseline = evolved(loops.test, BUDGET * seconds) if with_baseline else None
    line = f"{entry['file']}: {in_words(fit.row)}, {seconds:.1f} s, {fit.row.material}"
    print(line + (f"; baseline {in_words(baseline)}" if baseline else ""), flush=True)
    return Outcome(fit, seconds, baseline)


def summarise(name: str, outcomes: list[Outcome]) -> None:
    errors = [each.fit.row.rms_error for each in outcomes]
    good = sum(not each.fit.is_poor for each in outcomes)
    print(
        f"{name}: {good} of {len(outcomes)} good; RMS median {statistics.median(errors):.3f}, worst {max(errors):.3f}"
    )


def compare(outcomes: list[Outcome]) -> None:
    pairs = [(each.fit.row.rms_error, each.baseline.rms_error) for each in outcomes if each.baseline]
    if not pairs:
        return
    ours, theirs = np.array(pairs).T
    print(f"RMS median on {len(pairs)} records: ours {np.median(ours):.3f}, baseline {np.median(theirs):.3f}")
    print(
        f"ours is the lower on {(ours < theirs).sum()}; our error / the baseline's at worst {(ours / theirs).max():.2f}"
    )
    report(f"our error / that of a baseline with {BUDGET} times the time, median", np.median(ours / theirs), at_most=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--baseline-every", type=int, default=1, metavar="N", help="0 leaves the baseline out")
    given = parser.parse_args()
    groups = defaultdict(list)
    outcomes = []
    for number, entry in enumerate(json.loads((given.folder / "manifest.json").read_text(encoding="utf-8"))):
        with_baseline = given.baseline_every > 0 and number % given.baseline_every == 0
        outcomes.append(outcome_of(given.folder, entry, with_baseline))
        use = "developed on" if number % DEVELOPED_ON == 0 else "held out"
        groups[f"{entry['file'].partition('-')[0]}, {use}"].append(outcomes[-1])
    for name, group in sorted(groups.items()):
        summarise(name, group)
    seconds = [each.seconds for each in outcomes]
    print(f"seconds a fit: median {statistics.median(seconds):.1f}, longest {max(seconds):.1f}")
    compare(outcomes)
    finish()


if __name__ == "__main__":
    main()
