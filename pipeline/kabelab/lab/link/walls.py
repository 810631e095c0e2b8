"""Bare frames and replicate sets."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from kabelab.kinds.wall_values import JUDGED, rules_of, wall_values
from kabelab.lab.link.tests import Linked, Tests
from kabelab.wall.alike import same_envelope, same_loads
from kabelab.wall.envelope import Envelope, from_points
from kabelab.wall.replicates import LEAST, judge_rated, rate_replicates
from kabelab_schemas.findings import InputError, finding
from kabelab_schemas.sheets.wall import WallSheet
from kabelab_schemas.tables import Row
from kabelab_schemas.terms import one_in

_OF_THE_GROSS = {"implausible.multiplier"}  # judged again on what is left without the bare frame


def _envelopes(test: Linked) -> dict[str, Envelope]:
    points = defaultdict(list)
    for row in test.rows.get("envelopes", []):
        points[row["side"]].append((row["drift_rad"], row["load_kn"]))
    return {side: from_points(*np.array(each).T) for side, each in points.items()}


def _subtract(wall: Linked, sheet: WallSheet, frame: Linked) -> None:
    own, bare, gross = _envelopes(wall), _envelopes(frame), wall.row("walls")
    furthest = max(bare.values(), key=lambda envelope: envelope.drift_rad[-1])
    # A frame is alike both ways, so a side that it was not pushed to takes its longer one.
    frames = {
        side: bare[side] if side in bare and bare[side].drift_rad[-1] >= 0.95 * own[side].drift_rad[-1] else furthest
        for side in own
    }
    values = wall_values(
        sheet, {side: own[side].minus(frames[side]) for side in own}, gross["drift_basis"], gross["side"]
    )
    wall.findings = [found for found in wall.findings if found.code not in JUDGED and found.key not in _OF_THE_GROSS]
    wall.rows |= values.rows
    curves = {"gross": own[gross["side"]], "bare_frame": frames[gross["side"]]}
    wall.detail |= values.detail | {
        name: [each.drift_rad.tolist(), each.load_kn.tolist()] for name, each in curves.items()
    }
    wall.report(*values.findings)
    end = curves["bare_frame"].drift_rad[-1]
    if end < 0.95 * min(curves["gross"].drift_rad[-1], sheet.drift_limit):
        wall.report(finding("ended_early.bare_frame", name=frame.test.id, end=one_in(end)))
    if frame.row("walls")["drift_basis"] != gross["drift_basis"]:
        wall.report(finding("implausible.basis", name=frame.test.id))


def link_bare_frames(tests: Tests) -> None:
    for wall, sheet in tests.of(WallSheet):
        if sheet.bare_frame:
            frame = tests.find(sheet.bare_frame, wall, "wall")
            if frame is None or not frame.rows.get("envelopes") or getattr(frame.test.sheet, "bare_frame", None):
                wall.report(finding("test_missing.bare_frame", name=sheet.bare_frame))
                continue
            try:
                _subtract(wall, sheet, frame)
            except InputError:
                wall.report(finding("no_result.bare_frame", name=frame.test.id))


def replicate_sets(tests: Tests) -> dict[str, list[Linked]]:
    """Each set's walls, the failed ones too."""
    sets = defaultdict(list)
    for each in tests.all:
        if each.test.replicates:
            sets[each.test.replicates].append(each)
    return dict(sorted(sets.items()))


def _same_log(one: Linked, other: Linked) -> bool:
    if "load_spread" not in one.detail or "load_spread" not in other.detail:
        return False  # typed results may well be alike
    if same_loads(one.detail["load_spread"], other.detail["load_spread"]):
        return True
    if getattr(one.test.sheet, "envelope", None):
        return False
    side = one.row("walls")["side"]
    theirs = _envelopes(other).get(side)
    return theirs is not None and same_envelope(_envelopes(one)[side], theirs)


def _copies(walls: list[Linked]) -> list[str]:
    """The ids of the walls that share a log with another."""
    pairs = [pair for pair in combinations(walls, 2) if _same_log(*pair)]
    return list(dict.fromkeys(each.test.id for pair in pairs for each in pair))


def _is_irregular(wall: Linked) -> bool:
    return any(found.code == "yield_irregular" and not found.accepted for found in wall.decided())


def _rate(name: str, members: list[Linked]) -> Row:
    rated = [each for each in members if each.row("walls").get("governs")]
    row: Row = dict(replicates=name, n=len(rated))
    rules = {rules_of(each.test.sheet) for each in rated if isinstance(each.test.sheet, WallSheet)}
    notes = []
    if copies := _copies(rated):
        notes.append(finding("replicates.same_log", name=name, walls=", ".join(copies)))
    if len(rules) > 1:
        notes.append(finding("replicates.unlike", name=name))
    elif len(rated) < LEAST:
        notes.append(finding("replicates.few", name=name, count=len(rated)))
    else:
        common = rules.pop()
        row |= rate_replicates([each.row("walls") for each in rated], length_mm=common.length_mm, alpha=common.alpha)
        if left_out := [each.test.id for each in members if each not in rated]:
            notes.append(finding("replicates.incomplete", name=name, walls=", ".join(left_out)))
        if irregular := [each.test.id for each in rated if _is_irregular(each)]:
            notes.append(finding("replicates.irregular", name=name, walls=", ".join(irregular)))
        if notes:
            row["multiplier_rated"] = None
        notes += judge_rated(name, row["multiplier_rated"])
    for each in rated:
        each.report(*notes)
    return row


def link_replicates(tests: Tests) -> list[Row]:
    return [_rate(name, members) for name, members in replicate_sets(tests).items()]
