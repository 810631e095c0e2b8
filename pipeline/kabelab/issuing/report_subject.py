"""What a report is about: the test or the set that a person named, as it is now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from kabelab.api.lab import Lab
from kabelab.api.overview import Overview
from kabelab.disk.lab_folder import CannotRun, readable
from kabelab.fingerprint import fingerprint
from kabelab.issuing.client_words import for_a_client
from kabelab.kinds import kind_named
from kabelab.kinds.linked_test import LinkedSet, LinkedTest
from kabelab.kinds.wall.link import is_of_the_rating
from kabelab.output.exhibits import Exhibits
from kabelab.output.pages.views import OneTestView
from kabelab.output.pdf.report import ReportedSet, ReportedTest, ReportSubject
from kabelab.output.run_history import SET, Snapshot
from kabelab.output.words import Words
from kabelab.steps.changes.snapshots import snapshot_of_set, snapshot_of_test
from kabelab.steps.link.linker import Linker
from kabelab.steps.publish.site import Site
from kabelab_schemas.findings import Finding
from kabelab_schemas.results.wall import WallRow
from kabelab_schemas.sheets.wall.sheet import WallSheet


def _name_of(site: Site, wanted: str) -> str:
    """A test's id, or "set:" and a set's name."""
    tests = site.linked.linker.tests
    names = {*tests, *(SET + name for name in site.set_names.values())}
    dated = [test.id for test in tests.values() if f"{test.name}@{test.date}" == wanted]
    found = [name for name in (wanted, SET + wanted, *dated) if name in names]
    if not found:
        raise CannotRun("no_such_test", name=wanted)
    return found[0]


def _without_estimates(linker: Linker, test_id: str) -> Linker:
    """A rating rests on the experiment alone. Linked with no model, a wall has no estimate, no warning about one, and
    no use for its soils."""
    before = linker.linked(test_id)
    test, sheet = before.test, before.test.sheet
    if not (isinstance(sheet, WallSheet) and sheet.all_models):
        return linker
    models = {"model": None, "models": None}

    def with_keys(keys: Mapping[str, object]) -> Linker:
        other = sheet.model_copy(update=keys)
        return linker.replacing(replace(test, sheet=other, sheet_print=fingerprint(other)), linker.reduced[test_id])

    after = with_keys(models).linked(test_id)
    of_estimates = {found.own_key for found in before.findings} - {found.own_key for found in after.findings}

    def is_of_estimates(key: str | None) -> bool:
        """Whether a key of `accept` covered warnings about estimates, and no other."""
        covered = {found.own_key for found in before.findings if f"{found.own_key}.".startswith(f"{key}.")}
        return bool(covered) and covered <= of_estimates

    accept = {key: reason for key, reason in sheet.accept.items() if not is_of_estimates(key)}
    decisions = [each for each in sheet.decisions if not (each.key == "accept" and is_of_estimates(each.of))]
    return with_keys({**models, "accept": accept, "decisions": decisions})


def _rested_on(linker: Linker, tests: Sequence[LinkedTest]) -> list[LinkedTest]:
    """The other tests that these use, directly or through one another."""
    own = {each.test.id for each in tests}
    others: dict[str, LinkedTest] = {}
    to_visit = [name for each in tests for name in each.uses]
    while to_visit:
        name = to_visit.pop()
        if name not in own and name not in others:
            others[name] = linker.linked(name)
            to_visit += others[name].uses
    return [others[name] for name in sorted(others)]


@dataclass(frozen=True)
class Reported:
    """A test or a set that can be reported on, in the lab as it is now."""

    name: str  # a test's id, or "set:" and a set's name
    site: Site
    tests: list[LinkedTest]
    exhibits: Mapping[str, Exhibits]  # by test id
    of_set: LinkedSet | None
    rests_on: list[LinkedTest]

    def _view(self, w: Words, linked: LinkedTest, findings: Sequence[Finding]) -> OneTestView:
        worded = tuple(for_a_client(w, found, linked.test) for found in findings)
        return replace(self.site.view_of(linked), findings=worded)

    def _test(self, w: Words, linked: LinkedTest) -> ReportedTest:
        assert linked.kind, "a test with no result is refused"
        test = linked.test
        # A wild reading would flatten the loops. The report shows the record as logged among its faults.
        exhibits = replace(self.exhibits[test.id], logged_curve=None)
        parts = linked.kind.page(w, test.id, test.sheet, linked.result, exhibits)
        return ReportedTest(
            self._view(w, linked, linked.findings),
            parts,
            exhibits,
            linked.values,
            linked.kind.is_lower_bound(linked.result),
        )

    def _other(self, w: Words, linked: LinkedTest) -> OneTestView:
        """View a test that this rests on. A bare frame's own rating is of no account, and a failed test is not used."""
        findings = [found for found in linked.findings if not is_of_the_rating(found)]
        return self._view(w, linked, findings if linked.kind else [])

    def _set(self, w: Words) -> ReportedSet | None:
        sets = kind_named(self.of_set.key.kind).sets if self.of_set else None
        if not (sets and self.of_set and self.of_set.rated):
            return None
        return ReportedSet(sets.page(w, self.of_set.rated.row, self.of_set.members), sets.member_columns)

    def subject(self, w: Words) -> ReportSubject:
        """Gather all that the report prints."""
        tests = [self._test(w, linked) for linked in self.tests]
        others = [self._other(w, each) for each in self.rests_on]
        return ReportSubject(self.name.removeprefix(SET), tests, self._set(w), self.inputs(), others)

    def inputs(self) -> dict[str, str]:
        """Return the SHA-256 of every file that the report rests on."""
        inputs: dict[str, str] = {}
        for each in [*self.tests, *self.rests_on]:
            inputs |= self.site.inputs(each)
        return dict(sorted(inputs.items()))

    def snapshots(self) -> dict[str, Snapshot]:
        """Take a snapshot of the set, if it is one, and of each test."""
        found = {self.name: snapshot_of_set(self.of_set, "")} if self.of_set else {}
        return found | {each.test.id: snapshot_of_test(each, self.site.inputs(each), "") for each in self.tests}


def reported(opened: Lab, wanted: str) -> Reported:
    """Find the test or set of that name. Raises CannotRun if there is none, or if it has no result to report."""
    site = Overview.of(opened).site
    linker = site.linked.linker
    name = _name_of(site, readable(wanted))
    of_set = None
    if name not in linker.tests:
        of_set = next(own for own in site.linked.sets if own.rated and SET + site.set_names[own.key] == name)
    ids = of_set.ids if of_set else (name,)
    failed = [test_id for test_id in ids if linker.linked(test_id).kind is None]
    if of_set and failed:
        raise CannotRun("issue_failed_member", name=name.removeprefix(SET), tests=", ".join(failed))
    for test_id in ids:
        values = linker.linked(test_id).values
        if of_set or (isinstance(values, WallRow) and values.p0_kn):
            linker = _without_estimates(linker, test_id)
    exhibits = {test_id: opened.result(test_id).exhibits for test_id in ids if test_id not in failed}
    tests = [linker.linked(test_id) for test_id in ids]
    for other in _rested_on(linker, tests):
        linker = _without_estimates(linker, other.test.id)
    found = Reported(name, site, tests, exhibits, of_set, _rested_on(linker, tests))
    numbers = found.snapshots()[name]["values"]
    if not numbers.keys() - {"n"}:  # a count alone is no result
        raise CannotRun("nothing_to_issue", name=wanted)
    return found
