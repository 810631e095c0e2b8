"""How a frame's columns bend and share its load (Ochi 2019, ch. 5). Units are mm and kN.

An array here has a row for each column from the left, and a value for each drift of the panels.
"""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.estimators.frame_panels import FramePanel

# The factor on E I of a column that panels hold at no end, at one end and at both (eq. 5-24 and 5-25).
_FIXITY = [0, 3, 12]


def held_mm(panels: Sequence[FramePanel], position: str, bays: int, drift: Floats) -> Floats:
    """Return the length of each column that panels of one position still hold."""
    held = np.zeros((bays + 1, len(drift)))
    for panel in panels:
        if panel.position != position:
            continue
        for column in (panel.bay - 1, panel.bay):
            length = np.full(len(drift), panel.height_mm)
            # At rest every joint holds. That one drift then stands for all the draws.
            if panel.may_pull_out and column == panel.lost_column(bays) and drift.any():
                length[drift > panel.pulls_out_at] = 0
            held[column] = np.maximum(held[column], length)
    return held


def column_stiffness(hanging: Floats, sill: Floats, height: float, ei_n_mm2: Floats) -> Floats:
    """Eq. 5-24 and 5-25: a column's load over its bending δc, k = f E I / (H × its free length²), in kN/mm.

    f is 3 where panels hold one end and 12 where they hold both. A column that no panel holds is a pinned post, with 0.
    """
    free = height - hanging - sill
    if (free <= 0).any():
        raise ValueError("the hanging and sill walls together are as high as height_mm")
    held_ends = np.count_nonzero([hanging, sill], axis=0)
    return np.choose(held_ends, _FIXITY) * ei_n_mm2[:, None] / (height * free**2) / 1000


def column_loads(load: Floats, k: Floats, slack: Floats) -> tuple[Floats, Floats]:
    """Return each column's load, and the bending δc of those that lost no panel (eq. 5-11 to 5-32).

    A column that lost a panel must also bend by that panel's deformation, `slack`. That gives eq. 5-31 and 5-32.
    Ours: the slack is scaled down where it would have the other columns pull backward.
    """
    taken = (k * slack).sum(0)
    scale = np.minimum(1, load / np.where(taken > 0, taken, 1))
    slack = slack * scale
    remaining = np.maximum(load - (k * slack).sum(0), 0)
    bending = remaining / k.sum(0)
    return k * (bending + slack), bending


def column_moments(loads: Floats, hanging: Floats, sill: Floats, height: float) -> Floats:
    """Return each column's greatest moment, in kN·mm: Pj H2 if it is held at one end, and Pj H3 / 2 if at both."""
    free = height - hanging - sill
    is_held_at_both = (hanging > 0) & (sill > 0)
    return loads * np.where(is_held_at_both, free / 2, free)


def load_shares(loads: Floats, total: Floats, k: Floats) -> Floats:
    """Return each column's share of the total. Where there is no load, the columns share by their stiffness."""
    loaded = total > 0
    by_load = loads / np.where(loaded, total, 1)
    by_stiffness = k / k.sum(0)
    return np.where(loaded, by_load, by_stiffness)
