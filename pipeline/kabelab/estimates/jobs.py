"""Turns a sheet's models into the estimates to make: each model's own, and those that come with it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from kabelab.estimates.ratios import Marks
from kabelab.estimates.soils import LayerConstants
from kabelab.methods.estimators import ESTIMATORS
from kabelab.methods.estimators.estimator import Estimator
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.wall.models import Layer, Model, MudWall
from kabelab_schemas.sheets.wall.sheet import WallSheet


@dataclass(frozen=True)
class EstimateJob:
    """One estimate to make: its name, its type of model and its inputs."""

    name: str
    type: str
    inputs: Mapping[str, object]  # the estimator's keyword arguments, with layers and panels still as in the sheet
    marks: Marks
    method: str  # the type, unless a measured h′ makes another method of it
    calibrate_on: str | None = None
    asked_for: bool = True  # the doubts of an estimate that the sheet did not ask for are only notes

    @property
    def estimator(self) -> Estimator:
        """The estimator of its type."""
        return ESTIMATORS[self.type]

    @property
    def layers(self) -> list[Layer]:
        """Every layer, those of its panels too."""
        return _layers_in(list(self.inputs.values()))

    def arguments(self, coat_of: Callable[[Layer], object]) -> dict[str, object]:
        """Return the estimator's keyword arguments, with `coat_of` applied to each layer."""
        return {key: _argument(value, coat_of) for key, value in self.inputs.items()}


def _typed_keys(section: Section) -> dict[str, object]:
    return {key: value for key, value in section if value is not None}


def _layers_in(value: object) -> list[Layer]:
    if isinstance(value, Layer):
        return [value]
    if isinstance(value, Section):
        return _layers_in(list(_typed_keys(value).values()))
    layers = []
    if isinstance(value, list):
        for item in value:
            layers += _layers_in(item)
    return layers


def _argument(value: object, coat_of: Callable[[Layer], object]) -> object:
    """Return a sheet's value as an estimator takes it: a layer as a coat, and any other section as a dict."""
    if isinstance(value, Layer):
        return coat_of(value)
    if isinstance(value, Section):
        return {key: _argument(inner, coat_of) for key, inner in _typed_keys(value).items()}
    if isinstance(value, list):
        return [_argument(item, coat_of) for item in value]
    return value


def own_job(model: Model, sheet: WallSheet) -> EstimateJob:
    """Return the job that a sheet's model itself asks for."""
    estimator = ESTIMATORS[model.type]
    inputs = {key: value for key, value in _typed_keys(model).items() if key in estimator.inputs}
    for key in estimator.wall_inputs:
        inputs[key] = getattr(sheet, key)
    basis = model.basis or []
    marks = Marks(back_fitted="back_fitted" in basis, in_sample="in_sample" in basis)
    return EstimateJob(model.name or model.type, model.type, inputs, marks, model.type, model.calibrate_on)


def _spare_name(wanted: str, own: EstimateJob, taken: Collection[str]) -> str:
    return f"{wanted} ({own.name})" if wanted in taken else wanted


def stand_in_job(own: EstimateJob, taken: Collection[str]) -> EstimateJob | None:
    """The model that takes the place of one whose range the wall is outside. It keeps a name that the sheet gave."""
    stand_in = own.estimator.stand_in
    if stand_in is None:
        return None
    name = _spare_name(stand_in, own, taken) if own.name == own.type else own.name
    marks = replace(own.marks, unvalidated=ESTIMATORS[stand_in].unvalidated)
    return replace(own, name=name, type=stand_in, method=stand_in, marks=marks)


def measured_h_job(own: EstimateJob, h_prime_mm: float | None, taken: Collection[str]) -> EstimateJob | None:
    """Return the same model with a measured h′, if it takes one and there is one."""
    key = own.estimator.h_prime_input
    if key is None or not h_prime_mm:
        return None
    name = _spare_name(f"{own.name}_measured_h", own, taken)
    inputs = {**own.inputs, key: h_prime_mm}
    return EstimateJob(name, own.type, inputs, own.marks, f"{own.type}_measured_h", asked_for=False)


@dataclass(frozen=True)
class FullPanel:
    """The clear size and whole thickness of a full mud wall."""

    width_mm: float
    height_mm: float
    thickness_mm: float  # with the lath
    has_lath: bool = field(compare=False)


def full_panel(model: Model) -> FullPanel | None:
    """Return the panel of a model that describes a full mud wall."""
    if not isinstance(model, MudWall):
        return None
    soil_mm = sum(layer.thickness_mm for layer in model.layers)
    return FullPanel(model.width_mm, model.height_mm, soil_mm + model.lath_mm, model.lath_mm > 0)


def design_curve_job(
    own: EstimateJob, panel: FullPanel, layers: Sequence[LayerConstants], taken: Collection[str]
) -> EstimateJob:
    """Return the design curve of a model's panel. It needs no soil: `layers`, if known, only check its range."""
    inputs: dict[str, object] = dict(
        width_mm=panel.width_mm,
        height_mm=panel.height_mm,
        thickness_mm=panel.thickness_mm,
        sigma_u_mpa=[layer.sigma_u_mpa for layer in layers],
        coats_mm=[layer.thickness_mm for layer in layers],
    )
    # It shares the model's sizes, but its curves were not made from the same tests.
    marks = replace(own.marks, in_sample=False)
    name = _spare_name("standard_skeleton", own, taken)
    return EstimateJob(name, "standard_skeleton", inputs, marks, "standard_skeleton", asked_for=False)
