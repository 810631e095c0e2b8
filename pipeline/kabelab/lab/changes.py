"""Which earlier results a run has changed, and why."""

import datetime
import math
from collections.abc import Mapping, Sequence

from kabelab.lab.link import LinkedTest
from kabelab.lab.pages import Site
from kabelab.lab.state import digest, source_digest
from kabelab.report.history import Change, Moved, Snapshot

KEPT_DAYS, MOST = 7, 200  # several runs may pass before anyone looks
MOST_NAMED = 3  # of one result's values
SAME = 1e-6  # a relative change below this is floating point's
_FIRST = ("multiplier_rated", "multiplier", "p0_kn", "p_max_kn", "sigma_u_mpa", "c_mpa", "phi_deg")


def _numbers(row: object) -> dict[str, float]:
    return {name: value for name, value in vars(row).items() if isinstance(value, float)} if row else {}


def _values_of(linked: LinkedTest) -> dict[str, float]:
    """A test's results by column, and its estimates by "estimator/quantity"."""
    if linked.kind is None:
        return {}
    values = _numbers(linked.values)
    for model in linked.kind.estimates(linked.result):
        values |= {f"{model.name}/{each.quantity}": each.value for each in model.values}
    return values | dict(linked.kind.watched(linked.result))


def snapshots(site: Site, before: Mapping[str, Snapshot]) -> dict[str, Snapshot]:
    """Of each test, and of each set as "set:name". A test that waits keeps the one that it had."""
    found = {}
    for each in site.linked.tests:
        test = each.test
        if each.status == "waiting" and test.id in before:
            found[test.id] = before[test.id]
            continue
        found[test.id] = Snapshot(
            values=_values_of(each),
            inputs=site.inputs(each),
            uses=list(each.uses),
            source=source_digest(),
            sheet=digest(test.sheet and test.sheet.model_dump()),
            page=site.folders[test.id],
            date=test.date,
        )
    for own in site.linked.sets:
        if own.rated:
            name = site.set_names[own.key]
            values = _numbers(own.rated.row)
            page = site.set_folders[name]
            found[f"set:{name}"] = Snapshot(
                values=values, inputs={}, uses=list(own.ids), source=source_digest(), sheet="", page=page
            )
    return found


def moved(old: Mapping[str, float], new: Mapping[str, float]) -> list[Moved]:
    """The values that are no longer what they were, the chief ones first."""
    found = []
    for name, value in old.items():
        if not math.isclose(value, new.get(name, math.nan), rel_tol=SAME):
            found.append((name, value, new.get(name)))
    return sorted(found, key=lambda each: _FIRST.index(each[0]) if each[0] in _FIRST else len(_FIRST))


def _has_changed(name: str, before: Mapping[str, Snapshot], after: Mapping[str, Snapshot]) -> bool:
    old, new = before.get(name), after.get(name)
    if old is None or new is None:
        return old != new
    return (old["inputs"], old["values"]) != (new["inputs"], new["values"])


def _why(name: str, before: Mapping[str, Snapshot], after: Mapping[str, Snapshot]) -> tuple[str, list[str]]:
    old, new = before[name], after.get(name)
    if new is None:
        return "removed", []
    paths = sorted({*old["inputs"], *new["inputs"]})
    if files := [path for path in paths if old["inputs"].get(path) != new["inputs"].get(path)]:
        return "files", files
    is_upgraded = old["source"] != new["source"]  # then a sheet may have new keys, with their defaults
    if old["sheet"] != new["sheet"] and not is_upgraded:
        return "defaults", []
    others = set(old["uses"]) ^ set(new["uses"])
    others |= {other for other in new["uses"] if _has_changed(other, before, after)}
    if others:
        return "tests", sorted(others)
    return "upgrade" if is_upgraded else "rerun", []


def find_changes(before: Mapping[str, Snapshot], after: Mapping[str, Snapshot], when: str) -> list[Change]:
    changes = []
    for name, old in before.items():
        if values := moved(old["values"], after[name]["values"] if name in after else {}):
            cause, causes = _why(name, before, after)
            changes.append(
                Change(id=name, when=when, values=values[:MOST_NAMED], count=len(values), cause=cause, causes=causes)
            )
    return changes


def recent(changes: Sequence[Change], now: str) -> list[Change]:
    since = datetime.datetime.fromisoformat(now) - datetime.timedelta(KEPT_DAYS)
    return [change for change in changes if datetime.datetime.fromisoformat(change["when"]) > since][:MOST]
