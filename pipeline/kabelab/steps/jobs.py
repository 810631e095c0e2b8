"""Jobs, and the one thing that the pipeline asks of whatever runs them."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from kabelab_schemas.findings import Finding, crash_reason, finding


@dataclass(frozen=True)
class Crash:
    """What a job gives in place of its result, if it raised, hung or took its process down."""

    reason: str
    traceback: str = ""  # if it raised
    lost_worker: bool = False  # which may be no fault of the job's, as when memory ran out


@dataclass(frozen=True)
class Refusal:
    """What a job gives if it ran to its end, and found that its test fails."""

    findings: tuple[Finding, ...]


class Mapper(Protocol):
    """Whatever runs a step's jobs: this process, or workers."""

    def __call__(self, step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
        """Apply a plain function to each named job. An OSError, such as a full disk, stops the whole run."""


def crash_of(error: BaseException) -> Crash:
    """Describe an error as a job's outcome."""
    return Crash(crash_reason(error), "".join(traceback.format_exception(error)))


def crash_finding(error: BaseException) -> Finding:
    """Turn an error into a finding. Its traceback is for the run's log, and no part of its message."""
    return finding("crashed.worker", reason=crash_reason(error), traceback=crash_of(error).traceback)


def attempt(function: Callable[[Any], Any], job: Any) -> Any:
    """Do one job, and return its result or its error."""
    try:
        return function(job)
    except OSError as error:
        return error  # as a value, so that the other jobs end first
    except Exception as error:
        return crash_of(error)


def collected(results: dict[str, Any]) -> dict[str, Any]:
    """Return the jobs' results, or raise the first OSError among them."""
    for result in results.values():
        if isinstance(result, OSError):
            raise result
    return results


def in_process(step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
    """Do the jobs one after another, in this process."""
    return collected({name: attempt(function, job) for name, job in jobs.items()})
