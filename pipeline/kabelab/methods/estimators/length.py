"""Keeps a wall's length and its model's widths in step, since both say the same thing. Sizes are in mm."""

import math
from typing import Any, NamedTuple

Arguments = dict[str, Any]  # an estimator's keyword arguments, as a sheet gives them

NOMINAL = 0.03  # a length is often the grid's, such as 910 for a panel of 790 between columns of 105
USUAL_COLUMN_MM = 105  # for a model that gives no column
COLUMNS_MM = (60, 300)  # the narrowest and the widest that such a model may have
WIDTH_KEYS = ("width_mm", "column_spacing_mm")


class ModelLength(NamedTuple):
    """The length that a model implies between the end columns' centres, and the range that agrees with it."""

    mm: float
    least_mm: float
    most_mm: float

    def fits(self, length_mm: float) -> bool:
        """Whether a wall of this length agrees with the model."""
        return self.least_mm <= length_mm <= self.most_mm


def _about(mm: float) -> ModelLength:
    return ModelLength(mm, (1 - NOMINAL) * mm, (1 + NOMINAL) * mm)


def _frame_length(arguments: Arguments) -> ModelLength:
    """Add up a frame's bays. One with no panel has no width in the model, so such a frame may be longer."""
    bays: dict[int, float] = {}
    for panel in arguments["panels"]:
        bays[panel["bay"]] = max(bays.get(panel["bay"], 0), panel["width_mm"] + arguments["column_width_mm"])
    length = _about(sum(bays.values()))
    all_bays = max(*bays, len(arguments["column_e_mpa"]) - 1)
    return length._replace(most_mm=math.inf) if all_bays > len(bays) else length


def model_length(arguments: Arguments) -> ModelLength | None:
    """Return the wall's length that a model implies, or None where the model has no width."""
    if "panels" in arguments:
        return _frame_length(arguments)
    if "column_spacing_mm" in arguments:
        return _about(arguments["column_spacing_mm"])
    if "width_mm" not in arguments:
        return None
    width = arguments["width_mm"]
    if "column_width_mm" in arguments:
        return _about(width + arguments["column_width_mm"])
    return ModelLength(width + USUAL_COLUMN_MM, width + COLUMNS_MM[0], width + COLUMNS_MM[1])


def widened(arguments: Arguments, by_mm: float, bay: int | None = None) -> Arguments:
    """The model of a wall that is longer by that much. A frame's bays take equal parts, unless `bay` takes it all."""
    if "panels" not in arguments:
        return arguments | {key: arguments[key] + by_mm for key in WIDTH_KEYS if key in arguments}
    bays = {bay} if bay else {panel["bay"] for panel in arguments["panels"]}
    panels = [widened(panel, by_mm / len(bays)) if panel["bay"] in bays else panel for panel in arguments["panels"]]
    return arguments | dict(panels=panels)
