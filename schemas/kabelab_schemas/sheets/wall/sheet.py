"""The sheet of a wall."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from kabelab_schemas.sheets.common import Channel, Logged, Sheet, distinct
from kabelab_schemas.sheets.declare import DRIFT, PHOTO_FILE, RowColumn, a_channel, a_test, described
from kabelab_schemas.sheets.fields import (
    Dimension,
    Drift,
    Files,
    Flag,
    Fraction,
    Keyword,
    Name,
    NonNegative,
    Number,
    Ordinal,
    Pixel,
    Positive,
    Section,
    SignedDrift,
    Text,
    half_width,
    invalid,
    parse_drift,
)
from kabelab_schemas.sheets.sides import Side, check_envelope, fit_spring_key, repair_key, side_key
from kabelab_schemas.sheets.wall.gauges import Bolt, Column, Segment, TopGauge
from kabelab_schemas.sheets.wall.models import Model
from kabelab_schemas.sheets.wall.typed_values import WallValues

FAILURE_MODE = "failure_mode"  # its name among the variables


class Gauges(Section):
    """The distances between a wall's gauges."""

    height_mm: Dimension | None = described(
        default=None,
        label=("Between the top and bottom gauges", "桁と土台の変位計間距離"),
        en="The vertical distance H between the top gauge and the sill's gauge. Drift is their difference over H.",
        ja="桁の変位計と土台の変位計の鉛直距離 H です。両者の変位の差を H で割って変形角を求めます。",
        unit="mm",
    )
    base_mm: Dimension | None = described(
        default=None,
        label=("Between the uplift gauges", "柱脚の変位計間距離"),
        en="The horizontal distance between the two uplift gauges."
        " A tie-rod test needs it to take rocking out of the drift.",
        ja="左右の柱脚の変位計の水平距離です。タイロッド式で、変形角から回転分を除くのに必要です。",
        unit="mm",
    )


class WallChannels(Section):
    """The columns of a wall's log."""

    load: Channel | None = described(
        default=None,
        label=("Load", "荷重"),
        en="The column of the horizontal load. A positive load moves the top to the right.",
        ja="水平荷重の列です。壁の頂部を右へ動かす向きを正とします。",
        refers_to=a_channel("force"),
    )
    top: Channel | None = described(
        default=None,
        label=("Top displacement (H1)", "桁の水平変位（H1）"),
        en="The column of the horizontal gauge on the top beam, positive to the right.",
        ja="桁の水平変位の列です。右向きを正とします。",
        refers_to=a_channel("length"),
    )
    bottom: Channel | None = described(
        default=None,
        label=("Sill displacement (H2)", "土台の水平変位（H2）"),
        en="The column of the horizontal gauge on the sill, if there is one."
        " It takes the wall's sliding out of the drift.",
        ja="土台の水平変位の列です。測っていれば、変形角から壁全体の滑りを除きます。",
        refers_to=a_channel("length"),
    )
    uplift_left: Channel | None = described(
        default=None,
        label=("Left uplift (V3)", "左柱脚の鉛直変位（V3）"),
        en="The column of the vertical gauge at the left column's foot, positive upward."
        " True drift needs both uplift gauges.",
        ja="左の柱脚の鉛直変位の列で、浮き上がりを正とします。真のせん断変形角には左右両方が必要です。",
        refers_to=a_channel("length"),
    )
    uplift_right: Channel | None = described(
        default=None,
        label=("Right uplift (V4)", "右柱脚の鉛直変位（V4）"),
        en="The column of the vertical gauge at the right column's foot, positive upward.",
        ja="右の柱脚の鉛直変位の列で、浮き上がりを正とします。",
        refers_to=a_channel("length"),
    )
    drift: Channel | None = described(
        default=None,
        label=("Drift", "変形角"),
        en="A column that already holds the drift, in place of top and bottom. It is taken as apparent drift.",
        ja="変形角を計算済みの列があれば、桁と土台の変位の代わりに指定します。見かけのせん断変形角として扱います。",
        refers_to=a_channel("angle"),
        advanced=True,
    )
    time: Channel | None = described(
        default=None,
        label=("Time", "時間"),
        en="The column of elapsed time, if it is not found by itself. It shows where the test was paused.",
        ja="経過時間の列です。自動で見つからない場合に指定します。加力を中断した箇所の判定に使います。",
        refers_to=a_channel("time"),
        advanced=True,
    )

    @model_validator(mode="after")
    def _one_measure_of_drift(self) -> "WallChannels":
        self.one_of("top", "drift")
        self.one_of("bottom", "drift")
        return self


