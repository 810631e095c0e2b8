"""A spring, run by OpenSeesPy. Only the fit's own process imports this, since OpenSeesPy keeps one global model."""

import numpy as np
import openseespy.opensees as ops

from kabelab.arrays import Floats
from kabelab.hysteresis.spring.family import Parts, SpringPart


def _define(tag: int, part: SpringPart) -> None:
    ops.uniaxialMaterial(part.material, tag, *part.parameters.values(), *part.last_words)


def replay(parts: Parts, x: list[float]) -> Floats:
    """The load of a new spring at each deformation in turn."""
    ops.wipe()
    if len(parts) == 1:
        _define(1, parts[0])
    else:
        _define(2, parts[0])
        _define(3, parts[1])
        ops.uniaxialMaterial("Parallel", 1, 2, 3)
    ops.testUniaxialMaterial(1)
    move_to, load_now = ops.setStrain, ops.getStress  # looked up once: a fit makes a million steps
    loads = []
    for deformation in x:
        move_to(deformation)
        loads.append(load_now())
    return np.array(loads)
