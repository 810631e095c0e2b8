"""Predicts a wall's strength, stiffness and curve from its sizes and materials.

In: the keys of a sheet's `[model]` section, as keyword arguments. Out: an `Estimate`. Each model in the table below has
a file, with its function and an `Estimator` that describes it. Next, `kabelab.estimates` sets the estimates against the
tests.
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
