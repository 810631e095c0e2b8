"""The keys that every model of a wall has."""

from typing import Annotated, Literal

from kabelab_schemas.sheets.declare import described
from kabelab_schemas.sheets.fields import Keyword, Listed, Name, Section

# Why an estimate's agreement with its test proves less than it seems to.
Basis = Literal["back_fitted", "in_sample"]


class ModelSection(Section):
    """The keys of every model."""

    type: str = described(
        label=("Type of model", "モデルの種類"),
        en="Which formulas make the estimate.",
        ja="推定に使う計算式を選びます。",
        choices={
            "mud_wall": ("full mud wall", "全面土壁"),
            "mud_frame": ("hanging and sill walls", "垂壁・腰壁付きの軸組"),
            "standard_skeleton": ("design curve of a mud wall", "土壁の設計用骨格曲線"),
            "board_wall": ("drop-in boards", "落とし込み板壁"),
            "block_wall": ("bolted blocks", "ボルトで緊結したブロック壁"),
        },
    )
    name: Name | None = described(
        default=None,
        label=("Name", "名称"),
        en="What the tables call this model. It is needed where a wall has two models of one type.",
        ja="表に載せるモデルの名前です。同じ種類のモデルが複数ある場合に必要です。",
        advanced=True,
    )
    calibrate_on: Name | None = described(
        default=None,
        label=("Calibrate on the series", "補正に使うシリーズ"),
        en="A series with three or more other tests that have this type of model."
        " Their mean experiment / estimate gives a calibrated strength, with an interval.",
        ja="同じ種類のモデルを持つ試験が、ほかに 3 体以上あるシリーズの名称です。"
        "その実験値／推定値の平均で補正した最大耐力と、その区間を求めます。",
        advanced=True,
    )
    basis: Annotated[list[Annotated[Basis, Keyword]], Listed] | None = described(
        default=None,
        label=("Marks for the ratios", "実験値／推定値に付ける注記"),
        en="Marks a ratio that proves less than it seems to. It changes no number.",
        ja="検証としては割り引いて見るべき比に注記を付けます。数値は変わりません。",
        choices={
            "back_fitted": ("an input was chosen to match a result", "結果に合うように入力値を逆算した"),
            "in_sample": ("the model was made from this test", "推定式の導出にこの試験を使った"),
        },
        advanced=True,
    )
