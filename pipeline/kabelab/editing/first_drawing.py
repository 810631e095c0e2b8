"""The points that the envelope editor starts from. Saved as they are, they change none of the test's values."""

from kabelab.api.result import Result, linked_of
from kabelab.kinds.joint.reduce import LEAST_DISPLACEMENT_MM
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord
from kabelab.kinds.shared.cyclic.redrawing import Drawing
from kabelab.kinds.wall.values import rules_of
from kabelab.methods.hysteresis.key_points import key_points
from kabelab.methods.hysteresis.loops import take_apart
from kabelab.methods.wall.sides import wall_loops
from kabelab_schemas.sheets.joint import JointSheet
from kabelab_schemas.sheets.wall.sheet import WallSheet


def first_drawing(result: Result, record: LoopRecord) -> Drawing:
    """Return the points for a wall or a joint that has a log and no typed envelope."""
    linked = linked_of(result)
    sheet, own = linked.test.sheet, linked.result
    assert linked.kind, "only a test with a result can be redrawn"
    if gross := linked.kind.with_frame(own):
        return Drawing.of(gross)  # the frame was subtracted from just these points
    # A result keeps only a thinned envelope, while its values come from the whole one.
    if isinstance(sheet, WallSheet):
        loops = wall_loops(record.x, record.load)
        read_at = [sheet.drift_limit, rules_of(sheet).spec_drift]
    else:
        assert isinstance(sheet, JointSheet)
        loops = take_apart(record.x, record.load, LEAST_DISPLACEMENT_MM)
        read_at = [sheet.displacement_limit_mm]
    side = own.sides.evaluated
    return Drawing.of(key_points(loops.envelopes[side.name], side.model, read_at))
