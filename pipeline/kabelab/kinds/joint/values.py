"""Compute a joint's values from its envelopes, and check them."""

from collections.abc import Sequence

from kabelab.kinds.shared.cyclic.record import Envelopes
from kabelab.methods.hysteresis.bilinear import eeep
from kabelab.methods.hysteresis.cycles import Cycle
from kabelab.methods.hysteresis.loops import ModelledSide, Sides, model_sides
from kabelab.methods.hysteresis.qa import has_ended_early, judge_model
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.joint import JointCriterion, JointRow
from kabelab_schemas.results.table import SideName
from kabelab_schemas.sheets.joint import JointSheet

# From one small nail to a glued-in rod group. A unit that is off by 1000 falls outside.
PEAK_KN = (0.2, 2000.0)
FURTHEST_MM = (0.3, 300.0)
# Warnings that only repeat another, by the key of the one that names their cause.
CONSEQUENCES = {
    "implausible.yield_unmeasured": ("unsteady.stiffness", "coarse.rise", "coarse.between"),
    "coarse.samples": ("unsteady.stiffness", "coarse.between"),
    "coarse.rise": ("unsteady.stiffness", "coarse.between"),
}


def in_mm(displacement: float) -> str:
    """Format a displacement with its unit."""
    return f"{displacement:.3g} mm"


def joint_p0(side: ModelledSide) -> float:
    """Return a side's P0 [kN]: the lesser of Py and 2/3 Pmax."""
    return min(side.model.p_y, 2 / 3 * side.model.p_max)


def joint_row(side: ModelledSide, alpha: float) -> JointRow:
    """Compute one side's values. Pa is α × P0."""
    model = side.model
    p_two_thirds = 2 / 3 * model.p_max
    governs: JointCriterion = "p_y" if model.p_y <= p_two_thirds else "p_two_thirds"
    p0 = joint_p0(side)
    astm = eeep(side.envelope.x, side.envelope.load)
    return JointRow(
        side=side.name,
        p_peak_kn=side.envelope.peak,
        p_max_kn=model.p_max,
        disp_at_p_max_mm=model.x_at_p_max,
        p_y_kn=model.p_y,
        disp_y_mm=model.x_y,
        k_kn_per_mm=model.k,
        p_u_kn=model.p_u,
        disp_v_mm=model.x_v,
        disp_u_mm=model.x_u,
        mu=model.mu,
        ds=model.ds,
        p_two_thirds_kn=p_two_thirds,
        p0_kn=p0,
        governs=governs,
        p_a_kn=alpha * p0,
        lower_bound=side.envelope.lower_bound,
        eeep_p_yield_kn=astm.p_yield,
        eeep_k_kn_per_mm=astm.k,
    )


def joint_sides(sheet: JointSheet, envelopes: Envelopes, name: SideName | None) -> Sides:
    """Fit the elasto-plastic model to each envelope, and choose the side to evaluate unless `name` gives it."""
    return model_sides(envelopes, sheet.displacement_limit_mm, joint_p0, name)


def judge_side(side: ModelledSide, limit_mm: float) -> list[Finding]:
    """Warn of an irregular model, a test that ended early, or a load or displacement of an unlikely size."""
    found = judge_model(side.model, in_mm)
    peak = side.envelope.peak
    end = side.envelope.end
    if has_ended_early(side, limit_mm):
        found.append(finding("ended_early.joint", end=in_mm(end), limit=in_mm(limit_mm)))
    if not PEAK_KN[0] <= peak <= PEAK_KN[1]:
        found.append(finding("implausible.joint_load", peak=peak))
    if not FURTHEST_MM[0] <= end <= FURTHEST_MM[1]:
        found.append(finding("implausible.joint_displacement", end=in_mm(end)))
    return found


def judge_cycles(cycles: Sequence[Cycle]) -> list[Finding]:
    """Note the cycles that give energy back, which no joint can."""
    numbers = [str(number) for number, cycle in enumerate(cycles, 1) if cycle.energy < 0]
    return [finding("implausible.joint_energy", cycles=", ".join(numbers))] if numbers else []


def without_consequences(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """Drop each warning whose cause another one names. The page still gives every value's range."""
    explained = {key for found in findings for key in CONSEQUENCES.get(found.key, ())}
    return tuple(found for found in findings if found.key not in explained)
