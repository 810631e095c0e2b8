"""Wall and soil tests, from logger files to experiment / estimate ratios.

The names in `__all__` are the public interface; see docs/api.md. Each is imported on first use, so that
`import kabelab` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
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
    "evaluate_compression",
    "evaluate_wall",
    "fit_coulomb",
    "grading_fractions",
    "rate_replicates",
    "read_log",
]

_HOMES = {
    "InputError": "kabelab_schemas.findings",
    "evaluate_compression": "kabelab.soil.compression",
    "evaluate_wall": "kabelab.wall.evaluate",
    "fit_coulomb": "kabelab.soil.shear",
    "grading_fractions": "kabelab.soil.grading",
    "rate_replicates": "kabelab.wall.replicates",
    "read_log": "kabelab.read",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kabelab' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
