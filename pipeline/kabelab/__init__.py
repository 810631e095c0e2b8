"""Wall and soil tests, from logger files to experiment / estimate ratios.

The names in `__all__` are the public interface; see docs/api.md. Each is imported on first use, so that
`import kabelab` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kabelab.estimators.block_wall import block_wall
    from kabelab.estimators.board_wall import board_wall
    from kabelab.estimators.mud_frame import mud_frame
    from kabelab.estimators.mud_wall import mud_wall
    from kabelab.estimators.standard_skeleton import standard_skeleton
    from kabelab.photo_files import measure_core_area, measure_failure_angle, measure_wall_photo, trace_cracks
    from kabelab.read import read_log
    from kabelab.soil.compression import evaluate_compression
    from kabelab.soil.grading import grading_fractions
    from kabelab.soil.shear import fit_coulomb
    from kabelab.wall.evaluate import evaluate_wall
    from kabelab.wall.replicates import rate_replicates
    from kabelab_schemas.findings import InputError

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "block_wall",
    "board_wall",
    "evaluate_compression",
    "evaluate_wall",
    "fit_coulomb",
    "grading_fractions",
    "measure_core_area",
    "measure_failure_angle",
    "measure_wall_photo",
    "mud_frame",
    "mud_wall",
    "rate_replicates",
    "read_log",
    "standard_skeleton",
    "trace_cracks",
]

_HOMES = {
    "InputError": "kabelab_schemas.findings",
    "block_wall": "kabelab.estimators.block_wall",
    "board_wall": "kabelab.estimators.board_wall",
    "mud_frame": "kabelab.estimators.mud_frame",
    "mud_wall": "kabelab.estimators.mud_wall",
    "standard_skeleton": "kabelab.estimators.standard_skeleton",
    "evaluate_compression": "kabelab.soil.compression",
    "evaluate_wall": "kabelab.wall.evaluate",
    "fit_coulomb": "kabelab.soil.shear",
    "grading_fractions": "kabelab.soil.grading",
    "measure_core_area": "kabelab.photo_files",
    "measure_failure_angle": "kabelab.photo_files",
    "measure_wall_photo": "kabelab.photo_files",
    "trace_cracks": "kabelab.photo_files",
    "rate_replicates": "kabelab.wall.replicates",
    "read_log": "kabelab.read",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kabelab' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
