"""The link step: all that needs more than one test. It is pure, and runs afresh every time."""

from dataclasses import dataclass

import pandas as pd

from kabelab.kinds.reduced import Reduced
from kabelab.lab.discover import Test
from kabelab.lab.folder import readable
from kabelab.lab.link.estimates import link_estimates, ratio_summary
from kabelab.lab.link.soils import link_soils
from kabelab.lab.link.tests import Linked, Tests
from kabelab.lab.link.walls import link_bare_frames, link_replicates
from kabelab_schemas.findings import SEVERITIES, Language, finding
from kabelab_schemas.tables import TABLES, Row, Rows
from kabelab_schemas.validation import validated, violations


@dataclass(frozen=True)
class LinkedLab:
    tests: list[Linked]
    shared: Rows  # the tables whose rows belong to no single test
    tables: dict[str, pd.DataFrame]


def _owned(tests: Tests, table: str) -> list[tuple[Linked, Row]]:
    return [(each, row | {"test_id": each.test.id}) for each in tests.all for row in each.rows.get(table, [])]


def _fail_invalid(tests: Tests, tables: set[str]) -> None:
    """A row that breaks its table's schema fails its own test, and no other."""
    for table in sorted(tables):
        owned = _owned(tests, table)
        for at, column, value in violations(table, [row for _, row in owned]):
            if owned[at][0].usable:
                owned[at][0].report(finding("no_result.invalid", table=table, column=column, value=value))


def _describe(each: Linked, language: Language) -> None:
    test = each.test
    each.findings = sorted(each.decided(), key=lambda found: SEVERITIES.index(found.severity))
    series = test.sheet.series if test.sheet else None
    each.rows["tests"] = [
        dict(kind=test.kind, date=test.date, folder=readable(test.folder), status=each.status, series=series)
    ]
    each.rows["findings"] = [
        vars(found) | dict(case=found.own_case, message=found.message(language)) for found in each.findings
    ]


def link(found: list[Test], results: dict[str, Reduced], language: Language) -> LinkedLab:
    tests = Tests([Linked(test, dict(results[test.id].rows), [], dict(results[test.id].detail)) for test in found])
    for each in tests.all:
        each.report(*each.test.findings, *results[each.test.id].findings, *each.test.remarks)
    _fail_invalid(tests, {table for each in tests.all for table in each.rows})
    link_soils(tests)
    link_bare_frames(tests)
    _fail_invalid(tests, {"gradings", "soil_comparisons", "walls", "wall_sides"})
    estimated = link_estimates(tests)
    _fail_invalid(tests, {"estimates", "estimate_curves", "ratios"})
    shared = dict(replicates=link_replicates(tests), ratio_summary=ratio_summary(estimated))
    for each in tests.all:
        _describe(each, language)
    tables = {name: validated(name, shared.get(name) or [row for _, row in _owned(tests, name)]) for name in TABLES}
    return LinkedLab(tests.all, shared, tables)
