"""A wall's other gauges: on its columns, and on a block wall's bolts, edges and top."""

from pydantic import model_validator

from kabelab_schemas.sheets.common import Channel
from kabelab_schemas.sheets.declare import a_channel, described
from kabelab_schemas.sheets.fields import Dimension, Name, NonNegative, Number, Positive, Section, invalid


class Column(Section):
    """One column's section and gauges."""

    id: Name = described(
        label=("Name", "名称"),
        en="The column's number or mark, as the tables will show it.",
        ja="表に載せる柱の番号や記号です。",
    )
    e_mpa: Positive | None = described(
        default=None,
        label=("Young's modulus", "ヤング係数"),
        en="This column's Young's modulus, which turns its strains into bending moments.",
        ja="この柱のヤング係数です。ひずみから曲げモーメントを求めるのに使います。",
        unit="MPa",
    )
    width_mm: Dimension | None = described(
        default=None,
        label=("Width", "幅"),
        en="The column's size in the wall's plane.",
        ja="柱の断面の、壁の面内方向の寸法です。",
        unit="mm",
    )
    depth_mm: Dimension | None = described(
        default=None,
        label=("Depth", "奥行き"),
        en="The column's size across the wall.",
        ja="柱の断面の、壁の面外方向の寸法です。",
        unit="mm",
    )
    gauge_distance_mm: Dimension | None = described(
        default=None,
        label=("Between the gauge levels", "ひずみゲージ間距離"),
        en="The vertical distance between the upper and lower strain gauges."
        " The shear is the change of moment over it.",
        ja="上下のひずみゲージの鉛直距離です。曲げモーメントの差をこの値で割ってせん断力を求めます。",
        unit="mm",
    )
    upper: tuple[Channel, Channel] | None = described(
        default=None,
        label=("Upper strain gauges: left, right", "上側ひずみゲージ（左、右）"),
        en="The log's columns for the upper pair of strain gauges: the left face, then the right face.",
        ja="上側のひずみゲージの列を、左面、右面の順に書きます。",
        refers_to=a_channel("strain"),
    )
    lower: tuple[Channel, Channel] | None = described(
        default=None,
        label=("Lower strain gauges: left, right", "下側ひずみゲージ（左、右）"),
        en="The log's columns for the lower pair of strain gauges: the left face, then the right face.",
        ja="下側のひずみゲージの列を、左面、右面の順に書きます。",
        refers_to=a_channel("strain"),
    )
    at_lintel: Channel | None = described(
        default=None,
        label=("Displacement at the lintel", "鴨居位置の変位"),
        en="The log's column for the horizontal gauge at lintel height. It gives the hanging wall's deformation.",
        ja="鴨居の高さで測った柱の水平変位の列です。垂壁部分の変形を求めます。",
        refers_to=a_channel("length"),
        advanced=True,
    )
    at_sill: Channel | None = described(
        default=None,
        label=("Displacement at the window sill", "窓台位置の変位"),
        en="The log's column for the horizontal gauge at window-sill height. It gives the sill wall's deformation.",
        ja="窓台の高さで測った柱の水平変位の列です。腰壁部分の変形を求めます。",
        refers_to=a_channel("length"),
        advanced=True,
    )

    @model_validator(mode="after")
    def _has_gauges(self) -> "Column":
        if self.upper or self.lower or not (self.at_lintel or self.at_sill):
            self.need("upper", "lower", "e_mpa", "width_mm", "depth_mm", "gauge_distance_mm", because="columns")
        return self


class Bolt(Section):
    """One gauged bolt of a block wall."""

    id: Name = described(
        label=("Name", "名称"),
        en="The bolt's number or mark, as the tables will show it.",
        ja="表に載せるボルトの番号や記号です。",
    )
    tension: Channel = described(
        label=("Tension", "張力"),
        en="The column of the bolt's tension. For a strain gauge, give a factor and a unit that make it a force.",
        ja="ボルトの張力の列です。ひずみで記録した場合は、力に換算する係数と単位を指定します。",
        refers_to=a_channel("force"),
    )
    initial_kn: Positive | None = described(
        default=None,
        label=("Initial tension, if the channel was zeroed", "初期張力（ゼロ点を取った場合）"),
        en="The tension before loading, if the channel was zeroed after tightening. If empty, it is the first reading.",
        ja="締め付け後にゼロ点を取った場合に、加力前の張力を書きます。空欄なら最初の読み値を使います。",
        unit="kN",
        advanced=True,
    )


class Segment(Section):
    """A pair of vertical gauges, one at each edge of the wall, over the same stretch of its height."""

    left: Channel = described(
        label=("Left gauge", "左の変位計"),
        en="The column of the vertical gauge at the wall's left edge. Lengthening is positive.",
        ja="壁の左端の鉛直変位計の列です。伸びを正とします。",
        refers_to=a_channel("length"),
    )
    right: Channel = described(
        label=("Right gauge", "右の変位計"),
        en="The column of the vertical gauge at the wall's right edge. Lengthening is positive.",
        ja="壁の右端の鉛直変位計の列です。伸びを正とします。",
        refers_to=a_channel("length"),
    )
    distance_mm: Dimension = described(
        label=("Between the gauges", "変位計間距離"),
        en="The horizontal distance between the left and right gauges.",
        ja="左右の変位計の水平距離です。",
        unit="mm",
    )
    from_mm: NonNegative = described(
        label=("From height", "区間の下端高さ"),
        en="The height above the wall's base at which the gauged stretch starts.",
        ja="壁の脚部から、計測区間の下端までの高さです。",
        unit="mm",
    )
    to_mm: Positive = described(
        label=("To height", "区間の上端高さ"),
        en="The height above the wall's base at which the gauged stretch ends.",
        ja="壁の脚部から、計測区間の上端までの高さです。",
        unit="mm",
    )

    @model_validator(mode="after")
    def _goes_up(self) -> "Segment":
        if self.to_mm <= self.from_mm:
            raise invalid("backward", value=f"from_mm = {self.from_mm:g}, to_mm = {self.to_mm:g}")
        return self


class TopGauge(Section):
    """One of the gauges across a block wall's top, which give its twist."""

    displacement: Channel = described(
        label=("Displacement", "変位"),
        en="The column of this horizontal gauge at the wall's top.",
        ja="頂部に付けたこの変位計の列です。",
        refers_to=a_channel("length"),
    )
    position_mm: Number = described(
        label=("Position across the width", "幅方向の位置"),
        en="Where the gauge sits across the width. Measure every gauge from the same point.",
        ja="変位計の幅方向の位置です。すべての変位計を同じ基準点から測ります。",
        unit="mm",
    )
