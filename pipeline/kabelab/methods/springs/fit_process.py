"""Runs a fit in a process of its own: run as a program, this reads a course as JSON and prints its answer.

OpenSeesPy keeps one global model, prints as it ends, and may take its process down.
"""

import os
import subprocess
import sys
from dataclasses import dataclass
from importlib import import_module

import msgspec
import numpy as np

from kabelab.methods.springs.course import Course
from kabelab.methods.springs.parts import Fitted
from kabelab_schemas.findings import refuse

LONGEST_S = 300  # a fit takes a few seconds, but the computer may be very busy
LONGEST_REASON = 200  # characters
_MARK = b"\nkabelab's answer: "  # tells it from whatever OpenSees prints
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


@dataclass(frozen=True)
class _Answer:
    fitted: Fitted | None = None
    reason: str = ""  # why there is none
    has_opensees: bool = True
    is_restless: bool = False  # whether the spring failed a free vibration


def _reason(error: BaseException) -> str:
    """Describe an error by its first cause, since OpenSeesPy hides a missing library behind "Failed to import"."""
    while error.__context__:
        error = error.__context__
    return f"{type(error).__name__}: {error}"[:LONGEST_REASON]


def _answer(course: Course) -> _Answer:
    try:
        import_module("openseespy.opensees")
    except Exception as error:
        return _Answer(reason=_reason(error), has_opensees=False)
    try:
        from kabelab.methods.springs.trial import tried_spring

        fitted = tried_spring(course)
        return _Answer(fitted, is_restless=fitted is None)
    except Exception as error:
        return _Answer(reason=_reason(error))


def _asked(course: Course) -> _Answer:
    # With -P and these paths, it imports what this process would, and nothing from the folder that it is run in.
    paths = os.pathsep.join(path for path in sys.path if os.path.isabs(path))
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=msgspec.json.encode([course.x.tolist(), course.load.tolist()]),
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": paths},
            capture_output=True,
            timeout=LONGEST_S,
        )
    except subprocess.TimeoutExpired:
        return _Answer(reason=f"timeout, {LONGEST_S} s")
    except OSError as error:
        return _Answer(reason=_reason(error))
    _, mark, said = done.stdout.partition(_MARK)
    if not mark:
        return _Answer(reason=f"exit code {done.returncode}")
    return msgspec.json.decode(said.splitlines()[0], type=_Answer)


def fit_apart(course: Course) -> Fitted:
    """Fit a spring to the course in another process.

    Raises InputError if OpenSeesPy is missing or fails, or the spring does not come to rest.
    """
    answer = _asked(course)
    if answer.fitted:
        return answer.fitted
    if answer.is_restless:
        raise refuse("no_spring.restless")
    if answer.has_opensees:
        raise refuse("opensees_failed.system", reason=answer.reason)
    raise refuse("opensees_missing.system", reason=answer.reason)


if __name__ == "__main__":
    x, load = np.array(msgspec.json.decode(sys.stdin.buffer.read()), float)
    sys.stdout.buffer.write(_MARK + msgspec.json.encode(_answer(Course(x, load))) + b"\n")
    sys.stdout.buffer.flush()
