"""Add a fitted spring to a reduced wall or joint, where the sheet says `fit_spring`."""

from dataclasses import replace
from functools import partial
from typing import Any

from kabelab.disk.slow_work import SlowWork
from kabelab.fingerprint import source_fingerprint
from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.kind import Reduced
from kabelab.methods.springs.course import Course
from kabelab.methods.springs.fit_process import fit_apart
from kabelab.methods.springs.fit_record import fit_record, judge_fit
from kabelab.methods.springs.parts import Fitted
from kabelab_schemas.findings import InputError, finding


def fitted_once(slow_work: SlowWork, course: Course) -> Fitted:
    """Fit a course, unless that is done. Only a change to the course or to the fit's own source costs a new fit."""
    inputs = [source_fingerprint("methods/springs/*.py", "methods/hysteresis/cycles.py"), course.x, course.load]
    return slow_work.result(inputs, Fitted, partial(fit_apart, course))


def with_spring(reduced: Reduced[Any], x_column: str, inputs: Inputs, bare_frame: str | None = None) -> Reduced[Any]:
    """Fit a spring to the record, and add it to the result. A failed fit leaves a warning, and the rest stands."""
    if reduced.result is None or reduced.failed:
        return reduced
    record = reduced.exhibits.record
    if not record:
        return replace(reduced, findings=(*reduced.findings, finding("no_spring.no_log")))
    try:
        fit, loops = fit_record(record[x_column], record["load_kn"], partial(fitted_once, inputs.slow_work))
    except InputError as error:
        return replace(reduced, findings=(*reduced.findings, *error.findings))
    fit = replace(fit, bare_frame=bare_frame)
    findings = (*reduced.findings, *judge_fit(fit))
    return Reduced(replace(reduced.result, spring=fit), findings, replace(reduced.exhibits, spring=loops))
