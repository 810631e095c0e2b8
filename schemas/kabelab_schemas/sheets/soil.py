"""Sheets of soil tests."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field, model_validator

from kabelab_schemas.sheets.common import Channel, Logged, Sheet, distinct
from kabelab_schemas.sheets.declare import PHOTO_FILE, a_channel, a_test, described
from kabelab_schemas.sheets.fields import (
    Angle,
    Dimension,
    Flag,
    Fraction,
    Keyword,
    Name,
    NonNegative,
    Number,
    Ordinal,
    Pixel,
    Positive,
    Reason,
    Section,
    invalid,
)


class Specimen(Logged):
    """The keys that every soil specimen has."""

    id: Name = described(
        label=("Name", "名称"),
        en="The number or mark on the specimen. Each specimen of a test needs its own.",
        ja="供試体の番号や記号です。同じ試験の中で重複しないようにします。",
    )
    peak_load_kn: Number | None = described(
        default=None,
        label=("Peak load, where there is no log", "最大荷重（計測データがない場合）"),
        en="The largest load, read off the machine, in place of a log. It gives a strength but no curve.",
        ja="計測データの代わりに、試験機で読んだ最大荷重を書きます。強度は求まりますが、曲線は得られません。",
        unit="kN",
        advanced=True,
    )
    readings: Annotated[list[list[Number]], Field(min_length=3)] | None = described(
        default=None,
        label=("Readings written by hand", "手書きの読み値"),
        en="Rows of dial readings, in place of a log. Under channels, give each column's position and unit.",
        ja="計測データの代わりに、ダイヤルゲージなどの読み値を 1 回 1 行で書きます。"
        "列番号と単位は「チャンネル」で指定します。",
        advanced=True,
    )
    diameter_mm: Dimension | None = described(
        default=None,
        label=("Diameter", "直径"),
        en="The diameter of the soil, without any gypsum round it. It gives the area for the stresses.",
        ja="石こうなどを除いた土の部分の直径です。応力度を求める断面積に使います。",
        unit="mm",
    )
    mass_g: Positive | None = described(
        default=None,
        label=("Mass", "質量"),
        en="The mass of the soil alone. It is used only for the density.",
        ja="土の部分だけの質量です。密度の計算だけに使います。",
        unit="g",
    )
    photo: Name | None = described(
        default=None,
        label=("Photo", "写真"),
        en="The name of the specimen's photo. A cylinder seen from the side gives the failure angle; a disc seen from"
        " above, with a scale, gives its area.",
        ja="供試体の写真のファイル名です。"
        "一軸圧縮では側面の写真から破壊面の角度を、一面せん断では真上からの写真と縮尺から断面積を求めます。",
        refers_to=PHOTO_FILE,
    )
    exclude: Reason | None = described(
        default=None,
        label=("Reason for excluding", "除外の理由"),
        en="To leave this specimen out of every mean, say why. It is still listed, with the reason.",
        ja="この供試体を平均から除く場合に、その理由を書きます。一覧には理由とともに残ります。",
        advanced=True,
    )

    @model_validator(mode="after")
    def _has_one_record(self) -> "Specimen":
        self.one_of("log", "readings", "peak_load_kn", required=not self.exclude)
        if self.readings and len({len(row) for row in self.readings}) > 1:
            raise invalid("ragged")
        return self


class SoilValues(Section):
    """A soil's typed constants, under `[measured]`."""

    n: Ordinal | None = described(
        default=None,
        label=("Count", "個数"),
        en="How many specimens the typed values come from.",
        ja="記入する値の元になった供試体の数です。",
    )
    sigma_u_mpa: Positive | None = described(
        default=None,
        label=("Strength σu", "圧縮強度 σu"),
        en="The mean unconfined compressive strength.",
        ja="一軸圧縮強度の平均値です。",
        unit="MPa",
    )
    e50_mpa: Positive | None = described(
        default=None,
        label=("Modulus E50", "弾性係数 E50"),
        en="The mean secant modulus, from the origin to half of σu.",
        ja="原点と σu の 1/2 の点を結ぶ割線弾性係数の平均値です。",
        unit="MPa",
    )
    c_mpa: NonNegative | None = described(
        default=None,
        label=("Cohesion c", "粘着力 c"),
        en="The shear strength under no normal stress. If empty, it follows from σu and φ.",
        ja="垂直応力度が 0 のときのせん断強度です。空欄なら σu と φ から求めます。",
        unit="MPa",
    )
    phi_deg: Angle | None = described(
        default=None,
        label=("Friction angle φ", "せん断抵抗角 φ"),
        en="The slope of shear strength against normal stress, as an angle.",
        ja="垂直応力度に対するせん断強度の傾きを角度で表した値です。",
        unit="°",
    )
    density_g_cm3: Positive | None = described(
        default=None,
        label=("Density", "密度"),
        en="The specimens' mean mass per volume.",
        ja="供試体の質量を体積で割った値の平均です。",
        unit="g/cm³",
    )
    sigma_u_cov: NonNegative | None = described(
        default=None,
        label=("CoV of σu", "σu の変動係数"),
        en="The standard deviation of σu over its mean: 0.1 for 10 %.",
        ja="σu の標準偏差を平均で割った値です。10 % なら 0.1 と書きます。",
        advanced=True,
    )
    c_cov: NonNegative | None = described(
        default=None,
        label=("CoV of c", "c の変動係数"),
        en="The standard deviation of c over its mean: 0.1 for 10 %.",
        ja="c の標準偏差を平均で割った値です。10 % なら 0.1 と書きます。",
        advanced=True,
    )
    phi_cov: NonNegative | None = described(
        default=None,
        label=("CoV of φ", "φ の変動係数"),
        en="The standard deviation of φ over its mean: 0.1 for 10 %.",
        ja="φ の標準偏差を平均で割った値です。10 % なら 0.1 と書きます。",
        advanced=True,
    )
    r2: Fraction | None = described(
        default=None,
        label=("r² of the regression", "回帰の決定係数 r²"),
        en="For direct shear: how well the line of shear strength on normal stress fits. 1 is a perfect fit.",
        ja="一面せん断試験で、垂直応力度とせん断強度の回帰直線の当てはまりを表します。1 で完全に一致します。",
        advanced=True,
    )


