"""A sheet as TOML, with each key's label beside it and what is still to fill in marked."""

from collections.abc import Collection
from typing import Any

from kabelab.forms.blocks import blocks_of
from kabelab.forms.typed_toml import inline
from kabelab_schemas import terms
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.fields import keyword


def write_toml(
    typed: dict[str, Any], language: Language = "en", to_fill: Collection[str] = (), blank: bool = False
) -> str:
    """`blank` also lists, as comments, every key that the sheet may have."""
    blocks = blocks_of(keyword(typed["kind"]))
    mark = terms.label("to_fill", language, "form")

    def lines(section: dict[str, Any], name: str) -> list[str]:
        block, prefix = blocks[name], "" if name == "sheet" else f"{name}."
        known = {key.path: key for key in block.keys}
        wanted = [path for path in known if blank or any(f"{each}.".startswith(f"{prefix}{path}.") for each in to_fill)]
        flat = {k: v for k, v in section.items() if name != "sheet" or k not in sections}
        flat = {
            path: value
            for k, v in flat.items()
            for path, value in ({f"{k}.{i}": x for i, x in v.items()} if k == "gauges" else {k: v}).items()
        }
        out = []
        for path in dict.fromkeys([*(path for path in known if path in flat or path in wanted), *flat]):
            key = known.get(path)
            label = terms.heading(key.name, language, key.owners[0].__name__) if key else ""
            needed = any(f"{each}.".startswith(f"{prefix}{path}.") for each in to_fill)
            choices = f": {' / '.join(key.choices)}" if key and key.choices and path not in flat else ""
            entry = (
                inline({path: flat[path]})[1:-1].replace(f'"{path}"', path, 1 if key else 0)
                if path in flat
                else f"# {path} ="
            )
            out.append(f"{entry:<36} # {mark * needed}{label}{choices}".rstrip(" #"))
        return out

    sections = [
        name for name, block in blocks.items() if block.form in ("items", "channels", "one") and name != "sheet"
    ]
    sections = [name for name in sections if not blocks[name].parents and name != "protocol"] + ["model"]
    text = [f"# {terms.label('help_toml', language, 'form')}", *lines(typed, "sheet")]
    if "sieves" in blocks and not any(key in typed for key in ("passing_pct", "blend", "measured")):
        text += [
            f"{f'# {key.path} = []':<36} # {mark}{terms.heading(key.path, language)}" for key in blocks["sieves"].keys
        ]
    for name in sections:
        block = blocks.get("models" if name == "model" else name)
        items = typed.get(name, [{}] if any(each.startswith(f"{name}.") for each in to_fill) else [])
        for item in (items if isinstance(items, list) else [items]) if block else []:
            many = block and block.form == "items" and name != "model"
            text += ["", f"[[{name}]]" if many else f"[{name}]", *lines(item, "models" if name == "model" else name)]
    return "\n".join(text) + "\n"
