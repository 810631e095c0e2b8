"""Simulated logs of walls."""

import pandas as pd

from kabelab.example import simulate


def wall_log(rng, rows=3000, peak=7.0, **options):
    loops = simulate.wall_loops(simulate.Skeleton(peak), rows, **options)
    return pd.DataFrame(simulate.wall_log(rng, *loops))


def faulty_log(rng):
    log = wall_log(rng)
    log.loc[[1500, 2100], "Load [kN]"] = 30.0
    log.loc[1800:, "H1 [mm]"] += 25
    return log
