"""A model's layers, with the constants of the soils that they name, and draws from those soils' scatter."""

import zlib
from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.estimators.layers import Layer
from kabelab.lab.link.tests import Linked, Tests
from kabelab.soil.scatter import compression_draws, shear_draws
from kabelab_schemas.findings import finding, refuse
from kabelab_schemas.tables import Row

CONSTANTS = ("sigma_u_mpa", "e50_mpa", "phi_deg")


class Soils:
    def __init__(self, tests: Tests) -> None:
        self.tests = tests
        self._draws: dict[str, dict[str, Floats]] = {}

    def draws(self, soil: Linked) -> dict[str, Floats]:
        """The same for every layer and wall of one soil, whatever else is in the lab."""
        name = soil.test.id
        if name not in self._draws:
            rng, means = np.random.default_rng(zlib.crc32(soil.test.name.encode())), soil.row("soils")
            cylinders, discs = (
                [row for row in soil.rows.get(table, []) if not row["exclude"]]
                for table in ("compression_specimens", "shear_specimens")
            )
            self._draws[name] = compression_draws(rng, means, cylinders) if cylinders else shear_draws(rng, discs)
        return self._draws[name]

    def layer(self, typed: Row, wall: Linked, estimator: str) -> tuple[Layer, Layer, Row]:
        """The layer at its soil's means, the layer as draws, and its row for the page. A typed constant wins."""
        own, name = {key: value for key, value in typed.items() if key != "soil"}, typed.get("soil")
        means: dict[str, Any] = {}
        draws: dict[str, Any] = {}
        curve = None
        if name:
            if (soil := self.tests.find(name, wall, "compression", "direct_shear")) is None:
                raise refuse("soil_missing.absent", name=name, estimator=estimator)
            row, draws = soil.row("soils"), self.draws(soil)
            follows = "sigma_u_mpa" in own or "phi_deg" in own  # the soil's c belongs to its own σu and φ
            means = {key: row.get(key) for key in (*CONSTANTS, *["c_mpa"] * (not follows))}
            if points := soil.rows.get("soil_curves"):
                curve = np.array([p["strain"] for p in points]), np.array([p["stress_mpa"] for p in points])
            if row["method"] == "direct_shear" and "sigma_u_mpa" not in own:
                wall.report(finding("estimate_note.direct_shear", name=name))
        values = means | own
        for key in CONSTANTS:
            if values.get(key) is None or values[key] < 0:
                raise refuse("soil_missing.constant", name=name, constant=key, estimator=estimator)
        layer = Layer(**values, curve=curve)
        drawn = Layer(**{**values, "c_mpa": None, **draws, **own}) if draws else layer
        return layer, drawn, values | dict(soil=name, c_mpa=float(layer.cohesion_mpa))
