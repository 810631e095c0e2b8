"""Measures the cracks that a load caused in a panel, from how its plaster moved since a photo from before the test."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.cracks.centre_lines import total_length
from kabelab.methods.photo.cracks.surface import OTHER, SURFACE, Shows, searchable
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.movement.field import Field, at_cells, transformed
from kabelab.methods.photo.movement.jumps import LOST, find_jumps
from kabelab.methods.photo.movement.lines import Crack, without_old
from kabelab.methods.photo.movement.outlines import PhotoPair
from kabelab.methods.photo.movement.steps import Stage, View, follow
from kabelab.methods.photo.movement.texture import cannot_see
from kabelab.methods.photo.movement.tracking import on_cells
from kabelab.methods.photo.panel.corners import mm_per_px
from kabelab.methods.photo.panel.frame_edges import to_panel
from kabelab.methods.photo.panel.racking import PanelPlane, mapped
from kabelab.methods.photo.panel.stages import SAME_CRACK_MM
from kabelab.methods.photo.panel.wall_cracks import GAP_MM, TracedPanel, upright_size_px
from kabelab_schemas.findings import refuse

LEAST_FOLLOWED = 0.5  # of the plaster that both photos show: the rest says too little
COARSEST_JUMP_MM = 2.0  # where only a larger jump would be found, a crack is better told by how it looks
MOST_FOOT_MM, UPLIFT_SHARE = 40, 0.6  # a panel's foot slides less than this, and rises by half of one column's uplift
CORNER_PX = 3  # a corner is found to this
ARROWS = 600  # about so many show a field


@dataclass(frozen=True)
class UprightPanel:
    """A traced panel, and its picture from `upright_grey`."""

    traced: TracedPanel
    grey: Image


@dataclass(frozen=True)
class PanelMovement:
    """How a panel's plaster moved since before the test. Lines are in the later photo's true millimetres."""

    cracks: list[Crack]
    unfollowed_mm: list[Floats]  # new cracks that show, where the plaster beside them could not be followed
    unproven_mm: list[Floats]  # lines that may be cracks too. They can make h′ a lower bound
    smallest_jump_mm: float
    followed_share: float  # of the plaster that both photos show
    shows: Shows  # as in the later panel's cover, but what could not be followed counts as hidden
    coarse: Field  # between the upright panels' pixels, with a cell for each arrow

    def applied_to(self, later: TracedPanel) -> TracedPanel:
        """Return the later panel with the cracks that the load caused, in place of those that show."""
        lines = [crack.line for crack in self.cracks] + self.unfollowed_mm
        cover = replace(later.cover, shows=self.shows)
        return replace(
            later, lines_mm=lines, total_length_mm=total_length(lines), cover=cover, straight_mm=self.unproven_mm
        )

    def old_lines_mm(self, before: TracedPanel, later: PanelPlane) -> list[Floats]:
        """Return the cracks from before the test, where they now lie."""
        return [_in_mm(later, self.coarse.in_later(_in_px(before.plane, line))) for line in before.lines_mm]

    def arrows_mm(self, later: PanelPlane) -> tuple[Floats, Floats]:
        """Return spots of the plaster, and how far each has moved apart from the panel as a whole."""
        field = self.coarse
        if not field.known.any():
            return np.empty((0, 2)), np.empty((0, 2))
        with_the_whole = _in_mm(later, transformed(field.centres_px[field.known], field.homography))
        spots = _in_mm(later, field.targets_px[field.known].astype(float))
        return spots, spots - with_the_whole


def _in_mm(plane: PanelPlane, upright_px: Floats) -> Floats:
    return plane.racked(upright_px * np.divide(plane.size_mm, upright_size_px(plane)))


def _in_px(plane: PanelPlane, true_mm: Floats) -> Floats:
    return np.asarray(plane.upright(true_mm) * np.divide(upright_size_px(plane), plane.size_mm))


def _plaster(panel: TracedPanel) -> Mask:
    """Return the upright panel's pixels that show plaster, clear of the gap at the frame."""
    width, height = upright_size_px(panel.plane)
    gap = round(GAP_MM * width / panel.plane.size_mm[0])
    return np.pad(searchable(panel.cover.shows, (height, width))[gap:-gap, gap:-gap], gap)


