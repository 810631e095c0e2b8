"""A set of walls is rated only if its walls are sound and alike."""

from support.sheets import typed_wall


def test_a_set_is_rated_only_if_its_walls_values_are_of_one_kind(lab):
    lab.add("frame", typed_wall(1))
    last_walls = dict(net=dict(bare_frame="frame"), mixed={}, drifts=dict(bare_frame="frame", loading="tie_rod"))
    for name, last in last_walls.items():
        for number, own in enumerate([dict(bare_frame="frame"), dict(bare_frame="frame"), last]):
            lab.add(f"{name}{number}", typed_wall(8 + number / 4, replicates=name, spec_drift="1/120", **own))
    found = lab.results()
    assert found.rows("replicates").set_index("replicates").p0_kn.dropna().index.tolist() == ["net"]
    assert "only mixed0, mixed1 have a bare_frame" in found.message("mixed2", "replicates")
    assert "only drifts2 are evaluated on true drift" in found.message("drifts0", "replicates")


def test_a_set_is_not_rated_past_an_irregular_or_a_failed_wall(lab):
    sound = dict(kind="wall", loading="tie_rod", length_mm=910, envelope=[[0.005, 6], [0.03, 10], [0.1, 10]])
    slip = sound | dict(envelope=[[0.006, 1], [0.02, 9], [0.03, 10], [0.1, 10]])
    last = dict(a=sound, b=slip, c=slip | dict(accept=dict(yield_irregular="slip is usual")), d=sound | dict(alpha="x"))
    for name, sheet in last.items():
        for number, each in enumerate([sound, sound, sound, sheet]):
            lab.add(f"{name}{number}", each | dict(replicates=name))
    assert lab.results().rows("replicates").multiplier_rated.notna().tolist() == [True, False, True, False]
