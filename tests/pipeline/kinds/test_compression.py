"""Cylinders give the same strength however they were logged."""

import io
import math

import pandas as pd
from pytest import approx

from kabelab import open_lab
from kabelab.example import simulated_day


def frames(files):
    return {name: pd.read_csv(io.BytesIO(content)) for name, content in files.items()}


def test_cylinders_however_they_were_logged(lab, rng):
    sheet, files = simulated_day.cylinders(rng, 0.7, 52)
    logs, specimens = frames(files), sheet["specimens"]

    def add(name, change, contents, **more):
        lab.add(
            name,
            sheet
            | more
            | dict(specimens=[{k: v for k, v in (s | change(n, s)).items() if v} for n, s in enumerate(specimens)]),
            contents,
        )

    lab.add("plain", sheet, files)
    lab.add("negative", sheet, {name: log * [1, -1, -1] for name, log in logs.items()})
    add(
        "stacked",
        lambda n, s: dict(log="all.csv", rows=[2 + 600 * n, 601 + 600 * n]),
        {"all.csv": pd.concat(logs.values())},
    )
    beside = pd.concat([log[: 600 - 20 * n] for n, log in enumerate(logs.values())], axis=1)
    add(
        "beside",
        lambda n, s: dict(log="all.csv", channels=dict(load=3 * n + 2, displacement=3 * n + 3)),
        {"all.csv": beside},
    )
    dials = dict(load=dict(column=1, unit="kN"), displacement=dict(column=2, unit="mm"))
    add(
        "by-hand",
        lambda n, s: dict(log=None, readings=logs[s["log"]].iloc[::14, 1:].to_numpy().tolist()),
        {},
        channels=dials,
    )
    add("same", lambda n, s: dict(log="c1.csv"), files)
    add("dropped", lambda n, s: dict(exclude="dropped on the floor", log="gone.csv") if n == 0 else {}, files)
    found = lab.results()
    for name in ("negative", "stacked", "beside", "by-hand"):
        assert found.row("soils", name).sigma_u_mpa == approx(found.row("soils", "plain").sigma_u_mpa, rel=0.005), name
        assert found.codes(name) == set(), name
    assert "same data" in found.message("same", "sheet_invalid")
    assert (found.row("soils", "dropped")["n"], found.codes("dropped")) == (4, {"few_specimens"})


def test_stress_and_strain_stand_for_load_and_displacement(lab, rng):
    sheet, files = simulated_day.cylinders(rng, 0.7, 52)
    stresses = {}
    for name, log in frames(files).items():
        _, load_kn, shortening = log.to_numpy().T
        strain = (shortening - shortening[0]) / 250
        kpa = 1e6 * load_kn / (math.pi * 62.5**2) * (1 - strain)
        stresses[name] = pd.DataFrame({"圧縮応力 (kN/m2)": kpa, "Axial strain [%]": 100 * strain})
    lab.add("loads", sheet, files)
    lab.add("by name", sheet, stresses)
    unnamed = {name: (log * [1 / 98.0665, 1]).set_axis(["A", "B [%]"], axis=1) for name, log in stresses.items()}
    lab.add("mapped", sheet | dict(channels=dict(stress=dict(column="A", unit="kgf/cm²"), strain="B")), unnamed)
    found = lab.results()
    values = ["sigma_u_mpa", "e50_mpa"]
    for name in ("by name", "mapped"):
        assert found.row("soils", name)[values].tolist() == approx(
            found.row("soils", "loads")[values].tolist(), rel=0.004
        )
        assert found.codes(name) == set()


def test_strength_is_drawn_against_the_fines_of_its_grading(lab):
    for name, clay, sigma_u in (("lean", 10, 0.4), ("fat", 30, 0.8)):
        lab.add(
            f"{name} sieved",
            dict(kind="grading", measured=dict(clay_pct=clay, silt_pct=20, sand_pct=80 - clay, gravel_pct=0)),
        )
        lab.add(name, dict(kind="compression", grading=f"{name} sieved", measured=dict(sigma_u_mpa=sigma_u)))
    lab.add("lost", dict(kind="compression", grading="none", measured=dict(sigma_u_mpa=0.5)))
    found = lab.results()
    assert found.row("variables", "fat", name="fines_pct").value == approx(50)
    assert found.codes("lost") == {"soil_missing"}
    lines = open_lab(lab.root).compare("all", result="sigma_u_mpa", variable="fines_pct").plot().axes[0].lines
    assert {(round(x), y) for line in lines for x, y in line.get_xydata()} == {(30, 0.4), (50, 0.8)}
