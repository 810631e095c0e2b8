"""The estimator for squat walls."""

import numpy as np
import pytest
from pytest import approx

from kabelab import mud_wall_squat
from kabelab.estimates.soils import NamedSoil, SoilDraws
from kabelab.estimates.walls import estimate_wall
from support.models import WALL, cases, sheet_with
from support.sheets import LAYER, MUD_WALL

SQUAT = WALL | dict(width_mm=1715)


def test_a_squat_wall_by_hand():
    found = mud_wall_squat(**SQUAT, layers=[LAYER | dict(c_mpa=0.25)])
    x = np.roots([9000 / 2, 7000 * 105**2, -7000 * 105**2 * 1715]).max()
    k_bending = x**2 * 9000 * (1715 - x / 3) / 2625**2 / 1000
    assert found.quantities["p_max"] == approx(0.85 * 1715 * 60 * 0.25 * np.cos(np.radians(10)) / 1500)
    assert found.quantities["k"] == approx(1 / (1 / k_bending + 3600 / (1715 * 9000)))
    assert found.load_kn.max() == approx(found.quantities["p_max"])


@pytest.mark.parametrize("width, phi, governs, said", [
    (805, 10, "p_bending", ["bending_governs", "design_softening", "not_squat"]),
    (1715, 10, "p_shear", ["shear_governs", "design_softening"]),
    (5000, 30, "p_shear", ["only_shear", "design_softening"]),
])  # fmt: skip
def test_a_squat_wall_says_which_mode_governs(width, phi, governs, said):
    found = mud_wall_squat(**WALL | dict(width_mm=width), layers=[LAYER | dict(phi_deg=phi)])
    assert found.quantities["p_max"] == found.quantities[governs] and cases(found) == said


def test_a_squat_wall_has_a_band_though_some_draws_cannot_bend():
    clay = NamedSoil("compression", 0.6, 150, 30, draws=SoilDraws(phi_deg=np.r_[30, np.linspace(20, 45, 99)]))
    model = MUD_WALL | dict(name="long", width_mm=3535, layers=[dict(soil="clay", thickness_mm=60)])
    own, _ = estimate_wall(sheet_with(model), {"clay": clay}.get).models
    assert (own.name, own.type, own.marks.unvalidated) == ("long", "mud_wall_squat", True)
    assert own.values[0].band.p05 < own.values[0].value < own.values[0].band.p95
