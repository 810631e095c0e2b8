"""Simulated logger records, for the example, the tests and the benchmarks. None of it is measured data."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats

AMPLITUDES = tuple(1 / n for n in (600, 450, 300, 200, 150, 100, 75, 50))
HEIGHT_MM = 2730.0
BASE_MM = 1000.0
RESTING_ROWS = 8  # before the ram first moves
MOVING_SHARE = 0.92  # of the rows; the rest are the holds at the peaks
LoggedColumns = dict[str, Floats]


def as_csv(columns: LoggedColumns) -> bytes:
    """Write named columns as a CSV file."""
    file = io.BytesIO()
    np.savetxt(
        file,
        np.column_stack(list(columns.values())),
        "%.9g",
        ",",
        header=",".join(columns),
        comments="",
        encoding="utf-8",
    )
    return file.getvalue()


@dataclass(frozen=True)
class Skeleton:
    """A simulated load curve. It rises smoothly to `peak` at `at`, then decays towards `residual` of that."""

    peak: float = 7.0
    at: float = 1 / 35
    bend: float = 3.5
    residual: float = 0.45

    def __call__(self, x: Floats) -> Floats:
        t = np.asarray(x) / self.at
        rising = 1 - (1 - np.minimum(t, 1)) ** self.bend
        falling = self.residual + (1 - self.residual) / (1 + 0.7 * (t - 1) ** 2)
        return self.peak * np.where(t <= 1, rising, falling)


def _half_cycle_load(skeleton: Skeleton, x: Floats, known: float) -> Floats:
    """Return the load on the way out to one side, which has been taken as far as `known` before."""
    load = skeleton(np.maximum(x, 0))
    if not known:
        return load
    # Reloading slips, regains most of the earlier load, and rejoins the skeleton a little further on.
    reloaded = skeleton(np.array(known)) * (0.08 + 0.82 * np.clip(x / known, 0, 1) ** 2.2)
    rejoining = load * (1 - 0.1 * np.clip(1 - (x - known) / (0.15 * known), 0, 1))
    return np.where(x <= known, reloaded, rejoining)


def wall_loops(
    skeleton: Skeleton, rows: int = 5000, amplitudes: Sequence[float] = AMPLITUDES, push: float = 0.1
) -> tuple[Floats, Floats]:
    """Simulate drift and load: three pinched cycles at each amplitude, with a hold at every peak, then one push."""
    lead = 1 if push > 0 else -1
    targets = []
    for amplitude in amplitudes:
        targets += [lead * amplitude, -lead * amplitude] * 3
    targets.append(push)
    weights = np.sqrt(np.abs(np.diff(targets, prepend=0)))
    weights[-1] *= 2
    furthest = {1: 0.0, -1: 0.0}
    drifts = [np.zeros(RESTING_ROWS)]
    loads = [np.zeros(RESTING_ROWS)]
    for target, weight in zip(targets, weights, strict=True):
        sign = 1 if target > 0 else -1
        count = max(round(MOVING_SHARE * rows * weight / weights.sum()), 4)
        start = sign * drifts[-1][-1]
        x = np.linspace(start, abs(target), count + 1)[1:]
        p = _half_cycle_load(skeleton, x, furthest[sign])
        if start < 0:  # the load of the other side is shed first
            held = sign * loads[-1][-1]
            p += (held - p[0]) * np.clip(x / start, 0, 1) ** 4
        hold_rows = 0 if target == push else max(count // 12, 2)
        relaxing = 0.97 + 0.03 * np.exp(-np.linspace(0, 3, hold_rows))
        drifts += [sign * x, np.full(hold_rows, target)]
        loads += [sign * p, sign * p[-1] * relaxing]
        furthest[sign] = max(furthest[sign], abs(target))
    return np.concatenate(drifts), np.concatenate(loads)


def wall_log(rng: np.random.Generator, drift: Floats, load: Floats, noise: float = 1.0) -> LoggedColumns:
    """Return what a tie-rod rig's gauges read for a true drift and a load, rounded as a logger rounds them."""
    effort = load / np.abs(load).max()
    rocking = 0.0035 * effort
    sliding = 0.6 * effort

    def gauge(mm: Floats) -> Floats:
        return np.round(mm + rng.uniform(-10, 10) + rng.normal(0, 0.006 * noise, len(mm)), 2)

    return {
        "Time [s]": np.arange(len(load), dtype=float),
        "Load [kN]": np.round(load + rng.normal(0, 0.001 * noise * np.abs(load).max(), len(load)), 3),
        "H1 [mm]": gauge((drift + rocking) * HEIGHT_MM + sliding),
        "H2 [mm]": gauge(sliding),
        "V3 [mm]": gauge(BASE_MM * np.where(rocking > 0, 0.85, 0.15) * rocking),
        "V4 [mm]": gauge(-BASE_MM * np.where(rocking > 0, 0.15, 0.85) * rocking),
    }


def cylinder_log(
    rng: np.random.Generator, skeleton: Skeleton, rows: int = 600, seating_mm: float = 0.3
) -> LoggedColumns:
    """Simulate the log of a 125 × 250 mm cylinder at 1 % a minute, whose stress in MPa follows `skeleton`."""
    strain = np.linspace(0, 0.055, 4000)
    stress = skeleton(strain)
    travel = strain * 250 + seating_mm * np.tanh(np.maximum.accumulate(stress) / (0.05 * skeleton.peak))
    ram = np.linspace(0, travel[-1], rows)
    load = np.interp(ram, travel, stress * np.pi * 62.5**2 / (1 - strain)) / 1000
    return {
        "Time [s]": np.round(ram / 2.5 * 60, 2),
        "Load [kN]": np.round(load + rng.normal(0, 0.003, rows), 3),
        "Disp [mm]": np.round(ram + rng.normal(0, 0.002, rows), 3),
    }


def disc_log(rng: np.random.Generator, sigma_mpa: float, tau_mpa: float, area_mm2: float) -> LoggedColumns:
    """Simulate the log of a disc in direct shear, whose strength comes at 0.8 mm."""
    slip = np.linspace(0, 2.5, 400)
    return {
        "Disp [mm]": slip.round(3),
        "Shear [N]": np.round(Skeleton(tau_mpa, 0.8, 2.5, 0.75)(slip) * area_mm2 + rng.normal(0, 0.6, 400), 1),
        "Normal [N]": np.round(sigma_mpa * area_mm2 + rng.normal(0, 0.6, 400), 1),
    }


def column_strains(rng: np.random.Generator, name: str, shear_kn: Floats) -> LoggedColumns:
    """Simulate the strains of a 105 mm square column of 7000 MPa, 300 and 1500 mm above its pinned foot."""
    columns = {}
    for level, height in (("U", 1500), ("D", 300)):
        bending = -shear_kn * 1000 * height / (7000 * 105**3 / 6) * 1e6
        for face, sign in (("L", 1), ("R", -1)):
            columns[f"{name}{level}{face} [με]"] = np.round(sign * bending + rng.normal(0, 1, len(bending)))
    return columns
