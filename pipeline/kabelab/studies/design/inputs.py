"""The numbers of a model that a design question may vary."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from kabelab.methods.estimators.length import WIDTH_KEYS, Arguments, widened
from kabelab.studies.design.layers import DesignLayer, overall, with_layers
from kabelab_schemas.sheets.description import Bilingual, describe_all
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.wall.models import Panel
from kabelab_schemas.text.terms import glossary, unit_of

KeyPath = tuple[str | int, ...]  # the keys, and the places in lists from 0, that lead to a number

_OF_ALL_LAYERS = ("thickness_mm", "sigma_u_mpa", "e50_mpa")
_NOT_AMOUNTS = ("bay",)
USUAL_FACTOR = 3  # unless a person says otherwise, an input goes from a third of its value to three times it
USUAL_PHI_DEG = (0.0, 45.0)
USUAL_MOST_COUNT = 10  # of dowels or screws, where three times their number is less


@dataclass(frozen=True)
class ModelInput:
    """One number of a model that can be varied, with its present value."""

    key: str  # such as "layers.2.thickness_mm", counting from 1
    label: Bilingual
    unit: str
    value: float
    path: KeyPath  # empty for an input that scales every layer
    is_whole: bool = False
    bay: int | None = None  # of a frame's panel

    @property
    def usual_span(self) -> tuple[float, float]:
        """The lowest and highest values to try, unless a person gives others."""
        if self.unit == "°":
            return USUAL_PHI_DEG
        if self.is_whole:
            return 0, max(USUAL_FACTOR * self.value, USUAL_MOST_COUNT)
        if self.value == 0:
            return 0, 1
        return self.value / USUAL_FACTOR, self.value * USUAL_FACTOR

    @property
    def is_width(self) -> bool:
        """Whether this input is one of the model's widths."""
        return bool(self.path) and self.path[-1] in WIDTH_KEYS

    def overlaps(self, other: "ModelInput") -> bool:
        """Whether setting one would move the other, as the whole thickness moves a layer's."""
        if self.key == other.key:
            return True
        if self.is_width and other.is_width:
            return self.bay == other.bay
        keys = {self.key.rpartition(".")[2], other.key.rpartition(".")[2]}
        scales_layers = not self.path or not other.path
        return scales_layers and (len(keys) == 1 or keys == {"sigma_u_mpa", "c_mpa"})


def _at(arguments: Any, path: KeyPath) -> Any:
    """Return the value that `path` leads to, or None."""
    for step in path:
        if isinstance(arguments, DesignLayer):
            return arguments.value(str(step))
        arguments = arguments.get(step) if isinstance(arguments, Mapping) else arguments[step]
    return arguments


def _numbered(label: Bilingual, number: int, count: int) -> Bilingual:
    return Bilingual(f"{label.en} {number}", f"{label.ja} {number}") if count > 1 else label


def _within(outer: Bilingual | None, label: Bilingual) -> Bilingual:
    return Bilingual(f"{outer.en}: {label.en}", f"{outer.ja}: {label.ja}") if outer else label


def _numbers(section: Section, arguments: Arguments, above: KeyPath, outer: Bilingual | None) -> Iterator[ModelInput]:
    for field in describe_all(type(section)):
        typed = getattr(section, field.key)
        items = list(typed) if isinstance(typed, list | tuple) else [typed]
        for at, item in enumerate(items):
            path = (*above, field.key, at) if isinstance(typed, list | tuple) else (*above, field.key)
            label = _within(outer, _numbered(field.label, at + 1, len(items)))
            if isinstance(item, Section):
                yield from _numbers(item, arguments, path, label)
            elif field.value_type in ("number", "whole") and field.key not in _NOT_AMOUNTS:
                value = _at(arguments, path)
                key = ".".join(step if isinstance(step, str) else str(step + 1) for step in path)
                if value is not None:
                    bay = section.bay if isinstance(section, Panel) else None
                    yield ModelInput(key, label, field.unit, value, path, field.value_type == "whole", bay)


def inputs_of(model: Section, arguments: Arguments) -> dict[str, ModelInput]:
    """List a model's inputs by key: first those that scale every layer, then each number in the sheet's order."""
    found = []
    for name in _OF_ALL_LAYERS:
        if value := overall(arguments, name):
            found.append(ModelInput(name, Bilingual(*glossary()[f"all_layers/{name}"]), unit_of(name), value, ()))
    found += _numbers(model, arguments, (), None)
    return {each.key: each for each in found}


def _replaced(holder: Any, path: KeyPath, value: float) -> Any:
    if not path:
        return value
    step, *rest = path
    if isinstance(holder, DesignLayer):
        return holder.changed(str(step), value)
    copy: Any = dict(holder) if isinstance(holder, Mapping) else list(holder)
    copy[step] = _replaced(holder[step], tuple(rest), value)
    return copy


def with_input(arguments: Arguments, varied: ModelInput, value: float) -> Arguments:
    """Return the arguments with one input set to `value`. Raises ValueError if a layer cannot have it."""
    if varied.is_width:
        return widened(arguments, value - _at(arguments, varied.path), varied.bay)
    if varied.path:
        changed: Arguments = _replaced(arguments, varied.path, value)
        return changed
    factor = value / (overall(arguments, varied.key) or varied.value)
    scaled: Arguments = with_layers(arguments, lambda layer: layer.times(varied.key, factor))
    return scaled