class SoilSheet(Sheet):
    """The keys that compression and direct shear sheets share."""

    repair: Flag = described(
        default=True,
        label=("Repair faults in the record", "記録の異常を補正する"),
        en="Faults such as spikes are mended, each with a warning."
        " With false they are only reported, and the record stays as logged.",
        ja="スパイクなどの異常を補正し、警告で知らせます。false にすると指摘だけ行い、記録はそのまま使います。",
        advanced=True,
    )
    mix: dict[str, Number] = described(
        default_factory=dict,
        label=("Mix", "調合"),
        en="Any numbers that describe the mix, such as sand_pct = 20."
        " Tests that share a name here are plotted against it.",
        ja="調合を表す数値を sand_pct = 20 のように自由に書きます。"
        "同じ名前を持つ試験の強度定数を、その値を横軸にして図示します。",
    )
    measured: SoilValues | None = described(
        default=None,
        label=("Typed results", "手入力の結果"),
        en="Results typed in place of specimens, such as a paper's or an old test's.",
        ja="文献や過去の試験の結果を、供試体の代わりに直接記入します。",
        advanced=True,
    )

    @property
    def all_variables(self) -> dict[str, float | str]:
        """The mix counts too. Of a name that is in both, the one under `variables` is taken."""
        return {**self.mix, **self.variables}

    @property
    def repairs_faults(self) -> bool:
        return self.repair

    @model_validator(mode="after")
    def _has_results(self) -> "SoilSheet":
        self.one_of("specimens", "measured", required=True)
        distinct("id", (specimen.id for specimen in specimens_of(self)))
        if specimens_of(self) and all(specimen.exclude for specimen in specimens_of(self)):
            raise invalid("all_excluded")
        return self

    def files(self) -> list[str]:
        names = []
        for specimen in specimens_of(self):
            names += specimen.log or []
            if specimen.photo:
                names.append(specimen.photo)
        return names


