"""A frame's estimated column shares and deformations, at the stages where they were measured."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kabelab.methods.estimators.estimate import Estimate, FrameColumns
from kabelab.methods.wall.stages import USUAL
from kabelab_schemas.results.wall import ColumnPart
from kabelab_schemas.text.terms import one_in


@dataclass(frozen=True)
class ColumnEstimate:
    """One column's estimated share of the load, and its deformations, at one stage."""

    column: str
    stage: str
    drift_rad: float
    share: float
    deformations_mm: Mapping[ColumnPart, float]  # of the parts that this column has


def column_ids(gauged: Sequence[str], count: int) -> list[str] | None:
    """Return the sheet's names for a model's `count` columns, from the left. None where they cannot be matched."""
    numbers = [str(number) for number in range(1, count + 1)]
    if set(gauged) <= set(numbers):
        return numbers
    if len(gauged) == count:
        return list(gauged)
    return None


def own_stages(estimate: Estimate) -> dict[str, float]:
    """The drifts to show where no column was gauged: the curve's first corner, its peak, and the usual amplitudes."""
    stages = {
        "yield": float(estimate.drift_rad[1]),
        "peak": float(estimate.drift_rad[estimate.load_kn.argmax()]),
    }
    for drift in USUAL:
        stages[one_in(drift)] = drift
    return stages


def column_estimates(columns: FrameColumns, ids: Sequence[str], stages: Mapping[str, float]) -> list[ColumnEstimate]:
    """Return each column from the left, at each stage that the estimated curve reaches."""
    estimates = []
    for stage, drift in stages.items():
        if drift > columns.drift_rad[-1]:
            continue
        for at, name in enumerate(ids):
            share = float(np.interp(drift, columns.drift_rad, columns.share[at]))
            deformations = {}
            for part, of_columns in columns.deformations_mm.items():
                if of_columns[at].any():
                    deformations[part] = float(np.interp(drift, columns.drift_rad, of_columns[at]))
            estimates.append(ColumnEstimate(name, stage, drift, share, deformations))
    return estimates
