"""How a sheet's keys are laid out in the Excel form. Both the writer and the reader follow this.

A block starts at a marker cell. Right of `[[name]]` stand its keys, and each row below is an item. `[name]` is
the same turned on its side. Only markers and keys are read, so labels may be changed and blocks moved.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from kabelab.kinds import kind_named
from kabelab_schemas.sheets.declare import DRIFT
from kabelab_schemas.sheets.description import FieldDescription, describe, describe_all
from kabelab_schemas.sheets.fields import Section

SIEVES = ("size_mm", "passing_pct")  # two lists of a grading's sheet, which the form shows side by side
_NAMING_KEYS = ("kind", "type", "id", "name")  # they say what the other keys are about, so they come first
_OWN_TABS = ("measured", "report")  # single sections that are too long to join the sheet's own keys
_FIRST_TABS = ("sheet", "specimens", "sieves", "channels", "models", "layers", "photos", "events", "measured")


@dataclass(frozen=True)
class FormKey:
    """A key whose value fits one cell."""

    path: str  # dotted, within its block
    owners: tuple[type[Section], ...]  # the sections that have it: several, where types of model share a block

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    @property
    def fields(self) -> list[FieldDescription]:
        return [describe(owner, self.name) for owner in self.owners]

    def value_in(self, section: dict[str, Any]) -> Any:
        """Return this key's value in a section, or None."""
        value: Any = section
        for step in self.path.split("."):
            value = value.get(step) if isinstance(value, dict) else None
        return value

    @property
    def is_list(self) -> bool:
        """Whether a comma in its cell separates values."""
        return any(field.is_list or field.is_averaged or field.value_type == "channel" for field in self.fields)

    @property
    def is_text(self) -> bool:
        """Whether Excel must leave the cell as typed: it would make dates of 1/15 and of 1-2."""
        for field in self.fields:
            if field.is_list or field.refers_to == DRIFT or field.value_type not in ("number", "whole"):
                return True
        return False


@dataclass(frozen=True)
class FormBlock:
    """One table of the form: the keys of a section, or of a list's items."""

    name: str
    form: Literal["one", "items", "named", "channels", "rows", "sieves"]
    keys: tuple[FormKey, ...] = ()
    parents: tuple[str, ...] = ()  # the blocks whose items its items belong to, outermost first
    sideways: bool = False
    field: FieldDescription | None = None  # the key that the whole block stands for, if there is one


def _rank(key: FormKey) -> tuple[int, bool]:
    """Names come first, then the basic keys, then the advanced ones."""
    place = _NAMING_KEYS.index(key.name) if key.name in _NAMING_KEYS else len(_NAMING_KEYS)
    return place, all(field.advanced for field in key.fields)


def _keys_of(sections: list[type[Section]], prefix: str = "") -> list[FormKey]:
    owners: dict[str, list[type[Section]]] = {}
    for section in sections:
        for field in describe_all(section):
            owners.setdefault(field.key, []).append(section)
    keys = [FormKey(prefix + name, tuple(having)) for name, having in owners.items()]
    return sorted(keys, key=_rank)


def _inner_sections(key: FormKey) -> list[type[Section]]:
    inner: list[type[Section]] = []
    for field in key.fields:
        inner += [section for section in field.sections if section not in inner]
    return inner


def _collect(
    owners: list[type[Section]], prefix: str, parents: tuple[str, ...], blocks: dict[str, FormBlock]
) -> tuple[FormKey, ...]:
    """The keys of some sections that fit a cell. Those that need a block of their own go to `blocks`."""
    is_top = not prefix and not parents
    keys: list[FormKey] = []
    for key in _keys_of(owners, prefix):
        name = key.name
        field = key.fields[0]
        inner = _inner_sections(key)
        if name == "model":
            continue  # it shares the block of `models`
        if is_top and name in SIEVES:
            blocks["sieves"] = FormBlock("sieves", "sieves", tuple(FormKey(each, key.owners) for each in SIEVES))
        elif field.value_type == "rows":
            blocks[name] = FormBlock(name, "rows", parents=parents, field=field)
        elif field.value_type == "named":
            path = ".".join([*parents, name])  # such as report.specimen
            blocks[path] = FormBlock(path, "named", field=field)
        elif field.value_type != "section":
            keys.append(key)
        elif is_top and name == "channels":
            blocks[name] = FormBlock(name, "channels", tuple(_keys_of(inner)), field=field)
        elif is_top and name in _OWN_TABS:
            blocks[name] = FormBlock(name, "one")  # keeps its tab ahead of those of the tables in it
            blocks[name] = FormBlock(name, "one", _collect(inner, "", (name,), blocks), sideways=True, field=field)
        elif field.is_list:
            # Layers belong to a model or to one of its panels. One block serves both, with the longer chain of parents.
            earlier_parents = blocks[name].parents if name in blocks else ()
            deepest = max(parents, earlier_parents, key=len)
            item_keys = _collect(inner, "", (*parents, name), blocks)
            blocks[name] = FormBlock(name, "items", item_keys, deepest, sideways=len(inner) > 1, field=field)
        else:
            keys += _collect(inner, f"{key.path}.", parents, blocks)
    return tuple(keys)


def _tab_order(name: str) -> int:
    return _FIRST_TABS.index(name) if name in _FIRST_TABS else len(_FIRST_TABS)


@cache
def blocks_of(kind: str) -> dict[str, FormBlock]:
    """Return the blocks of a kind's form by name, in the order of their worksheets."""
    blocks: dict[str, FormBlock] = {}
    blocks["sheet"] = FormBlock("sheet", "one", _collect([kind_named(kind).sheet], "", (), blocks), sideways=True)
    return {name: blocks[name] for name in sorted(blocks, key=_tab_order)}