class CompressionChannels(Section):
    """The columns of a compression test's log."""

    load: Channel | None = described(
        default=None,
        label=("Load", "荷重"),
        en="The column of the compressive load. Either sign will do.",
        ja="圧縮荷重の列です。符号は正負どちらでも構いません。",
        refers_to=a_channel("force"),
    )
    displacement: Channel | None = described(
        default=None,
        label=("Displacement", "変位"),
        en="The column of the specimen's shortening. Name both gauges if there are two, and they are averaged.",
        ja="供試体の縮み量の列です。変位計が 2 本あれば両方書くと平均します。",
        refers_to=a_channel("length"),
    )
    stress: Channel | None = described(
        default=None,
        label=("Stress", "圧縮応力度"),
        en="The column of the stress, where the machine logs that in place of the load. Its area is not corrected again.",
        ja="荷重の代わりに応力度を記録する試験機で、その列を指定します。断面積の補正は重ねて行いません。",
        refers_to=a_channel("stress"),
        advanced=True,
    )
    strain: Channel | None = described(
        default=None,
        label=("Strain", "ひずみ"),
        en="The column of the strain, where the machine logs that in place of the displacement.",
        ja="変位の代わりにひずみを記録する試験機で、その列を指定します。",
        refers_to=a_channel("strain"),
        advanced=True,
    )
    time: Channel | None = described(
        default=None,
        label=("Time", "時間"),
        en="The column of elapsed time, if it is not found by itself. It is used to check the strain rate.",
        ja="経過時間の列です。自動で見つからない場合に指定します。ひずみ速度の確認に使います。",
        refers_to=a_channel("time"),
        advanced=True,
    )


class Cylinder(Specimen):
    """One specimen of a compression test: a cylinder or a prism."""

    width_mm: Dimension | None = described(
        default=None,
        label=("Width", "幅"),
        en="For a prism or a piece cut from a wall: one side of the loaded face, in place of the diameter.",
        ja="角柱や壁から切り出した供試体で、直径の代わりに載荷面の一辺を書きます。",
        unit="mm",
        advanced=True,
    )
    depth_mm: Dimension | None = described(
        default=None,
        label=("Depth", "奥行き"),
        en="For a prism or a piece cut from a wall: the other side of the loaded face.",
        ja="角柱や壁から切り出した供試体で、載荷面のもう一辺を書きます。",
        unit="mm",
        advanced=True,
    )
    height_mm: Dimension = described(
        label=("Height", "高さ"),
        en="The height before loading. Strain is the shortening over this.",
        ja="載荷前の高さです。縮み量をこの値で割ってひずみを求めます。",
        unit="mm",
    )
    failure_angle_deg: Angle | None = described(
        default=None,
        label=("Failure angle αf", "破壊面の角度 αf"),
        en="The failure plane's angle from the horizontal, which gives φ and c. A typed angle wins over the photo's.",
        ja="水平面から測った破壊面の角度で、φ と c の計算に使います。記入すると写真から求めた角度より優先します。",
        unit="°",
    )
    failure_line_px: tuple[Pixel, Pixel, Pixel] | None = described(
        default=None,
        label=("Failure line in the photo", "写真上の破壊線"),
        en="Three points on the failure line, each as [x, y], in place of the line that was found."
        " The app's Photos tab fills this in.",
        ja="自動検出した線の代わりに、破壊線上の 3 点を [x, y] で書きます。アプリの「写真」タブで指定できます。",
        unit="px",
        advanced=True,
    )
    corners_px: tuple[Pixel, Pixel, Pixel, Pixel] | None = described(
        default=None,
        label=("Corners, clockwise from top left", "四隅（左上から時計回り）"),
        en="The specimen's four corners in the upright photo, each as [x, y]. Give them only if they were found wrongly.",
        ja="正しい向きにした写真での供試体の四隅を、それぞれ [x, y] で書きます。自動検出が合わない場合だけ指定します。",
        unit="px",
        advanced=True,
    )
    failure: Annotated[Literal["barrel"], Keyword] | None = described(
        default=None,
        label=("Failure without a plane", "破壊面のない破壊"),
        en="Set this in place of an angle where no failure plane formed. φ is then taken as 0.",
        ja="破壊面ができなかった場合に、角度の代わりに指定します。φ は 0 とします。",
        choices={
            "barrel": ("it bulged like a barrel", "樽型に膨らんだ"),
        },
        advanced=True,
    )
    channels: CompressionChannels | None = described(
        default=None,
        label=("Channels", "チャンネル"),
        en="This specimen's own columns, where they differ from the sheet's.",
        ja="この供試体だけ使う列が異なる場合に指定します。",
        advanced=True,
    )

    @model_validator(mode="after")
    def _has_a_section(self) -> "Cylinder":
        self.one_of("diameter_mm", "width_mm", required=True)
        self.one_of("diameter_mm", "depth_mm", required=True)
        self.one_of("failure_angle_deg", "failure")
        if self.failure_line_px:
            self.need("photo", because="failure_line_px")
        return self


