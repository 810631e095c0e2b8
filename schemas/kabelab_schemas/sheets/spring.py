"""The key that walls and joints share for a fitted spring."""

from typing import Any

from kabelab_schemas.sheets.declare import described


def fit_spring_key() -> Any:
    """Declare the key `fit_spring`."""
    return described(
        default=False,
        label=("Fit a hysteretic spring", "履歴ばねを同定する"),
        en="With true, an OpenSees material is fitted to the whole log, and written as hysteretic.py and hysteretic.tcl.",
        ja="true にすると、計測データ全体に OpenSees の材料モデルを当てはめ、hysteretic.py と hysteretic.tcl に出力します。",
        advanced=True,
    )
