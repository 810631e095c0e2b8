"""Gives each wall's models their soils, and runs them."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from kabelab.estimators import ESTIMATORS
from kabelab.estimators.estimate import Estimate, unit_of_quantity
from kabelab.lab.link.frame_columns import add_columns
from kabelab.lab.link.layers import Soils
from kabelab.lab.link.tests import Linked, Tests
from kabelab_schemas.findings import InputError, finding
from kabelab_schemas.sheets.models import BoardWall, Model, MudWall
from kabelab_schemas.sheets.wall import WallSheet
from kabelab_schemas.tables import Row

Arguments = dict[str, Any]


def _with_layers(arguments: Arguments, make: Callable[[Row], Any]) -> Arguments:
    """A model's arguments with each layer replaced, in its panels too."""
    layers = {"layers": [make(layer) for layer in arguments["layers"]]} if "layers" in arguments else {}
    panels = {"panels": [_with_layers(panel, make) for panel in arguments["panels"]]} if "panels" in arguments else {}
    return arguments | layers | panels


def _bands(estimate: Estimate, model: str, drawn: Arguments) -> dict[str, Row]:
    """The 5th and 95th percentiles. The first draw is at the means, so each band lies about its own value."""
    with suppress(ValueError):  # some draws leave the model's geometry; then there is no honest band
        return {
            name: dict(
                zip(
                    ("p05", "p95"),
                    (np.quantile(draws, [0.05, 0.95]) / draws[0] * estimate.quantities[name]).tolist(),
                    strict=True,
                )
            )
            for name, draws in ESTIMATORS[model](**drawn).quantities.items()
            if np.ndim(draws) and np.ptp(draws) > 0
        }
    return {}


class _Wall:
    def __init__(self, wall: Linked, sheet: WallSheet, soils: Soils) -> None:
        self.wall, self.sheet, self.soils = wall, sheet, soils
        self.names = {model.name or model.type for model in sheet.all_models}
        self.panels: list[Arguments] = []

    def run(
        self, name: str, model: str, arguments: Arguments, basis: Collection[str], as_notes: bool = False
    ) -> list[Row]:
        """Adds one estimate's rows, and returns its layers' constants."""
        wall, typed = self.wall, list[Row]()
        _with_layers(arguments, typed.append)
        made, missing = {}, []
        for layer in typed:
            try:
                made[id(layer)] = self.soils.layer(layer, wall, name)
            except InputError as error:
                missing += error.findings
        if missing:
            wall.report(*missing)
            return []
        estimate = ESTIMATORS[model](**_with_layers(arguments, lambda layer: made[id(layer)][0]))
        scattered = any(mean is not drawn for mean, drawn, _ in made.values())
        bands = _bands(estimate, model, _with_layers(arguments, lambda layer: made[id(layer)][1])) if scattered else {}
        for found in estimate.findings:
            named = replace(found, values=found.values | dict(estimator=name))
            wall.report(replace(named, severity="info") if as_notes else named)
        layers = [row | dict(number=at) for at, (*_, row) in enumerate(made.values(), 1)]
        wall.detail.setdefault("models", {})[name] = dict(type=model, steps=estimate.steps, layers=layers)
        wall.detail["models"][name] |= dict(back_fitted="back_fitted" in basis, in_sample="in_sample" in basis)
        wall.rows.setdefault("estimates", []).extend(
            dict(estimator=name, quantity=quantity, value=value, unit=unit_of_quantity(quantity))
            | bands.get(quantity, {})
            for quantity, value in estimate.quantities.items()
        )
        points = zip(estimate.drift_rad.tolist(), estimate.load_kn.tolist(), strict=True)
        wall.rows.setdefault("estimate_curves", []).extend(
            dict(estimator=name, drift_rad=x, load_kn=y) for x, y in points
        )
        if estimate.columns and wall.detail.setdefault("columns_from", name) == name:  # the tables hold one frame
            add_columns(wall, self.sheet, estimate)
        if model == "standard_skeleton" and wall.row("walls") and not self.sheet.bare_frame:
            wall.report(finding("estimate_note.panel_alone"))
        return layers

    def _spare_name(self, wanted: str, of: str) -> str:
        name = wanted if wanted not in self.names else f"{wanted} ({of})"
        self.names.add(name)
        return name

    def _companions(self, name: str, model: MudWall, arguments: Arguments, layers: list[Row]) -> None:
        """What every `mud_wall` also gets: the design curve of a panel as thick, and itself with a measured h′."""
        if layers and (h_prime := self.wall.detail.get("h_prime_mm")):
            self.run(
                self._spare_name(f"{name}_measured_h", name),
                "mud_wall",
                arguments | dict(h0_mm=h_prime),
                model.basis or [],
                as_notes=True,
            )
        coats = [layer.thickness_mm for layer in model.layers]
        panel = dict(
            panel="full", width_mm=model.width_mm, height_mm=model.height_mm, thickness_mm=sum(coats) + model.lath_mm
        )
        if panel not in self.panels:
            self.panels.append(panel)
            strengths = dict(sigma_u_mpa=[layer["sigma_u_mpa"] for layer in layers], coats_mm=coats) if layers else {}
            self.run(
                self._spare_name("standard_skeleton", name),
                "standard_skeleton",
                panel | strengths,
                set(model.basis or []) - {"in_sample"},
                as_notes=True,
            )

    def estimate(self, model: Model) -> None:
        name, arguments = (
            model.name or model.type,
            model.model_dump(exclude={"type", "name", "basis", "lath_mm"}, exclude_none=True),
        )
        if isinstance(model, BoardWall):
            arguments |= dict(alpha=self.sheet.alpha, length_mm=self.sheet.length_mm)
        try:
            layers = self.run(name, model.type, arguments, model.basis or [])
            if isinstance(model, MudWall):
                self._companions(name, model, arguments, layers)
        except InputError as error:
            self.wall.report(*error.findings)
        except (ValueError, ArithmeticError) as error:
            self.wall.report(finding("sheet_invalid.geometry", estimator=name, reason=str(error)))


def link_estimates(tests: Tests) -> None:
    soils = Soils(tests)
    for wall, sheet in tests.of(WallSheet):
        estimating = _Wall(wall, sheet, soils)
        for model in sheet.all_models:
            if wall.usable:
                estimating.estimate(model)