class CompressionSheet(SoilSheet):
    """The sheet of an unconfined compression test."""

    kind: Literal["compression"]
    strain_limit: Fraction = described(
        default=0.034,
        label=("Strain limit", "ひずみの上限"),
        en="σu is the largest stress up to this strain. Type 0.15 for 15 %, as is usual in soil testing.",
        ja="このひずみまでの最大応力度を σu とします。土質試験で一般的な 15 % にするには 0.15 と書きます。",
        advanced=True,
    )
    area_correction: Flag = described(
        default=True,
        label=("Correct the area", "断面積を補正する"),
        en="Allows for the specimen growing wider as it shortens, by multiplying the stress by (1 − strain).",
        ja="縮むにつれて断面が広がる分を考慮し、応力度に（1 − ひずみ）を掛けます。",
        advanced=True,
    )
    origin_correction: Flag = described(
        default=True,
        label=("Correct the origin", "原点を補正する"),
        en="Removes the soft start of the curve, where the platen beds in. It moves every strain, and so changes E50.",
        ja="載荷板がなじむまでの緩い立ち上がりを除きます。ひずみの原点が動くため、E50 が変わります。",
        advanced=True,
    )
    trim: Flag = described(
        default=True,
        label=("Drop the strongest and the weakest", "最大と最小を除いて平均する"),
        en="With five or more specimens, the strongest and the weakest are left out of the means.",
        ja="供試体が 5 体以上のとき、強度が最大と最小のものを除いて平均します。",
        advanced=True,
    )
    coat: Name | None = described(
        default=None,
        label=("Coat", "塗り層"),
        en="Which coat the soil is for, such as 荒壁 or 中塗り. A middle coat (中塗り) under 0.55 MPa gets a warning.",
        ja="荒壁、中塗りなど、どの層に使う土かを書きます。中塗りは 0.55 MPa 未満で警告が出ます。",
    )
    grading: Name | None = described(
        default=None,
        label=("Grading of this soil", "この土の粒度試験"),
        en="The name of a grading test of the same soil. Its share of fines becomes a variable, to draw strength against.",
        ja="同じ土の粒度試験の名称です。その細粒分が変数になり、強度との関係を図示できます。",
        refers_to=a_test("grading"),
        advanced=True,
    )
    flow_mm: Dimension | None = described(
        default=None,
        label=("Flow", "フロー値"),
        en="The spread of the fresh mix in the flow test. A value outside 135 ± 10 mm gets a warning.",
        ja="練った土のフロー試験での広がりです。135 ± 10 mm を外れると警告が出ます。",
        unit="mm",
        advanced=True,
    )
    water_content_pct: NonNegative | None = described(
        default=None,
        label=("Water content", "含水比"),
        en="The mass of water over that of the dry soil: 25 for 25 %. It changes no result.",
        ja="乾燥した土に対する水の質量比です。25 % なら 25 と書きます。結果には影響しません。",
        unit="%",
        advanced=True,
    )
    channels: CompressionChannels | None = described(
        default=None,
        label=("Channels", "チャンネル"),
        en="Which column of the logs is which. Columns with obvious names, such as Load or 変位, need no entry.",
        ja="計測データのどの列を使うかを指定します。荷重、変位など名前で分かる列は省略できます。",
    )
    specimens: Annotated[list[Cylinder], Field(min_length=1)] | None = described(
        default=None,
        label=("Specimens", "供試体"),
        en="One entry for each cylinder or prism. Five to a soil is usual.",
        ja="供試体ごとに記入します。1 種類の土につき 5 体が標準です。",
    )


