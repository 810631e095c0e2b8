"""What the sheets of walls and joints share: a side, and a typed envelope."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal

from kabelab_schemas.sheets.fields import Keyword, invalid

Side = Annotated[Literal["positive", "negative"], Keyword]
SIDES = {
    "positive": ("towards positive load", "正側（荷重が正の向き）"),
    "negative": ("towards negative load", "負側（荷重が負の向き）"),
}


def check_envelope(points: Sequence[tuple[float, float]] | None) -> None:
    """The points must be of one side, in order away from the origin, and carry some load."""
    if not points:
        return
    deformations, loads = zip(*points, strict=True)
    one_side = min(deformations) >= 0 or max(deformations) <= 0
    goes_outward = all(abs(earlier) < abs(later) for earlier, later in pairwise(deformations))
    if not (one_side and goes_outward and any(loads)):
        raise invalid("envelope")
