"""Compares a wall's later photos with the one from before the test. Each comparison is stored under its photos."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.shared.photos import kept_work, whole_photo
from kabelab.methods.photo.movement.field import Field
from kabelab.methods.photo.panel.moved_panel import (
    PanelMovement,
    UprightPanel,
    follow_plaster,
    panel_movement,
)
from kabelab.methods.photo.panel.wall_cracks import TracedPanel, upright_grey
from kabelab_schemas.findings import Finding, InputError


@dataclass(frozen=True)
class PanelPhoto:
    """A photo's files, and the panel that was found in it."""

    files: Sequence[str]
    panel: TracedPanel

    def upright(self, inputs: Inputs) -> UprightPanel:
        """Read the photo again, and straighten its panel."""
        return UprightPanel(self.panel, upright_grey(whole_photo(self.files, inputs), self.panel.plane))


@dataclass(frozen=True)
class Compared:
    """How a panel moved, or why that is unknown."""

    movement: PanelMovement | None
    faults: tuple[Finding, ...] = ()

    @property
    def followed_share(self) -> float:
        """The share of the plaster that was followed."""
        return self.movement.followed_share if self.movement else 0.0


@dataclass(frozen=True)
class _Way:
    field: Field | None  # from before the test to some stage


def _depends_on(work: str, photos: Sequence[PanelPhoto]) -> tuple[list[str], str]:
    planes = [photo.panel.plane for photo in photos]
    what = [(plane.corners_px.tolist(), plane.size_mm, plane.drift_rad) for plane in planes]
    return [name for photo in photos for name in photo.files], f"{work} {what}"


def _compared(before: PanelPhoto, later: PanelPhoto, inputs: Inputs, field: Field | None = None) -> Compared:
    first, second = before.upright(inputs), later.upright(inputs)
    try:
        return Compared(panel_movement(first, second, field or follow_plaster(first, second)))
    except InputError as error:
        return Compared(None, tuple(error.findings))


def compared_directly(before: PanelPhoto, later: PanelPhoto, inputs: Inputs) -> Compared:
    """Compare two photos of one panel."""
    names, what = _depends_on("directly", [before, later])
    return kept_work(names, inputs, what, Compared, partial(_compared, before, later, inputs))


def _step(before: PanelPhoto, so_far: Field | None, last: PanelPhoto, later: PanelPhoto, inputs: Inputs) -> _Way:
    earlier = (last.upright(inputs), so_far) if so_far else None
    try:
        return _Way(follow_plaster(before.upright(inputs), later.upright(inputs), earlier))
    except InputError:
        return _Way(None)


def compared_in_steps(before: PanelPhoto, stages: Sequence[PanelPhoto], inputs: Inputs) -> Compared:
    """Compare the last of the stages with `before`, by way of the others. A stage that leads nowhere is passed over."""
    so_far = None
    last = before
    way = _Way(None)
    for count, stage in enumerate(stages, 1):
        names, what = _depends_on("step", [before, *stages[:count]])
        way = kept_work(names, inputs, what, _Way, partial(_step, before, so_far, last, stage, inputs))
        if way.field:
            so_far, last = way.field, stage
    if way.field is None:
        return Compared(None)
    names, what = _depends_on("in steps", [before, *stages])
    return kept_work(names, inputs, what, Compared, partial(_compared, before, last, inputs, way.field))
