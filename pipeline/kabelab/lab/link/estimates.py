"""Gives each wall's models their soils, and runs them."""

from typing import Any

import numpy as np

from kabelab.estimators import ESTIMATORS
from kabelab.estimators.estimate import unit_of_quantity
from kabelab.estimators.layers import Layer
from kabelab.lab.link.tests import Linked, Tests
from kabelab_schemas.findings import InputError, finding, refuse
from kabelab_schemas.sheets.wall import WallSheet

CONSTANTS = ("sigma_u_mpa", "e50_mpa", "phi_deg")


def _layer(typed: dict[str, Any], wall: Linked, tests: Tests, estimator: str) -> Layer:
    name, curve = typed.pop("soil", None), None
    values: dict[str, Any] = {}
    if name:
        soil = tests.find(name, wall, "compression", "direct_shear")
        if soil is None:
            raise refuse("soil_missing.absent", name=name, estimator=estimator)
        values = {key: soil.row("soils").get(key) for key in (*CONSTANTS, "c_mpa")}
        if points := soil.rows.get("soil_curves"):
            curve = np.array([p["strain"] for p in points]), np.array([p["stress_mpa"] for p in points])
    values |= typed
    for key in CONSTANTS:
        if values.get(key) is None:
            raise refuse("soil_missing.constant", name=name, constant=key, estimator=estimator)
    return Layer(**values, curve=curve)


def link_estimates(tests: Tests) -> None:
    for wall, sheet in tests.of(WallSheet):
        for model in sheet.all_models:
            name, arguments = (
                model.name or model.type,
                model.model_dump(exclude={"type", "name", "lath_mm"}, exclude_none=True),
            )
            try:
                arguments["layers"] = [_layer(layer, wall, tests, name) for layer in arguments["layers"]]
                estimate = ESTIMATORS[model.type](**arguments)
            except InputError as error:
                wall.report(*error.findings)
                continue
            except ValueError as error:
                wall.report(finding("sheet_invalid.geometry", estimator=name, reason=str(error)))
                break
            wall.report(*estimate.findings)
            wall.detail.setdefault("models", {})[name] = dict(type=model.type, steps=estimate.steps)
            wall.rows.setdefault("estimates", []).extend(
                dict(estimator=name, quantity=q, value=v, unit=unit_of_quantity(q))
                for q, v in estimate.quantities.items()
            )
            wall.rows.setdefault("estimate_curves", []).extend(
                dict(estimator=name, drift_rad=x, load_kn=y)
                for x, y in zip(estimate.drift_rad.tolist(), estimate.load_kn.tolist(), strict=True)
            )
