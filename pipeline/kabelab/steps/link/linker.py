"""The link step: all that needs more than one test. It is pure, and each test is linked when it is first asked for."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from kabelab.disk.lab_folder import readable
from kabelab.kinds import kind_named
from kabelab.kinds.found_test import Test
from kabelab.kinds.kind import Member, Other, Others, Reduced
from kabelab.kinds.linked_test import LinkedSet, LinkedTest, SetKey
from kabelab.kinds.named_tests import by_name, meant_by, names_of
from kabelab.steps.jobs import crash_finding
from kabelab.store.link_cache import CachedLink, LinkInputs
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.sheets.fields import half_width
from kabelab_schemas.sheets.wall.sheet import FAILURE_MODE
from kabelab_schemas.text.terms import caseless

R = TypeVar("R")


class _Finder:
    """One test's way to the others. It remembers whom it was asked for."""

    def __init__(self, linker: "Linker", user: Test) -> None:
        self.linker = linker
        self.user = user
        self.uses: set[str] = set()
        self.names: set[str] = set()
        self.findings: list[Finding] = []

    def find(self, name: str, *results: type[R]) -> Other[R] | None:
        """Find the earliest test of that name."""
        self.names.add(caseless(name))
        namesakes = [test for test in self.linker.named.get(caseless(name), []) if test.id != self.user.id]
        tests = meant_by(name, namesakes, results)
        if not tests:
            return None
        if len(tests) > 1:
            choices = ", ".join(test.id if "@" in test.id else f"{test.id}@{test.date}" for test in tests)
            self.findings.append(finding("duplicate_id.shared", name=name, choices=choices))
        test = tests[0]
        # A name with its date may have meant another test, until one of the same name came on the same day.
        if len(tests) == 1 and name == test.id != test.name and len(self.linker.named[caseless(name)]) > 1:
            self.findings.append(finding("duplicate_id.same_day", name=test.name, folder=readable(test.folder)))
        self.uses.add(test.id)
        result = self.linker.result_of(test)
        return None if result is None else Other(test.id, test.name, result)


class _Peers:
    """The tests of one kind, by series."""

    def __init__(self, linker: "Linker", kind: str) -> None:
        self.linker = linker
        self.by_series = defaultdict(list)
        for test in linker.tests.values():
            if test.kind == kind and test.sheet:
                self.by_series[test.sheet.series].append(test)
        self.summaries: dict[tuple[str, object], Any] = {}

    def in_series(self, name: str, summarise: Callable[[Mapping[str, Any]], R]) -> R:
        if (name, summarise) not in self.summaries:
            results = {test.id: self.linker.result_of(test) for test in self.by_series.get(name, [])}
            standing = {test_id: result for test_id, result in results.items() if result is not None}
            self.summaries[name, summarise] = summarise(standing)
        return self.summaries[name, summarise]


def _unlike_members(name: str, members: Sequence[Member[Any, Any]]) -> list[Finding]:
    """Warn of a set whose members differ in a variable. How each failed is an outcome, and may differ."""
    typed = [member.sheet.all_variables for member in members]
    names = dict.fromkeys(key for own in typed for key in own if key != FAILURE_MODE)
    differing = [key for key in names if len({own[key] for own in typed if key in own}) > 1]
    return [finding("replicates.variables", name=name, names=", ".join(differing))] if differing else []


