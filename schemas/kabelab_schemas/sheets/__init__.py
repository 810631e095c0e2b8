"""Sheets: what a person types about a test, and `lab.toml`."""

from typing import Annotated, Any, Literal

from pydantic import Field

from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.fields import Keyword, Name, Section
from kabelab_schemas.sheets.soil import CompressionSheet, GradingSheet, ShearSheet
from kabelab_schemas.sheets.wall import WallSheet

SHEETS: dict[str, type[Sheet]] = {
    "compression": CompressionSheet,
    "direct_shear": ShearSheet,
    "grading": GradingSheet,
    "wall": WallSheet,
}


class LabSettings(Section):
    name: Name | None = None
    language: Annotated[Literal["en", "ja"], Keyword] = "en"
    schedule: Name = "0 19 * * *"
    defaults: dict[Literal["compression", "direct_shear", "grading", "wall"], dict[str, Any]] = Field(
        default_factory=dict
    )
