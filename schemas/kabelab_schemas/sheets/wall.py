"""The sheet of a wall."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from kabelab_schemas.sheets.common import Channel, Logged, Sheet, distinct
from kabelab_schemas.sheets.fields import (
    Dimension,
    Drift,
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
from kabelab_schemas.sheets.models import Model

Side = Annotated[Literal["positive", "negative"], Keyword]


class Gauges(Section):
    height_mm: Dimension | None = None
    base_mm: Dimension | None = None


class WallChannels(Section):
    load: Channel | None = None
    top: Channel | None = None
    bottom: Channel | None = None
    uplift_left: Channel | None = None
    uplift_right: Channel | None = None
    drift: Channel | None = None
    time: Channel | None = None

    @model_validator(mode="after")
    def _one_measure_of_drift(self) -> "WallChannels":
        self.one_of("top", "drift")
        self.one_of("bottom", "drift")
        return self


class Event(Section):
    drift: SignedDrift
    text: Text


class Level(Section):
    """One amplitude of a protocol. With no `cycles`, any number will do, and none if it is the last: a push."""

    drift: Drift
    cycles: Ordinal | None = None


class Column(Section):
    id: Name
    e_mpa: Positive | None = None
    width_mm: Dimension | None = None
    depth_mm: Dimension | None = None
    gauge_distance_mm: Dimension | None = None
    upper: tuple[Channel, Channel] | None = None
    lower: tuple[Channel, Channel] | None = None
    at_lintel: Channel | None = None
    at_sill: Channel | None = None

    @model_validator(mode="after")
    def _has_gauges(self) -> "Column":
        if self.upper or self.lower or not (self.at_lintel or self.at_sill):
            self.need("upper", "lower", "e_mpa", "width_mm", "depth_mm", "gauge_distance_mm", because="columns")
        return self


class Bolt(Section):
    id: Name
    tension: Channel
    initial_kn: Positive | None = None


class Segment(Section):
    """A pair of vertical gauges, one at each edge of the wall, over the same stretch of its height."""

    left: Channel
    right: Channel
    distance_mm: Dimension
    from_mm: NonNegative
    to_mm: Positive

    @model_validator(mode="after")
    def _goes_up(self) -> "Segment":
        if self.to_mm <= self.from_mm:
            raise invalid("backward", value=f"from_mm = {self.from_mm:g}, to_mm = {self.to_mm:g}")
        return self


class TopGauge(Section):
    displacement: Channel
    position_mm: Number


def _stage(value: Any) -> str:
    text = half_width(str(value)).lower()
    if text not in ("peak", "yield"):
        try:
            known = abs(float(parse_drift(text.lstrip("+-")))) <= 1
        except ValueError:
            known = False
        if not known:
            raise invalid("choice", value=str(value), choices='"peak", "yield", "1/50"')
    return text


class Photo(Section):
    file: Name
    stage: Annotated[str, BeforeValidator(_stage)] | None = None
    size_mm: tuple[Positive, Positive] | None = None
    corners_px: tuple[Pixel, Pixel, Pixel, Pixel] | None = None
    face: Name | None = None
    panel: Name | None = None
    h_prime_mm: NonNegative | None = None


class WallValues(Section):
    side: Side | None = None
    drift_basis: Annotated[Literal["true", "apparent"], BeforeValidator(lambda v: str(v).lower())] | None = None
    p_peak_kn: Positive | None = None
    p_max_kn: Positive | None = None
    drift_at_p_max_rad: Drift | None = None
    p_y_kn: Positive | None = None
    drift_y_rad: Drift | None = None
    k_kn_per_rad: Positive | None = None
    p_u_kn: Positive | None = None
    drift_v_rad: Drift | None = None
    drift_u_rad: Drift | None = None
    mu: Annotated[Number, Field(ge=1)] | None = None
    ds: Fraction | None = None
    p_ductility_kn: Positive | None = None
    p_two_thirds_kn: Positive | None = None
    p_spec_kn: Positive | None = None
    p0_kn: Positive | None = None
    p_a_kn: Positive | None = None
    multiplier: Positive | None = None
    eeep_p_yield_kn: Positive | None = None
    eeep_k_kn_per_rad: Positive | None = None
    lower_bound: Flag | None = None


def _level(value: Any) -> Any:
    return value if isinstance(value, dict) else {"drift": value}


class WallSheet(Logged, Sheet):
    kind: Literal["wall"]
    loading: Annotated[Literal["tie_rod", "fixed_base"], Keyword] | None = None
    length_mm: Dimension | None = None
    drift_limit: Drift = 1 / 15
    spec_drift: Drift | None = None
    c0: Fraction = 0.2
    alpha: Fraction = 1.0
    side: Side | None = None
    replicates: Name | None = None
    bare_frame: Name | None = None
    repair: Flag = True
    envelope: Annotated[list[tuple[SignedDrift, Number]], Field(min_length=2)] | None = None
    gauges: Gauges = Field(default_factory=Gauges)
    channels: WallChannels = Field(default_factory=WallChannels)
    protocol: list[Annotated[Level, BeforeValidator(_level)]] = Field(default_factory=list)
    events: list[Event] = Field(default_factory=list)
    columns: list[Column] = Field(default_factory=list)
    bolts: list[Bolt] = Field(default_factory=list)
    flexure: list[Segment] = Field(default_factory=list)
    twist: list[TopGauge] = Field(default_factory=list)
    photos: list[Photo] = Field(default_factory=list)
    measured: WallValues | None = None
    model: Model | None = None
    models: list[Model] | None = None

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
        if self.envelope:
            drifts, loads = zip(*self.envelope, strict=True)
            one_side = min(drifts) >= 0 or max(drifts) <= 0
            if not (one_side and any(loads)) or any(abs(a) >= abs(b) for a, b in pairwise(drifts)):
                raise invalid("envelope")
        return self

    @property
    def all_models(self) -> list[Model]:
        return [self.model] if self.model else self.models or []

    def files(self) -> list[str]:
        return [*(self.log or []), *(photo.file for photo in self.photos)]
