"""The `[model]` section of a wall's sheet: a class for each estimator."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from kabelab_schemas.sheets.fields import Angle, Dimension, Name, NonNegative, Positive, Section, keyword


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


class MudWall(Section):
    type: Literal["mud_wall"]
    name: Name | None = None
    width_mm: Dimension
    height_mm: Dimension
    column_width_mm: Dimension
    column_depth_mm: Dimension
    column_e_mpa: Positive
    lath_mm: NonNegative = 0.0
    layers: Layers


def _typed(value: Any) -> Any:
    return value | {"type": keyword(value["type"])} if isinstance(value, dict) and "type" in value else value


Model = Annotated[MudWall, BeforeValidator(_typed)]
