"""How a sheet's keys are laid out in the Excel form. Both the writer and the reader follow this.

A block starts at a marker cell. Right of `[[name]]` stand its keys, and each row below is an item. `[name]` is
the same turned on its side. Only markers and keys are read, so labels may be changed and blocks moved.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from kabelab_schemas.sheets import SHEETS, shape
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.fields import Section

SIEVES = ("size_mm", "passing_pct")
_FIRST = (
    "kind",
    "id",
    "type",
    "name",
    "date",
    "series",
    "log",
    "loading",
    "length_mm",
    "diameter_mm",
    "width_mm",
    "height_mm",
    "mass_g",
)
_LAST = ("worksheet", "rows", "skip_rows", "decimal", "encoding", "repair", "exclude", "notes")
_TABS = ("sheet", "specimens", "sieves", "channels", "models", "layers", "photos", "events", "measured")


@dataclass(frozen=True)
class Key:
    path: str  # dotted, within its block
    owners: tuple[type[Section], ...]

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    def value_in(self, section: dict[str, Any]) -> Any:
        value: Any = section
        for step in self.path.split("."):
            value = value.get(step) if isinstance(value, dict) else None
        return value

    @property
    def choices(self) -> list[str]:
        return list(dict.fromkeys(word for owner in self.owners for word in shape.choices(owner, self.name)))

    @property
    def is_list(self) -> bool:
        """Whether a comma in its cell separates values."""
        return self._holds(list, tuple) or self.name.endswith(("_mm", "_mm2"))

    @property
    def is_text(self) -> bool:
        """Whether Excel must leave the cell as typed: it would make dates of 1/15 and of 1-2."""
        drift = "drift" in self.name or (self.name.endswith("_rad") and "_per_" not in self.name)
        return drift or self._holds(list, tuple) or not self._holds(float, int)

    def _holds(self, *kinds: type) -> bool:
        return any(shape.holds(owner, self.name, kind) for owner in self.owners for kind in kinds)


@dataclass(frozen=True)
class Block:
    name: str
    form: Literal["one", "items", "named", "channels", "rows", "sieves"]
    keys: tuple[Key, ...] = ()
    parents: tuple[str, ...] = ()  # the blocks whose items its items belong to, outermost first
    sideways: bool = False


def _collect(
    owners: list[type[Section]], prefix: str, parents: tuple[str, ...], blocks: dict[str, Block]
) -> tuple[Key, ...]:
    """The keys of some sections that fit a cell. Those that need a block of their own go to `blocks`."""
    names = list(dict.fromkeys(name for owner in owners for name in owner.model_fields))
    names.sort(key=lambda name: (name in _LAST, _FIRST.index(name) if name in _FIRST else len(_FIRST)))
    keys: list[Key] = []
    for name in names:
        having = [owner for owner in owners if name in owner.model_fields]
        inner = list(dict.fromkeys(each for owner in having for each in shape.sections(owner, name)))
        top = not prefix and not parents
        if name == "model" or (top and name in SIEVES):
            blocks |= (
                {} if name == "model" else {"sieves": Block("sieves", "sieves", tuple(Key(n, ()) for n in SIEVES))}
            )
        elif name in ("readings", "envelope"):
            blocks[name] = Block(name, "rows", parents=parents)
        elif shape.holds(having[0], name, dict):
            blocks[name] = Block(name, "named")
        elif top and name == "channels":
            blocks[name] = Block(name, "channels", tuple(Key(role, (inner[0],)) for role in inner[0].model_fields))
        elif top and name == "measured":
            blocks[name] = Block(name, "one", _collect(inner, "", (name,), blocks), sideways=True)
        elif not inner or inner == [Source]:
            keys.append(Key(prefix + name, tuple(having)))
        elif shape.holds(having[0], name, list):
            deepest = max(parents, blocks[name].parents if name in blocks else (), key=len)
            blocks[name] = Block(
                name, "items", _collect(inner, "", (*parents, name), blocks), deepest, name == "models"
            )
        else:
            keys += _collect(inner, f"{prefix}{name}.", parents, blocks)
    return tuple(keys)


@cache
def blocks_of(kind: str) -> dict[str, Block]:
    blocks: dict[str, Block] = {}
    blocks["sheet"] = Block("sheet", "one", _collect([SHEETS[kind]], "", (), blocks), sideways=True)
    return dict(sorted(blocks.items(), key=lambda item: _TABS.index(item[0]) if item[0] in _TABS else len(_TABS)))
