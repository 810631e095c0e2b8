"""The figures of a wall's record."""

import numpy as np
from pytest import approx

from kabelab.kinds.shared.cyclic.charts import construction_series
from kabelab.methods.hysteresis.bilinear import eeep
from kabelab.methods.hysteresis.envelope import Envelope
from kabelab.methods.wall.rating import RatingRules
from kabelab.methods.wall.sides import wall_sides
from kabelab.output.words import Words


def test_a_brittle_walls_envelope_is_drawn_as_far_as_the_load_that_is_marked_on_it():
    drift = np.linspace(0, 0.02, 201)
    envelope = Envelope(drift, np.interp(drift, [0, 0.001, 0.003, 0.004, 0.02], [0, 7, 10, 6, 4]))
    side = wall_sides(dict(positive=envelope), RatingRules(), None).evaluated
    drawn, *_ = construction_series(Words("en"), side, eeep(envelope.x, envelope.load), marked=1 / 120)
    assert side.model.x_u < 0.004 and drawn.x[-1] == approx(1 / 120, abs=1e-4)
