"""Turns a wall's envelopes into rows of the tables. `evaluate_wall` and the pipeline both go through here."""

from collections.abc import Mapping
from functools import partial

from kabelab.arrays import Floats
from kabelab.methods.hysteresis.bilinear import eeep
from kabelab.methods.hysteresis.envelope import Envelope
from kabelab.methods.hysteresis.loops import Loops, ModelledSide, Sides, model_sides, take_apart
from kabelab.methods.hysteresis.qa import NEARLY
from kabelab.methods.hysteresis.relogging import relog
from kabelab.methods.hysteresis.steadiness import Steadiness, measure_steadiness
from kabelab.methods.wall.rating import RatingRules, governing, rate
from kabelab_schemas.results.series import WallLoadRow
from kabelab_schemas.results.table import SideName
from kabelab_schemas.results.wall import DriftBasis, EnvelopeRow, WallSideRow

LEAST_DRIFT_RAD = 1e-4  # drift must pass zero by this much to have changed sides
# The drifts at which papers and reports give a wall's load.
REPORTED_DRIFTS = [1 / n for n in (600, 450, 300, 200, 150, 120, 100, 75, 60, 50, 30, 20, 15, 10)]
MM_PER_M = 1000


def wall_loops(drift_rad: Floats, load_kn: Floats) -> Loops:
    """Find a wall's cycles and envelopes."""
    return take_apart(drift_rad, load_kn, LEAST_DRIFT_RAD)


def _rated(side: ModelledSide, rules: RatingRules) -> dict[str, float]:
    model = side.model
    given = dict(p_max_kn=model.p_max, p_y_kn=model.p_y, p_u_kn=model.p_u, mu=model.mu)
    p_spec = side.envelope.load_at(rules.spec_drift)
    if p_spec is not None:
        given["p_spec_kn"] = p_spec
    return rate(given, rules)


def wall_p0(rules: RatingRules, side: ModelledSide) -> float | None:
    """Return a side's P0 [kN]. None if its envelope ends before the specified drift."""
    return _rated(side, rules).get("p0_kn")


def wall_sides(envelopes: Mapping[SideName, Envelope], rules: RatingRules, name: SideName | None) -> Sides:
    """Model each side of a wall, and choose the one to evaluate, unless `name` settles that."""
    return model_sides(envelopes, rules.drift_limit, partial(wall_p0, rules), name)


def wall_steadiness(loops: Loops, side: ModelledSide, rules: RatingRules, named: SideName | None) -> Steadiness | None:
    """Return the ranges of the evaluated side's values. `named` is the side that a person chose, if any."""
    relogged = relog(loops, side.name, LEAST_DRIFT_RAD)
    return measure_steadiness(
        relogged, side, named, lambda envelopes, name: wall_sides(envelopes, rules, name), partial(wall_p0, rules)
    )


def side_row(side: ModelledSide, rules: RatingRules, basis: DriftBasis) -> WallSideRow:
    """Return one side's characteristic values and rating, as columns of `walls`."""
    model = side.model
    rated = _rated(side, rules)
    astm = eeep(side.envelope.x, side.envelope.load)
    return WallSideRow(
        side=side.name,
        drift_basis=basis,
        p_peak_kn=side.envelope.peak,
        p_max_kn=model.p_max,
        drift_at_p_max_rad=model.x_at_p_max,
        p_y_kn=model.p_y,
        drift_y_rad=model.x_y,
        k_kn_per_rad=model.k,
        p_u_kn=model.p_u,
        drift_v_rad=model.x_v,
        drift_u_rad=model.x_u,
        mu=model.mu,
        ds=model.ds,
        p_ductility_kn=rated["p_ductility_kn"],
        p_two_thirds_kn=rated["p_two_thirds_kn"],
        p_spec_kn=rated.get("p_spec_kn"),
        p0_kn=rated.get("p0_kn"),
        governs=governing(rated),
        p_a_kn=rated.get("p_a_kn"),
        multiplier=rated.get("multiplier"),
        eeep_p_yield_kn=astm.p_yield,
        eeep_k_kn_per_rad=astm.k,
        lower_bound=side.envelope.lower_bound,
    )


def load_rows(sides: Sides) -> list[WallLoadRow]:
    """Each side's load at each of the reported drifts that it reached. One that it nearly reached has its last load."""
    rows = []
    for side in sides.both:
        for drift in REPORTED_DRIFTS:
            load = side.envelope.load_at(min(drift, side.envelope.end))
            if load is not None and side.envelope.end >= NEARLY * drift:
                rows.append(WallLoadRow(side.name, drift, load))
    return rows


def per_metre(value: float, length_mm: float) -> float:
    """Divide a value by the wall's length in metres."""
    return value * MM_PER_M / length_mm


def envelope_rows(envelopes: Mapping[SideName, Envelope]) -> list[EnvelopeRow]:
    """Return a table row for each point of each envelope, with its side's sign."""
    rows = []
    for side, envelope in envelopes.items():
        rows += [EnvelopeRow(side, drift, load) for drift, load in envelope.signed_points(side)]
    return rows
