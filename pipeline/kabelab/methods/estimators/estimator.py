"""`Estimator`, which describes a model, so that no other code needs to know the model by name."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from kabelab.methods.estimators.estimate import Estimate
from kabelab.methods.estimators.layers import Constant
from kabelab.methods.estimators.quantities import Quantity


@dataclass(frozen=True)
class Estimator:
    """A model's function, with the inputs that it takes and the quantities that it gives."""

    estimate: Callable[..., Estimate]
    # The keyword arguments of `estimate`. The model's keys of the same names are passed to it.
    inputs: tuple[str, ...]
    quantities: Mapping[str, Quantity]
    # The inputs that come from the wall's own sheet, not from its model.
    wall_inputs: tuple[str, ...] = ()
    # The input that takes h′, where a measured crack length gives a second estimate.
    h_prime_input: str | None = None
    # Takes the same inputs, with draws as the layers' constants, and gives draws of the quantities.
    draw: Callable[..., Mapping[str, Constant]] | None = None
    # The estimate leaves out the frame, so the experiment should have its bare frame subtracted.
    panel_alone: bool = False
    # The estimator that takes its place, with the same inputs, for a wall outside its range.
    stand_in: str | None = None
    # It is ours, and has been set against no test.
    unvalidated: bool = False
    # The mean experiment / estimate of the main strength that Ochi (2019) gives for his own tests.
    published_ratio: float | None = None


def keywords_of(function: Callable[..., object]) -> tuple[str, ...]:
    """Return the names of a function's arguments, without its `**keys`."""
    parameters = inspect.signature(function).parameters.values()
    return tuple(each.name for each in parameters if each.kind is not each.VAR_KEYWORD)