class Event(Section):
    """Something seen during the test, and the drift at which it was seen."""

    drift: SignedDrift = described(
        label=("Drift", "変形角"),
        en="The drift at which it was seen, such as 1/75, or -1/75 on the negative side.",
        ja="観察したときの変形角です。1/75、負側なら -1/75 のように書きます。",
        unit="rad",
        refers_to=DRIFT,
    )
    text: Text = described(
        label=("Observation", "内容"),
        en='What was seen, such as "corner crushed".',
        ja="「隅角部の圧壊」など、観察した内容を書きます。",
    )


class Level(Section):
    """One amplitude of a protocol. Without `cycles` any number will do, even none for a final push."""

    drift: Drift = described(
        label=("Drift", "変形角"),
        en="The planned amplitude of this step, such as 1/150.",
        ja="この段階の目標変形角です。1/150 のように書きます。",
        unit="rad",
        refers_to=DRIFT,
    )
    cycles: Ordinal | None = described(
        default=None,
        label=("Cycles", "繰り返し回数"),
        en="How many cycles were planned at this drift. If empty, any number will do, as for a final push.",
        ja="この変形角で予定した繰り返し回数です。空欄なら回数を問いません。最後の片引きは空欄にします。",
    )


NAMED_STAGES = ("before", "peak", "yield")


def _stage(value: Any) -> str:
    text = half_width(str(value)).lower()
    if text not in NAMED_STAGES:
        try:
            known = abs(float(parse_drift(text.lstrip("+-")))) <= 1
        except ValueError:
            known = False
        if not known:
            raise invalid("choice", value=str(value), choices='"before", "peak", "yield", "1/50"')
    return text


