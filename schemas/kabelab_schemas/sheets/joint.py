"""The sheet of a joint: a hold-down, a tenon or a fastener."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from kabelab_schemas.sheets.common import Channel, Logged, Sheet
from kabelab_schemas.sheets.declare import RowColumn, a_channel, described
from kabelab_schemas.sheets.fields import Flag, Fraction, Name, Number, Positive, Section
from kabelab_schemas.sheets.sides import Side, check_envelope, fit_spring_key, repair_key, side_key


class JointChannels(Section):
    """The columns of a joint's log."""

    load: Channel | None = described(
        default=None,
        label=("Load", "荷重"),
        en="The column of the load on one joint. If the specimen has two joints that share it, give a factor of 0.5.",
        ja="接合部 1 か所あたりの荷重の列です。2 か所で荷重を分担する試験体では、係数を 0.5 にします。",
        refers_to=a_channel("force"),
    )
    displacement: Channel | None = described(
        default=None,
        label=("Displacement", "変位"),
        en="The column of the joint's opening or slip. Several gauges are averaged.",
        ja="接合部の開きまたは滑りの列です。複数の変位計を指定すると平均します。",
        refers_to=a_channel("length"),
    )
    time: Channel | None = described(
        default=None,
        label=("Time", "時間"),
        en="The column of elapsed time, if it is not found by itself. It shows where the test was paused.",
        ja="経過時間の列です。自動で見つからない場合に指定します。加力を中断した箇所の判定に使います。",
        refers_to=a_channel("time"),
        advanced=True,
    )


class JointSheet(Logged, Sheet):
    """The sheet of a joint's test."""

    kind: Literal["joint"]
    displacement_limit_mm: Positive = described(
        default=30.0,
        label=("Displacement limit", "変位の上限"),
        en="Pmax and the ultimate displacement are taken no further than this.",
        ja="最大荷重 Pmax と終局変位は、この変位までの範囲で求めます。",
        unit="mm",
        advanced=True,
    )
    alpha: Fraction = described(
        default=1.0,
        label=("Reduction factor α", "低減係数 α"),
        en="The rater's allowance for durability and workmanship. The allowable load is α times P0.",
        ja="耐久性や施工性を考慮して評価者が決める係数です。P0 に掛けて許容耐力とします。",
    )
    side: Side | None = side_key()
    replicates: Name | None = described(
        default=None,
        label=("Replicate set", "同一仕様の組"),
        en="Give joints made alike the same name. Six or more are rated together, at the 95 % lower limit.",
        ja="同じ仕様の試験体に同じ名前を付けます。6 体以上をまとめて、95 % 下限値で評価します。",
    )
    fit_spring: Flag = fit_spring_key()
    repair: Flag = repair_key()
    envelope: Annotated[list[tuple[Number, Number]], Field(min_length=2)] | None = described(
        default=None,
        label=("Typed envelope", "手入力の包絡線"),
        en="Points of one side, in order away from the origin. They replace the computed envelope of the evaluated side.",
        ja="片側の点を原点に近い順に書きます。計算した評価側の包絡線の代わりに使います。",
        columns=(RowColumn(("Displacement", "変位"), "mm"), RowColumn(("Load", "荷重"), "kN")),
        advanced=True,
    )
    channels: JointChannels = described(
        default_factory=JointChannels,
        label=("Channels", "チャンネル"),
        en="Which column of the log is which. A column with an obvious name, such as Load, need not be given.",
        ja="計測データのどの列が何かを指定します。「荷重」のように名前で分かる列は省略できます。",
    )

    @model_validator(mode="after")
    def _has_a_record(self) -> "JointSheet":
        if not (self.log or self.envelope):
            self.fault("one_of", keys="log, envelope")
        return self

    @model_validator(mode="after")
    def _envelope_goes_one_way(self) -> "JointSheet":
        check_envelope(self.envelope)
        return self

    @property
    def repairs_faults(self) -> bool:
        return self.repair

    def files(self) -> list[str]:
        return list(self.log or [])
