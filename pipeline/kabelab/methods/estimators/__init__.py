"""A file for each model, and the table that lists them.

Each file has a function from the keys of a `[model]` section to an Estimate, and an Estimator that describes it.
"""

from kabelab.methods.estimators import block_wall, board_wall, mud_frame, mud_wall, mud_wall_squat, standard_skeleton
from kabelab.methods.estimators.estimator import Estimator

# By the `type` that a sheet gives its model. `mud_wall_squat` is no such type: it stands in for `mud_wall`.
ESTIMATORS: dict[str, Estimator] = {
    "mud_wall": mud_wall.ESTIMATOR,
    "mud_wall_squat": mud_wall_squat.ESTIMATOR,
    "mud_frame": mud_frame.ESTIMATOR,
    "standard_skeleton": standard_skeleton.ESTIMATOR,
    "board_wall": board_wall.ESTIMATOR,
    "block_wall": block_wall.ESTIMATOR,
}
