"""The grading's `Kind`: its sheet, tables, steps and draft."""

import re

from kabelab.inputs.logs.log import Log
from kabelab.kinds.drafting import BY_NAME, NO, Draft, Drafting
from kabelab.kinds.grading.page import page
from kabelab.kinds.grading.reduce import link, reduce
from kabelab.kinds.grading.result import GradingResult, rows
from kabelab.kinds.kind import Kind
from kabelab_schemas.results.soil import GRADING_CURVES, GRADINGS
from kabelab_schemas.sheets.grading import GradingSheet


def _likeness(log: Log) -> int:
    return BY_NAME if any(re.search("(?i)pass|通過", column.name) for column in log.channels) else NO


KIND = Kind(
    sheet=GradingSheet,
    result=GradingResult,
    tables=(GRADINGS, GRADING_CURVES),
    reduce=reduce,
    link=link,
    rows=rows,
    values=lambda result: result.fractions,
    typed_results=lambda sheet: sheet.measured,
    page=page,
    draft=Drafting(
        likeness=_likeness,
        roles=lambda log: {},
        only_a_person=("sieves.size_mm", "sieves.passing_pct"),
        files=lambda logs, photos: Draft(),
    ),
    headline=("fines_pct",),
    checked=("clay_pct", "silt_pct", "sand_pct", "gravel_pct"),
)
