"""The steadiness of the values, and the QA's false alarms and catch rates, on real records of walls or joints.

The folder holds the logs and a `manifest.json`: a list of {"file": ..., "sheet": {...}}, where each sheet has the keys
of a `test.toml`, without `log`. Unless it says otherwise, it is of a wall with a fixed base. An entry with no sheet is
a joint whose columns are found by their names.

Each record is first reduced as it is, and then as other loggers would have written it. Then each mishap is put into
it, at a random size and place. A mishap matters if, left alone, it moves a result by over 3 %. It is caught if the
test gets a warning that the record alone did not.
"""

import argparse
import json
import zlib
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from kabelab.inputs.logs import load_log
from kabelab.inputs.logs.log import Log
from kabelab.inputs.records.roles import obvious
from kabelab.methods.signals.noise import noise_sd
from other_loggers import CHANGES, DOUBTS, Outcome, outcome
from timing import finish, report
from trials import Channels, Rng, Trial, trial_of

SIGNAL_CODES = {"spike", "jump", "seam", "sign_reversed", "clipped", "dead_channel", "zero_drift"}
REPORTING = {"missing_values", *SIGNAL_CODES}
MATTERS, UNCHANGED, MENDED = 0.03, 0.02, 0.05


def part_of(log: Log, rows: slice) -> Log:
    columns = [replace(column, values=column.values[rows]) for column in log.columns]
    return replace(log, columns=columns, lines=log.lines[rows], clock=None)


def reseated(least: float, most: float, rng: Rng, test: Channels) -> list[Log]:
    values = test.values(test.gauge)
    values[test.somewhere(rng) :] += rng.choice([-1, 1]) * rng.uniform(least, most) * test.travel(test.gauge)
    return [test.changed(test.gauge, values)]


def spiked(of_load: bool, rng: Rng, test: Channels) -> list[Log]:
    position = test.load if of_load else test.gauge
    values, at = test.values(position), test.somewhere(rng)
    values[at : at + rng.integers(1, 4)] += rng.choice([-1, 1]) * rng.uniform(0.5, 3) * test.travel(position)
    return [test.changed(position, values)]


def marked(rng: Rng, test: Channels) -> list[Log]:
    position = rng.choice([test.load, test.gauge])
    values, at = test.values(position), test.somewhere(rng)
    values[at : at + rng.integers(2, 12)] = rng.choice([9999, -99999])
    return [test.changed(position, values)]


def saturated(of_load: bool, rng: Rng, test: Channels) -> list[Log]:
    position = test.load if of_load else test.gauge
    values = test.values(position)
    limit = rng.uniform(0.5, 0.9) * np.nanmax(np.abs(values))
    flicker = rng.integers(-1, 2, len(values)) * limit / 2000
    return [test.changed(position, np.where(np.abs(values) > limit, np.sign(values) * limit + flicker, values))]


def gone_dead(of_load: bool, to_zero: bool, rng: Rng, test: Channels) -> list[Log]:
    position = test.load if of_load else test.gauge
    values, at = test.values(position), test.somewhere(rng)
    flicker = rng.integers(-1, 2, len(values) - at) * test.travel(position) / 2000
    values[at:] = flicker + (0 if to_zero else values[at])
    return [test.changed(position, values)]


def drifting(course: Literal["steady", "late", "step"], rng: Rng, test: Channels) -> list[Log]:
    values = test.values(test.load)
    drift = rng.choice([-1, 1]) * rng.uniform(0.1, 0.3) * test.travel(test.load)
    first = 0 if course == "steady" else test.somewhere(rng)
    values[first:] += drift if course == "step" else np.linspace(0, drift, len(values) - first)
    return [test.changed(test.load, values)]


