"""Runs a spring in OpenSeesPy. Only the fit's own process imports this, since OpenSeesPy keeps one global model."""

import math

import numpy as np
import openseespy.opensees as ops

from kabelab.arrays import Floats
from kabelab.methods.springs.commands import Argument, OverHeight, ScriptMaterial, TimesHeight, commands

# A free vibration: one mass on the spring, with a period of 1 s.
OMEGA = 2 * math.pi
DAMPING = 0.02  # viscous. Alone, it leaves under a thousandth of the speed in the time given
STEPS_A_PERIOD = 100
PERIODS_TO_SETTLE, PERIODS_WATCHED = 70, 10
AT_REST = 0.01  # of the kick's speed
TOLERANCE, MOST_ITERATIONS = 1e-8, 50  # of Newton's method, as a share of the kick's swing


def _value(argument: Argument) -> float | str:
    """Return an argument as OpenSees takes it, for a height of 1."""
    if isinstance(argument, TimesHeight):
        return argument.drift_rad
    if isinstance(argument, OverHeight):
        return argument.kn_per_rad
    return argument


def _start_with(spring: ScriptMaterial) -> None:
    """Start a new model, with the spring as material 1."""
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    for command in commands([spring]):
        ops.uniaxialMaterial(command.material.type, *command.tags, *map(_value, command.material.arguments))


def replay(spring: ScriptMaterial, x: Floats) -> Floats:
    """Return the load of a new spring at each deformation in turn."""
    _start_with(spring)
    ops.testUniaxialMaterial(1)
    loads = []
    for deformation in x.tolist():
        ops.setStrain(deformation)
        loads.append(ops.getStress())
    return np.array(loads)


def comes_to_rest(spring: ScriptMaterial, stiffness: float, swing: float) -> bool:
    """Whether a mass on the spring stops after one kick, with every step of the analysis converging.

    The kick would take a linear spring of this stiffness as far as `swing`.
    """
    _start_with(spring)
    ops.node(1, 0.0)
    ops.node(2, 0.0)
    ops.fix(1, 1)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.mass(2, stiffness / OMEGA**2)
    ops.rayleigh(2 * DAMPING * OMEGA, 0, 0, 0)
    ops.setNodeVel(2, 1, swing * OMEGA, "-commit")
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", TOLERANCE * abs(swing), MOST_ITERATIONS)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    if ops.analyze(PERIODS_TO_SETTLE * STEPS_A_PERIOD, 1 / STEPS_A_PERIOD) != 0:
        return False
    for _ in range(PERIODS_WATCHED * STEPS_A_PERIOD):
        has_converged = ops.analyze(1, 1 / STEPS_A_PERIOD) == 0
        if not (has_converged and abs(ops.nodeVel(2, 1)) <= AT_REST * abs(swing) * OMEGA):
            return False
    return True
