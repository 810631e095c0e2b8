"""Which key of a sheet a heading means: `gauges.height_mm`, its label in either language, or else a variable."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from kabelab.inputs.logs import units
from kabelab.inputs.typed_cells import bare, unit_factor
from kabelab.kinds import KINDS, kind_named
from kabelab_schemas.findings import Language, refuse
from kabelab_schemas.sheets.common import Sheet, Source
from kabelab_schemas.sheets.description import FieldDescription, describe, describe_all
from kabelab_schemas.sheets.fields import Section, half_width
from kabelab_schemas.sheets.typed import KeyPath

SPECIMENS = "specimens"  # a row is a specimen, so its keys need not say so: `log` serves for `specimens.log`
SHORTEST_KEY, SHORTEST_LABEL = 3, 6  # that can be misspelt. Any short word is one slip from another: 壁長さ, 壁厚さ
SHORT_KEY = 5  # letters. One changed letter in so few makes another word: lot and log, site and side, rate and date
_LOG = "file data_file file_name ファイル ファイル名 データファイル 計測データ"
# How registers head a key, beside its label. As variables, such columns would make each test unlike every other.
USUAL_HEADINGS = {
    "id": "test_id test_name 試験名 試験体名",
    "date": "test_date 日付 試験年月日",
    "log": _LOG,
    "notes": "note remark remarks comment comments description memo メモ 摘要 説明 所見 特記事項 コメント",
    "specimens.id": "specimen specimen_id specimen_no 供試体名 供試体番号",
    "specimens.log": _LOG,
}
_BETWEEN_STEPS = re.compile(r"\s*[.．›>]\s*")
_NUMBERED = re.compile(r"(.+?)(?:\s+|\s*\[)(\d{1,3})\]?")  # "Photos 2" and photos[2]
_BRACKETED = re.compile(r"(.+?)\s*[\[(【]([^\[\]()]+)[\])】]")


@dataclass(frozen=True)
class TableKey:
    """A key of one kind's sheet, with the sections that lead to it."""

    steps: tuple[FieldDescription, ...]

    @property
    def field(self) -> FieldDescription:
        return self.steps[-1]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(step.key for step in self.steps)

    def label(self, language: Language) -> str:
        """Return its heading in words, such as "Specimens > Diameter [mm]". Shift_JIS has no ›."""
        return " > ".join([*(step.label[language] for step in self.steps[:-1]), self.field.heading(language)])


@dataclass(frozen=True)
class Meaning:
    """What a column holds, for one kind of test."""

    key: TableKey
    numbers: tuple[int | None, ...] = ()  # for each step, the number of the list's item if the heading gives one
    name: str | None = None  # within a table of names and values: a variable's, for one
    unit: str = ""  # of the cells
    factor: float = 1.0  # from that to the key's own unit

    @property
    def is_channel(self) -> bool:
        """Whether its cells name the column of one channel."""
        return self.key.field.value_type == "channel" and not self.key.field.is_list

    def path(self, row_item: int) -> KeyPath:
        """Return where a cell goes in the sheet. The first list that has no number takes an item from each row."""
        path: list[str | int] = []
        for depth, step in enumerate(self.key.steps):
            path.append(step.key)
            if step.value_type == "section" and step.is_list and step is not self.key.field:
                number = self.numbers[depth] if self.numbers else None
                path.append(number if number is not None else 1 if row_item in path else row_item)
        return (*path, self.name) if self.name else tuple(path)

    def __str__(self) -> str:
        return ".".join(str(step) for step in self.path(row_item=-1) if step != -1)


def _keys_within(sections: Sequence[type[Section]], above: tuple[FieldDescription, ...]) -> Iterator[TableKey]:
    for section in sections:
        for field in describe_all(section):
            yield TableKey((*above, field))
            if field.value_type == "section" or (field.value_type == "channel" and not field.is_list):
                yield from _keys_within(field.sections, (*above, field))


@cache
def keys_of(kind: str) -> dict[tuple[str, ...], TableKey]:
    """Return every key of a kind. One that several types of model share allows whatever any of them does."""
    keys: dict[tuple[str, ...], TableKey] = {}
    for key in _keys_within([kind_named(kind).sheet], ()):
        first = keys.setdefault(key.names, key).field
        choices = tuple(dict.fromkeys(first.choices + key.field.choices))
        merged = replace(first, choices=choices, is_list=first.is_list or key.field.is_list)
        keys[key.names] = TableKey((*key.steps[:-1], merged))
    return keys