def settled(rng: Rng, test: Channels) -> list[Log]:
    """The load's cable is pulled, and the amplifier settles a little above zero with the noise that it had."""
    values, at = test.values(test.load), test.somewhere(rng)
    noise = min(noise_sd(values[np.isfinite(values)]), test.travel(test.load) / 300)
    values[at:] = rng.normal(rng.uniform(0.03, 0.15) * values[at], noise, len(values) - at)
    return [test.changed(test.load, values)]


def zeroed_again(rng: Rng, test: Channels) -> list[Log]:
    at = test.somewhere(rng)
    later = part_of(test.log, slice(at, None))
    zeroed = [replace(column, values=column.values - column.values[0]) for column in later.columns]
    return [part_of(test.log, slice(at)), replace(later, columns=zeroed)]


def file_missing(rng: Rng, test: Channels) -> list[Log]:
    count = len(test.log.lines)
    first, second = int(rng.uniform(0.2, 0.4) * count), int(rng.uniform(0.6, 0.8) * count)
    return [part_of(test.log, slice(first)), part_of(test.log, slice(second, None))]


MISHAPS: dict[str, Callable[[Rng, Channels], list[Log]]] = {
    "re-seated by 25 to 80 %": partial(reseated, 0.25, 0.8),
    "re-seated by 5 to 25 %": partial(reseated, 0.05, 0.25),
    "wild load": partial(spiked, True),
    "wild displacement": partial(spiked, False),
    "no-reading marks": marked,
    "load cell out of range": partial(saturated, True),
    "gauge out of stroke": partial(saturated, False),
    "second file zeroed": zeroed_again,
    "middle file missing": file_missing,
    "load cable pulled": partial(gone_dead, True, True),
    "load stuck, flickering": partial(gone_dead, True, False),
    "gauge stuck, flickering": partial(gone_dead, False, False),
    "load zero drifts by 10 to 30 %": partial(drifting, "steady"),
    "the same, from some point on": partial(drifting, "late"),
    "the same, in one step": partial(drifting, "step"),
    "load cable pulled, settling above zero": settled,
}


@dataclass(frozen=True)
class Score:
    file: str
    alarms: set[str]
    evaluated: bool
    unchanged: bool  # by the repairs
    split_alarms: set[str]  # the further alarms of the record cut into two files
    caught: dict[str, bool]  # of the mishaps that matter
    mended: dict[str, bool]


def opened(folder: Path, entry: dict[str, Any]) -> tuple[dict[str, Any], Channels]:
    """An entry's sheet and its log."""
    log = load_log(folder / entry["file"])
    if "sheet" not in entry:
        load, gauge = (obvious(role, log)[0].position for role in ("load", "displacement"))
        return dict(kind="joint"), Channels(log, load, gauge)
    sheet = dict(kind="wall", loading="fixed_base") | entry["sheet"]
    mapped = sheet["channels"]
    gauge_source = next(mapped[role] for role in ("top", "drift", "displacement") if role in mapped)
    return sheet, Channels(log, mapped["load"]["column"], gauge_source["column"])


@dataclass(frozen=True)
class Steadiness:
    file: str
    sound: Trial
    outcomes: dict[str, Outcome]  # by the change's name. Empty if the record fails as it is


def steadiness(folder: Path, seed: int, entry: dict[str, Any]) -> Steadiness:
    rng = np.random.default_rng([seed, zlib.crc32(entry["file"].encode())])
    sheet, test = opened(folder, entry)
    sound = trial_of(sheet, [test.log])
    outcomes = {}
    for name, change in CHANGES.items() if sound.rated else ():
        outcomes[name] = outcome(sound, trial_of(sheet, [change.make(rng, test).log]), change.tolerance)
    return Steadiness(entry["file"], sound, outcomes)


