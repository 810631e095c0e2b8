"""Direct shear tests, from their logs or hand readings to c and φ."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from kabelab.example import simulated_day


def frames(files):
    return {name: pd.read_csv(io.BytesIO(content)) for name, content in files.items()}


def test_direct_shear_and_its_comparison(lab, rng):
    sheet, files = simulated_day.discs(rng, 0.2, 25, compare_with="cylinders")
    lab.add("cores", sheet, files)
    lab.add("early", sheet | dict(displacement_limit_mm=0.4), files)
    drifting = frames(files)["s1.csv"]
    lab.add("drifting", sheet, files | {"s1.csv": drifting.assign(**{"Normal [N]": 200 + 40 * drifting["Disp [mm]"]})})
    lab.add("cylinders", dict(kind="compression", measured=dict(c_mpa=0.4, phi_deg=0)))
    found = lab.results()
    soil, compared = found.row("soils", "cores"), found.row("soil_comparisons", "cores")
    assert (soil.c_mpa, soil.phi_deg, soil.density_g_cm3) == approx((0.2, 25, 1.485), rel=0.06)
    assert compared.delta_c == approx(soil.c_mpa / 0.4 - 1) and np.isnan(compared.delta_phi)
    assert found.row("soils", "early").c_mpa == approx(soil.c_mpa * (1 - 0.5**2.5), rel=0.02)
    assert (found.codes("cores"), found.codes("drifting")) == (set(), {"out_of_range"})


@pytest.mark.parametrize(
    "dial_zero, first_row, in_a_file", [(0, 1, False), (0, 1, True), (5, 0, False), (0.25, 0, False)]
)
def test_hand_readings_are_counted_from_where_loading_began(lab, dial_zero, first_row, in_a_file):
    slip = np.arange(12) / 4
    rows = np.c_[0.5 * (1 - np.exp(-slip)), dial_zero + slip][first_row:].tolist()
    disc = dict(id="1", area_mm2=2500, normal_stress_mpa=0.1) | (
        dict(log="a.csv") if in_a_file else dict(readings=rows)
    )
    channels = dict(shear_load=dict(column=1, unit="kN"), displacement=dict(column=2, unit="mm"))
    log = "P,d\n" + "".join(f"{load},{dial}\n" for load, dial in rows)
    lab.add("discs", dict(kind="direct_shear", channels=channels, specimens=[disc]), {"a.csv": log})
    found = lab.results()
    assert found.row("shear_specimens", "discs").tau_max_mpa == approx(0.2 * (1 - np.exp(-1)))
    assert "start_offset" not in found.codes("discs")
