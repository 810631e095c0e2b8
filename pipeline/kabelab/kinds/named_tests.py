"""Which tests a name means, in a sheet or in a building's table."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from kabelab.kinds import kind_named
from kabelab.kinds.found_test import Test
from kabelab_schemas.text.terms import caseless


def names_of(test: Test) -> set[str]:
    """Return the caseless names by which a sheet may refer to a test."""
    return {caseless(name) for name in {test.id, test.name, f"{test.name}@{test.date}"}}


def by_name(tests: Iterable[Test]) -> dict[str, list[Test]]:
    """Return the tests by every caseless name that they may be referred to by, the earliest first."""
    named = defaultdict(list)
    for test in sorted(tests, key=lambda test: (test.date or "9", test.id != test.name)):
        if test.sheet_file:
            for name in names_of(test):
                named[name].append(test)
    return named


def meant_by(name: str, namesakes: Iterable[Test], results: Sequence[type]) -> list[Test]:
    """Keep the namesakes whose kind gives one of `results`, and of those any that are spelt exactly so.

    A faulty sheet of no known kind counts, or the name would pass to another test.
    """
    tests = [test for test in namesakes if test.kind is None or kind_named(test.kind).result in results]
    return [test for test in tests if name in (test.id, test.name)] or tests
