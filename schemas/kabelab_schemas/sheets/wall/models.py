"""The `[model]` section of a wall's sheet: a class for each estimator."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from kabelab_schemas.sheets.declare import a_test, described
from kabelab_schemas.sheets.fields import (
    Angle,
    Dimension,
    Flag,
    Keyword,
    Listed,
    Name,
    NonNegative,
    Ordinal,
    Positive,
    Section,
    keyword,
)
from kabelab_schemas.sheets.wall.board_model import DENSEST_WOOD, BoardWall
from kabelab_schemas.sheets.wall.model_section import ModelSection

MOST_BAYS = 200  # far more than any test frame has; a column is worked out for each


class Layer(Section):
    """One coat of soil, with its soil test or its typed constants."""

    thickness_mm: Dimension = described(
        label=("Thickness of soil, without the lath", "壁土の厚さ（下地を除く）"),
        en="This coat's thickness, measured away from the rails."
        " Counting the lath as soil makes the estimate too strong.",
        ja="貫を避けた位置で測った、この層の土の厚さです。小舞を含めると耐力を過大に推定します。",
        unit="mm",
    )
    soil: Name | None = described(
        default=None,
        label=("Soil test", "壁土の試験"),
        en="The name of this soil's compression or direct shear test, whose constants are used."
        " Without one, type σu and φ, and E50 if it is known.",
        ja="この土の一軸圧縮試験か一面せん断試験の名称で、その強度定数を使います。"
        "試験がなければ σu と φ、分かれば E50 も記入します。",
        refers_to=a_test("compression", "direct_shear"),
    )
    sigma_u_mpa: Positive | None = described(
        default=None,
        label=("Strength σu", "圧縮強度 σu"),
        en="The soil's unconfined compressive strength. It is needed where no soil test is named.",
        ja="土の一軸圧縮強度です。壁土の試験を指定しない場合に必要です。",
        unit="MPa",
        advanced=True,
    )
    e50_mpa: Positive | None = described(
        default=None,
        label=("Modulus E50", "弾性係数 E50"),
        en="The soil's secant modulus at half of σu."
        " Type it where no soil test is named. Direct shear gives none. Without one, 200 σu is assumed.",
        ja="σu の 1/2 の点での割線弾性係数です。"
        "壁土の試験を指定しない場合に記入します。一面せん断試験からは求まりません。値がなければ 200 σu と仮定します。",
        unit="MPa",
        advanced=True,
    )
    phi_deg: Angle | None = described(
        default=None,
        label=("Friction angle φ", "せん断抵抗角 φ"),
        en="The soil's friction angle. It is needed where no soil test is named.",
        ja="土のせん断抵抗角です。壁土の試験を指定しない場合に必要です。",
        unit="°",
        advanced=True,
    )
    c_mpa: NonNegative | None = described(
        default=None,
        label=("Cohesion c", "粘着力 c"),
        en="The soil's shear strength under no normal stress."
        " If empty, it follows from the soil test, or from σu and φ.",
        ja="垂直応力度が 0 のときの土のせん断強度です。空欄なら壁土の試験、または σu と φ から求めます。",
        unit="MPa",
        advanced=True,
    )

    @model_validator(mode="after")
    def _has_a_soil(self) -> "Layer":
        if self.soil is None:
            self.need("sigma_u_mpa", "phi_deg", because="layers")
        return self


Layers = Annotated[list[Layer], Field(min_length=1)]


class MudWall(ModelSection):
    """The model of a full mud wall."""

    type: Literal["mud_wall"]
    width_mm: Dimension = described(
        label=("Width", "幅"),
        en="The panel's clear width, between the columns' faces.",
        ja="柱の内側で測った、壁面の内法幅です。",
        unit="mm",
    )
    height_mm: Dimension = described(
        label=("Height", "高さ"),
        en="The panel's clear height, inside the frame.",
        ja="横架材の内側で測った、壁面の内法高さです。",
        unit="mm",
    )
    column_width_mm: Dimension = described(
        label=("Column width, in the wall's plane", "柱の幅（面内方向）"),
        en="A column's size in the wall's plane, such as 105.",
        ja="柱の断面の面内方向の寸法（105 など）です。",
        unit="mm",
    )
    column_depth_mm: Dimension = described(
        label=("Column depth", "柱の奥行き"),
        en="A column's size across the wall.",
        ja="柱の断面の面外方向の寸法です。",
        unit="mm",
    )
    column_e_mpa: Positive = described(
        label=("Column's Young's modulus", "柱のヤング係数"),
        en="Along the grain: 7000 for 7 GPa.",
        ja="繊維方向の値です。7 GPa なら 7000 と書きます。",
        unit="MPa",
    )
    lath_mm: NonNegative = described(
        default=0.0,
        label=("Lath thickness", "下地の厚さ"),
        en="The thickness of the bamboo lath. It is added to the layers only for the design skeleton curve.",
        ja="小舞の厚さです。設計用の骨格曲線を求めるときだけ、塗り層の厚さに加えます。",
        unit="mm",
    )
    layers: Layers = described(
        label=("Layers", "塗り層"),
        en="One entry for each coat of soil. The coats' strengths are added up.",
        ja="塗り層ごとに記入します。各層の耐力を足し合わせます。",
    )


class Screws(Section):
    """The screws that hold one joint of a lintel or sill."""

    count: Ordinal = described(
        label=("Number of screws", "ビスの本数"),
        en="How many screws hold one joint.",
        ja="接合部 1 か所当たりのビスの本数です。",
    )
    diameter_mm: Positive = described(
        label=("Screw's shank diameter", "ビスの胴径"),
        en="The diameter of a screw's shank. The pull-out load grows in proportion.",
        ja="ビスの胴部の直径です。引抜耐力はこの値に比例します。",
        unit="mm",
    )
    thread_mm: Positive = described(
        label=("Thread length in the column", "柱に入ったねじ部の長さ"),
        en="How much of a screw's thread is inside the column.",
        ja="ビスのねじ部のうち、柱に入っている長さです。",
        unit="mm",
    )
    specific_gravity: Annotated[Positive, Field(le=DENSEST_WOOD)] = described(
        label=("Wood's air-dry specific gravity", "木材の気乾比重"),
        en="The air-dry specific gravity of the wood that holds the thread, such as 0.38.",
        ja="ねじ部が入る木材の気乾比重（0.38 など）です。",
    )


class Panel(Section):
    """One hanging or sill wall of a frame."""

    position: Annotated[Literal["hanging", "sill"], Keyword] = described(
        label=("Position", "位置"),
        en="Whether the panel is above or below the opening.",
        ja="壁が開口の上か下かを選びます。",
        choices={
            "hanging": ("hanging wall, above the opening", "垂壁（開口の上）"),
            "sill": ("sill wall, below the opening", "腰壁（開口の下）"),
        },
    )
    bay: Annotated[Ordinal, Field(le=MOST_BAYS)] = described(
        default=1,
        label=("Bay, from the left", "左からのスパン番号"),
        en="Which space between columns the panel is in, counting from 1 at the left.",
        ja="壁のある柱間を、左から 1、2、… と数えた番号です。",
    )
    width_mm: Dimension = described(
        label=("Width", "幅"),
        en="The panel's clear width, between the columns' faces.",
        ja="柱の内側で測った、壁面の内法幅です。",
        unit="mm",
    )
    height_mm: Dimension = described(
        label=("Height", "高さ"),
        en="The panel's clear height, inside the frame.",
        ja="横架材の内側で測った、壁面の内法高さです。",
        unit="mm",
    )
    pulls_out: Flag | None = described(
        default=None,
        label=("Its joint pulls out", "接合部が引き抜ける"),
        en="Whether this panel's lintel or sill pulls out of a column at the pull-out load."
        " If it is empty in every panel, the joints at the frame's ends do, as in Ochi's tests.",
        ja="この壁の鴨居や窓台が、引抜耐力に達したときに柱から抜けるかどうかです。"
        "すべての壁で空欄なら、越智の実験と同じく軸組の端の接合部が抜けるものとします。",
    )
    layers: Layers = described(
        label=("Layers", "塗り層"),
        en="One entry for each coat of soil. The coats' strengths are added up.",
        ja="塗り層ごとに記入します。各層の耐力を足し合わせます。",
    )


class MudFrame(ModelSection):
    """The model of a frame with hanging and sill walls."""

    type: Literal["mud_frame"]
    height_mm: Dimension = described(
        label=("Frame's height", "軸組の高さ"),
        en="The height of the whole frame, not of one panel.",
        ja="個々の壁面ではなく、軸組全体の高さです。",
        unit="mm",
    )
    column_width_mm: Dimension = described(
        label=("Column width, in the wall's plane", "柱の幅（面内方向）"),
        en="A column's size in the wall's plane, such as 105.",
        ja="柱の断面の面内方向の寸法（105 など）です。",
        unit="mm",
    )
    column_depth_mm: Dimension = described(
        label=("Column depth", "柱の奥行き"),
        en="A column's size across the wall.",
        ja="柱の断面の面外方向の寸法です。",
        unit="mm",
    )
    column_e_mpa: Annotated[list[Positive], Field(min_length=1), Listed] = described(
        label=("Column's Young's modulus", "柱のヤング係数"),
        en="Along the grain: one value for all the columns, or one for each from the left.",
        ja="繊維方向の値です。全柱共通の値を一つ書くか、左の柱から順に書きます。",
        unit="MPa",
    )
    column_fb_mpa: Positive | None = described(
        default=None,
        label=("Column's bending strength", "柱の曲げ強度"),
        en="The stress at which a column breaks, allowing for its mortises. The curve and the strength stop there."
        " If empty, a stress above 40 MPa gets a warning.",
        ja="仕口の断面欠損を見込んだ、柱が折れる曲げ応力度です。曲線と最大耐力はそこで打ち切ります。"
        "空欄なら、40 MPa を超えたときに警告します。",
        unit="MPa",
    )
    lintel_width_mm: Dimension = described(
        label=("Lintel width", "鴨居・窓台の幅"),
        en="The size of a lintel or window sill across the wall.",
        ja="鴨居・窓台の断面の面外方向の寸法です。",
        unit="mm",
    )
    lintel_depth_mm: Dimension = described(
        label=("Lintel depth", "鴨居・窓台のせい"),
        en="The vertical size of a lintel or window sill.",
        ja="鴨居・窓台の断面の鉛直方向の寸法です。",
        unit="mm",
    )
    lintel_e_mpa: Positive = described(
        label=("Lintel's Young's modulus", "鴨居・窓台のヤング係数"),
        en="Along the grain: 7000 for 7 GPa.",
        ja="繊維方向の値です。7 GPa なら 7000 と書きます。",
        unit="MPa",
    )
    pullout_kn: Positive | None = described(
        default=None,
        label=("Pull-out load of a joint", "接合部の引抜耐力"),
        en="The load that pulls a lintel or sill out of a column. If empty, it follows from the screws and hardware.",
        ja="鴨居や窓台が柱から抜けるときの荷重です。空欄ならビスと金物から計算します。",
        unit="kN",
    )
    screws: Screws | None = described(
        default=None,
        label=("Screws of a joint", "接合部のビス"),
        en="The screws of one joint, from which its pull-out load is worked out, in place of pullout_kn.",
        ja="pullout_kn の代わりに、接合部 1 か所のビスの仕様から引抜耐力を計算します。",
        advanced=True,
    )
    hardware_kn: NonNegative | None = described(
        default=None,
        label=("Short-term rating of the hardware", "仕口金物の短期許容耐力"),
        en="The rated strength of any hardware at a joint. 1.5 times this is added to the screws' pull-out load.",
        ja="接合部の金物の短期許容耐力です。その 1.5 倍をビスの引抜耐力に加えます。",
        unit="kN",
        advanced=True,
    )
    panels: Annotated[list[Panel], Field(min_length=1)] = described(
        label=("Hanging and sill walls", "垂壁・腰壁"),
        en="One entry for each mud panel above or below an opening.",
        ja="開口の上下にある土壁を 1 枚ずつ記入します。",
    )

    @model_validator(mode="after")
    def _has_a_joint(self) -> "MudFrame":
        self.one_of("pullout_kn", "hardware_kn")
        needs_strength = not self.hardware_kn and any(panel.pulls_out for panel in self.panels)
        self.one_of("pullout_kn", "screws", required=needs_strength)
        return self


class StandardSkeleton(ModelSection):
    """The model of a mud wall by the design data sheet's curves."""

    type: Literal["standard_skeleton"]
    panel: Annotated[Literal["full", "small"], Keyword] = described(
        default="full",
        label=("Full or small wall", "全面壁か小壁か"),
        en="Whether the panel fills the frame's height. It decides which design curve is used.",
        ja="壁が軸組の全高にわたるかどうかです。使う骨格曲線が変わります。",
        choices={
            "full": ("full wall", "全面壁"),
            "small": ("hanging or sill wall", "小壁（垂壁・腰壁）"),
        },
    )
    width_mm: Dimension = described(
        label=("Width", "幅"),
        en="The panel's clear width, between the columns' faces.",
        ja="柱の内側で測った、壁面の内法幅です。",
        unit="mm",
    )
    height_mm: Dimension = described(
        label=("Height", "高さ"),
        en="The panel's clear height, inside the frame.",
        ja="横架材の内側で測った、壁面の内法高さです。",
        unit="mm",
    )
    thickness_mm: Dimension = described(
        label=("Thickness", "厚さ"),
        en="The whole thickness, with the lath. The curves hold from 53 to 90 mm.",
        ja="小舞を含めた壁の全厚です。適用範囲は 53～90 mm です。",
        unit="mm",
    )
    to_end: Flag = described(
        default=False,
        label=("Spring runs to the curve's end", "最大変形までで置換する"),
        en="With true, the bilinear spring follows the curve to its end, instead of stopping where the load falls to"
        " 0.8 Pmax.",
        ja="true にすると、荷重が 0.8 Pmax に下がる点で打ち切らず、骨格曲線の最後までをバイリニアに置換します。",
        advanced=True,
    )
    curves: Annotated[Literal["standard", "kiseisoku"], Keyword] = described(
        default="standard",
        label=("Family of curves", "骨格曲線の種類"),
        en="Which of the design data sheet's two families of curves to use.",
        ja="設計用データシートの 2 種類の骨格曲線のどちらを使うかを選びます。",
        choices={
            "standard": ("the main curves, of 1P and 2P walls", "標準の曲線（1P・2P）"),
            "kiseisoku": ("the second family (基整促), of 2P walls", "基整促の曲線（2P）"),
        },
        advanced=True,
    )
    sigma_u_mpa: Annotated[list[Positive], Listed] | None = described(
        default=None,
        label=("σu of each coat, to check the range", "各層の σu（適用範囲の確認用）"),
        en="The soil's strength, or each coat's. It only checks that the curves apply, and changes no number.",
        ja="壁土の圧縮強度を一つ、または層ごとに書きます。適用範囲の確認だけに使い、推定値は変わりません。",
        unit="MPa",
        advanced=True,
    )


