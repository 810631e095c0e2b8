"""Change the constants of a model's layers. A layer keeps its soil's scatter, moved to the new value."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.estimates.soils import LayerConstants, constants_of
from kabelab.methods.estimators.layers import Coat, Constant

STEEPEST_DRAW_DEG = 89  # a coat refuses 90°


def _scaled(draws: Constant, old: float, new: float) -> Constant:
    return draws * new / old if old else new


def _constant(coat: Coat, name: str) -> Constant:
    """The constant that the model uses, whether it was given or follows from the others."""
    derived = {"c_mpa": "cohesion_mpa", "e50_mpa": "modulus_mpa"}
    found: Constant = getattr(coat, derived.get(name, name))
    return found


def _with_constant(coat: Coat, name: str, value: Constant) -> Coat:
    """Return the coat with one constant set. A change of σu or φ moves c by eq. 6-2, even where c was typed."""
    change: dict[str, Any] = {name: value}
    changed = replace(coat, **change)
    if name not in ("sigma_u_mpa", "phi_deg") or coat.c_mpa is None:
        return changed
    growth = replace(changed, c_mpa=None).cohesion_mpa / replace(coat, c_mpa=None).cohesion_mpa
    return replace(changed, c_mpa=coat.c_mpa * growth)


@dataclass(frozen=True)
class DesignLayer:
    """One layer of soil: its mean constants, and random draws of them."""

    mean: Coat
    drawn: Coat | None  # None where the soil has no scatter
    soil: str | None = None  # the name of its soil's test

    def value(self, name: str) -> float:
        """Return the mean of one constant."""
        return float(_constant(self.mean, name))

    def draw(self, number: int) -> Coat:
        """Return the layer as one of its draws has it. The first is the mean."""
        if self.drawn is None:
            return self.mean
        constants = {each.name: getattr(self.drawn, each.name) for each in fields(Coat)}
        own = {name: each[number] if isinstance(each, np.ndarray) else each for name, each in constants.items()}
        return replace(Coat(**own), curve=self.mean.curve)

    def changed(self, name: str, value: float) -> "DesignLayer":
        """Return the layer with one constant set to `value`, and its draws moved with it."""
        mean = _with_constant(self.mean, name, value)
        if self.drawn is None:
            return replace(self, mean=mean)
        old = self.value(name)
        draws = _constant(self.drawn, name)
        if name == "phi_deg":
            draws = np.clip(draws + value - old, 0, STEEPEST_DRAW_DEG)
        else:
            draws = _scaled(draws, old, value)
        return replace(self, mean=mean, drawn=_with_constant(self.drawn, name, draws))

    def times(self, name: str, factor: float) -> "DesignLayer":
        """Return the layer with one constant multiplied by `factor`."""
        return self.changed(name, self.value(name) * factor)


def with_layers(value: Any, change: Callable[[DesignLayer], object]) -> Any:
    """Apply `change` to every layer in an estimator's arguments, those of a frame's panels included."""
    if isinstance(value, DesignLayer):
        return change(value)
    if isinstance(value, dict):
        return {key: with_layers(inner, change) for key, inner in value.items()}
    if isinstance(value, list):
        return [with_layers(item, change) for item in value]
    return value


def layers_in(arguments: Any) -> list[DesignLayer]:
    """List every layer in an estimator's arguments."""
    found: list[DesignLayer] = []
    with_layers(arguments, found.append)
    return found


@dataclass(frozen=True)
class PanelLayers:
    """The layers of one panel, with the values that they were estimated with."""

    position: str | None  # of a frame's panel
    bay: int | None
    layers: tuple[LayerConstants, ...]


def panel_layers(arguments: Any) -> tuple[PanelLayers, ...]:
    """List the layers by panel: one entry for a full wall, one for each panel of a frame, none without layers."""
    found = []
    for panel in arguments.get("panels", [arguments]):
        if layers := tuple(constants_of(layer.mean, layer.soil) for layer in panel.get("layers", [])):
            found.append(PanelLayers(panel.get("position"), panel.get("bay"), layers))
    return tuple(found)


def drawn_factors(arguments: Any, name: str) -> Floats:
    """Return each draw's mean of a constant over the layers, by thickness, as a multiple of the first draw's."""
    coats = [layer.drawn or layer.mean for layer in layers_in(arguments)]
    total = np.atleast_1d(sum(coat.thickness_mm * _constant(coat, name) for coat in coats))
    return total / float(total[0])


def overall(arguments: Any, name: str) -> float | None:
    """Return a panel's total thickness of soil, or a constant's mean by thickness. None if the model has no layers."""
    layers = layers_in(arguments)
    if not layers:
        return None
    known = [layer.value(name) for layer in layers]
    if name == "thickness_mm":
        panels = len(arguments["panels"]) if "panels" in arguments else 1
        return sum(known) / panels
    return float(np.average(known, weights=[layer.mean.thickness_mm for layer in layers]))
