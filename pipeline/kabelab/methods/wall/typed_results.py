"""Finds typed results that contradict each other. They come from print, so each is known only to its last digit."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from kabelab.methods.wall.rating import RatingRules, rate
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.wall import CRITERIA

SLACK = 0.015  # authors compute from values that they have already rounded, or read from a graph
CUT_OFF = 0.1  # a multiplier is printed cut down to one decimal, not rounded
LITTLE_DUCTILITY = 2.0  # below this μ the envelope may be convex, as a slipping wall's is, and Pu may pass Pmax
# The last step of the calculation comes first, so that a message blames the result and lists what it came from.
_RESULTS = (
    "multiplier", "p_a_kn", "p0_kn", "p_two_thirds_kn", "p_ductility_kn", "ds", "mu", "k_kn_per_rad", "drift_v_rad",
    "drift_u_rad",
)  # fmt: skip


@dataclass(frozen=True)
class _Known:
    """A value, how far rounding may have moved it, and the typed values that it rests on."""

    value: float
    error: float
    sources: tuple[str, ...]


def _rounding(name: str, value: float) -> float:
    """Half of the last printed digit. A number loses its last zeros, so the usual decimals are the fewest assumed."""
    is_drift = name.startswith("drift")
    usual = 3 if is_drift else 2 if name == "ds" else 0 if name.endswith("per_rad") else 1
    decimals = max(usual, -int(Decimal(repr(value)).as_tuple().exponent))
    half_digit = 0.5 * 10.0**-decimals
    if is_drift:
        return max(half_digit, 0.5 * value**2)  # it may have been printed as 1/n, with n rounded
    return half_digit


def _known(name: str, typed: Mapping[str, float], rules: RatingRules) -> _Known | None:
    """Return a value as typed, or else as it follows from the others."""
    value = rate(typed, rules).get(name)
    if value is None:
        return None
    errors = {}
    for source, given in typed.items():
        nudged = {**typed, source: given + _rounding(source, given)}
        errors[source] = abs(rate(nudged, rules)[name] - value)
    return _Known(value, sum(errors.values()), tuple(source for source, error in errors.items() if error))


def _contradiction(name: str, typed: Mapping[str, float], rules: RatingRules) -> Finding | None:
    """Return a finding if a typed value differs from what the others give, by more than rounding explains."""
    others = {key: value for key, value in typed.items() if key != name}
    follows = _known(name, others, rules)
    if follows is None:
        return None
    allowed = follows.error + _rounding(name, typed[name]) + SLACK * follows.value
    allowed_below = allowed + CUT_OFF / 2 if name == "multiplier" else allowed
    if -allowed_below <= typed[name] - follows.value <= allowed:
        return None
    keys = ", ".join(follows.sources)
    return finding("implausible.relation", about=name, name=name, value=typed[name], follows=follows.value, keys=keys)


def _disorder(
    lesser: str, greater: str, typed: Mapping[str, float], rules: RatingRules, times: float = 1
) -> list[Finding]:
    """Return a finding if `lesser` is above `times` × `greater`."""
    low, high = _known(lesser, typed, rules), _known(greater, typed, rules)
    if low is None or high is None or low.value - low.error <= times * (high.value + high.error):
        return []
    return [finding("implausible.order", about=lesser, lesser=lesser, low=low.value, greater=greater, high=high.value)]


def _loads_out_of_order(typed: Mapping[str, float], rules: RatingRules) -> list[Finding]:
    known = rate(typed, rules)
    largest = "p_max_kn" if "p_max_kn" in known else "p_peak_kn"
    # The bilinear curve's area, Pu δu (1 − 1/2μ), is the envelope's, and that is under Pmax δu.
    mu = known.get("mu", LITTLE_DUCTILITY)
    overshoot = 1 / (1 - 1 / (2 * mu)) if mu < LITTLE_DUCTILITY else 1
    found = _disorder("p_max_kn", "p_peak_kn", typed, rules)
    found += _disorder("p_y_kn", largest, typed, rules)
    found += _disorder("p_spec_kn", largest, typed, rules)
    found += _disorder("p_u_kn", largest, typed, rules, overshoot)
    found += _disorder("eeep_p_yield_kn", "p_peak_kn", typed, rules, overshoot)
    return found


def _drifts_out_of_order(typed: Mapping[str, float], rules: RatingRules) -> list[Finding]:
    found = _disorder("drift_v_rad", "drift_u_rad", typed, rules)
    found += _disorder("drift_y_rad", "drift_u_rad", typed, rules)
    found += _disorder("drift_y_rad", "drift_at_p_max_rad", typed, rules)
    # Where δu is only the limit, a paper may well print the drift of a later peak.
    if typed.get("drift_u_rad", 1) < (1 - SLACK) * rules.drift_limit:
        found += _disorder("drift_at_p_max_rad", "drift_u_rad", typed, rules)
    return found


def _rating_above_a_criterion(typed: Mapping[str, float], rules: RatingRules) -> list[Finding]:
    """Return a finding if a typed P0, Pa or multiplier is higher than the least known criterion allows.

    One criterion is enough to cap P0, though all four are needed to give it.
    """
    known = rate(typed, rules)
    criteria = [column for column in CRITERIA.values() if column in known]
    rating = next((name for name in ("p0_kn", "p_a_kn", "multiplier") if name in typed), None)
    if not criteria or rating is None:
        return []
    per_kn_of_p0 = rate({"p0_kn": 1.0}, rules).get(rating)
    if per_kn_of_p0 is None:
        return []
    least = min(criteria, key=known.__getitem__)
    if not _disorder(rating, least, typed, rules, per_kn_of_p0):
        return []
    most = per_kn_of_p0 * known[least]
    return [finding("implausible.criterion", name=rating, value=typed[rating], criterion=least, most=most)]


def judge_typed(typed: Mapping[str, float], rules: RatingRules) -> list[Finding]:
    """Return the contradictions among the numbers of a wall's `[measured]`."""
    trusted, found = dict(typed), []
    for name in _RESULTS:
        if name in trusted and (contradiction := _contradiction(name, trusted, rules)):
            found.append(contradiction)
            del trusted[name]  # or one slip would be reported once for each value in its formula
    found += _loads_out_of_order(trusted, rules)
    found += _drifts_out_of_order(trusted, rules)
    return found + _rating_above_a_criterion(trusted, rules)