class Photo(Section):
    """One photo of a wall, with a person's corrections to it."""

    file: Name = described(
        label=("File", "ファイル"),
        en="The name of the photo's file, in the sheet's folder.",
        ja="試験票と同じフォルダーにある写真のファイル名です。",
        refers_to=PHOTO_FILE,
    )
    stage: Annotated[str, BeforeValidator(_stage)] | None = described(
        default=None,
        label=("Stage", "段階"),
        en="When it was taken: before, peak, yield, or a drift such as 1/50."
        " Later photos are compared with the one from before the test, so that only new cracks count."
        " The shear crack in a photo at the peak gives a further estimate.",
        ja="撮影した時点を before（加力前）、peak（最大耐力時）、yield（降伏時）、または 1/50 のような変形角で書きます。"
        "加力前の写真があれば、以後の写真をそれと比べ、加力で生じたひび割れだけを数えます。"
        "最大耐力時の写真は、せん断ひび割れ長さによる推定にも使います。",
    )
    caption: Text | None = described(
        default=None,
        label=("Caption", "説明"),
        en="What the photo shows. It is printed under the photo, on the page and in the report.",
        ja="写真の説明です。ページと報告書で写真の下に載ります。",
    )
    measure: Flag = described(
        default=True,
        label=("Measure its cracks", "ひび割れを計測する"),
        en="Turn this off for a photo that is only to be shown, such as a close-up of a crushed corner.",
        ja="隅角部の圧壊の近接写真など、掲載するだけの写真ではオフにします。",
    )
    close_ups: Files | None = described(
        default=None,
        label=("Further close-ups", "続きの近接写真"),
        en="Where the panel was taken in parts: the files of the other parts, which are joined to the first as one photo."
        " Each must overlap another by about a third.",
        ja="壁面を分割して撮影した場合の、残りの写真のファイル名です。最初の写真とつないで 1 枚として扱います。"
        "隣の写真と 3 分の 1 ほど重ねて撮ります。",
        refers_to=PHOTO_FILE,
        advanced=True,
    )
    size_mm: tuple[Positive, Positive] | None = described(
        default=None,
        label=("Panel width and height", "壁面の幅と高さ"),
        en="The panel's width and height inside the frame, which set the photo's scale."
        " If empty, the model's are used.",
        ja="壁面の内法の幅と高さで、写真の縮尺を決めます。空欄なら推定モデルの寸法を使います。",
        unit="mm",
    )
    corners_px: tuple[Pixel, Pixel, Pixel, Pixel] | None = described(
        default=None,
        label=("Corners, clockwise from top left", "四隅（左上から時計回り）"),
        en="The panel's four corners in the upright photo, each as [x, y]. Give them only if they were found wrongly.",
        ja="正しい向きにした写真での壁面の四隅を、それぞれ [x, y] で書きます。自動検出が合わない場合だけ指定します。",
        unit="px",
        advanced=True,
    )
    erased_px: tuple[tuple[Number, Number, Number, Number], ...] | None = described(
        default=None,
        label=("Cracks erased", "消去したひび割れ"),
        en="Boxes in the upright photo, each as [x1, y1, x2, y2], in which what was found is no crack."
        " The app's Photos tab fills this in.",
        ja="検出結果をひび割れとしない範囲を、写真上の長方形 [x1, y1, x2, y2] で並べます。"
        "アプリの「写真」タブで指定できます。",
        unit="px",
        advanced=True,
    )
    drawn_px: tuple[Annotated[tuple[Pixel, ...], Field(min_length=2)], ...] | None = described(
        default=None,
        label=("Cracks drawn by hand", "手で描いたひび割れ"),
        en="Cracks that were missed, each as its points [[x, y], [x, y], ...] in the upright photo."
        " The app's Photos tab fills this in.",
        ja="検出されなかったひび割れを、1 本ずつ写真上の点の列 [[x, y], [x, y], ...] で並べます。"
        "アプリの「写真」タブで指定できます。",
        unit="px",
        advanced=True,
    )
    face: Name | None = described(
        default=None,
        label=("Face", "面"),
        en="Which face of the wall it shows, such as front, where both were photographed.",
        ja="両面を撮影した場合に、表、裏などどちらの面かを書きます。",
        advanced=True,
    )
    panel: Name | None = described(
        default=None,
        label=("Panel", "壁面"),
        en="A name for the panel that it shows, where the wall has several.",
        ja="壁面が複数ある場合に、どの壁面かが分かる名前を書きます。",
        advanced=True,
    )
    h_prime_mm: NonNegative | None = described(
        default=None,
        label=("Shear crack length h′", "せん断ひび割れ長さ h′"),
        en="The length of the shear crack along a column, measured by hand."
        " It wins over the length found in the photo.",
        ja="柱に沿ったせん断ひび割れの長さの実測値です。写真から求めた長さより優先します。",
        unit="mm",
        advanced=True,
    )

    @model_validator(mode="after")
    def _a_typed_length_is_used(self) -> "Photo":
        if not self.measure and self.h_prime_mm is not None:
            self.fault("either", keys="measure = false, h_prime_mm")
        return self

    @property
    def files(self) -> list[str]:
        """The photo's file and those of its close-ups."""
        return list(dict.fromkeys([self.file, *(self.close_ups or [])]))

    @property
    def is_before(self) -> bool:
        """Whether it was taken before the test."""
        return self.stage == "before"

    @property
    def typed_drift(self) -> float | None:
        """The size of the drift that its stage gives as a number [rad]."""
        return None if self.stage in (None, *NAMED_STAGES) else abs(float(parse_drift(self.stage)))


def _level(value: Any) -> Any:
    return value if isinstance(value, dict) else {"drift": value}


