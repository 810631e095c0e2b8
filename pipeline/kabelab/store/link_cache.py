"""A test's link is kept for as long as all that it could have read is the same."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from kabelab.fingerprint import fingerprint
from kabelab.kinds.found_test import Test
from kabelab.kinds.kind import Reduced
from kabelab_schemas.findings import Finding

R = TypeVar("R")


@dataclass(frozen=True)
class CachedLink(Generic[R]):
    """A test's linked result, with what it rested on."""

    names: tuple[str, ...]  # those that it asked for, itself or through the tests that it found
    inputs: str  # a fingerprint of the test, and of every test that answered to those names
    result: R | None
    findings: tuple[Finding, ...]
    uses: tuple[str, ...]


class LinkInputs:
    """Fingerprints of a lab's tests before they are linked."""

    def __init__(self, named: Mapping[str, Sequence[Test]], reduced: Mapping[str, Reduced[Any]]) -> None:
        self._named = named
        self._reduced = reduced
        self._unlinked: dict[str, str] = {}

    def _of_one(self, test: Test) -> str:
        if test.id not in self._unlinked:
            reduced = self._reduced[test.id]
            self._unlinked[test.id] = fingerprint(
                [test.identity, test.findings, test.remarks, reduced.findings, reduced.result]
            )
        return self._unlinked[test.id]

    def of(self, test: Test, names: Collection[str]) -> str:
        """Fingerprint a test and all that answer to these names.

        A name that no test has counts: one may come to have it.
        """
        answers = {name: [self._of_one(other) for other in self._named.get(name, [])] for name in sorted(names)}
        return fingerprint([self._of_one(test), answers])