def show_steadiness(records: list[Steadiness], listing: bool) -> None:
    evaluated = [each for each in records if each.outcomes]
    for code in sorted(DOUBTS):
        files = [each.file for each in evaluated if code in each.sound.codes]
        print(f"records with {code}: {len(files)} of {len(evaluated)}", *(files if listing else []))
    print(f"records with none of these: {sum(not each.sound.codes & DOUBTS for each in evaluated)}")
    silent_count = 0
    for name, change in CHANGES.items():
        outcomes = {each.file: each.outcomes[name] for each in evaluated}
        holding = sum(each.holds for each in outcomes.values())
        silent = [file for file, each in outcomes.items() if not (each.holds or each.doubted)]
        flickering = sum(not each.same_offset for each in outcomes.values())
        silent_count += len(silent)
        print(
            f"{name}: {holding} of {len(evaluated)} hold within {change.tolerance:.0%};",
            f"start_offset comes or goes in {flickering}; {len(silent)} move with no doubt",
            *(silent if listing else []),
        )
    report(
        "changes that move a value with no doubt, %", 100 * silent_count / (len(CHANGES) * len(evaluated)), at_most=10
    )


def score(folder: Path, seed: int, entry: dict[str, Any]) -> Score:
    rng = np.random.default_rng([seed, zlib.crc32(entry["file"].encode())])
    sheet, test = opened(folder, entry)
    log = test.log

    def trial(logs: list[Log], repair: bool = True) -> Trial:
        return trial_of(sheet | dict(repair=repair), logs)

    sound, as_logged = trial([log]), trial([log], repair=False)
    cut = test.somewhere(rng)
    split = trial([part_of(log, slice(cut)), part_of(log, slice(cut, None))])
    caught, mended = {}, {}
    for name, mishap in MISHAPS.items():
        logs = mishap(rng, test)
        if as_logged.values and not trial(logs, repair=False).agrees(as_logged, MATTERS):
            spoiled = trial(logs)
            caught[name] = any(code in REPORTING for code, _, _ in spoiled.messages - sound.messages)
            mended[name] = spoiled.agrees(sound, MENDED)
    unchanged = sound.agrees(as_logged, UNCHANGED)
    alarms = sound.codes & SIGNAL_CODES
    return Score(entry["file"], alarms, bool(sound.values), unchanged, split.codes - sound.codes, caught, mended)


def show_scores(scores: list[Score], listing: bool) -> None:
    def show(what: str, files: list[str]) -> None:
        print(f"{what}: {len(files)} of {len(scores)}", *(files if listing else []))

    for code in sorted(SIGNAL_CODES):
        show(f"records with {code}", [each.file for each in scores if code in each.alarms])
    show("records that fail", [each.file for each in scores if not each.evaluated])
    show(
        "records that a repair moves by over 2 %",
        [each.file for each in scores if each.evaluated and not each.unchanged],
    )
    show("records with a new warning once cut in two files", [each.file for each in scores if each.split_alarms])
    matter = Counter(name for each in scores for name in each.caught)
    for name in MISHAPS:
        missed = [each.file for each in scores if each.caught.get(name) is False]
        mended = sum(each.mended.get(name, False) for each in scores)
        print(
            f"{name}: caught {matter[name] - len(missed)} of {matter[name]}, mended {mended}",
            *(missed if listing else []),
        )
    report("records with a jump, %", 100 * np.mean(["jump" in each.alarms for each in scores]), at_most=5)
    total = sum(sum(each.caught.values()) for each in scores)
    report("mishaps that matter caught, %", 100 * total / matter.total(), at_least=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    parser.add_argument("--list", action="store_true", help="name the records behind each count")
    parser.add_argument("--only", choices=["steadiness", "mishaps"])
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    given = parser.parse_args()
    entries = json.loads((given.folder / "manifest.json").read_text(encoding="utf-8"))
    with ProcessPoolExecutor(given.workers) as pool:
        if given.only != "mishaps":
            show_steadiness(list(pool.map(partial(steadiness, given.folder, given.seed), entries)), given.list)
        if given.only != "steadiness":
            show_scores(list(pool.map(partial(score, given.folder, given.seed), entries)), given.list)
    finish()


if __name__ == "__main__":
    main()
