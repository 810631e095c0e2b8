"""Recognises the column that counts a log's rows: its time or its step number."""

import re

import numpy as np

from kabelab.arrays import Floats
from kabelab.inputs.logs.units import factor

_COUNTER_NAME = re.compile(
    r"(?i)^(?:t|n|i|#|x_value)$|\b(?:no|nr|num|number|index|step|scan|record|sample|point|count|sec)s?\b"
    r"|time|date|clock|elapsed|zeit|temps|tiempo|時間|時刻|日時|日付|経過|ステップ|番号|回数"
)
ONWARD = 0.95  # of a counter's steps go forward; the rest allow for a restart or a damaged line


def names_a_counter(name: str, unit: str | None) -> bool:
    """Whether a column's name or unit is that of a time or a step number."""
    if unit and factor(unit, "time"):
        return True
    return bool(_COUNTER_NAME.search(name))


def counts_up(values: Floats) -> bool:
    """Whether the values rise at nearly every step."""
    steps = np.diff(values)
    return len(steps) > 0 and bool(np.mean(steps > 0) >= ONWARD)