class BlockWall(ModelSection):
    """The model of a wall of bolted blocks."""

    type: Literal["block_wall"]
    thickness_mm: Dimension = described(
        label=("Thickness", "厚さ"),
        en="The thickness at the edge that a positive load compresses.",
        ja="正方向の加力で圧縮される側の壁の厚さです。",
        unit="mm",
    )
    thickness_negative_mm: Dimension | None = described(
        default=None,
        label=("Thickness under negative load", "負方向加力時の有効厚さ"),
        en="The thickness at the other edge, if it differs.",
        ja="反対側の端で厚さが異なる場合に記入します。",
        unit="mm",
        advanced=True,
    )
    bolt_pitch_mm: Dimension = described(
        label=("Bolt pitch p", "ボルトのピッチ p"),
        en="The distance between the two rows of bolts.",
        ja="2 列のボルトの間隔です。",
        unit="mm",
    )
    bolt_area_mm2: tuple[Positive, Positive] = described(
        label=("Bolt areas a1, a2", "ボルトの断面積 a1、a2"),
        en="The bolts' area in each of the two rows."
        " The row nearer the edge that a positive load compresses comes first.",
        ja="2 列のボルトそれぞれの断面積です。正方向の加力で圧縮される側の列を先に書きます。",
        unit="mm²",
    )
    modular_ratio: Positive = described(
        label=("Modular ratio n", "ヤング係数比 n"),
        en="The bolts' Young's modulus over the blocks'.",
        ja="ボルトのヤング係数をブロックのヤング係数で割った値です。",
    )
    load_height_mm: Dimension = described(
        label=("Height of the load", "加力高さ"),
        en="The height of the horizontal load above the wall's base.",
        ja="壁の脚部から加力点までの高さです。",
        unit="mm",
    )
    strength_mpa: Positive = described(
        label=("Compressive strength", "圧縮強度"),
        en="The blocks' compressive strength. The estimate grows in proportion.",
        ja="ブロックの圧縮強度です。推定耐力はこの値に比例します。",
        unit="MPa",
    )
    bolt_yield_mpa: Positive | None = described(
        default=None,
        label=("Bolts' yield stress", "ボルトの降伏応力度"),
        en="The formula never limits the bolts' stress. With this, a wall whose bolts would yield first gets a warning,"
        " and the load at which they do.",
        ja="推定式はボルトの応力度に上限を設けていません。記入すると、ボルトが先に降伏する場合に警告し、その荷重を求めます。",
        unit="MPa",
    )


def _typed(value: Any) -> Any:
    if isinstance(value, dict) and "type" in value:
        return value | {"type": keyword(value["type"])}
    return value


Model = Annotated[
    MudWall | MudFrame | StandardSkeleton | BoardWall | BlockWall, Field(discriminator="type"), BeforeValidator(_typed)
]
