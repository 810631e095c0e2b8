"""Jobs, and the one thing that the pipeline asks of whatever runs them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

LONGEST_REASON = 300  # characters, so that a finding stays readable


@dataclass(frozen=True)
class Crash:
    """What a job gives in place of its result, if it raised, hung or took its process down."""

    reason: str


class Mapper(Protocol):
    def __call__(self, step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
        """Apply a plain function to each named job. An OSError, such as a full disk, stops the whole run."""


def crash_reason(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:LONGEST_REASON]


def attempt(function: Callable[[Any], Any], job: Any) -> Any:
    try:
        return function(job)
    except OSError as error:
        return error  # as a value, so that Prefect does not print its traceback
    except Exception as error:
        return Crash(crash_reason(error))


def collected(results: dict[str, Any]) -> dict[str, Any]:
    for result in results.values():
        if isinstance(result, OSError):
            raise result
    return results


def in_process(step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
    return collected({name: attempt(function, job) for name, job in jobs.items()})
