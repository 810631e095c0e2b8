"""The decisions that a sheet holds, and the names by which `decided_on` knows them."""

import zlib
from dataclasses import dataclass
from typing import Any, NamedTuple

from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.common import DECISION_KEYS, Sheet
from kabelab_schemas.sheets.description import describe
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.soil import specimens_of
from kabelab_schemas.sheets.typed import KeyPath
from kabelab_schemas.sheets.wall.sheet import WallSheet

LAPSED = "lapsed"  # the code of the warning that a decision was made on another record
NAMED_BY = {"specimens": "id", "photos": "file"}  # the lists whose items are decided on, and what names an item


class Decided(NamedTuple):
    """What one decision is about."""

    key: str  # as "side", "accept" or "specimens.exclude"
    of: str = ""  # the warning, the specimen or the photo; empty for the test as a whole

    @property
    def name(self) -> str:
        """Its key in `decided_on`, as "envelope" or "accept: spike.removed"."""
        return f"{self.key}: {self.of}" if self.of else self.key


@dataclass(frozen=True)
class Override:
    """One key by which a person overrules what would be computed."""

    about: Decided
    section: Section  # the sheet, the specimen or the photo that has the key
    path: KeyPath  # of the key, in the sheet

    @property
    def key(self) -> str:
        return str(self.path[-1])

    @property
    def value(self) -> Any:
        return getattr(self.section, self.key)

    @property
    def checksum(self) -> str:
        """What its entry in `decided_on` starts with, by which a value that was typed over it is told."""
        plain = self.section.model_dump_json(include={self.key})
        return f"value={zlib.crc32(plain.encode()):08x}"

    def was_retyped(self, sheet: Sheet) -> bool:
        """Whether someone has changed the value by hand since it was decided in the app. Then it is theirs."""
        return not sheet.decided_on.get(self.about.name, self.checksum).startswith(self.checksum)

    def label(self, language: Language) -> str:
        """Name the decision by its field's label, after its specimen or photo."""
        label = describe(type(self.section), self.key).label[language]
        return f"{self.about.of}: {label}" if self.about.of else label


def _default(section: Section, key: str) -> Any:
    return type(section).model_fields[key].get_default(call_default_factory=True)


def _overruling(section: Section) -> list[str]:
    keys = [key for key in DECISION_KEYS if key in type(section).model_fields]
    return [key for key in keys if getattr(section, key) != _default(section, key)]


def overrides(sheet: Sheet) -> list[Override]:
    """List the decisions of a sheet, of its specimens and of its photos. Accepted warnings are not among them."""
    found = [Override(Decided(key), sheet, (key,)) for key in _overruling(sheet)]
    items: list[tuple[str, int, str, Section]] = [
        ("specimens", at, each.id, each) for at, each in enumerate(specimens_of(sheet))
    ]
    if isinstance(sheet, WallSheet):
        items += [("photos", at, each.file, each) for at, each in enumerate(sheet.photos)]
    for outer, at, name, item in items:
        found += [Override(Decided(f"{outer}.{key}", name), item, (outer, at, key)) for key in _overruling(item)]
    return found


def without(sheet: Sheet, override: Override) -> Sheet:
    """Return the sheet as it would be had that decision not been made."""
    undone = {override.key: _default(override.section, override.key)}
    match override.path:
        case (str(outer), int(at), _):
            items = list(getattr(sheet, outer))
            items[at] = items[at].model_copy(update=undone)
            return sheet.model_copy(update={outer: items})
    return sheet.model_copy(update=undone)
