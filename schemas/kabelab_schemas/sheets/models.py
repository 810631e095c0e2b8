"""The `[model]` section of a wall's sheet: a class for each estimator."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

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


class Layer(Section):
    thickness_mm: Dimension
    soil: Name | None = None
    sigma_u_mpa: Positive | None = None
    e50_mpa: Positive | None = None
    phi_deg: Angle | None = None
    c_mpa: NonNegative | None = None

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

    type: str
    name: Name | None = None
    basis: Annotated[list[Annotated[Basis, Keyword]], Listed] | None = None


class MudWall(ModelSection):
    type: Literal["mud_wall"]
    width_mm: Dimension
    height_mm: Dimension
    column_width_mm: Dimension
    column_depth_mm: Dimension
    column_e_mpa: Positive
    lath_mm: NonNegative = 0.0
    layers: Layers


class Screws(Section):
    count: Ordinal
    diameter_mm: Positive
    thread_mm: Positive
    specific_gravity: Annotated[Positive, Field(le=1.5)]


class Panel(Section):
    position: Annotated[Literal["hanging", "sill"], Keyword]
    bay: Annotated[Ordinal, Field(le=200)] = 1
    width_mm: Dimension
    height_mm: Dimension
    pulls_out: Flag = False
    layers: Layers


class MudFrame(ModelSection):
    type: Literal["mud_frame"]
    height_mm: Dimension
    column_width_mm: Dimension
    column_depth_mm: Dimension
    column_e_mpa: Annotated[list[Positive], Field(min_length=1), Listed]
    lintel_width_mm: Dimension
    lintel_depth_mm: Dimension
    lintel_e_mpa: Positive
    pullout_kn: Positive | None = None
    screws: Screws | None = None
    hardware_kn: NonNegative | None = None
    panels: Annotated[list[Panel], Field(min_length=1)]

    @model_validator(mode="after")
    def _has_a_joint(self) -> "MudFrame":
        self.one_of("pullout_kn", "hardware_kn")
        self.one_of("pullout_kn", "screws", required=not self.hardware_kn and any(p.pulls_out for p in self.panels))
        return self


class StandardSkeleton(ModelSection):
    type: Literal["standard_skeleton"]
    panel: Annotated[Literal["full", "small"], Keyword] = "full"
    width_mm: Dimension
    height_mm: Dimension
    thickness_mm: Dimension
    to_end: Flag = False
    curves: Annotated[Literal["standard", "kiseisoku"], Keyword] = "standard"
    sigma_u_mpa: Annotated[list[Positive], Listed] | None = None


class BoardWall(ModelSection):
    type: Literal["board_wall"]
    dowels: Count
    slip_rad: Annotated[SignedDrift, Field(ge=0)]
    skins: Annotated[Ordinal, Field(le=2)] | None = None
    width_mm: Dimension | None = None
    height_mm: Dimension | None = None
    board_thickness_mm: Dimension | None = None
    board_width_mm: Dimension | None = None
    column_width_mm: Dimension | None = None
    beam_depth_mm: Dimension | None = None
    frame_thickness_mm: Dimension | None = None
    column_spacing_mm: Dimension | None = None
    frame_height_mm: Dimension | None = None
    za_mm: Dimension | None = None
    zb_mm: Dimension | None = None
    zc_mm: Dimension | None = None
    board_e_mpa: Positive | None = None
    column_e_mpa: Positive | None = None
    beam_e_mpa: Positive | None = None
    board_fc_mpa: Positive | None = None
    board_fc_across_mpa: Positive | None = None
    peg_bearing_mpa: Positive | None = None
    tenon_bearing_mpa: Positive | None = None
    dowel_k_kn_per_mm: Positive | None = None
    dowel_yield_kn: Positive | None = None
    friction: NonNegative | None = None
    k1_kn_per_rad: NonNegative | None = None
    k2_kn_per_rad: Positive | None = None
    k3_kn_per_rad: Positive | None = None
    k4_kn_per_rad: Positive | None = None
    k5_kn_per_rad: Positive | None = None
    k6_kn_per_rad: Positive | None = None
    p_yd_kn: NonNegative | None = None
    p_ya_kn: Positive | None = None
    p_yz_kn: Positive | None = None
    p_max_kn: Positive | None = None


class BlockWall(ModelSection):
    type: Literal["block_wall"]
    thickness_mm: Dimension
    thickness_negative_mm: Dimension | None = None
    bolt_pitch_mm: Dimension
    bolt_area_mm2: tuple[Positive, Positive]
    modular_ratio: Positive
    load_height_mm: Dimension
    strength_mpa: Positive


def _typed(value: Any) -> Any:
    return value | {"type": keyword(value["type"])} if isinstance(value, dict) and "type" in value else value


Model = Annotated[
    MudWall | MudFrame | StandardSkeleton | BoardWall | BlockWall, Field(discriminator="type"), BeforeValidator(_typed)
]
