"""Finds a record's spring, and tries it in OpenSees before anyone gets it. Only the fit's own process imports this."""

import numpy as np

from kabelab.methods.springs.course import Course
from kabelab.methods.springs.materials import spring_material
from kabelab.methods.springs.opensees import comes_to_rest, replay
from kabelab.methods.springs.outline import outlines
from kabelab.methods.springs.parts import Fitted
from kabelab.methods.springs.search import best_parts

KICKS = (0.2, -1.0, 5.0)  # times the deformation at 40 % of the peak: from a tremor to one that does damage


def tried_spring(course: Course) -> Fitted | None:
    """Return the best spring with its loads in OpenSees, or None if it fails a free vibration."""
    parts = best_parts(course)
    spring = spring_material(parts)
    load = replay(spring, course.x)
    if not np.isfinite(load).all():
        raise ArithmeticError("OpenSees gave a load that is no number")
    outline = max(outlines(course).values(), key=lambda each: each.load.max())
    if all(comes_to_rest(spring, outline.stiffness, kick * outline.elastic_end) for kick in KICKS):
        return Fitted(tuple(parts), load.tolist())
    return None