class WallSheet(Logged, Sheet):
    """The sheet of a wall: its record or typed results, rating options, gauges, photos and models."""

    kind: Literal["wall"]
    loading: Annotated[Literal["tie_rod", "fixed_base"], Keyword] | None = described(
        default=None,
        label=("Loading method", "加力方式"),
        en="How the wall was held down. It decides which drift is evaluated, so a log or a typed envelope needs it.",
        ja="壁の浮き上がりを抑えた方法です。評価に使う変形角が変わるため、計測データか包絡線があれば必須です。",
        choices={
            "tie_rod": ("tie rods; evaluated on true drift", "タイロッド式（真のせん断変形角で評価）"),
            "fixed_base": (
                "fixed column feet; evaluated on apparent drift",
                "柱脚固定式（見かけのせん断変形角で評価）",
            ),
        },
    )
    length_mm: Dimension | None = described(
        default=None,
        label=("Wall length", "壁長さ"),
        en="The wall's length, usually between the centres of its end columns, such as 910."
        " Without it there is no wall multiplier.",
        ja="壁の長さで、通常は両端の柱の芯々間距離（910 など）です。空欄では壁倍率を計算しません。",
        unit="mm",
    )
    drift_limit: Drift = described(
        default=1 / 15,
        label=("Drift limit", "変形角の上限"),
        en="Pmax and the ultimate drift are taken no further than this drift.",
        ja="最大耐力 Pmax と終局変形角は、この変形角までの範囲で求めます。",
        unit="rad",
        refers_to=DRIFT,
        advanced=True,
    )
    spec_drift: Drift | None = described(
        default=None,
        label=("Specified drift", "特定変形角"),
        en="The drift whose load is one of the four criteria for P0."
        " If empty, it is 1/150 (tie rod) or 1/120 (fixed base).",
        ja="特定変形時の耐力を読む変形角です。空欄ならタイロッド式は 1/150、柱脚固定式は 1/120 です。",
        unit="rad",
        refers_to=DRIFT,
        advanced=True,
    )
    c0: Fraction = described(
        default=0.2,
        label=("Base shear coefficient C0", "標準せん断力係数 C0"),
        en="The coefficient in the ductility criterion, C0 √(2μ − 1) Pu. Change it only if your rating rules do.",
        ja="靭性による耐力 C0 √(2μ − 1) Pu の係数です。評価基準に別の定めがある場合だけ変更します。",
        advanced=True,
    )
    alpha: Fraction = described(
        default=1.0,
        label=("Reduction factor α", "低減係数 α"),
        en="The rater's allowance for durability and workmanship. It multiplies P0, and so the wall multiplier.",
        ja="耐久性や施工性を考慮して評価者が決める係数です。P0 に掛けるため、壁倍率もこれに比例します。",
    )
    side: Side | None = side_key()
    replicates: Name | None = described(
        default=None,
        label=("Replicate set", "同一仕様の組"),
        en="Give walls built alike the same name. Three or more are rated together, allowing for their scatter.",
        ja="同一仕様の試験体に同じ名前を付けます。3 体以上あれば、ばらつきを考慮してまとめて評価します。",
    )
    bare_frame: Name | None = described(
        default=None,
        label=("Bare-frame test to subtract", "差し引く軸組の試験"),
        en="The name of a test of the frame alone. Its envelope is subtracted, which leaves the panel's share.",
        ja="軸組だけで行った試験の名称です。その包絡線を差し引いて、壁体の負担分を評価します。",
        refers_to=a_test("wall"),
        advanced=True,
    )
    fit_spring: Flag = fit_spring_key()
    repair: Flag = repair_key()
    envelope: Annotated[list[tuple[SignedDrift, Number]], Field(min_length=2)] | None = described(
        default=None,
        label=("Typed envelope", "手入力の包絡線"),
        en="Points of one side, in order away from the origin."
        " They replace the computed envelope of the evaluated side.",
        ja="片側の点を原点に近い順に書きます。計算した評価側の包絡線の代わりに使います。",
        columns=(RowColumn(("Drift", "変形角"), "rad", DRIFT), RowColumn(("Load", "荷重"), "kN")),
        advanced=True,
    )
    gauges: Gauges = described(
        default_factory=Gauges,
        label=("Gauge distances", "変位計間距離"),
        en="The distances between the gauges, which turn displacements into drift. Measure them on the rig.",
        ja="変位から変形角を求めるための変位計間の距離です。取り付けた状態で実測します。",
    )
    channels: WallChannels = described(
        default_factory=WallChannels,
        label=("Channels", "チャンネル"),
        en="Which column of the log is which."
        " Only load and top are needed, and obvious names such as Load or H1 need no entry.",
        ja="計測データのどの列を使うかを指定します。"
        "必須は荷重と桁の変位だけで、荷重、H1 など名前で分かる列は省略できます。",
    )
    protocol: list[Annotated[Level, BeforeValidator(_level)]] = described(
        default_factory=list,
        label=("Planned protocol", "加力計画"),
        en="The planned amplitudes, in order. A test that departs from them gets a warning.",
        ja="予定の変形角を順に書きます。実際の加力と異なると警告が出ます。",
        advanced=True,
    )
    failure_mode: Name | None = described(
        default=None,
        label=("Failure mode", "破壊モード"),
        en="How the wall was seen to fail, in your own word, such as shear or corner crushing."
        " Walls can be grouped and plotted by it, as by a variable. It changes no result.",
        ja="観察した壊れ方を、せん断破壊、隅角部の圧壊など自由な言葉で書きます。"
        "実験変数と同じように、分類や図の横軸に使えます。結果には影響しません。",
    )
    events: list[Event] = described(
        default_factory=list,
        label=("What was seen", "観察記録"),
        en="Damage seen during the test. Each entry is marked on the curves.",
        ja="試験中に観察した損傷などです。荷重－変形角関係の図に印が付きます。",
    )
    columns: list[Column] = described(
        default_factory=list,
        label=("Column gauges", "柱の計測"),
        en="One entry for each gauged column, from the left. They give each column's shear and its share of the load.",
        ja="計測した柱を左から順に記入します。各柱のせん断力と負担割合を求めます。",
        advanced=True,
    )
    bolts: list[Bolt] = described(
        default_factory=list,
        label=("Bolt gauges", "ボルトの計測"),
        en="For a block wall: one entry for each gauged bolt. They show how much of its tension each bolt keeps.",
        ja="ブロック壁で、計測したボルトごとに記入します。張力保持率を求めます。",
        advanced=True,
    )
    flexure: list[Segment] = described(
        default_factory=list,
        label=("Vertical gauge pairs", "鉛直変位計の組"),
        en="For a block wall: pairs of vertical gauges up its edges."
        " They give the share of the top displacement that is bending.",
        ja="ブロック壁で、両端の鉛直変位計の組ごとに記入します。頂部変位に占める曲げ変形の割合を求めます。",
        advanced=True,
    )
    twist: list[TopGauge] = described(
        default_factory=list,
        label=("Top gauges across the width", "頂部の幅方向の変位計"),
        en="For a block wall: two or more gauges along the top, across the width. They give its twist.",
        ja="ブロック壁で、頂部の幅方向に並べた変位計を 2 本以上記入します。ねじれ角を求めます。",
        advanced=True,
    )
    photos: list[Photo] = described(
        default_factory=list,
        label=("Photos", "写真"),
        en="Photos that show the whole panel. The cracks in each are traced and measured.",
        ja="壁面全体を写した写真です。ひび割れを検出して長さを測ります。",
    )
    tripod: Flag = described(
        default=False,
        label=("Photos from a tripod", "三脚で撮影"),
        en="Turn this on if the camera stood still from the photo of stage before onward."
        " The frame's drift in each photo is then checked against the gauges'.",
        ja="加力前の写真から最後までカメラを動かさなかった場合にオンにします。写真から求めた軸組の変形角を変位計の値と照合します。",
        advanced=True,
    )
    measured: WallValues | None = described(
        default=None,
        label=("Typed results", "手入力の結果"),
        en="Results typed in place of a log, such as a paper's."
        " Type what you have, and what follows from it is worked out.",
        ja="文献の値などを、計測データの代わりに直接記入します。分かる値だけ書けば、そこから求まる値は計算します。",
        advanced=True,
    )
    model: Model | None = described(
        default=None,
        label=("Model", "推定モデル"),
        en="The wall's sizes and materials, from which its strength and stiffness are estimated and compared with the"
        " test.",
        ja="壁の寸法と材料です。耐力と剛性を推定し、実験値と比較します。",
    )
    models: list[Model] | None = described(
        default=None,
        label=("Models", "推定モデル"),
        en="Several models of the same wall, in place of model. Those of one type each need a name.",
        ja="同じ壁を複数のモデルで推定する場合に、model の代わりに使います。同じ種類のモデルには名称を付けます。",
        advanced=True,
    )

    @model_validator(mode="after")
    def _is_whole(self) -> "WallSheet":
        self.one_of("log", "measured")
        self.one_of("envelope", "measured")
        self.one_of("model", "models")
        if not (self.log or self.measured or self.envelope or self.all_models or self.photos):
            self.fault("one_of", keys="log, measured, model")
        if self.log or self.envelope:
            self.need("loading", because="log" if self.log else "envelope")
        for key in ("columns", "bolts", "flexure", "twist"):
            if getattr(self, key):
                self.need("log", because=key)
        if self.bare_frame and not self.envelope:
            self.need("log", because="bare_frame")
        return self

    @model_validator(mode="after")
    def _has_its_gauge_distances(self) -> "WallSheet":
        if self.log and self.channels.top and self.gauges.height_mm is None:
            self.fault("needs", needed="gauges.height_mm", because="top")
        has_uplifts = self.loading == "tie_rod" and self.channels.uplift_left and self.channels.uplift_right
        if self.log and has_uplifts and self.gauges.base_mm is None:
            self.fault("needs", needed="gauges.base_mm", because="uplift_left")
        return self

    @model_validator(mode="after")
    def _twist_has_two_positions(self) -> "WallSheet":
        if self.twist and len({gauge.position_mm for gauge in self.twist}) < 2:
            self.fault("two_positions")
        return self

    @model_validator(mode="after")
    def _models_differ(self) -> "WallSheet":
        distinct("name", (model.name or model.type for model in self.all_models))
        return self

    @model_validator(mode="after")
    def _columns_differ(self) -> "WallSheet":
        distinct("id", (column.id for column in self.columns))
        return self

    @model_validator(mode="after")
    def _bolts_differ(self) -> "WallSheet":
        distinct("id", (bolt.id for bolt in self.bolts))
        return self

    @model_validator(mode="after")
    def _envelope_goes_one_way(self) -> "WallSheet":
        check_envelope(self.envelope)
        return self

    @property
    def is_planned(self) -> bool:
        return not (self.log or self.measured or self.envelope or self.photos)

    @property
    def all_variables(self) -> dict[str, float | str]:
        """The failure mode counts too."""
        return self.variables | {FAILURE_MODE: self.failure_mode} if self.failure_mode else self.variables

    @property
    def repairs_faults(self) -> bool:
        return self.repair

    @property
    def all_models(self) -> list[Model]:
        """The wall's models, whether under `model` or `models`."""
        return [self.model] if self.model else self.models or []

    @property
    def models_by_name(self) -> dict[str, Model]:
        return {model.name or model.type: model for model in self.all_models}

    def stages_with(self, photo: Photo) -> list[Photo]:
        """Return the measured photos of that photo's panel and face: any from before the test, then the rest by drift.

        One whose stage is no number stays after the photo that is listed before it.
        """
        ranked = []
        drift = 0.0
        for each in self.photos:
            if each.measure and (each.panel, each.face) == (photo.panel, photo.face):
                drift = each.typed_drift or drift
                ranked.append((-1.0 if each.is_before else drift, each))
        return [each for _, each in sorted(ranked, key=lambda pair: pair[0])]

    def files(self) -> list[str]:
        return [*(self.log or []), *(name for photo in self.photos for name in photo.files)]
