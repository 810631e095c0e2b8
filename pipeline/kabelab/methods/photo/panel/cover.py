"""How much of a panel a photo shows: what is hidden, and what has spalled."""

from dataclasses import dataclass

import cv2
import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.cracks.surface import OTHER, SPALLED, Shows, find_surface, outlines
from kabelab.methods.photo.image import Image

FRAME_CELLS = (
    3  # the frame's edge is found to within this, so what lies so near to it is judged by what lies further in
)


@dataclass(frozen=True)
class PanelCover:
    """What each cell of a panel shows: plaster, a spalled patch, or something in front of it."""

    shows: Shows  # a grid over the upright panel
    size_mm: tuple[float, float]

    @property
    def hidden_share(self) -> float:
        """The share of the panel that something else covers."""
        return float(np.mean(self.shows == OTHER))

    @property
    def spalled_area_mm2(self) -> float:
        """The area from which plaster has fallen."""
        return float(np.mean(self.shows == SPALLED)) * self.size_mm[0] * self.size_mm[1]

    def _outlines_mm(self, region: Mask) -> list[Floats]:
        return outlines(region, self.size_mm)

    @property
    def hidden_mm(self) -> list[Floats]:
        """The outlines of what is hidden."""
        return self._outlines_mm(self.shows == OTHER)

    @property
    def spalled_mm(self) -> list[Floats]:
        """The outlines of what has spalled."""
        return self._outlines_mm(self.shows == SPALLED)


def cover_of(framed: Image, margin_px: int, size_mm: tuple[float, float]) -> PanelCover:
    """Find what is hidden and what has spalled on a panel.

    `framed` is the upright panel with `margin_px` of its frame all round, by which plaster is told from timber.
    """
    shows = find_surface(framed)
    rows, columns = shows.shape
    top = round(margin_px / framed.shape[0] * rows)
    left = round(margin_px / framed.shape[1] * columns)
    panel = shows[top : rows - top, left : columns - left]
    rim = min(FRAME_CELLS, (min(panel.shape) - 1) // 2)
    inner = panel[rim : len(panel) - rim, rim : panel.shape[1] - rim]
    return PanelCover(
        np.asarray(cv2.copyMakeBorder(inner, rim, rim, rim, rim, cv2.BORDER_REPLICATE), np.uint8), size_mm
    )