def _stem(field: FieldDescription) -> str:
    """Return a key without the ending that gives its unit."""
    return re.sub(r"_(kn_per_\w+|g_cm3|mm2?|mpa|kn|rad|deg|pct|g|px)$", "", field.key) if field.unit else field.key


@cache
def _spellings(kind: str) -> dict[str, list[TableKey]]:
    """Return the keys that each bare heading may mean, the least nested first."""
    spelt: dict[str, list[TableKey]] = {}
    for key in sorted(_keys_within([kind_named(kind).sheet], ()), key=lambda key: len(key.steps)):
        texts = ["".join(key.names)]
        if key.names[0] != "models":  # its labels are those of `model`
            texts += ["".join(step.label[language] for step in key.steps) for language in ("en", "ja")]
            if key.field.key not in Source.model_fields:  # "Unit" alone says of nothing what it is
                texts += [key.field.label.en, key.field.label.ja]
        if key.names[0] == SPECIMENS:
            texts.append("".join(key.names[1:]))
        texts += USUAL_HEADINGS.get(".".join(key.names), "").split()
        for text in filter(None, map(bare, texts)):
            spelt.setdefault(text, []).append(keys_of(kind)[key.names])
    return spelt


@cache
def _stems(kind: str) -> dict[str, TableKey]:
    """Return the keys that have a unit, by their names without it."""
    stems = {}
    for key in reversed(keys_of(kind).values()):
        if key.field.unit:
            above = key.names[:-1]
            stems[bare("".join(above) + _stem(key.field))] = key
            if above == (SPECIMENS,):
                stems[bare(_stem(key.field))] = key
    return stems


def heading_score(cells: Sequence[str]) -> int:
    """Count the cells of a row that head a key of any kind. A row with no `id` scores nothing."""
    texts = set(map(bare, cells))
    name = describe(Sheet, "id")
    if texts.isdisjoint(map(bare, (name.key, name.label.en, name.label.ja, *USUAL_HEADINGS["id"].split()))):
        return 0
    return sum(any(text in _spellings(kind) for kind in KINDS) for text in texts)


def _steps(heading: str) -> tuple[list[str], list[int | None]]:
    """Split a heading into its steps, and the number that follows each: `photos.2.file` is photos (2), then file."""
    names: list[str] = []
    numbers: list[int | None] = []
    *above, last = _BETWEEN_STEPS.split(half_width(heading))
    for step in above:
        numbered = _NUMBERED.fullmatch(step)
        if re.fullmatch("[0-9]{1,3}", step) and names:
            numbers[-1] = int(step)
        else:
            names.append(numbered[1] if numbered else step)
            numbers.append(int(numbered[2]) if numbered else None)
    return [*names, last], [*numbers, None]


def _is_in_use(kind: str, key: TableKey, headings: Sequence[str]) -> bool:
    """Whether the table has what a key's sections require. With no model in it, "Thickness" is only a variable."""
    spelt = (bare(_BRACKETED.sub(r"\1", "".join(_steps(heading)[0]))) for heading in headings)
    given = {each.names for text in spelt for each in _spellings(kind).get(text, [])}
    for depth, step in enumerate(key.steps[:-1], 1):
        required = [{field.key for field in describe_all(section) if field.required} for section in step.sections]
        needed = {(*key.names[:depth], name) for name in set.intersection(*required)}
        if step.key != SPECIMENS and not needed <= given:
            return False
    return True


def _key_spelt(kind: str, names: Sequence[str], headings: Sequence[str]) -> TableKey | None:
    text = bare("".join(names))
    keys = _spellings(kind).get(text, [])
    is_label_alone = len(names) == 1
    keys = [
        key for key in keys if not is_label_alone or text == bare("".join(key.names)) or _is_in_use(kind, key, headings)
    ]
    nearest = {".".join(key.names) for key in keys if len(key.steps) == len(keys[0].steps)}
    if len(nearest) > 1:
        raise refuse("table_invalid.several_keys", choices=", ".join(sorted(nearest)))
    return keys[0] if keys else None


