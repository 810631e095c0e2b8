"""A sheet as TOML, with each key's label beside it, and what is still to fill in marked and explained."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from kabelab.sheet_files.key_help import allowed_words, help_lines, types_with
from kabelab.sheet_files.key_layout import FormBlock, FormKey, blocks_of
from kabelab.sheet_files.toml_values import assignment, inline
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.fields import keyword
from kabelab_schemas.text import terms

_LABEL_COLUMN = 36  # most keys with their values are shorter, so the labels line up


@dataclass(frozen=True)
class _TomlWriter:
    language: Language
    to_fill: Collection[str]
    blank: bool

    def is_wanted(self, path: str) -> bool:
        return any(f"{each}.".startswith(f"{path}.") for each in self.to_fill)

    def lines(self, key: FormKey, value: Any, wanted: bool) -> Iterator[str]:
        """A key with no value is a comment, with its choices. The help goes below a key that a person must look at."""
        entry = f"# {key.path} =" if value is None else f"{key.path} = {inline(value)}"
        label = key.fields[0].heading(self.language)
        if wanted:
            label = terms.label("to_fill", self.language, "form") + label
        if value is None and allowed_words(key):
            label += ": " + " / ".join(allowed_words(key))
        yield f"{entry:<{_LABEL_COLUMN}} # {label}"
        if wanted or value is None:
            for line in help_lines(key, self.language):
                yield f"{'':<{_LABEL_COLUMN}} #   {line}"

    def section(self, block: FormBlock, values: dict[str, Any]) -> Iterator[str]:
        prefix = "" if block.name == "sheet" else f"{block.name}."
        for key in block.keys:
            value = key.value_in(values)
            wanted = self.is_wanted(prefix + key.path)
            if value is not None or wanted or self.blank:
                yield from self.lines(_of_own_type(key, values), value, wanted)
        labelled = {key.path.partition(".")[0] for key in block.keys}
        for name, value in values.items():
            if name not in labelled:
                yield assignment(name, value)


def _of_own_type(key: FormKey, values: dict[str, Any]) -> FormKey:
    """Types of model share keys, but not always their meanings."""
    types = types_with(key)
    own_type = keyword(values.get("type"))
    if own_type not in types:
        return key
    return replace(key, owners=(key.owners[types.index(own_type)],))


def _headed_blocks(blocks: dict[str, FormBlock], typed: dict[str, Any]) -> dict[str, FormBlock]:
    """The sections that get a heading. Whatever else is nested is written on one line."""
    headed = {}
    for name, block in blocks.items():
        if name == "sheet" or block.parents or block.form not in ("items", "channels", "one"):
            continue
        items = _as_list(typed.get(name, []))
        if all(isinstance(item, dict) for item in items):  # a protocol may list bare drifts
            headed[name] = block
    if "models" in blocks:
        headed["model"] = blocks["models"]
    return headed


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def write_toml(
    typed: dict[str, Any], language: Language = "en", to_fill: Collection[str] = (), blank: bool = False
) -> str:
    """Write a sheet as TOML. `blank` also lists, as comments, every key that its sections may have."""
    blocks = blocks_of(keyword(typed["kind"]))
    writer = _TomlWriter(language, to_fill, blank)
    headed = _headed_blocks(blocks, typed)
    lines = [f"# {terms.label('help_toml', language, 'form')}"]
    lines += writer.section(blocks["sheet"], {name: value for name, value in typed.items() if name not in headed})
    if writer.is_wanted("sieves"):
        lines += writer.section(blocks["sieves"], {})
    for name, block in headed.items():
        if name not in typed and not writer.is_wanted(name):
            continue
        heading = f"[[{name}]]" if block.form == "items" and name != "model" else f"[{name}]"
        for item in _as_list(typed.get(name, {})):
            lines += ["", heading, *writer.section(block, item)]
    return "\n".join(lines) + "\n"
