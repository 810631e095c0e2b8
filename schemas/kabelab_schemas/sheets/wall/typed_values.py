"""A wall's results, typed in place of a log."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from kabelab_schemas.sheets.declare import DRIFT, described
from kabelab_schemas.sheets.fields import Drift, Flag, Fraction, Number, Positive, Section
from kabelab_schemas.sheets.sides import SIDES, Side


class WallValues(Section):
    """A wall's typed results, under `[measured]`."""

    side: Side | None = described(
        default=None,
        label=("Side", "加力方向"),
        en="The direction of loading that the typed values are from.",
        ja="記入する値がどちらの加力方向のものかを選びます。",
        choices=SIDES,
        advanced=True,
    )
    drift_basis: Annotated[Literal["true", "apparent"], BeforeValidator(lambda v: str(v).lower())] | None = described(
        default=None,
        label=("Drift used", "変形角の種類"),
        en="Whether the typed drifts have the wall's rocking taken out.",
        ja="記入する変形角が、壁の回転分を除いた値かどうかを選びます。",
        choices={
            "true": ("true drift, without rocking", "真のせん断変形角（回転分を除く）"),
            "apparent": ("apparent drift, with rocking", "見かけのせん断変形角（回転分を含む）"),
        },
    )
    p_peak_kn: Positive | None = described(
        default=None,
        label=("Largest load at any drift", "全区間の最大荷重"),
        en="The largest load of the whole test, even beyond the drift limit.",
        ja="変形角の上限を超えた範囲も含めた、試験全体の最大荷重です。",
        unit="kN",
    )
    p_max_kn: Positive | None = described(
        default=None,
        label=("Maximum load Pmax", "最大耐力 Pmax"),
        en="The largest load up to the drift limit.",
        ja="変形角の上限までの最大荷重です。",
        unit="kN",
    )
    drift_at_p_max_rad: Drift | None = described(
        default=None,
        label=("Drift at Pmax", "最大耐力時の変形角"),
        en="The drift at which Pmax was reached.",
        ja="Pmax に達したときの変形角です。",
        unit="rad",
        refers_to=DRIFT,
    )
    p_y_kn: Positive | None = described(
        default=None,
        label=("Yield load Py", "降伏耐力 Py"),
        en="The yield load of the perfect elasto-plastic model. It is one of the four criteria for P0.",
        ja="完全弾塑性モデルによる降伏耐力です。P0 を決める 4 指標の一つです。",
        unit="kN",
    )
    drift_y_rad: Drift | None = described(
        default=None,
        label=("Yield drift δy", "降伏変形角 δy"),
        en="The drift at which the envelope reaches Py.",
        ja="包絡線が Py に達するときの変形角です。",
        unit="rad",
        refers_to=DRIFT,
    )
    k_kn_per_rad: Positive | None = described(
        default=None,
        label=("Stiffness K", "初期剛性 K"),
        en="The slope from the origin to the yield point: Py / δy.",
        ja="原点と降伏点を結ぶ直線の傾き Py / δy です。",
        unit="kN/rad",
    )
    p_u_kn: Positive | None = described(
        default=None,
        label=("Ultimate load Pu", "終局耐力 Pu"),
        en="The height of the elasto-plastic model's level part.",
        ja="完全弾塑性モデルの水平部分の荷重です。",
        unit="kN",
    )
    drift_v_rad: Drift | None = described(
        default=None,
        label=("Model's yield drift δv", "降伏点変形角 δv"),
        en="The drift at the elasto-plastic model's corner: Pu / K.",
        ja="完全弾塑性モデルの折れ点の変形角 Pu / K です。",
        unit="rad",
        refers_to=DRIFT,
        advanced=True,
    )
    drift_u_rad: Drift | None = described(
        default=None,
        label=("Ultimate drift δu", "終局変形角 δu"),
        en="The drift at which the load fell to 0.8 Pmax, or the drift limit if that came first.",
        ja="荷重が 0.8 Pmax まで低下したときの変形角と、変形角の上限のうち小さい方です。",
        unit="rad",
        refers_to=DRIFT,
    )
    mu: Annotated[Number, Field(ge=1)] | None = described(
        default=None,
        label=("Ductility μ", "塑性率 μ"),
        en="The ultimate drift over the model's yield drift: δu / δv.",
        ja="終局変形角を降伏点変形角で割った値 δu / δv です。",
    )
    ds: Fraction | None = described(
        default=None,
        label=("Structural factor Ds", "構造特性係数 Ds"),
        en="1 / √(2μ − 1). The more ductile the wall, the smaller it is.",
        ja="1 / √(2μ − 1) です。粘り強い壁ほど小さくなります。",
        advanced=True,
    )
    p_ductility_kn: Positive | None = described(
        default=None,
        label=("C0 √(2μ − 1) Pu", "C0 √(2μ − 1) Pu"),
        en="The criterion for P0 that comes from Pu and the ductility. If empty, it follows from them.",
        ja="P0 を決める指標のうち、Pu と塑性率によるものです。空欄ならその二つから求めます。",
        unit="kN",
        advanced=True,
    )
    p_two_thirds_kn: Positive | None = described(
        default=None,
        label=("2/3 Pmax", "2/3 Pmax"),
        en="The criterion for P0 that comes from the maximum load. If empty, it follows from Pmax.",
        ja="P0 を決める指標のうち、最大耐力によるものです。空欄なら Pmax から求めます。",
        unit="kN",
        advanced=True,
    )
    p_spec_kn: Positive | None = described(
        default=None,
        label=("Load at the specified drift", "特定変形時の耐力"),
        en="The load at 1/150 (tie rod) or 1/120 (fixed base). It is one of the four criteria for P0.",
        ja="1/150 rad（タイロッド式）か 1/120 rad（柱脚固定式）のときの荷重です。P0 を決める 4 指標の一つです。",
        unit="kN",
    )
    p0_kn: Positive | None = described(
        default=None,
        label=("Reference strength P0", "短期基準せん断耐力 P0"),
        en="The least of the four criteria. If empty, it is worked out when all four are known.",
        ja="4 指標の最小値です。空欄なら、4 指標がそろっている場合に計算します。",
        unit="kN",
        advanced=True,
    )
    p_a_kn: Positive | None = described(
        default=None,
        label=("Allowable strength Pa", "短期許容せん断耐力 Pa"),
        en="P0 times the reduction factor α.",
        ja="P0 に低減係数 α を掛けた値です。",
        unit="kN",
        advanced=True,
    )
    multiplier: Positive | None = described(
        default=None,
        label=("Wall multiplier", "壁倍率"),
        en="Pa over 1.96 kN for each metre of the wall's length.",
        ja="Pa を、1.96 kN/m と壁長さの積で割った値です。",
        advanced=True,
    )
    eeep_p_yield_kn: Positive | None = described(
        default=None,
        label=("EEEP yield load", "EEEP の降伏耐力"),
        en="The yield load of the equal-energy elasto-plastic curve, after ASTM E2126.",
        ja="ASTM E2126 のエネルギー等価な完全弾塑性曲線（EEEP）の降伏耐力です。",
        unit="kN",
        advanced=True,
    )
    eeep_k_kn_per_rad: Positive | None = described(
        default=None,
        label=("EEEP stiffness", "EEEP の剛性"),
        en="That curve's stiffness: the secant at 0.4 of the largest load.",
        ja="EEEP の剛性で、最大荷重の 0.4 倍の点の割線剛性です。",
        unit="kN/rad",
        advanced=True,
    )
    lower_bound: Flag | None = described(
        default=None,
        label=("Lower bound only", "下限値"),
        en="Set true if the test stopped before the load fell."
        ' Its strength ratios then show as "at least", and enter no mean.',
        ja="荷重が低下する前に試験を終えた場合は true にします。耐力の比は下限値として表示し、平均には含めません。",
        advanced=True,
    )