def _as_key(kind: str, heading: str, headings: Sequence[str]) -> Meaning | None:
    """Read a heading as a key or a label, with or without a unit in brackets."""
    bracketed = _BRACKETED.fullmatch(half_width(heading))
    if bracketed:
        names, numbers = _steps(bracketed[1])
        key = _key_spelt(kind, names, headings) or _stems(kind).get(bare("".join(names)))
        if key and key.field.unit:
            unit = bracketed[2].strip()
            if (factor := unit_factor(unit, key.field.unit)) is None:
                raise refuse("table_invalid.unit", unit=unit, own=key.field.unit)
            return Meaning(key, _aligned(numbers, key), unit=unit, factor=factor)
    names, numbers = _steps(heading)
    key = _key_spelt(kind, names, headings)
    if key and bracketed and units.is_unit(bracketed[2]) and not key.field.unit:
        return None  # "Load [%]" holds values, and not the name of a channel
    return Meaning(key, _aligned(numbers, key), unit=key.field.unit) if key else None


def _aligned(numbers: Sequence[int | None], key: TableKey) -> tuple[int | None, ...]:
    """Give a number to each of a key's steps. A short heading leaves out the first steps."""
    return (*[None] * len(key.steps), *numbers)[-len(key.steps) :]


def _as_named(kind: str, heading: str) -> Meaning | None:
    """Read a heading such as `mix.sand_pct`, whose end is a name that a person chose."""
    for between in _BETWEEN_STEPS.finditer(heading):
        name = heading[between.end() :]
        for key in _spellings(kind).get(bare(heading[: between.start()]), []):
            if name and key.field.value_type == "named":
                return Meaning(key, name=name)
    return None


def _is_one_slip(one: str, other: str) -> bool:
    """Whether one letter was added or dropped, two neighbours were swapped, or one letter of a long word was changed."""
    if abs(len(one) - len(other)) > 1 or one == other:
        return False
    is_long = len(other) > SHORT_KEY
    while one[:1] == other[:1]:
        one, other = one[1:], other[1:]
    is_swap = one[:2] == other[1::-1] and one[2:] == other[2:]
    is_changed = one[1:] == other[1:] and len(one) == len(other)
    return is_swap or one[1:] == other or one == other[1:] or (is_changed and is_long)


def _misspelt_key(kind: str, heading: str, headings: Sequence[str]) -> TableKey | None:
    """Find the key that a heading misses by one slip, or by its unit alone."""
    whole = bare("".join(_steps(heading)[0]))
    texts = {whole, bare("".join(_steps(_BRACKETED.sub(r"\1", half_width(heading)))[0]))}
    usual = set(map(bare, " ".join(USUAL_HEADINGS.values()).split()))  # "Test rate" is no slip of "Test date"
    for spelling, keys in _spellings(kind).items():
        if spelling not in usual and any(_is_one_slip(text, spelling) for text in texts):
            key = keys[0]
            is_key = spelling in (bare("".join(key.names)), bare(key.field.key) if key.names[0] == SPECIMENS else "")
            is_long_enough = len(spelling) >= (SHORTEST_KEY if is_key else SHORTEST_LABEL)
            if is_long_enough and (is_key or _is_in_use(kind, key, headings)):
                return key
    return _stems(kind).get(whole)


def meaning_of(kind: str, heading: str, headings: Sequence[str]) -> Meaning:
    """Return what a column holds for one kind of test. `headings` are all of the table's. Raises InputError."""
    if not heading:
        raise refuse("table_invalid.no_heading")
    if meaning := _as_named(kind, heading) or _as_key(kind, heading, headings):
        return meaning
    if key := _misspelt_key(kind, heading, headings):
        raise refuse("table_invalid.misspelt", nearest=".".join(key.names), heading=heading)
    first, *rest = _steps(heading)[0]
    sections = [key for each in KINDS for key in _spellings(each).get(bare(first), []) if key.field.sections]
    if any(rest) and any(len(key.steps) == 1 for key in sections):
        raise refuse("table_invalid.unknown_key", kind=kind, heading=heading)
    if any(rest) and (key := _misspelt_key(kind, first, headings)) and key.field.value_type in ("section", "named"):
        raise refuse("table_invalid.misspelt", nearest=".".join([*key.names, *rest]), heading=heading)
    return Meaning(keys_of(kind)["variables",], name=heading)