class Linker:
    """Links each test of a lab to the others that it names."""

    def __init__(
        self,
        tests: Sequence[Test],
        reduced: Mapping[str, Reduced[Any]],
        earlier: Mapping[str, CachedLink[Any]] | None = None,
    ) -> None:
        self.kept: dict[str, CachedLink[Any]] = {}  # for the next linker
        self._earlier = earlier or {}
        # Those that crashed, or rest on a crash or on a circle of references. They may come out otherwise next time.
        self._unsettled: set[str] = set()
        self.tests = {test.id: test for test in tests}
        self.reduced = reduced
        self._alone: dict[str, LinkedTest] = {}
        self._sets: dict[SetKey, LinkedSet] = {}
        self._under_way: set[str] = set()
        self._peers: dict[str, _Peers] = {}

    def replacing(self, test: Test, reduced: Reduced[Any]) -> "Linker":
        """Return the lab with one test changed or added. Only the tests that may have asked for it are linked again."""
        linker = Linker(list((self.tests | {test.id: test}).values()), {**self.reduced, test.id: reduced}, self.kept)
        its_names = names_of(test) | names_of(self.tests.get(test.id, test))
        outdated = {name for name, link in self.kept.items() if not its_names.isdisjoint(link.names)}
        outdated |= {test.id, *self._unsettled}
        linker.kept = {name: link for name, link in self.kept.items() if name not in outdated}
        linker._alone = {name: linked for name, linked in self._alone.items() if name not in outdated}
        return linker

    @cached_property
    def named(self) -> dict[str, list[Test]]:
        """The tests, by every name that they may be referred to by, the earliest first."""
        return by_name(self.tests.values())

    def result_of(self, test: Test) -> Any:
        """Return a test's linked result, or None if it asks for itself through others."""
        return None if test.id in self._under_way else self._without_set(test).result

    def others_of(self, test: Test) -> Others:
        """Return the way by which a test finds the others."""
        return _Finder(self, test)

    @cached_property
    def _inputs(self) -> LinkInputs:
        return LinkInputs(self.named, self.reduced)

    def _keep(self, linked: LinkedTest, own_names: set[str]) -> None:
        test = linked.test
        has_crashed = any(found.code == "crashed" for found in linked.findings)
        if has_crashed or any(name in self._under_way or name in self._unsettled for name in linked.uses):
            self._unsettled.add(test.id)
            return
        names = own_names.union(*(self.kept[name].names for name in linked.uses if name in self.kept))
        inputs = self._inputs.of(test, names)
        self.kept[test.id] = CachedLink(tuple(sorted(names)), inputs, linked.result, linked.findings, linked.uses)

    def _link(self, test: Test) -> LinkedTest:
        earlier = self._earlier.get(test.id)
        if earlier and earlier.inputs == self._inputs.of(test, earlier.names):
            self.kept[test.id] = earlier
            return LinkedTest(test, earlier.result, earlier.findings, earlier.uses)
        reduced = self.reduced[test.id]
        unlinked = LinkedTest.of(test, reduced)
        if unlinked.kind is None:
            return unlinked
        finder = _Finder(self, test)
        try:
            outcome = unlinked.kind.link(test.sheet, Reduced(reduced.result, unlinked.findings), finder)
        except InputError as error:
            outcome = Reduced(None, (*unlinked.findings, *error.findings))
        except Exception as error:  # a bug here must fail this test, and not the lab
            outcome = Reduced(None, (*unlinked.findings, crash_finding(error)))
        linked = LinkedTest(test, outcome.result, (), tuple(sorted(finder.uses)))
        linked = linked.reporting(*outcome.findings, *finder.findings)
        if finder.names or outcome.result is not reduced.result:
            self._keep(linked, finder.names)
        return linked

    def _without_set(self, test: Test) -> LinkedTest:
        if test.id not in self._alone:
            self._under_way.add(test.id)
            try:
                self._alone[test.id] = self._link(test)
            finally:
                self._under_way.discard(test.id)
        return self._alone[test.id]

    def _compared(self, linked: LinkedTest) -> LinkedTest:
        """Set a test beside its series. This is cheap and is not cached, so a new test has no other linked again."""
        test = linked.test
        if linked.kind is None or linked.kind.compare is None or test.kind is None:
            return linked
        if test.kind not in self._peers:
            self._peers[test.kind] = _Peers(self, test.kind)
        alone = Reduced(linked.result, linked.findings)
        try:
            compared = linked.kind.compare(test.id, test.sheet, alone, self._peers[test.kind])
        except Exception as error:  # a bug here must fail this test, and not the lab
            return linked.reporting(crash_finding(error))
        if compared is alone:
            return linked
        return replace(linked, result=compared.result, findings=()).reporting(*compared.findings)

    @cached_property
    def _set_spellings(self) -> dict[str, str]:
        names = [test.replicates for test in self.tests.values() if test.replicates]
        return {half_width(name): name for name in reversed(names)}

    def set_key(self, test: Test) -> SetKey:
        """Return the set that a test names. ＨＤ－Ａ is HD-A, and a set is spelt as its earliest test spells it."""
        name = test.replicates or ""
        return SetKey(self._set_spellings.get(half_width(name), name), test.kind or "")

    @cached_property
    def _tests_by_set(self) -> dict[SetKey, list[Test]]:
        """Group the tests by set.

        A sheet of no known kind counts in each of that name, or the rest would be rated alone.
        """
        named = defaultdict(list)
        for test in self.tests.values():
            if test.replicates:
                named[self.set_key(test).name].append(test)
        sets = {}
        for name, tests in sorted(named.items()):
            for kind in dict.fromkeys(test.kind for test in tests if test.kind and kind_named(test.kind).sets):
                sets[SetKey(name, kind or "")] = [test for test in tests if test.kind in (kind, None)]
        return sets

    def _rate(self, key: SetKey) -> LinkedSet:
        linked = [self._without_set(test).decided() for test in self._tests_by_set[key]]
        ids = tuple(each.test.id for each in linked)
        members = tuple(
            Member(each.test.id, each.test.sheet, each.result, each.findings)
            for each in linked
            if each.kind and each.test.sheet
        )
        failed = [each.test.id for each in linked if each.kind is None]
        sets = kind_named(key.kind).sets
        assert sets, "only a kind with sets has a key"
        try:
            rated = sets.rate(key.name, members, failed)
            rated = replace(rated, findings=(*rated.findings, *_unlike_members(key.name, members)))
            return LinkedSet(key, ids, members, rated)
        except Exception as error:  # a bug here must fail this set, and not the lab
            return LinkedSet(key, ids, members, None, crash_finding(error))

    def _set(self, key: SetKey) -> LinkedSet:
        if key not in self._sets:
            self._sets[key] = self._rate(key)
        return self._sets[key]

    def sets(self) -> list[LinkedSet]:
        """Rate every set of replicates."""
        return [self._set(key) for key in self._tests_by_set]

    def linked(self, test_id: str) -> LinkedTest:
        """Return a test with its final result, findings and status."""
        test = self.tests[test_id]
        linked = self._compared(self._without_set(test))
        key = self.set_key(test)
        if linked.kind and key in self._tests_by_set:
            own = self._set(key)
            if own.crash:
                linked = linked.reporting(own.crash)
            elif own.rated and test.id in own.rated.counted:
                linked = linked.reporting(*own.rated.findings)
        return linked.decided()
