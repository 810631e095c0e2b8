"""A file for each published model, and the table that lists them.

Each takes the keys of its `[model]` section as keyword arguments, and returns an Estimate.
"""

from collections.abc import Callable

from kabelab.estimators import block_wall, board_wall, mud_frame, mud_wall, standard_skeleton
from kabelab.estimators.estimate import Estimate

ESTIMATORS: dict[str, Callable[..., Estimate]] = {
    "mud_wall": mud_wall.mud_wall,
    "mud_frame": mud_frame.mud_frame,
    "standard_skeleton": standard_skeleton.standard_skeleton,
    "board_wall": board_wall.board_wall,
    "block_wall": block_wall.block_wall,
}
