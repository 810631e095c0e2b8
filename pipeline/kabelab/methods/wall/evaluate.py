"""Evaluates one wall from arrays of drift and load, for use in a script or a notebook."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import paired
from kabelab.figures.charts import GREY, Chart, Series, colour
from kabelab.figures.notebook import html_view, short_repr
from kabelab.figures.sizes import FigureSize
from kabelab.methods.hysteresis.cycles import cycle_rows
from kabelab.methods.hysteresis.envelope import SIGNS
from kabelab.methods.hysteresis.loops import Loops, Sides
from kabelab.methods.hysteresis.record_checks import judge_record
from kabelab.methods.hysteresis.steadiness import Steadiness, judge_steadiness
from kabelab.methods.wall.qa import in_rad, judge_side
from kabelab.methods.wall.rating import SPEC_DRIFT_RAD, RatingRules
from kabelab.methods.wall.sides import envelope_rows, side_row, wall_loops, wall_sides, wall_steadiness
from kabelab_schemas.findings import Finding, InputError, Language
from kabelab_schemas.results.table import SideName
from kabelab_schemas.results.wall import CYCLES, WALLS, CycleRow, WallSideRow
from kabelab_schemas.text.terms import heading, label

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class WallEvaluation(WallSideRow):
    """The columns of `walls.csv` as attributes. What cannot be known is None, and `findings` says why."""

    _loops: Loops = field(compare=False)
    _sides: Sides = field(compare=False)
    _rules: RatingRules = field(compare=False)
    _named_side: SideName | None = field(compare=False)

    @cached_property
    def _steadiness(self) -> Steadiness | None:
        return wall_steadiness(self._loops, self._sides.evaluated, self._rules, self._named_side)

    @cached_property
    def findings(self) -> list[Finding]:
        """The doubts about these values."""
        side = self._sides.evaluated
        found = judge_side(side, self, self._rules) + judge_record(self._loops, side, in_rad)
        return found + judge_steadiness(self._steadiness, "rad")

    @cached_property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The lowest and the highest of each value, by its symbol, under changes that a logger could have made."""
        return {each.symbol: (each.low, each.high) for each in self._steadiness.ranges} if self._steadiness else {}

    @cached_property
    def cycles(self) -> "pd.DataFrame":
        """A table with a row for each cycle."""
        import pandas as pd

        rows = cycle_rows(self._loops.cycles, CycleRow)
        return pd.DataFrame([vars(row) for row in rows], columns=CYCLES.names)

    @cached_property
    def envelopes(self) -> "pd.DataFrame":
        """A table of the points of each side's envelope."""
        import pandas as pd

        return pd.DataFrame([vars(row) for row in envelope_rows(self._sides.thinned().envelopes)])

    def plot(self, language: Language = "en", *, size: FigureSize = "page", monochrome: bool = False) -> "Figure":
        """Draw the record, with the evaluated side's envelope and its elasto-plastic model."""
        from kabelab.figures.drawing import figure

        side = self._sides.evaluated
        sign = SIGNS[side.name]
        corners = sign * np.array([0, side.model.x_v, side.model.x_u])
        record, envelope, model = (label(name, language, "figure") for name in ("record", "envelope", "model"))
        series = [
            Series(record, self._loops.x, self._loops.load, "trace", GREY),
            Series(envelope, sign * side.envelope.x, sign * side.envelope.load, "bold", colour(0)),
            Series(model, corners, [0, sign * self.p_u_kn, sign * self.p_u_kn], "line", colour(1)),
        ]
        labels = heading("drift_rad", language), heading("load_kn", language)
        return figure(Chart("hysteresis", "", *labels, series, "drift"), size, monochrome)

    def __repr__(self) -> str:
        shown = dict(side=self.side, p_max_kn=self.p_max_kn, p0_kn=self.p0_kn, multiplier=self.multiplier)
        return short_repr("WallEvaluation", shown)

    def _repr_html_(self) -> str:
        return html_view({name: getattr(self, name) for name in WALLS.names}, self.findings)


def _require_share(name: str, value: float | None) -> None:
    if value is not None and not 0 < value <= 1:
        raise ValueError(f"{name} must be above 0 and at most 1, not {value}")


def evaluate_wall(
    drift_rad: ArrayLike,
    load_kn: ArrayLike,
    *,
    loading: str = "tie_rod",
    length_mm: float | None = None,
    drift_limit: float = 1 / 15,
    spec_drift: float | None = None,
    c0: float = 0.2,
    alpha: float = 1.0,
    side: SideName | None = None,
) -> WallEvaluation:
    """Evaluate a wall's record. Readings with a NaN are left out, but nothing is zeroed or repaired.

    Args:
        drift_rad: Each reading's drift [rad]: true drift for `tie_rod`, and apparent drift for `fixed_base`.
        load_kn: Each reading's load [kN], positive where the drift is.
        loading: "tie_rod" or "fixed_base".
        length_mm: The wall's length [mm]. Without it there is no multiplier.
        drift_limit: The largest drift that counts [rad].
        spec_drift: The drift of the fourth criterion [rad]. By default 1/150 for `tie_rod`, and 1/120 for `fixed_base`.
        c0: The base shear coefficient in the ductility criterion.
        alpha: The rater's reduction factor.
        side: "positive" or "negative". By default the side taken furthest, or of two alike the weaker.

    Returns:
        The wall's values, cycles, envelopes, ranges and findings.

    Raises:
        ValueError: If an argument is out of range, or the record has no envelope.
    """
    if loading not in SPEC_DRIFT_RAD:
        raise ValueError(f"loading must be one of {', '.join(SPEC_DRIFT_RAD)}, not {loading!r}")
    _require_share("drift_limit", drift_limit)
    _require_share("spec_drift", spec_drift)
    _require_share("c0", c0)
    _require_share("alpha", alpha)
    if length_mm is not None and not length_mm > 0:
        raise ValueError(f"length_mm must be above 0, not {length_mm}")
    rules = RatingRules(drift_limit, spec_drift or SPEC_DRIFT_RAD[loading], c0, alpha, length_mm)
    loops = wall_loops(*paired(drift_rad, load_kn))
    if np.einsum("i,i", loops.x, loops.load) < 0:
        raise ValueError("the load runs against the drift, so there is no envelope: change the sign of one")
    try:
        sides = wall_sides(loops.envelopes, rules, side)
    except InputError:
        raise ValueError(f"the record has no {side or 'side'} envelope: does the load rise with the drift?") from None
    row = side_row(sides.evaluated, rules, "true" if loading == "tie_rod" else "apparent")
    return WallEvaluation(**vars(row), _loops=loops, _sides=sides, _rules=rules, _named_side=side)
