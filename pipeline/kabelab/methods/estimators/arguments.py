"""Checks of an estimator's arguments. Each raises a ValueError that names the argument."""

import math
from collections.abc import Collection, Mapping
from numbers import Real

import numpy as np


def _finite(name: str, value: object) -> float:
    if isinstance(value, float) and math.isfinite(value):  # nearly every value, and asking for Real is slow
        return value
    if isinstance(value, np.ndarray):
        value = value.tolist()  # an array with no dimensions is one number
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def require_positive(**values: object) -> None:
    """Raise unless each value is a finite number above 0."""
    for name, value in values.items():
        if _finite(name, value) <= 0:
            raise ValueError(f"{name} must be above 0, not {value}")


def require_not_negative(**values: object) -> None:
    """Raise unless each value is a finite number, 0 or more."""
    for name, value in values.items():
        if _finite(name, value) < 0:
            raise ValueError(f"{name} cannot be below 0, as {value} is")


def require_whole(**values: object) -> None:
    """Raise unless each value is a whole number."""
    for name, value in values.items():
        if not _finite(name, value).is_integer():
            raise ValueError(f"{name} must be a whole number, not {value}")


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Raise unless the value is one of the choices."""
    if value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")


def require_keys(what: str, given: object, needed: Collection[str], optional: Collection[str] = ()) -> None:
    """Raise unless `given` is a mapping with all the needed keys, and no others but the optional ones."""
    if not isinstance(given, Mapping):
        raise ValueError(f"{what} must be a dict, not {given!r}")
    known = [*needed, *optional]
    if unknown := [str(key) for key in given if key not in known]:
        raise ValueError(f"{what} has no key {', '.join(unknown)}; its keys are {', '.join(known)}")
    if missing := [key for key in needed if key not in given]:
        raise ValueError(f"{what} lacks {', '.join(missing)}")


def positive_values(name: str, given: object) -> list[float]:
    """Return one number or several, each above 0, as a list."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    values = list(given) if isinstance(given, Collection) else [given]
    for value in values:
        require_positive(**{name: value})
    return [_finite(name, value) for value in values]
