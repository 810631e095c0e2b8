"""The columns of a table of walls: what each may be called, and what it may hold."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from kabelab.inputs.logs.units import split_header
from kabelab.inputs.typed_cells import bare
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.wall.models import MOST_BAYS
from kabelab_schemas.text.terms import glossary

WITHIN = "building"  # of their labels
ONE_SLIP = 0.8  # how like a known heading another must be, to be taken for a slip of it


@dataclass(frozen=True)
class WallColumn:
    """One column of the table of walls: its names, and the values that it allows."""

    key: str
    # Besides its key and its labels. Those of the design data sheet's own table are among them.
    also_called: Sequence[str] = ()
    # Of a number. The ends are less than a thousand times apart, so "1,685" is within them in one reading only.
    usual: tuple[float, float] | None = None
    whole: bool = False
    # Of a word: each value's spellings, of which the first two are offered, in English and in Japanese.
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)


_PANELS = {
    "full": ("full", "全面壁", "full wall", "全面", "全壁"),
    "hanging": ("hanging", "垂壁", "hanging wall", "垂れ壁", "たれ壁"),
    "sill": ("sill", "腰壁", "sill wall"),
    "small": ("small", "小壁", "small wall", "hanging or sill wall"),
}
_TO_END = {
    "no": ("no", "いいえ", "false", "n", "0", "×", "0.8Pmaxまで"),
    "yes": ("yes", "はい", "true", "y", "1", "○", "〇", "最大変形まで"),
}
_CURVES = {"standard": ("standard", "標準"), "kiseisoku": ("kiseisoku", "基整促")}

_TIMBER_MM = (30, 900)
_TIMBER_MPA = (1000, 30_000)

COLUMNS = (
    WallColumn("name", ("no", "id", "wall no", "wall name", "壁 no.", "壁番号", "番号", "名称", "壁")),
    WallColumn("panel", ("type", "kind", "壁種類", "種類"), choices=_PANELS),
    WallColumn("width_mm", ("Lw", "壁内法幅", "幅"), usual=(100, 20_000)),
    WallColumn("height_mm", ("Hw", "壁高さ", "高さ"), usual=(100, 12_000)),
    WallColumn("thickness_mm", ("tw", "壁厚", "壁厚さ", "厚さ"), usual=(15, 500)),
    WallColumn("to_end", ("備考〔完全弾塑性モデルの条件〕",), choices=_TO_END),
    WallColumn("curves", choices=_CURVES),
    WallColumn("sigma_u_mpa", ("sigma_u", "σu"), usual=(0.02, 10)),
    WallColumn("storey", ("story", "floor", "level", "層", "階数")),
    WallColumn("direction", ("dir", "加力方向")),
    WallColumn("count", ("quantity", "qty", "数量", "個数"), usual=(0, 999), whole=True),
    WallColumn("soil", ("壁土",)),
    WallColumn("test", ("試験", "試験体")),
    WallColumn("lath_mm", ("小舞厚", "下地厚"), usual=(0, 80)),
    WallColumn("storey_height_mm", ("story height", "横架材間の高さ"), usual=(1000, 12_000)),
    WallColumn("column_width_mm", ("柱幅",), usual=_TIMBER_MM),
    WallColumn("column_depth_mm", ("柱せい",), usual=_TIMBER_MM),
    WallColumn("column_e_mpa", usual=_TIMBER_MPA),
    WallColumn("column_fb_mpa", usual=(1, 200)),
    WallColumn("lintel_width_mm", usual=(15, 900)),
    WallColumn("lintel_depth_mm", usual=(15, 900)),
    WallColumn("lintel_e_mpa", usual=_TIMBER_MPA),
    WallColumn("pullout_kn", usual=(0.2, 150)),
    WallColumn("hardware_kn", usual=(0, 150)),
    WallColumn("frame"),
    WallColumn("bay", usual=(1, MOST_BAYS), whole=True),
    WallColumn("calibrate_on"),
)
BY_KEY = {column.key: column for column in COLUMNS}
_OF_A_PANEL = ("panel", "width_mm", "height_mm", "thickness_mm")


def needed_keys(given: Collection[str]) -> tuple[str, ...]:
    """Return the keys that a row or a table must have, given those that it has. A test needs no sizes."""
    return ("name",) if "test" in given else ("name", *_OF_A_PANEL)


def chosen(column: WallColumn, text: str) -> str | None:
    """Return the one of a column's choices that a text spells, if any."""
    return next((value for value, spelt in column.choices.items() if bare(text) in map(bare, spelt)), None)


def offered(column: WallColumn, language: Language) -> dict[str, str]:
    """Return each of a column's choices as it is written in this language."""
    return {value: spellings[1 if language == "ja" else 0] for value, spellings in column.choices.items()}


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


def nearly_headed(heading: str) -> WallColumn | None:
    """Return the column that an unknown heading is a slip away from, if any."""
    near = difflib.get_close_matches(bare(split_header(heading)[0]), _by_heading(), n=1, cutoff=ONE_SLIP)
    return _by_heading()[near[0]] if near else None
