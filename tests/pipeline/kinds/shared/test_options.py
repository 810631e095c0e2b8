"""A rating option with a slipped digit is named."""

import pytest

from kabelab.kinds.shared.cyclic.options import judge_joint_options, judge_wall_options
from kabelab_schemas.sheets.joint import JointSheet
from kabelab_schemas.sheets.wall.sheet import WallSheet
from support.sheets import typed_wall


@pytest.mark.parametrize("keys, doubted", [
    (dict(c0=0.02), ["c0"]), (dict(c0=0.3), ["c0"]), (dict(alpha=0.09), ["alpha"]),
    (dict(drift_limit="1/150", spec_drift="1/15"), ["drift_limit", "spec_drift"]), (dict(drift_limit=0.67), ["drift_limit"]),
    (dict(drift_limit="1/30", spec_drift="1/300", alpha=0.8), []), (dict(drift_limit=1.0, length_mm=None), []),
])  # fmt: skip
def test_an_unusual_rating_option_is_named(keys, doubted):
    sheet = WallSheet.model_validate({key: value for key, value in (typed_wall(5) | keys).items() if value})
    assert [found.about for found in judge_wall_options(sheet)] == doubted


def test_a_joints_limit_in_cm_is_named():
    sheet = JointSheet.model_validate(dict(kind="joint", envelope=[[2, 9], [10, 12]], displacement_limit_mm=3))
    assert [found.about for found in judge_joint_options(sheet)] == ["displacement_limit_mm"]
