"""Two people's changes to one sheet: each is kept, or it is put to a person."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kabelab_schemas.sheets.merge import Conflict, conflicts, merged
from kabelab_schemas.sheets.typed import value_at, with_value

BASE = dict(
    specimens=[dict(id=str(n), log=f"c{n}.csv", height_mm=250) for n in (1, 2, 3)],
    model=dict(layers=[dict(thickness_mm=20), dict(thickness_mm=20)]),
    passing_pct=[10, 50, 100],
    skip_rows=[[5, 9]],
)
PATHS = [
    *(("specimens", at, key) for at in range(3) for key in ("id", "height_mm", "mass_g")),
    *(("model", "layers", at, "thickness_mm") for at in range(2)),
    *(("passing_pct", at) for at in range(3)),
    ("gauges", "base_mm"),
    ("gauges", "height_mm"),
]
CHANGES = st.dictionaries(st.sampled_from(PATHS), st.integers(1, 2), max_size=4)


def changed(changes):
    typed = BASE
    for path, value in changes.items():
        typed = with_value(typed, path, f"{path[1]}-{value}" if path[-1] == "id" and value else value)
    return typed


@settings(max_examples=200, derandomize=True, deadline=None)
@given(CHANGES, CHANGES)
def test_only_one_value_changed_in_two_ways_is_a_conflict(mine, theirs):
    versions = BASE, changed(mine), changed(theirs)
    assert {each.path for each in conflicts(*versions)} == {at for at in mine if theirs.get(at, mine[at]) != mine[at]}
    assert merged(*versions) == changed(theirs | mine)
    assert merged(*versions, lambda conflict: conflict.theirs) == changed(mine | theirs)


def test_a_change_follows_its_row_when_others_are_removed_and_added():
    mine = changed({("specimens", 2, "height_mm"): 240, ("specimens", 3): dict(id="5"), ("skip_rows", 1): [20, 21]})
    theirs = changed({("specimens", 0): None, ("specimens", 2): dict(id="4"), ("skip_rows",): None})
    assert conflicts(BASE, mine, theirs) == []
    both = merged(BASE, mine, theirs)
    heights = {row["id"]: row.get("height_mm") for row in both["specimens"]}
    assert (heights, both["skip_rows"]) == ({"2": 250, "3": 240, "4": None, "5": None}, [[20, 21]])


@pytest.mark.parametrize("path", [("specimens", 1, "height_mm"), ("model", "layers", 0, "thickness_mm")])
def test_a_change_to_a_row_that_may_have_been_removed_is_a_conflict(path):
    mine = changed({path: 30})
    theirs = changed({path[:-1]: None})
    assert len(conflicts(BASE, mine, theirs)) == 1
    assert merged(BASE, mine, theirs, lambda conflict: conflict.theirs) == theirs
    assert sorted(map(str, value_at(merged(BASE, mine, theirs), path[:-2]))) == sorted(
        map(str, value_at(mine, path[:-2]))
    )


def test_two_new_rows_of_one_name_are_one_row():
    mine, theirs = (changed({("specimens", 3): dict(id="4", mass_g=mass)}) for mass in (1, 2))
    assert conflicts(BASE, mine, theirs) == [Conflict(("specimens", 3, "mass_g"), 1, 2)]
