"""The columns of a table of walls: what each may be called, and what it may hold."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from kabelab.inputs.logs.units import split_header
from kabelab_schemas.text.terms import caseless, glossary

WITHIN = "building"  # of their labels


@dataclass(frozen=True)
class WallColumn:
    """One column of the table of walls: its names, and the values that it allows."""

    key: str
    # Besides its key and its labels. Those of the design data sheet's own table are among them.
    also_called: Sequence[str] = ()
    required: bool = True
    # Of a number. The ends are less than a thousand times apart, so "1,685" is within them in one reading only.
    usual: tuple[float, float] | None = None
    # Of a word: each value's spellings, of which the first two are offered, in English and in Japanese.
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)


_PANELS = {
    "full": ("full", "全面壁", "full wall", "全面", "全壁"),
    "small": (
        "small", "小壁", "small wall", "hanging", "hanging wall", "sill", "sill wall", "hanging or sill wall",
        "垂壁", "垂れ壁", "たれ壁", "腰壁",
    ),
}  # fmt: skip
_TO_END = {
    "no": ("no", "いいえ", "false", "n", "0", "×", "0.8Pmaxまで"),
    "yes": ("yes", "はい", "true", "y", "1", "○", "〇", "最大変形まで"),
}
_CURVES = {"standard": ("standard", "標準"), "kiseisoku": ("kiseisoku", "基整促")}

COLUMNS = (
    WallColumn("name", ("no", "id", "wall no", "wall name", "壁 no.", "壁番号", "番号", "名称", "壁")),
    WallColumn("panel", ("type", "kind", "壁種類", "種類"), choices=_PANELS),
    WallColumn("width_mm", ("Lw", "壁内法幅", "幅"), usual=(100, 20_000)),
    WallColumn("height_mm", ("Hw", "壁高さ", "高さ"), usual=(100, 12_000)),
    WallColumn("thickness_mm", ("tw", "壁厚", "壁厚さ", "厚さ"), usual=(15, 500)),
    WallColumn("to_end", ("備考〔完全弾塑性モデルの条件〕",), required=False, choices=_TO_END),
    WallColumn("curves", required=False, choices=_CURVES),
    WallColumn("sigma_u_mpa", ("sigma_u", "σu"), required=False, usual=(0.02, 10)),
)


def bare(text: str) -> str:
    """Strip text of what people vary: case, character width, spaces and punctuation. A lone sign is kept."""
    return re.sub(r"[\W_]+", "", caseless(text)) or caseless(text)


@cache
def _by_heading() -> dict[str, WallColumn]:
    columns = {}
    for column in COLUMNS:
        for heading in (column.key, *glossary()[f"{WITHIN}/{column.key}"], *column.also_called):
            columns[bare(split_header(heading)[0])] = column
    return columns


def column_headed(heading: str) -> tuple[WallColumn | None, str | None]:
    """Return the column that a heading means and the unit that it gives. Either may be None."""
    name, unit = split_header(heading)
    if column := _by_heading().get(bare(name)):
        return column, unit
    # "Width (ins.)" must be refused for its unit, and not be passed over as a column of the person's own.
    if match := re.fullmatch(r"(.+?)\s*\((.+)\)", name):
        return _by_heading().get(bare(match[1])), match[2]
    return None, None
