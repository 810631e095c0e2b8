"""A file for each published model, and the table that lists them.

Each takes the keys of its `[model]` section as keyword arguments, and returns an Estimate.
"""

from collections.abc import Callable

from kabelab.estimators.estimate import Estimate
from kabelab.estimators.mud_wall import mud_wall

ESTIMATORS: dict[str, Callable[..., Estimate]] = {
    "mud_wall": mud_wall,
}
