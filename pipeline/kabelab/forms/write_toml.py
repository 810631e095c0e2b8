"""A sheet as TOML, with each key's label beside it and what is still to fill in marked."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from kabelab.forms.blocks import Block, Key, blocks_of
from kabelab.forms.typed_toml import inline
from kabelab_schemas import terms
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.fields import keyword


@dataclass(frozen=True)
class _Writer:
    language: Language
    to_fill: Collection[str]
    blank: bool

    def is_wanted(self, path: str) -> bool:
        return any(f"{each}.".startswith(f"{path}.") for each in self.to_fill)

    def line(self, key: Key, value: Any, wanted: bool) -> str:
        """A key with no value is a comment, with its choices."""
        entry = f"# {key.path} =" if value is None else f"{key.path} = {inline(value)}"
        mark = terms.label("to_fill", self.language, "form") if wanted else ""
        label = terms.heading(key.name, self.language, key.owners[0].__name__ if key.owners else "")
        choices = f": {' / '.join(key.choices)}" if value is None and key.choices else ""
        return f"{entry:<36} # {mark}{label}{choices}"

    def section(self, block: Block, values: dict[str, Any]) -> Iterator[str]:
        prefix = "" if block.name == "sheet" else f"{block.name}."
        for key in block.keys:
            value, wanted = key.value_in(values), self.is_wanted(prefix + key.path)
            if value is not None or wanted or self.blank:
                yield self.line(key, value, wanted)
        labelled = {key.path.partition(".")[0] for key in block.keys}
        yield from (inline({name: value})[1:-1] for name, value in values.items() if name not in labelled)


def write_toml(
    typed: dict[str, Any], language: Language = "en", to_fill: Collection[str] = (), blank: bool = False
) -> str:
    """`blank` also lists, as comments, every key that the sheet's sections may have."""
    blocks, writer = blocks_of(keyword(typed["kind"])), _Writer(language, to_fill, blank)
    # These get a heading. Whatever else is nested is written on one line.
    headed = {
        name: block
        for name, block in blocks.items()
        if block.form in ("items", "channels", "one") and not block.parents
    }
    headed = {name: block for name, block in headed.items() if name not in ("sheet", "protocol")}
    headed |= {"model": blocks["models"]} if "models" in blocks else {}
    lines = [f"# {terms.label('help_toml', language, 'form')}"]
    lines += writer.section(blocks["sheet"], {name: value for name, value in typed.items() if name not in headed})
    if writer.is_wanted("sieves"):
        lines += writer.section(blocks["sieves"], {})
    for name, block in headed.items():
        given = typed.get(name, [{}] if writer.is_wanted(name) else [])
        heading = f"[[{name}]]" if block.form == "items" and name != "model" else f"[{name}]"
        for item in given if isinstance(given, list) else [given]:
            lines += ["", heading, *writer.section(block, item)]
    return "\n".join(lines) + "\n"
