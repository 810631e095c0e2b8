"""The model of a wall of boards dropped between its columns."""

from typing import Annotated, Literal

from pydantic import Field

from kabelab_schemas.sheets.declare import DRIFT, described
from kabelab_schemas.sheets.fields import Count, Dimension, NonNegative, Ordinal, Positive, SignedDrift
from kabelab_schemas.sheets.wall.model_section import ModelSection

DENSEST_WOOD = 1.5  # the specific gravity of the cell wall itself, so that a density in kg/m³ is refused


class BoardWall(ModelSection):
    """The model of a wall of drop-in boards."""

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
