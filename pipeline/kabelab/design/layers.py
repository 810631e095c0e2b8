"""A model's layers while their constants are changed. Each keeps its soil's scatter, about the new value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kabelab.estimators.layers import Coat, Constant

STEEPEST_DRAW_DEG = 89  # a coat refuses 90°


def _scaled(draws: Constant, old: float, new: float) -> Constant:
    return draws * new / old if old else new


def _with_constant(coat: Coat, name: str, value: Constant) -> Coat:
    """c goes with σu and φ, as eq. 6-2 has it, even where it was typed."""
    change: dict[str, Any] = {name: value}
    changed = replace(coat, **change)
    if name not in ("sigma_u_mpa", "phi_deg") or coat.c_mpa is None:
        return changed
    growth = replace(changed, c_mpa=None).cohesion_mpa / replace(coat, c_mpa=None).cohesion_mpa
    return replace(changed, c_mpa=coat.c_mpa * growth)


@dataclass(frozen=True)
class DesignLayer:
    mean: Coat
    drawn: Coat | None  # None where the soil has no scatter

    def value(self, name: str) -> float | None:
        found = self.mean.cohesion_mpa if name == "c_mpa" else getattr(self.mean, name)
        return None if found is None else float(found)

    def changed(self, name: str, value: float) -> "DesignLayer":
        mean = _with_constant(self.mean, name, value)
        if self.drawn is None:
            return DesignLayer(mean, None)
        old = self.value(name) or 0.0
        draws = self.drawn.cohesion_mpa if name == "c_mpa" else getattr(self.drawn, name)
        if name == "phi_deg":
            draws = np.clip(draws + value - old, 0, STEEPEST_DRAW_DEG)
        else:
            draws = _scaled(draws, old, value)
        return DesignLayer(mean, _with_constant(self.drawn, name, draws))

    def times(self, name: str, factor: float) -> "DesignLayer":
        return self.changed(name, (self.value(name) or 0.0) * factor)


def with_layers(value: Any, change: Callable[[DesignLayer], object]) -> Any:
    """An estimator's arguments with each layer replaced, those of a frame's panels too."""
    if isinstance(value, DesignLayer):
        return change(value)
    if isinstance(value, dict):
        return {key: with_layers(inner, change) for key, inner in value.items()}
    if isinstance(value, list):
        return [with_layers(item, change) for item in value]
    return value


def layers_in(arguments: Any) -> list[DesignLayer]:
    found: list[DesignLayer] = []
    with_layers(arguments, found.append)
    return found


def overall(arguments: Any, name: str) -> float | None:
    """The soil's thickness in a panel, or a constant's mean by thickness. None where a layer lacks it."""
    layers = layers_in(arguments)
    values = [layer.value(name) for layer in layers]
    known: Sequence[float] = [value for value in values if value is not None]
    if not layers or len(known) < len(layers):
        return None
    if name == "thickness_mm":
        panels = len(arguments["panels"]) if "panels" in arguments else 1
        return sum(known) / panels
    return float(np.average(known, weights=[layer.mean.thickness_mm for layer in layers]))
