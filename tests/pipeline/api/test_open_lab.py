"""A lab opened from Python."""

from dataclasses import replace

import pytest
from pytest import approx

from kabelab import InputError, evaluate_wall, open_lab, rate_replicates
from kabelab.kinds import linked_test
from kabelab.kinds.wall import kind as wall_kind
from support.logs import wall_log
from support.sheets import MUD_WALL, SHEET

SOIL = dict(kind="compression", measured=dict(sigma_u_mpa=0.6, e50_mpa=150, phi_deg=10))


@pytest.fixture
def opened(lab, rng):
    lab.add("clay", SOIL)
    lab.add("w", SHEET | dict(model=MUD_WALL | dict(layers=[dict(soil="clay", thickness_mm=60)])), wall_log(rng))
    lab.add("broken", SHEET)
    return open_lab(lab.root)


def test_a_result_is_its_row_and_what_evaluate_wall_gives(opened):
    wall = opened.result("w")
    assert wall.p0_kn == opened.table("walls").p0_kn.item()
    alone = evaluate_wall(wall.record.drift_rad, wall.record.load_kn, length_mm=910)
    assert (alone.p0_kn, alone.multiplier) == approx((wall.p0_kn, wall.multiplier), rel=1e-6)
    assert rate_replicates([wall, alone, wall], length_mm=910)["p0_kn"] == approx(wall.p0_kn)
    assert len(repr(wall)) <= 100 and "Wall multiplier" in wall._repr_html_() and wall.plot().axes


def test_a_preview_is_linked_and_changes_nothing(lab, opened):
    before = sorted(lab.root.rglob("*"))
    wall = opened.result("w")
    assert opened.preview("w", alpha=0.5).multiplier == approx(wall.multiplier / 2)
    thinner = opened.preview("w", model=dict(layers=[dict(soil="clay", thickness_mm=30)]))
    mud_wall = "estimator == 'mud_wall' and quantity == 'p_max'"
    strengths = [each.table("estimates").query(mud_wall).value.item() for each in (wall, thinner)]
    assert strengths[1] == approx(strengths[0] / 2)
    assert opened.result("w").multiplier == wall.multiplier
    assert sorted(lab.root.rglob("*")) == before


def test_bad_requests_say_what_is_wrong(lab, opened):
    with pytest.raises(InputError, match=r"log\.csv"):
        _ = opened.result("broken").p0_kn
    with pytest.raises(ValueError, match="alpha"):
        opened.preview("w", alfa=0.5)
    with pytest.raises(ValueError, match="no test is named"):
        opened.result("x")
    with pytest.raises(ValueError, match="walls"):
        opened.table("wall")
    with pytest.raises(ValueError, match="raw"):
        open_lab(lab.root / "nowhere")


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_stored_result_equals_a_computed_one(lab, opened):
    lab.run()
    again = open_lab(lab.root)
    assert again.table("walls").equals(opened.table("walls")) and again.table("ratios").equals(opened.table("ratios"))
    assert again.result("w").record.equals(opened.result("w").record)


def test_refresh_sees_a_changed_sheet(lab, opened):
    before = opened.result("w").multiplier
    lab.add("w", SHEET | dict(alpha=0.5))
    opened.refresh()
    assert opened.result("w").multiplier == approx(before / 2)


def test_a_bug_in_linking_fails_one_test(lab, opened, monkeypatch):
    broken = replace(wall_kind.KIND, link=lambda sheet, reduced, others: 1 / 0)
    real = linked_test.kind_named
    monkeypatch.setattr(linked_test, "kind_named", lambda name: broken if name == "wall" else real(name))
    opened = open_lab(lab.root)
    assert [found.code for found in opened.result("w").findings if found.severity == "error"] == ["crashed"]
    assert opened.result("clay").sigma_u_mpa == 0.6
