"""Writes the reference pages from the schemas: sheets, tables and findings."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from kabelab_schemas import terms
from kabelab_schemas.findings import Language, catalogue
from kabelab_schemas.sheets import SHEETS, LabSettings, shape
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.tables import TABLES

SHEETS_INTRO = """\
# Sheets

Every key of `test.toml`, `test.xlsx` and `lab.toml`. `make docs` writes this page from the schemas. The
[guide](guide.md) has examples.

A key's suffix is its unit. A drift may be written `"1/15"`. A size may be a list of readings, which are averaged. A
channel is described under [logs](logs.md#channels). In the workbook, a list goes in one cell with commas, and anything
nested as it would in TOML. Under `[defaults.<kind>]` in `lab.toml`, any key of that kind may stand; a table such as
`[defaults.compression.specimens]` applies to each item.
"""
TABLES_INTRO = """\
# Tables

`processed/tables/NAME.csv`, and the worksheets of `processed/results.xlsx`. `make docs` writes this page from the
schemas. The files are UTF-8 with a byte-order mark, at full precision, with an empty cell for what is unknown. Text
that a spreadsheet would run gets a leading apostrophe. A failed test has rows in `tests` and `findings` alone. Loads
and drifts are magnitudes in `walls`, `wall_sides` and the columns' tables, and signed elsewhere.
"""
FINDINGS_INTRO = {
    "en": "# Findings\n\nEvery message, with its fix. `make docs` writes this page from the catalogue. An error fails its"
    " test; a warning\nleaves the numbers standing, and `accept` turns it into a note. `clipped` and `dead_channel` become"
    " errors where the\nresult needs that stretch.\n",
    "ja": "# 指摘事項の一覧\n\nすべてのメッセージと直し方です。エラーのある試験は結果が出ません。警告では値が出て、\n"
    "`accept` で承認すると注記になります。`clipped` と `dead_channel` は、結果に必要な範囲ではエラーになります。\n",
}


def table(headings: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def _rows(section: type[Section], prefix: str = "") -> Iterator[list[str]]:
    for key, field in section.model_fields.items():
        inner = [each for each in shape.sections(section, key) if each is not Source]
        default = (
            "needed" if field.is_required() else "" if field.default_factory or field.default is None else field.default
        )
        shown = terms.one_in(default) if key == "drift_limit" else str(default).lower()
        labels = [terms.label(key, language, section.__name__) for language in ("en", "ja")]
        values = "a channel" if shape.is_channel(section, key) else ", ".join(shape.choices(section, key))
        yield [f"`{prefix}{key}`", *labels, "see [models](#models)" if key in ("model", "models") else values, shown]
        if inner and key not in ("model", "models"):
            yield from _rows(inner[0], f"{prefix}{key}{'[]' * shape.holds(section, key, list)}.")


def sheets() -> str:
    def section(title: str, model: type[Section]) -> str:
        return f"\n{title}\n\n" + table(["Key", "Meaning", "日本語", "Values", "Default"], _rows(model))

    models = [
        section(f"### `{shape.choices(each, 'type')[0]}`", each) for each in shape.sections(SHEETS["wall"], "model")
    ]
    kinds = [section(f"## `{kind}`", model) for kind, model in SHEETS.items()]
    return "".join([SHEETS_INTRO, *kinds, "\n## Models\n", *models, section("## `lab.toml`", LabSettings)])


def tables() -> str:
    return TABLES_INTRO + "".join(
        f"\n## `{name}`\n\n{terms.label(name, 'en', 'tables')}.\n\n"
        + table(
            ["Column", "Meaning", "日本語", "Values"],
            ([f"`{c.name}`", terms.heading(c.name), terms.label(c.name, "ja"), c.allowed] for c in spec.columns),
        )
        for name, spec in TABLES.items()
    )


def findings(language: Language) -> str:
    rows = (
        [f"`{code}`", terms.label(f"={case['severity']}", language), re.sub(r"\{(\w+)[^}]*\}", r"‹\1›", case[language])]
        for code, cases in sorted(catalogue().items())
        for case in cases.values()
    )
    return (
        FINDINGS_INTRO[language]
        + "\n"
        + table([terms.label(name, language) for name in ("code", "severity", "message")], rows)
    )


def pages() -> dict[str, str]:
    return {
        "sheets.md": sheets(),
        "tables.md": tables(),
        "findings.md": findings("en"),
        "findings.ja.md": findings("ja"),
    }


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
