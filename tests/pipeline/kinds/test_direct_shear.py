"""Direct shear tests, from their logs or hand readings to c and φ."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from kabelab.example import simulated_day
from kabelab.steps.discover.draft_sheet import guess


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


SLIP = np.linspace(0, 8, 321)
SIGMAS = (0.05, 0.1, 0.2, 0.3)


def tau_of(sigma, peak_mm):
    """A curve that peaks on the line c = 0.03 MPa, tan φ = 0.7, and then sinks towards three quarters of that."""
    past = np.maximum(SLIP - peak_mm, 0)
    return (0.03 + 0.7 * sigma) * np.sin(np.pi / 2 * np.minimum(SLIP / peak_mm, 1)) * (0.75 + 0.25 * np.exp(-past))


def box(lab, name, log_of, size=None, **keys):
    """Add a soil of four specimens under dead loads. `log_of` gives a log's columns from the normal stress."""
    discs = [dict(id=str(sigma), log=f"{sigma}.csv", normal_stress_mpa=sigma) for sigma in SIGMAS]
    sheet = dict(kind="direct_shear", specimens=[disc | (size or dict(width_mm=60)) for disc in discs]) | keys
    lab.add(name, sheet, {f"{sigma}.csv": pd.DataFrame(log_of(sigma)) for sigma in SIGMAS})


def in_loads(peak_mm, area_mm2=3600.0):
    return lambda sigma: {"Horizontal Displacement [mm]": SLIP, "Force [N]": area_mm2 * tau_of(sigma, peak_mm)}


def line_of(found, name):
    soil = found.row("soils", name)
    return soil.c_mpa, np.tan(np.radians(soil.phi_deg))


def warnings_of(found, name):
    return set(found.rows("findings", name, severity="warning")["case"])


def test_a_shrinking_area_is_corrected_when_asked_and_warns_when_not(lab):
    far = dict(displacement_limit_mm=6)
    box(lab, "unsaid", in_loads(6), **far)
    box(lab, "kept", in_loads(6), **far, area_correction=False)
    box(lab, "square", in_loads(6), **far, area_correction=True)
    box(lab, "round", in_loads(6, np.pi * 900), dict(diameter_mm=60), **far, area_correction=True)
    box(lab, "shapeless", in_loads(6), dict(area_mm2=3600), **far, area_correction=True)
    box(lab, "apart", in_loads(6), dict(width_mm=6), **far, area_correction=True)
    found = lab.results()
    assert line_of(found, "unsaid") == line_of(found, "kept") == approx((0.03, 0.7))
    assert line_of(found, "square") == approx((0.03 / 0.9, 0.7))
    assert line_of(found, "round") == approx((0.03 / 0.8729, 0.7), rel=1e-3)
    assert [warnings_of(found, name) for name in ("unsaid", "kept", "square")] == [{"area_lost"}, set(), set()]
    assert "width_mm" in found.message("shapeless", "sheet_invalid")
    assert "further than it is wide" in found.message("apart", "no_result")


def test_logged_stresses_are_taken_as_they_are(lab):
    def stresses(sigma):
        return {"水平変位 [mm]": SLIP, "せん断応力 [kN/m²]": 1e3 * tau_of(sigma, 4), "Normal stress (kPa)": 1e3 * sigma}

    box(lab, "kept", stresses, displacement_limit_mm=6, area_correction=False)
    box(lab, "asked", stresses, displacement_limit_mm=6, area_correction=True)
    found = lab.results()
    assert line_of(found, "kept") == line_of(found, "asked") == approx((0.03, 0.7))
    assert (warnings_of(found, "kept"), warnings_of(found, "asked")) == (set(), {"area_of_stress"})


@pytest.mark.parametrize("way", ["pulled back", "set back", "summed", "stronger backwards"])
def test_a_reversal_test_is_one_specimen(lab, rng, way):
    def passes(sigma):
        first = tau_of(sigma, 2)
        again = first[-1] * np.tanh(2 * SLIP)
        back = first[-1] * (1 - (2.5 if way == "stronger backwards" else 2) * np.tanh(2 * SLIP))
        slips = {"set back": [SLIP] * 3, "summed": [SLIP, SLIP + 8, SLIP + 16]}.get(way, [SLIP, SLIP[::-1], SLIP])
        taus = [first, again, again] if way in ("set back", "summed") else [first, back, -back]
        return {"Disp [mm]": np.concatenate(slips), "Force [N]": 3600 * np.concatenate(taus) + rng.normal(0, 0.2, 963)}

    box(lab, "reversal", passes, displacement_limit_mm=10)
    found = lab.results()
    assert line_of(found, "reversal") == approx((0.03, 0.7), rel=0.01)
    assert found.codes("reversal") == set() and len(found.rows("findings", code="reversal")) == len(SIGMAS)


def test_the_usual_limit_warns_when_it_cuts_the_peaks_off(lab):
    box(lab, "sand", in_loads(1.5))
    box(lab, "raised", in_loads(1.5), displacement_limit_mm=3)
    found = lab.results()
    assert line_of(found, "sand") == approx((0.03 * 0.866, 0.7 * 0.866), rel=1e-3)
    assert "c = 0.03 MPa and φ = 35.0°" in found.row("findings", "sand", severity="warning").message
    assert found.codes("raised") == set()


def test_a_box_under_a_dead_load_is_drafted_as_direct_shear(lab):
    log = pd.DataFrame(in_loads(2)(0.1) | {"Vertical Displacement [mm]": SLIP / 20})
    typed = guess(lab.add("box", None, log), ["log.csv"], {}).typed
    assert (typed["kind"], typed["channels"]["displacement"]) == ("direct_shear", "Horizontal Displacement")


def test_headings_may_end_in_their_symbols_and_an_unknown_stress_is_asked_for_as_one(lab):
    def headed(*names):
        return lambda sigma: dict(zip(names, [SLIP, 1e3 * tau_of(sigma, 0.8), 1e3 * sigma], strict=True))

    box(lab, "jis", headed("せん断変位 δ(mm)", "せん断応力 τ(kN/m2)", "垂直応力σ(kN/m2)"))
    unknown = headed("Disp [mm]", "S1 [kPa]", "S2 [kPa]")
    box(lab, "unknown", unknown)
    found = lab.results()
    assert line_of(found, "jis") == approx((0.03, 0.7))
    assert "shear_stress" in found.message("unknown", "channel_missing")
    folder = lab.add("draft", None, pd.DataFrame(unknown(0.1)))
    assert guess(folder, ["log.csv"], {}).typed["channels"]["normal_stress"] == "S2"