class ShearChannels(Section):
    """The columns of a direct shear test's log."""

    shear_load: Channel | None = described(
        default=None,
        label=("Shear load", "せん断力"),
        en="The column of the force that shears the specimen.",
        ja="供試体に加えたせん断力の列です。",
        refers_to=a_channel("force"),
    )
    normal_load: Channel | None = described(
        default=None,
        label=("Normal load", "垂直力"),
        en="The column of the force that presses on the specimen. Without it, type each specimen's normal stress.",
        ja="供試体を押さえる垂直力の列です。この列がなければ、供試体ごとに垂直応力度を記入します。",
        refers_to=a_channel("force"),
    )
    displacement: Channel | None = described(
        default=None,
        label=("Displacement", "変位"),
        en="The column of the shear box's horizontal movement.",
        ja="せん断箱の水平変位の列です。",
        refers_to=a_channel("length"),
    )
    shear_stress: Channel | None = described(
        default=None,
        label=("Shear stress", "せん断応力度"),
        en="The column of the shear stress, where the machine logs that in place of the shear load.",
        ja="せん断力の代わりにせん断応力度を記録する試験機で、その列を指定します。",
        refers_to=a_channel("stress"),
        advanced=True,
    )
    normal_stress: Channel | None = described(
        default=None,
        label=("Logged normal stress", "垂直応力度の記録"),
        en="The column of the normal stress, where the machine logs that in place of the normal load.",
        ja="垂直力の代わりに垂直応力度を記録する試験機で、その列を指定します。",
        refers_to=a_channel("stress"),
        advanced=True,
    )


class Scale(Section):
    """A scale bar in a photo."""

    points_px: tuple[Pixel, Pixel] = described(
        label=("Ends of the scale bar", "スケールの両端"),
        en="Two points of the photo that are a known distance apart, as [[x, y], [x, y]] from its top left corner.",
        ja="距離の分かっている写真上の 2 点を、左上を原点として [[x, y], [x, y]] と書きます。",
        unit="px",
    )
    length_mm: Positive = described(
        label=("Length of the scale bar", "スケールの長さ"),
        en="The real distance between those two points.",
        ja="その 2 点間の実際の距離です。",
        unit="mm",
    )

    @model_validator(mode="after")
    def _has_a_length(self) -> "Scale":
        distinct("points_px", self.points_px)
        return self


