"""Detection and false alarms of the QA, on simulated wall records.

Each record has its own shape, length, noise and real events: cracks, slips, pauses and jerky hand pumping. Each
gets every kind of fault, at a random size and place. A fault matters if, left unrepaired, it moves a result by
over 2 %. It is caught if the test gets a warning or an error that the sound record did not.
"""

import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from kabelab.arrays import Floats
from kabelab.example import simulate, simulated_day
from kabelab.example.simulate import LoggedColumns, Skeleton
from kabelab.inputs.logs.log import Log, LogColumn
from kabelab.inputs.logs.units import split_header
from timing import finish, report
from trials import Trial, trial_of

RECORDS = 200
LOAD, TOP, LEFT, RIGHT = "Load [kN]", "H1 [mm]", "V3 [mm]", "V4 [mm]"
Rng = np.random.Generator


def between(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def sound(rng: Rng) -> LoggedColumns:
    skeleton = Skeleton(between(rng, 3, 30), rng.uniform(0.024, 0.036), rng.uniform(3, 4.5), rng.uniform(0.3, 0.6))
    drift, load = simulate.wall_loops(skeleton, int(between(rng, 800, 20_000)), push=rng.choice([0.1, -0.1]))
    rows = np.arange(len(load))
    if rng.random() < 0.3:  # a hand pump: the pace changes from reading to reading
        at = np.cumsum(rng.uniform(0.5, 1.5, len(rows)))
        at *= rows[-1] / at[-1]
        drift, load = np.interp(at, rows, drift), np.interp(at, rows, load)
    late = np.flatnonzero((np.abs(drift) > 0.025) & (np.abs(drift) < 0.09))
    if rng.random() < 0.5:  # a crack: some load goes at once, and the wall may lurch forward
        at = rng.choice(late)
        load[at:] *= 1 - rng.uniform(0.03, 0.25)
        drift[at:] += np.sign(drift[at]) * rng.choice([0, rng.uniform(0, 0.002)])
    if rng.random() < 0.3:  # a pause in the last push, with relaxation
        at, count = rng.choice(late), rng.integers(5, 60)
        relaxed = load[at] * (1 - 0.03 * (1 - np.exp(-np.arange(count) / 8)))
        drift, load = np.insert(drift, at, np.full(count, drift[at])), np.insert(load, at, relaxed)
    log = simulate.wall_log(rng, drift, load, noise=between(rng, 0.3, 2))
    if rng.random() < 0.3:  # the sill slips, and takes the top with it
        at, slip = rng.choice(late), np.sign(drift[-1]) * round(rng.uniform(0.5, 3), 2)
        for name in (TOP, "H2 [mm]"):
            log[name][at:] += slip
    return log


def signed(rng: Rng, values: Floats, low: float, high: float) -> float:
    return float(rng.choice([-1, 1]) * between(rng, low, high) * np.abs(values - values[0]).max())


def spike(name: str) -> Callable[[Rng, LoggedColumns], None]:
    def inject(rng: Rng, log: LoggedColumns) -> None:
        at = rng.integers(len(log[name]) - 3)
        log[name][at : at + rng.choice([1, 1, 2, 3])] += signed(rng, log[name], 0.01, 10)

    return inject


def jump(name: str, least_mm: float, most_mm: float) -> Callable[[Rng, LoggedColumns], None]:
    def inject(rng: Rng, log: LoggedColumns) -> None:
        log[name][rng.integers(1, len(log[name])) :] += rng.choice([-1, 1]) * between(rng, least_mm, most_mm)

    return inject


def gap(rng: Rng, log: LoggedColumns) -> None:
    at = rng.integers(len(log[LOAD]))
    log[rng.choice([LOAD, TOP, LEFT])][at : at + int(between(rng, 1, len(log[LOAD]) / 5))] = rng.choice(
        [np.nan, 9.9e37]
    )


def reverse(rng: Rng, log: LoggedColumns) -> None:
    log[rng.choice([LOAD, TOP, LEFT, RIGHT, "H2 [mm]"])] *= -1


def swap(rng: Rng, log: LoggedColumns) -> None:
    log[LEFT], log[RIGHT] = log[RIGHT], log[LEFT]


def dead(rng: Rng, log: LoggedColumns) -> None:
    name, start = rng.choice([LOAD, TOP, LEFT, RIGHT]), rng.choice([0, rng.integers(len(log[LOAD]))])
    log[name][start:] = log[name][start]


def clip(rng: Rng, log: LoggedColumns) -> None:
    values = log[rng.choice([LOAD, TOP, LEFT, RIGHT])]
    limit = rng.uniform(0.3, 0.99) * np.abs(values - values[0]).max()
    np.clip(values, values[0] - limit, values[0] + limit, out=values)


def wrong_unit(rng: Rng, log: LoggedColumns) -> None:
    if rng.random() < 0.5:
        log[LOAD] *= rng.choice([1000, 1e-3, 102])
    else:
        factor = rng.choice([1000, 1e-3, 10, 0.1, 1 / 25.4])
        for name in [TOP] if rng.random() < 0.5 else [name for name in log if "mm" in name]:
            log[name] *= factor


def tare(rng: Rng, log: LoggedColumns) -> None:
    log[LOAD] += signed(rng, log[LOAD], 0.003, 0.3)


def stop(rng: Rng, log: LoggedColumns) -> None:
    end = int(rng.uniform(0.5, 1) * len(log[LOAD]))
    log |= {name: values[:end] for name, values in log.items()}


def skip_amplitude(rng: Rng, log: LoggedColumns) -> None:
    reach = np.abs(log[TOP] - log[TOP][0]) / simulate.HEIGHT_MM
    level = rng.integers(1, 7)
    first, last = (int(np.argmax(reach > 1.3 * simulate.AMPLITUDES[at])) for at in (level, level + 1))
    log |= {name: np.delete(values, slice(first, last)) for name, values in log.items()}


FAULTS = {
    "load spike": spike(LOAD), "top spike": spike(TOP), "uplift spike": spike(LEFT), "top re-seated": jump(TOP, 1, 200),
    "uplift re-seated": jump(LEFT, 0.3, 30), "gap or over-range": gap, "reversed": reverse, "uplifts swapped": swap,
    "dead or frozen": dead, "clipped": clip, "wrong unit": wrong_unit, "tare": tare, "stopped early": stop,
    "amplitude skipped": skip_amplitude,
}  # fmt: skip


def reduce(columns: LoggedColumns, **options: object) -> Trial:
    named = [LogColumn(at, *split_header(name), values) for at, (name, values) in enumerate(columns.items(), 1)]
    return trial_of(simulated_day.wall_sheet(**options), [Log(named, np.arange(len(columns[LOAD])) + 2)])


def trial(seed: int) -> tuple[set[str], dict[str, bool]]:
    """The sound record's alarms, and whether each fault that matters was caught."""
    rng = np.random.default_rng(seed)
    log, caught = sound(rng), {}
    plan = dict(protocol=[dict(drift=drift, cycles=3) for drift in simulate.AMPLITUDES])
    truth = reduce(log, repair=False)
    false = reduce(log, **plan).codes
    for name, inject in FAULTS.items():
        inject(rng, faulty := {key: values.copy() for key, values in log.items()})
        if not reduce(faulty, repair=False).agrees(truth, 0.02):
            caught[name] = bool(reduce(faulty, **plan if inject is skip_amplitude else {}).codes - false)
    return false, caught


def main(first_seed: int) -> None:
    with ProcessPoolExecutor() as pool:
        trials = list(pool.map(trial, range(first_seed, first_seed + RECORDS)))
    matter = Counter(name for _, caught in trials for name in caught)
    found = Counter(name for _, caught in trials for name in caught if caught[name])
    for name in FAULTS:
        print(f"{name:<20} {found[name]:>3} of {matter[name]:>3}")
    print("false alarms:", dict(Counter(code for false, _ in trials for code in false)))
    report("faults that matter caught, %", 100 * found.total() / matter.total(), at_least=98)
    report("sound records with a warning, %", 100 * np.mean([bool(false) for false, _ in trials]), at_most=1)
    finish()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 0)
