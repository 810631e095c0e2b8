"""The `[model]` section of a wall's sheet: a class for each estimator."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from kabelab_schemas.sheets.declare import (
    DRIFT,
    a_test,
    described,
)
from kabelab_schemas.sheets.fields import (
    Angle,
    Count,
    Dimension,
    Flag,
    Keyword,
    Listed,
    Name,
    NonNegative,
    Ordinal,
    Positive,
    Section,
    SignedDrift,
    keyword,
)

DENSEST_WOOD = 1.5  # the specific gravity of the cell wall itself, so that a density in kg/m³ is refused
MOST_BAYS = 200  # far more than any test frame has; a column is worked out for each


class Layer(Section):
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
        " Without one, type σu, E50 and φ.",
        ja="この土の一軸圧縮試験か一面せん断試験の名称で、その強度定数を使います。"
        "試験がなければ σu、E50、φ を記入します。",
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
        " Type it where no soil test is named, or where that test is direct shear.",
        ja="σu の 1/2 の点での割線弾性係数です。"
        "壁土の試験を指定しない場合と、一面せん断試験を指定した場合に記入します。",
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
            self.need("sigma_u_mpa", "e50_mpa", "phi_deg", because="layers")
        return self


Layers = Annotated[list[Layer], Field(min_length=1)]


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


class MudWall(ModelSection):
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
    pulls_out: Flag = described(
        default=False,
        label=("Its joint pulls out", "接合部が引き抜ける"),
        en="Set true if this panel's lintel or sill pulls out of a column."
        " Its strength then drops at the pull-out load.",
        ja="この壁の鴨居や窓台が柱から抜ける場合は true にします。引抜耐力に達した時点で耐力が下がります。",
    )
    layers: Layers = described(
        label=("Layers", "塗り層"),
        en="One entry for each coat of soil. The coats' strengths are added up.",
        ja="塗り層ごとに記入します。各層の耐力を足し合わせます。",
    )


class MudFrame(ModelSection):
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


class BoardWall(ModelSection):
    type: Literal["board_wall"]
    dowels: Count = described(
        label=("Dowels in a joint between boards", "板の継目 1 段当たりのダボの本数"),
        en="How many dowels join one board to the next. Type 0 if there are none.",
        ja="上下の板をつなぐダボの、継目 1 段当たりの本数です。ダボがなければ 0 と書きます。",
    )
    slip_rad: Annotated[SignedDrift, Field(ge=0)] = described(
        label=("Slip drift R0", "初期すべり変形角 R0"),
        en="The drift at which the gaps round the boards have closed, and the boards start to bear.",
        ja="板の周囲の隙間が閉じて、板が効き始めるときの変形角です。",
        unit="rad",
        refers_to=DRIFT,
    )
    skins: Annotated[Ordinal, Field(le=2)] | None = described(
        default=None,
        label=("Skins of boards", "板の層数"),
        en="1 for a single layer of boards, or 2 for a double one.",
        ja="落とし込み板が一重なら 1、二重なら 2 です。",
    )
    width_mm: Dimension | None = described(
        default=None,
        label=("Width", "幅"),
        en="The panel's clear width, between the columns' faces.",
        ja="柱の内側で測った、壁面の内法幅です。",
        unit="mm",
    )
    height_mm: Dimension | None = described(
        default=None,
        label=("Height", "高さ"),
        en="The panel's clear height, inside the frame.",
        ja="横架材の内側で測った、壁面の内法高さです。",
        unit="mm",
    )
    board_thickness_mm: Dimension | None = described(
        default=None,
        label=("Board thickness t", "板厚 t"),
        en="The thickness of one board.",
        ja="板 1 枚の厚さです。",
        unit="mm",
    )
    board_width_mm: Dimension | None = described(
        default=None,
        label=("Board width a", "板幅 a"),
        en="The width of one board, which is its height in the wall.",
        ja="板 1 枚の幅（壁に入れたときの高さ）です。",
        unit="mm",
    )
    column_width_mm: Dimension | None = described(
        default=None,
        label=("Column width, in the wall's plane", "柱の幅（面内方向）"),
        en="A column's size in the wall's plane, such as 105.",
        ja="柱の断面の面内方向の寸法（105 など）です。",
        unit="mm",
    )
    beam_depth_mm: Dimension | None = described(
        default=None,
        label=("Beam depth db", "横架材のせい db"),
        en="The vertical size of the beams that the boards bear on. It enters K5.",
        ja="板がめり込む横架材の鉛直方向の寸法です。K5 の計算に使います。",
        unit="mm",
    )
    frame_thickness_mm: Dimension | None = described(
        default=None,
        label=("Frame's thickness B, across the wall", "軸組の面外方向の幅 B"),
        en="The size of the columns and beams across the wall.",
        ja="柱と横架材の断面の面外方向の寸法です。",
        unit="mm",
    )
    column_spacing_mm: Dimension | None = described(
        default=None,
        label=("Between the columns' centres, X", "柱の芯々間距離 X"),
        en="The distance between the columns' centres. It is also the wall's length, if the sheet gives none.",
        ja="左右の柱の中心間の距離です。壁長さが空欄なら、この値を壁倍率の計算にも使います。",
        unit="mm",
    )
    frame_height_mm: Dimension | None = described(
        default=None,
        label=("Between the beams' centres, Y", "横架材の芯々間距離 Y"),
        en="The distance between the centres of the sill and the top beam.",
        ja="土台と桁の中心間の距離です。",
        unit="mm",
    )
    za_mm: Dimension | None = described(
        default=None,
        label=("Peg and tenon size za", "込栓・長ホゾの寸法 za"),
        en="The size za of the pegged tenon at a column's foot, as in Nakazono et al. (2006). It enters K6 and Pyz.",
        ja="柱脚の長ホゾ込栓の寸法で、中園ほか（2006）の za です。K6 と Pyz の計算に使います。",
        unit="mm",
    )
    zb_mm: Dimension | None = described(
        default=None,
        label=("Peg and tenon size zb", "込栓・長ホゾの寸法 zb"),
        en="The size zb of that joint, which goes with the peg's bearing strength. It enters K6 and Pyz.",
        ja="長ホゾ込栓の寸法のうち、込栓の支圧強度に掛ける zb です。K6 と Pyz の計算に使います。",
        unit="mm",
    )
    zc_mm: Dimension | None = described(
        default=None,
        label=("Peg and tenon size zc", "込栓・長ホゾの寸法 zc"),
        en="The size zc of that joint, which goes with the tenon's bearing strength. It enters K6 and Pyz.",
        ja="長ホゾ込栓の寸法のうち、ホゾの支圧強度に掛ける zc です。K6 と Pyz の計算に使います。",
        unit="mm",
    )
    board_e_mpa: Positive | None = described(
        default=None,
        label=("Board's Young's modulus", "板のヤング係数"),
        en="Along the grain. The shear modulus is taken as 1/15 of it, and the modulus across the grain as 1/50.",
        ja="繊維方向の値です。せん断弾性係数はその 1/15、繊維直交方向は 1/50 とします。",
        unit="MPa",
    )
    column_e_mpa: Positive | None = described(
        default=None,
        label=("Column's Young's modulus", "柱のヤング係数"),
        en="Along the grain: 7000 for 7 GPa.",
        ja="繊維方向の値です。7 GPa なら 7000 と書きます。",
        unit="MPa",
    )
    beam_e_mpa: Positive | None = described(
        default=None,
        label=("Beam's Young's modulus", "横架材のヤング係数"),
        en="Along the grain: 7000 for 7 GPa.",
        ja="繊維方向の値です。7 GPa なら 7000 と書きます。",
        unit="MPa",
    )
    board_fc_mpa: Positive | None = described(
        default=None,
        label=("Board's strength along the grain", "板の繊維方向の圧縮強度"),
        en="The boards' compressive strength along the grain. It enters the strut's yield load Pya.",
        ja="板の繊維方向の圧縮強度です。圧縮筋かいで決まる耐力 Pya の計算に使います。",
        unit="MPa",
    )
    board_fc_across_mpa: Positive | None = described(
        default=None,
        label=("Board's strength across the grain", "板の繊維直交方向の圧縮強度"),
        en="The boards' compressive strength across the grain. It enters the strut's yield load Pya.",
        ja="板の繊維直交方向の圧縮強度です。圧縮筋かいで決まる耐力 Pya の計算に使います。",
        unit="MPa",
    )
    peg_bearing_mpa: Positive | None = described(
        default=None,
        label=("Peg's bearing strength Fz", "込栓の支圧強度 Fz"),
        en="The stress at which the peg's wood crushes. It enters Pyz.",
        ja="込栓がめり込み降伏する応力度です。Pyz の計算に使います。",
        unit="MPa",
    )
    tenon_bearing_mpa: Positive | None = described(
        default=None,
        label=("Tenon's bearing strength Fz′", "ホゾの支圧強度 Fz′"),
        en="The stress at which the tenon's wood crushes. It enters Pyz.",
        ja="ホゾがめり込み降伏する応力度です。Pyz の計算に使います。",
        unit="MPa",
    )
    dowel_k_kn_per_mm: Positive | None = described(
        default=None,
        label=("One dowel's stiffness kd", "ダボ 1 本のせん断剛性 kd"),
        en="The shear load on one dowel for each millimetre of slip. It enters K1.",
        ja="ダボ 1 本の、すべり 1 mm 当たりのせん断力です。K1 の計算に使います。",
        unit="kN/mm",
    )
    dowel_yield_kn: Positive | None = described(
        default=None,
        label=("One dowel's yield load", "ダボ 1 本の降伏耐力"),
        en="The shear load at which one dowel yields. It enters Pyd.",
        ja="ダボ 1 本が降伏するせん断力です。Pyd の計算に使います。",
        unit="kN",
    )
    friction: NonNegative | None = described(
        default=None,
        label=("Friction between boards μ", "板同士の摩擦係数 μ"),
        en="The coefficient of friction between boards, which adds to Pyd. Type 0 to ignore friction.",
        ja="板同士の摩擦係数で、Pyd を割り増します。摩擦を見込まない場合は 0 と書きます。",
    )
    k1_kn_per_rad: NonNegative | None = described(
        default=None,
        label=("K1, dowels", "K1（ダボのせん断）"),
        en="The wall's stiffness from the dowels' slip. A typed value replaces the formula.",
        ja="ダボのすべりによる壁の剛性です。記入すると計算式の代わりに使います。",
        unit="kN/rad",
        advanced=True,
    )
    k2_kn_per_rad: Positive | None = described(
        default=None,
        label=("K2, board shear", "K2（板のせん断）"),
        en="The wall's stiffness from the boards' shear. A typed value replaces the formula.",
        ja="板のせん断変形による壁の剛性です。記入すると計算式の代わりに使います。",
        unit="kN/rad",
        advanced=True,
    )
    k3_kn_per_rad: Positive | None = described(
        default=None,
        label=("K3, board strut", "K3（板の圧縮筋かい）"),
        en="The wall's stiffness from the boards as a diagonal strut. A typed value replaces the formula.",
        ja="板の圧縮筋かい効果による壁の剛性です。記入すると計算式の代わりに使います。",
        unit="kN/rad",
        advanced=True,
    )
    k4_kn_per_rad: Positive | None = described(
        default=None,
        label=("K4, bearing on columns", "K4（柱へのめり込み）"),
        en="The wall's stiffness from the boards pressing into the columns. A typed value replaces the formula.",
        ja="板の柱へのめり込みによる壁の剛性です。記入すると計算式の代わりに使います。",
        unit="kN/rad",
        advanced=True,
    )
    k5_kn_per_rad: Positive | None = described(
        default=None,
        label=("K5, bearing on beams", "K5（横架材へのめり込み）"),
        en="The wall's stiffness from the boards pressing into the beams. A typed value replaces the formula.",
        ja="板の横架材へのめり込みによる壁の剛性です。記入すると計算式の代わりに使います。",
        unit="kN/rad",
        advanced=True,
    )
    k6_kn_per_rad: Positive | None = described(
        default=None,
        label=("K6, tenon and peg", "K6（長ホゾ込栓）"),
        en="The wall's stiffness from the pegged tenons. Type it if you know it, since its formula is unchecked.",
        ja="長ホゾ込栓による壁の剛性です。計算式は未検証のため、値が分かれば記入してください。",
        unit="kN/rad",
        advanced=True,
    )
    p_yd_kn: NonNegative | None = described(
        default=None,
        label=("Dowels' yield load Pyd", "ダボのせん断で決まる耐力 Pyd"),
        en="The wall's load when the dowels yield. A typed value replaces the formula.",
        ja="ダボが降伏するときの壁の荷重です。記入すると計算式の代わりに使います。",
        unit="kN",
        advanced=True,
    )
    p_ya_kn: Positive | None = described(
        default=None,
        label=("Strut's yield load Pya", "圧縮筋かいで決まる耐力 Pya"),
        en="The wall's load when the boards yield as a strut. A typed value replaces the formula.",
        ja="板が圧縮筋かいとして降伏するときの壁の荷重です。記入すると計算式の代わりに使います。",
        unit="kN",
        advanced=True,
    )
    p_yz_kn: Positive | None = described(
        default=None,
        label=("Peg's yield load Pyz", "長ホゾ込栓で決まる耐力 Pyz"),
        en="The wall's load when the pegged tenon yields. A typed value replaces the formula.",
        ja="長ホゾ込栓が降伏するときの壁の荷重です。記入すると計算式の代わりに使います。",
        unit="kN",
        advanced=True,
    )
    p_max_kn: Positive | None = described(
        default=None,
        label=("Maximum load Pmax", "最大耐力 Pmax"),
        en="The load at which the estimated curve ends. A typed value replaces the formula.",
        ja="推定する曲線の最大荷重です。記入すると計算式の代わりに使います。",
        unit="kN",
        advanced=True,
    )


class BlockWall(ModelSection):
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


def _typed(value: Any) -> Any:
    if isinstance(value, dict) and "type" in value:
        return value | {"type": keyword(value["type"])}
    return value


Model = Annotated[
    MudWall | MudFrame | StandardSkeleton | BoardWall | BlockWall, Field(discriminator="type"), BeforeValidator(_typed)
]
