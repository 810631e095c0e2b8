"""A whole evaluation: record in, the columns of `walls` out."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, paired
from kabelab.wall.bilinear import Bilinear, eeep, elasto_plastic
from kabelab.wall.cycles import Cycle, HalfCycle, dead_band_rad, find_cycles, half_cycles
from kabelab.wall.envelope import Envelope, find_envelope
from kabelab.wall.qa import judge_record, judge_side
from kabelab.wall.rating import SPEC_DRIFT_RAD, Rules, rate
from kabelab_schemas.findings import Finding

if TYPE_CHECKING:
    import pandas as pd

SIGNS = {"positive": 1, "negative": -1}
AS_FAR = 0.9  # sides taken this nearly as far are both candidates, and the weaker is evaluated


@dataclass(frozen=True)
class Loops:
    """A record, taken apart."""

    drift: Floats
    load: Floats
    halves: list[HalfCycle]
    cycles: list[Cycle]
    envelopes: dict[str, Envelope]


@dataclass(frozen=True)
class Side:
    envelope: Envelope
    model: Bilinear
    values: dict[str, Any]


def take_apart(drift: Floats, load: Floats) -> Loops:
    band = dead_band_rad(drift, load)
    halves = half_cycles(drift, load, band)
    envelopes = {
        side: found for side, sign in SIGNS.items() if (found := find_envelope(drift, load, sign, halves, band))
    }
    return Loops(drift, load, halves, find_cycles(drift, load, halves, band), envelopes)


def evaluate_sides(envelopes: dict[str, Envelope], rules: Rules) -> dict[str, Side]:
    """The values of each side that carries load."""
    sides = {}
    for name, envelope in envelopes.items():
        drift, load = envelope.drift_rad, envelope.load_kn
        try:
            model = elasto_plastic(drift, load, rules.drift_limit)
        except ValueError:
            continue
        p_yield, k_eeep, _ = eeep(drift, load)
        p_spec = max(float(np.interp(rules.spec_drift, drift, load)), 0.0) if drift[-1] >= rules.spec_drift else None
        values = {key: value for key, value in vars(model).items() if key in _COLUMNS}
        values |= dict(side=name, p_peak_kn=float(load.max()), p_spec_kn=p_spec, lower_bound=envelope.lower_bound)
        sides[name] = Side(
            envelope, model, rate(values | dict(eeep_p_yield_kn=p_yield, eeep_k_kn_per_rad=k_eeep), rules)
        )
    return sides


def choose_side(sides: dict[str, Side]) -> str:
    furthest = max(side.envelope.drift_rad[-1] for side in sides.values())
    near = [name for name, side in sides.items() if side.envelope.drift_rad[-1] >= AS_FAR * furthest]
    measure = "p0_kn" if all("p0_kn" in sides[name].values for name in near) else "p_max_kn"
    return min(near, key=lambda name: sides[name].values[measure])


@dataclass(frozen=True, kw_only=True)
class WallResult:
    """The columns of `walls.csv`. What cannot be known is None, and `findings` says why."""

    side: str
    drift_basis: str
    p_peak_kn: float
    p_max_kn: float
    drift_at_p_max_rad: float
    p_y_kn: float
    drift_y_rad: float
    k_kn_per_rad: float
    p_u_kn: float
    drift_v_rad: float
    drift_u_rad: float
    mu: float
    ds: float
    p_ductility_kn: float
    p_two_thirds_kn: float
    p_spec_kn: float | None = None
    p0_kn: float | None = None
    governs: str | None = None
    p_a_kn: float | None = None
    multiplier: float | None = None
    eeep_p_yield_kn: float
    eeep_k_kn_per_rad: float
    lower_bound: bool
    findings: list[Finding]
    _loops: Loops = field(repr=False, compare=False)

    @cached_property
    def cycles(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame([vars(cycle) for cycle in self._loops.cycles], columns=[f.name for f in fields(Cycle)])

    @cached_property
    def envelopes(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(envelope_rows(self._loops.envelopes))


_COLUMNS = {each.name for each in fields(WallResult)}


def envelope_rows(envelopes: dict[str, Envelope]) -> list[dict[str, Any]]:
    """The rows of `envelopes.csv`: thinned, and signed."""
    points = {side: envelope.thinned() for side, envelope in envelopes.items()}
    return [
        dict(side=side, drift_rad=SIGNS[side] * drift + 0.0, load_kn=SIGNS[side] * load + 0.0)
        for side, envelope in points.items()
        for drift, load in zip(envelope.drift_rad.tolist(), envelope.load_kn.tolist(), strict=True)
    ]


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
    side: str | None = None,
) -> WallResult:
    """Evaluate a wall's record. The options are the sheet's keys of the same names.

    Give true drift for `tie_rod` and apparent drift for `fixed_base`. The record is taken as it is: samples
    with a NaN are left out, but nothing is zeroed or repaired.
    """
    if loading not in SPEC_DRIFT_RAD:
        raise ValueError(f"loading must be one of {', '.join(SPEC_DRIFT_RAD)}, not {loading!r}")
    for name, value in dict(drift_limit=drift_limit, spec_drift=spec_drift, c0=c0, alpha=alpha).items():
        if value is not None and not 0 < value <= 1:
            raise ValueError(f"{name} must be above 0 and at most 1, not {value}")
    if length_mm is not None and not length_mm > 0:
        raise ValueError(f"length_mm must be above 0, not {length_mm}")
    rules = Rules(drift_limit, spec_drift or SPEC_DRIFT_RAD[loading], c0, alpha, length_mm)
    loops = take_apart(*paired(drift_rad, load_kn))
    if np.einsum("i,i", loops.drift, loops.load) < 0:
        raise ValueError("the load runs against the drift, so there is no envelope: change the sign of one")
    sides = evaluate_sides(loops.envelopes, rules)
    if not sides or (side and side not in sides):
        raise ValueError(f"the record has no {side or 'side'} envelope: does the load rise with the drift?")
    chosen = sides[side or choose_side(sides)]
    findings = judge_side(chosen.envelope, chosen.model, chosen.values, rules)
    findings += judge_record(loops.drift, loops.load, loops.halves, SIGNS[chosen.values["side"]], chosen.model)
    basis = "true" if loading == "tie_rod" else "apparent"
    return WallResult(**chosen.values, drift_basis=basis, findings=findings, _loops=loops)