def follow_plaster(
    before: UprightPanel, later: UprightPanel, earlier: tuple[UprightPanel, Field] | None = None
) -> Field:
    """Measure the field between two upright panels. Raises InputError if they cannot be compared.

    `earlier` is a stage between them, with the field up to it.
    """
    stage = Stage(View(earlier[0].grey, _plaster(earlier[0].traced)), earlier[1]) if earlier else None
    return follow(View(before.grey, _plaster(before.traced)), later.grey, stage)


def _with_lost_hidden(field: Field, followed: Mask, later: UprightPanel) -> Shows:
    """Return what each cell of the later panel shows, with each wide patch that was not followed marked as hidden."""
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * LOST + 1, 2 * LOST + 1))
    lost = cv2.morphologyEx((~followed).view(np.uint8), cv2.MORPH_OPEN, disc, borderValue=0) > 0
    shows = later.traced.cover.shows
    down, across = np.indices(shows.shape) + 0.5
    later_px = np.dstack([across, down]) * np.divide(later.grey.shape, shows.shape)[::-1]
    is_lost = at_cells(lost, field.cells(field.in_first(later_px)))
    return np.where(is_lost & searchable(shows, shows.shape) & (shows == SURFACE), np.uint8(OTHER), shows)


def panel_movement(before: UprightPanel, later: UprightPanel, field: Field) -> PanelMovement:
    """Find the cracks in the field between two panels. Raises InputError if it shows too little, or too coarsely."""
    plane = later.traced.plane
    in_both = on_cells(field, _plaster(before.traced)) & at_cells(_plaster(later.traced), field.targets_px)
    followed = in_both & field.known
    share = float(followed.sum() / max(in_both.sum(), 1))
    if share < LEAST_FOLLOWED:
        raise cannot_see(before.grey, later.grey, refuse("photo_unusable.no_match"))
    pixel_mm = before.traced.plane.size_mm[0] / before.grey.shape[1]
    pair = PhotoPair(before.grey[..., None], later.grey[..., None], field)
    shown_px = [_in_px(plane, line) for line in later.traced.lines_mm]
    jumps = find_jumps(field, in_both, [line for line in shown_px if pair.is_new(line)])
    smallest_mm = jumps.smallest_px * pixel_mm
    if smallest_mm > COARSEST_JUMP_MM:
        raise cannot_see(before.grey, later.grey, refuse("photo_unusable.indistinct", mm=smallest_mm))

    def placed(line_px: Floats) -> Floats:
        return _in_mm(plane, field.line_in_later(line_px))

    old_px = [_in_px(before.traced.plane, line) for line in before.traced.lines_mm]
    step = 2 * int(np.sqrt(field.known.size / ARROWS) / 2) + 1
    return PanelMovement(
        cracks=[crack.converted(placed, pixel_mm) for crack in jumps.cracks],
        unfollowed_mm=[placed(line) for line in without_old(jumps.unfollowed, old_px, SAME_CRACK_MM / pixel_mm)],
        unproven_mm=[placed(line) for line in jumps.unproven],
        smallest_jump_mm=smallest_mm,
        followed_share=share,
        shows=_with_lost_hidden(field, followed, later),
        coarse=replace(field, known=followed).coarser(step),
    )


@dataclass(frozen=True)
class FrameDrift:
    """A frame's drift as a fixed camera saw it, positive where the top has moved to the right."""

    apparent_rad: float  # the columns' lean
    true_rad: float  # less the turn of the sill and the beam
    doubt_rad: float  # from where the corners were found


def frame_drift(before: PanelPlane, later: PanelPlane) -> FrameDrift:
    """Measure a frame's drift from its corners in two photos from one tripod. Raises InputError if the camera moved."""
    width_mm, height_mm = before.size_mm
    moved = mapped(later.corners_px, to_panel(before.corners_px, width_mm, height_mm))
    top_left, top_right, bottom_right, bottom_left = moved
    foot = (bottom_left + bottom_right) / 2
    if np.linalg.norm(foot - (width_mm / 2, height_mm)) > MOST_FOOT_MM + UPLIFT_SHARE * abs(
        bottom_left[1] - bottom_right[1]
    ):
        raise refuse("camera_mismatch.moved")
    column = (top_left + top_right) / 2 - foot
    beam = top_right + bottom_right - top_left - bottom_left
    lean = float(column[0] / height_mm)  # as gauges give it: the top's movement over the height
    turn = float(np.arctan2(beam[1], beam[0]))
    return FrameDrift(lean, lean - turn, CORNER_PX * mm_per_px(before.corners_px, before.size_mm) / height_mm)
