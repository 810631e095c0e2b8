"""The keys that walls and joints share: the side, repairs, a fitted spring and a typed envelope."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal

from kabelab_schemas.sheets.declare import described
from kabelab_schemas.sheets.fields import Keyword, invalid

Side = Annotated[Literal["positive", "negative"], Keyword]
SIDES = {
    "positive": ("towards positive load", "正側（荷重が正の向き）"),
    "negative": ("towards negative load", "負側（荷重が負の向き）"),
}


def side_key() -> Any:
    """Declare the key `side`."""
    return described(
        default=None,
        label=("Side", "加力方向"),
        en="The direction to evaluate. If empty, it is the one taken furthest, or the weaker if the two are within 10 %.",
        ja="評価する加力方向です。空欄なら大きく変形させた側とし、その差が 10 % 以内なら耐力の低い側とします。",
        choices=SIDES,
        advanced=True,
    )


def repair_key() -> Any:
    """Declare the key `repair`."""
    return described(
        default=True,
        label=("Repair faults in the record", "記録の異常を補正する"),
        en="Faults such as spikes are mended, each with a warning."
        " With false they are only reported, and the record stays as logged.",
        ja="スパイクなどの異常を補正し、警告で知らせます。false にすると指摘だけ行い、記録はそのまま使います。",
        advanced=True,
    )


def fit_spring_key() -> Any:
    """Declare the key `fit_spring`."""
    return described(
        default=False,
        label=("Fit a hysteretic spring", "履歴ばねを同定する"),
        en="With true, an OpenSees material is fitted to the whole log, and written as hysteretic.py and hysteretic.tcl.",
        ja="true にすると、計測データ全体に OpenSees の材料モデルを当てはめ、hysteretic.py と hysteretic.tcl に出力します。",
        advanced=True,
    )


def check_envelope(points: Sequence[tuple[float, float]] | None) -> None:
    """Refuse a typed envelope unless its points are on one side, go outward in order, and carry some load."""
    if not points:
        return
    deformations, loads = zip(*points, strict=True)
    one_side = min(deformations) >= 0 or max(deformations) <= 0
    goes_outward = all(abs(earlier) < abs(later) for earlier, later in pairwise(deformations))
    if not (one_side and goes_outward and any(loads)):
        raise invalid("envelope")