class Disc(Specimen):
    """One specimen of a direct shear test."""

    width_mm: Dimension | None = described(
        default=None,
        label=("Width of a square box", "正方形のせん断箱の一辺"),
        en="The side of a square specimen, in place of the diameter.",
        ja="正方形の供試体で、直径の代わりに一辺の長さを書きます。",
        unit="mm",
        advanced=True,
    )
    area_mm2: Positive | None = described(
        default=None,
        label=("Area", "断面積"),
        en="The sheared area of the soil, for a specimen that is neither round nor square. It wins over the sizes and the photo.",
        ja="円形でも正方形でもない供試体などで、土のせん断面の面積を書きます。寸法や写真より優先します。",
        unit="mm²",
        advanced=True,
    )
    normal_stress_mpa: NonNegative | None = described(
        default=None,
        label=("Normal stress", "垂直応力度"),
        en="The stress that pressed on the specimen during shear. It is needed where the log has no normal load.",
        ja="せん断中に加えた垂直応力度です。計測データに垂直力の列がない場合に必要です。",
        unit="MPa",
    )
    thickness_mm: Dimension | None = described(
        default=None,
        label=("Thickness", "厚さ"),
        en="The thickness of the soil, without any gypsum. It is used only for the density.",
        ja="石こうを除いた土の厚さです。密度の計算だけに使います。",
        unit="mm",
    )
    mm_per_px: Positive | None = described(
        default=None,
        label=("Scale of the photo", "写真の縮尺"),
        en="The real length of one pixel at the specimen's face, for measuring its area in the photo.",
        ja="供試体の面での 1 画素の実寸です。写真から断面積を求めるのに使います。",
        unit="mm/px",
        advanced=True,
    )
    scale: Scale | None = described(
        default=None,
        label=("Scale bar in the photo", "写真内のスケール"),
        en="Two points on a ruler in the photo and their distance, in place of mm_per_px.",
        ja="mm_per_px の代わりに、写真に写した定規上の 2 点とその距離を指定します。",
        advanced=True,
    )
    channels: ShearChannels | None = described(
        default=None,
        label=("Channels", "チャンネル"),
        en="This specimen's own columns, where they differ from the sheet's.",
        ja="この供試体だけ使う列が異なる場合に指定します。",
        advanced=True,
    )

    @model_validator(mode="after")
    def _has_an_area(self) -> "Disc":
        self.one_of("mm_per_px", "scale")
        self.one_of("diameter_mm", "width_mm")
        if not (self.area_mm2 or self.diameter_mm or self.width_mm or self.photo):
            raise invalid("one_of", keys="diameter_mm, width_mm, area_mm2, photo")
        if self.peak_load_kn is not None:
            self.need("normal_stress_mpa", because="peak_load_kn")
        return self


class ShearSheet(SoilSheet):
    """The sheet of a direct shear test."""

    kind: Literal["direct_shear"]
    displacement_limit_mm: Positive = described(
        default=1.0,
        label=("Displacement limit", "水平変位の上限"),
        en="The shear strength is the largest shear stress up to this displacement.",
        ja="この水平変位までの最大値をせん断強度とします。",
        unit="mm",
        advanced=True,
    )
    area_correction: Flag | None = described(
        default=None,
        label=("Correct the area", "断面積を補正する"),
        en="With true, both loads are divided by the area over which the two halves still touch. It needs the diameter"
        " or the width. If this is empty, nothing is corrected, and a loss of over 5 % of the area warns.",
        ja="true にすると、せん断力と垂直力を、上下の箱が重なっている面積で割ります。直径か一辺が必要です。"
        "空欄なら補正せず、面積が 5 % を超えて減るときに警告します。",
        advanced=True,
    )
    compare_with: Name | None = described(
        default=None,
        label=("Compression test to compare with", "比較する一軸圧縮試験"),
        en="The name of a compression test of the same soil. The two tests' c and φ are then compared.",
        ja="同じ土の一軸圧縮試験の名称です。両試験の c と φ を比較します。",
        refers_to=a_test("compression"),
    )
    channels: ShearChannels | None = described(
        default=None,
        label=("Channels", "チャンネル"),
        en="Which column of the logs is which. Columns with obvious names, such as Shear or 垂直力, need no entry.",
        ja="計測データのどの列を使うかを指定します。せん断力、垂直力など名前で分かる列は省略できます。",
    )
    specimens: Annotated[list[Disc], Field(min_length=1)] | None = described(
        default=None,
        label=("Specimens", "供試体"),
        en="One entry for each disc. Test at least four, under different normal stresses.",
        ja="供試体ごとに記入します。垂直応力度を変えて 4 体以上試験します。",
    )


def specimens_of(sheet: Sheet | None) -> Sequence[Cylinder | Disc]:
    """List a soil test's specimens. Any other test has none."""
    return sheet.specimens or [] if isinstance(sheet, CompressionSheet | ShearSheet) else []
