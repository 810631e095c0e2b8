"""Which earlier results a run has changed, and why."""

import datetime
import math
from typing import Any

from kabelab.lab.link import LinkedLab
from kabelab.lab.link.tests import Linked
from kabelab.lab.state import digest, source_digest
from kabelab_schemas.tables import Row

KEPT_DAYS, MOST = 7, 200  # several runs may pass before anyone looks
_WATCHED = ("walls", "soils", "gradings")
_FIRST = ("multiplier_rated", "multiplier", "p0_kn", "p_max_kn", "sigma_u_mpa", "c_mpa", "phi_deg")


def _numbers(row: Row) -> dict[str, float]:
    return {name: value for name, value in row.items() if isinstance(value, float)}


def values_of(test: Linked) -> dict[str, float]:
    """A test's results by column, and its estimates by "estimator/quantity"."""
    values = {name: value for table in _WATCHED for name, value in _numbers(test.row(table)).items()}
    values |= {f"{row['estimator']}/{row['quantity']}": row["value"] for row in test.rows.get("estimates", [])}
    return values | ({"h_prime_mm": test.detail["h_prime_mm"]} if test.detail.get("h_prime_mm") else {})


def snapshot(
    linked: LinkedLab, inputs: dict[str, dict[str, str]], pages: dict[str, str], set_pages: dict[str, str]
) -> dict[str, Row]:
    """Each test's and each set's numbers, with what they rest on. A set's name is kept as "set:name"."""
    found = {
        each.test.id: dict(
            values=values_of(each), inputs=inputs[each.test.id], uses=sorted(each.uses), source=source_digest(),
            sheet=digest(each.test.sheet and each.test.sheet.model_dump()), page=pages[each.test.id], date=each.test.date,
        )
        for each in linked.tests
    }  # fmt: skip
    for row in linked.shared["replicates"]:
        members = [each.test.id for each in linked.tests if each.test.replicates == row["replicates"]]
        found[f"set:{row['replicates']}"] = dict(
            values=_numbers(row),
            inputs={},
            uses=members,
            source=source_digest(),
            sheet="",
            page=set_pages[row["replicates"]],
        )
    return found


def moved(old: dict[str, float], new: dict[str, float]) -> list[tuple[str, float, float | None]]:
    """The values that are no longer what they were, the chief ones first."""
    found = [
        (name, value, new.get(name))
        for name, value in old.items()
        if not math.isclose(value, new.get(name, math.nan), rel_tol=1e-6)
    ]
    return sorted(found, key=lambda each: _FIRST.index(each[0]) if each[0] in _FIRST else len(_FIRST))


def _why(name: str, before: dict[str, Row], after: dict[str, Row]) -> tuple[str, list[str]]:
    def basis(record: Row | None) -> Any:
        return record and (record["inputs"], record["sheet"], record["values"])

    old, new = before[name], after.get(name)
    if new is None:
        return "removed", []
    if files := sorted(
        path for path in {*old["inputs"], *new["inputs"]} if old["inputs"].get(path) != new["inputs"].get(path)
    ):
        return "files", files
    if old["sheet"] != new["sheet"]:
        return "defaults", []
    used = {*old["uses"], *new["uses"]}
    others = sorted(
        other
        for other in used
        if other not in set(old["uses"]) & set(new["uses"]) or basis(before.get(other)) != basis(after.get(other))
    )
    return ("tests", others) if others else ("upgrade" if old["source"] != new["source"] else "rerun", [])


def find_changes(before: dict[str, Row], after: dict[str, Row], when: str) -> list[Row]:
    changes = []
    for name, old in before.items():
        if values := moved(old["values"], after[name]["values"] if name in after else {}):
            cause, causes = _why(name, before, after)
            changes.append(dict(id=name, when=when, values=values[:3], count=len(values), cause=cause, causes=causes))
    return changes


def recent(changes: list[Row], now: str) -> list[Row]:
    since = datetime.datetime.fromisoformat(now) - datetime.timedelta(KEPT_DAYS)
    return [change for change in changes if datetime.datetime.fromisoformat(change["when"]) > since][:MOST]
