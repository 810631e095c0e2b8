"""Which earlier results a run has changed, and why."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kabelab.methods.estimators.quantities import CALIBRATED
from kabelab.output.pages.changed_values import in_order
from kabelab.output.run_history import SET, Change, Moved, Snapshot
from kabelab.steps.changes.lineage import Lineage
from kabelab.steps.changes.snapshots import snapshot_of_set, snapshot_of_test
from kabelab.steps.publish.site import Site

KEPT_DAYS = 7  # several runs may pass before anyone looks
SAME = 1e-6  # a relative change below this is floating point's
Snapshots = Mapping[str, Snapshot]  # by a test's id, or by "set:" and a set's name


def snapshots(site: Site, before: Snapshots) -> dict[str, Snapshot]:
    """Take a snapshot of every test and rated set."""
    found = {}
    for each in site.linked.tests:
        name = each.test.id
        found[name] = snapshot_of_test(each, site.inputs(each), site.folders[name], before.get(name))
    for own in site.linked.sets:
        if own.rated:
            name = site.set_names[own.key]
            found[SET + name] = snapshot_of_set(own, site.set_folders[name])
    return with_last_good(before, found)


def with_last_good(before: Snapshots, fresh: Snapshots) -> dict[str, Snapshot]:
    """Keep the old snapshot of a result that waits for files, and note the last good one of a failure."""
    after = dict(fresh)
    troubled = {name: each["trouble"] for name, each in fresh.items() if "trouble" in each}
    if not troubled:
        return after
    for earlier, name in Lineage(fresh).names_now(before).items():
        old = before[earlier]
        troubles = {troubled.get(each) for each in (name, *fresh[name]["uses"])}
        if "waiting" in troubles:
            after[name] = old.copy()
            after[name]["has_lost_sheet"] = fresh[name].get("file") == ""
        elif "failed" in troubles:
            after[name] = fresh[name].copy()
            after[name]["last_good"] = old.get("last_good", old)
    return after


def moved(old: Mapping[str, float], new: Mapping[str, float]) -> list[Moved]:
    """List every value that has moved, vanished or appeared."""
    if old == new:
        return []
    found: list[Moved] = []
    for name, value in old.items():
        if not math.isclose(value, new.get(name, math.nan), rel_tol=SAME):
            found.append((name, value, new.get(name)))
    found += [(name, None, value) for name, value in new.items() if name not in old]
    return in_order(found)


def is_same(one: Snapshot, other: Snapshot | None) -> bool:
    """Tell whether both have the same files and the same numbers."""
    return other is not None and one["inputs"] == other["inputs"] and not moved(one["values"], other["values"])


def _news(old: Snapshot, new: Snapshot | None) -> list[Moved]:
    """List the values that changed, ignoring those that an upgrade added."""
    values = moved(old["values"], new["values"] if new else {})
    if values and new and old["source"] != new["source"] and not _changed_files(old, new):
        return [(name, was, now) for name, was, now in values if was is not None]
    return values


def _changed_files(old: Snapshot, new: Snapshot) -> list[str]:
    """List the files that changed, ignoring those that were only renamed."""
    paths = {path for path, sha in new["inputs"].items() if sha not in old["inputs"].values()}
    paths |= {path for path in old["inputs"] if path in new["inputs"] and old["inputs"][path] != new["inputs"][path]}
    return sorted(paths or {path for path, sha in old["inputs"].items() if sha not in new["inputs"].values()})


@dataclass(frozen=True)
class _Comparison:
    before: Snapshots
    after: Snapshots
    names_now: Mapping[str, str]  # by the name before

    def baseline(self, earlier: str) -> Snapshot:
        """Return what a result is measured from: the last run, or after a mended failure, the last good one."""
        old = self.before[earlier]
        new = self.after.get(self.names_now.get(earlier, ""))
        is_mended = new is not None and "last_good" not in new
        return old.get("last_good", old) if is_mended else old

    def _changed_uses(self, old: Snapshot, new: Snapshot) -> list[str]:
        earlier_names = {self.names_now.get(earlier, earlier): earlier for earlier in old["uses"]}
        changed = set(earlier_names) ^ set(new["uses"])
        for name in set(earlier_names) & set(new["uses"]) & set(self.after):
            earlier = earlier_names[name]
            if earlier not in self.before or _news(self.baseline(earlier), self.after[name]):
                changed.add(name)
        return sorted(changed)

    def why(self, old: Snapshot, new: Snapshot | None) -> tuple[str, list[str]]:
        """Name the cause of a change, and the files or tests behind it."""
        if new is None:
            return "removed", []
        if new.get("trouble") == "failed":
            return "failed", []
        if files := _changed_files(old, new):
            return "files", files
        is_upgraded = old["source"] != new["source"]  # then a sheet may have new keys, with their defaults
        if old["sheet"] != new["sheet"] and not is_upgraded:
            return "defaults", []
        if others := self._changed_uses(old, new):
            return "tests", others
        if not is_upgraded and all(name.endswith(CALIBRATED) for name, *_ in _news(old, new)):
            return "series", []
        return "upgrade" if is_upgraded else "rerun", []

    def change(self, earlier: str, when: str) -> Change | None:
        """Describe how an earlier result has changed, or return None if it has not."""
        name = self.names_now.get(earlier, earlier)
        new = self.after[name] if earlier in self.names_now else None
        old = self.baseline(earlier)
        if not old["values"]:  # a first result is no change
            return None
        values = _news(old, new)
        if not values:
            is_back = old is not self.before[earlier] and bool(_news(self.before[earlier], new))
            return Change(id=name, when=when, values=[], count=0, cause="back", causes=[]) if is_back else None
        cause, causes = self.why(old, new)
        return Change(id=name, when=when, values=values, count=len(values), cause=cause, causes=causes)


def find_changes(before: Snapshots, after: Snapshots, when: str) -> list[Change]:
    """List the results that differ between two runs, each with its cause."""
    comparison = _Comparison(before, after, Lineage(after).names_now(before))
    changes = [comparison.change(name, when) for name in before]
    return [change for change in changes if change]


def recent(changes: Sequence[Change], now: str) -> list[Change]:
    """Keep the changes of the last few days."""
    since = datetime.datetime.fromisoformat(now) - datetime.timedelta(KEPT_DAYS)
    return [change for change in changes if datetime.datetime.fromisoformat(change["when"]) > since]
