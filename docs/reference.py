"""Writes the reference pages from the schemas: sheets, tables and findings."""

import re
from collections.abc import Iterable
from pathlib import Path

from kabelab.kinds import KINDS, kind_named
from kabelab.steps.link.linked_lab import all_tables
from kabelab_schemas.findings import Language, catalogue
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.common import Logged, Sheet, Source
from kabelab_schemas.sheets.declare import DRIFT
from kabelab_schemas.sheets.description import FieldDescription, describe, describe_all
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.wall.model_section import ModelSection
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text import terms
from kabelab_schemas.text.sentences import with_advice

SHEETS_INTRO = {
    "en": """\
# Sheets

A sheet says what was tested and how. It is a file called `test.xlsx` or `test.toml`, in the folder of the test's logs.
This page explains every key, and the [guide](guide.md) has examples. `make docs` writes it from the schemas.
It is also [in Japanese](sheets.ja.md).

- Most tests need only the keys in **bold**. "Required" marks those that can never be left out.
- A drift may be written as a fraction: `"1/15"`.
- In the workbook, a list goes in one cell with commas, and anything nested is typed as it would be in TOML.
- Under `[defaults.<kind>]` in `lab.toml`, any key of that kind may stand. A table such as
  `[defaults.compression.specimens]` applies to each specimen.
""",
    "ja": """\
# 試験票の項目

試験票は、何をどのように試験したかを記すファイルです。`test.xlsx` か `test.toml` という名前で、計測データと同じ
フォルダーに置きます。このページはすべての項目の説明です。記入例は[手引き](guide.ja.md)にあります。
`make docs` がスキーマから生成します。[英語版](sheets.md)もあります。

- 通常の試験で使うのは**太字**の項目だけです。「必須」の項目は省略できません。
- 変形角は `"1/15"` のように分数でも書けます。
- Excel では、複数の値をカンマで区切って一つのセルに書きます。入れ子の値は TOML と同じ書き方です。
- `lab.toml` の `[defaults.<kind>]` には、その種類の試験のどの項目でも書けます。
  `[defaults.compression.specimens]` のような表は、各供試体に適用されます。
""",
}
SHEET_WORDS = {
    "key": ("Key", "キー"),
    "label": ("Name", "項目"),
    "help": ("What to type", "説明"),
    "values": ("Values", "値"),
    "every_sheet": ("Every sheet", "すべての試験票に共通"),
    "logs": ("Naming a log", "計測データの指定"),
    "channels": ("Naming a channel", "チャンネルの指定"),
    "channels_help": (
        'A channel is a column of the log. Give its name or position alone, as in `load = "CH0"`, or a table of these'
        " keys.\n[Logs](logs.md#channels) has examples and the units.",
        'チャンネルは計測データの列です。`load = "CH0"` のように列名か列番号だけを書くか、次の項目で指定します。\n'
        "例と単位は [Logs](logs.md#channels)（英語）にあります。",
    ),
    "logged": (
        "It also takes the keys for [naming a log](#naming-a-log).",
        "[計測データの指定](#計測データの指定)の項目も使えます。",
    ),
    "channel": ("a [channel](#naming-a-channel)", "[チャンネル](#チャンネルの指定)"),
    "models": ("Models", "推定モデル"),
    "see_models": ("see [models](#models)", "[推定モデル](#推定モデル)を参照"),
    "same_as": ("keys as under {place}", "項目は {place} と同じ"),
    "below": ("keys below", "項目は下記"),
    "required": ("required", "必須"),
    "default": ("default {value}", "既定値 {value}"),
    "list": ("a list", "複数の値"),
    "averaged": ("several readings are averaged", "複数の測定値は平均"),
}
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


class SheetsPage:
    """The page of the sheets' keys, in one language. A section that several keys hold is explained once."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.parts = [SHEETS_INTRO[language]]
        self.places: dict[type[Section], str] = {}  # where each section was explained

    def say(self, word: str, **values: str) -> str:
        english, japanese = SHEET_WORDS[word]
        return (japanese if self.language == "ja" else english).format(**values)

    def add(self, title: str, section: type[Section], text: str = "", skip: Iterable[str] = (), path: str = "") -> None:
        """A section's table, and then those of the sections in it."""
        fields = [field for field in describe_all(section) if field.key not in skip]
        self.parts += [f"{title}\n", f"{text}\n"] if text else [f"{title}\n"]
        if section is not Logged and issubclass(section, Logged):
            self.parts.append(self.say("logged") + "\n")
            fields = [field for field in fields if field.key not in Logged.model_fields]
        fields.sort(key=lambda field: field.advanced)
        headings = [self.say(word) for word in ("key", "label", "help", "values")]
        self.parts.append(table(headings, [self.row(field) for field in fields]))
        for field in fields:
            if field.value_type == "section" and len(field.sections) == 1 and field.sections[0] not in self.places:
                self.add_inner(field, path + field.key)

    def add_inner(self, field: FieldDescription, path: str) -> None:
        (inner,) = field.sections
        place = f"`[[{path}]]`" if field.is_list else f"`[{path}]`"
        self.places[inner] = place
        level = "####" if "." in path else "###"
        self.add(f"{level} {place}: {field.label[self.language]}", inner, path=f"{path}.")

    def row(self, field: FieldDescription) -> list[str]:
        key = f"`{field.key}`" if field.advanced else f"**`{field.key}`**"
        help_text = field.help[self.language].replace("*", "\\*")
        return [key, field.heading(self.language), help_text, "<br>".join(self.values(field))]

    def values(self, field: FieldDescription) -> list[str]:
        notes = []
        if field.required:
            notes.append(self.say("required"))
        notes += [f"`{choice.value}`: {choice.meaning[self.language]}" for choice in field.choices]
        if field.value_type == "flag":
            notes.append("`true`, `false`")
        if field.value_type == "channel":
            notes.append(self.say("channel"))
        if field.value_type == "section":
            notes.append(self.where(field))
        elif field.columns:
            notes.append(", ".join(column.heading(self.language) for column in field.columns))
        elif field.is_list:
            notes.append(self.say("list"))
        if str(field.bounds):
            notes.append(str(field.bounds))
        if field.is_averaged:
            notes.append(self.say("averaged"))
        if field.default is not None:
            default = terms.one_in(field.default) if field.refers_to == DRIFT else str(field.default).lower()
            notes.append(self.say("default", value=f"`{default}`"))
        return notes

    def where(self, field: FieldDescription) -> str:
        if len(field.sections) > 1:
            return self.say("see_models")
        place = self.places.get(field.sections[0])
        return self.say("same_as", place=place) if place else self.say("below")

    def title_of(self, section: type[Section], key: str) -> str:
        """The one word that a sheet's `kind` or a model's `type` may be, with its meaning."""
        (choice,) = describe(section, key).choices
        meaning = choice.meaning[self.language]
        if meaning == choice.value.replace("_", " "):
            return f"`{choice.value}`"
        return f"`{choice.value}`: {meaning}"


def sheets(language: Language) -> str:
    page = SheetsPage(language)
    page.add(f"## {page.say('every_sheet')}", Sheet)
    page.add(f"## {page.say('logs')}", Logged)
    page.add(f"## {page.say('channels')}", Source, page.say("channels_help"))
    for kind in KINDS:
        sheet = kind_named(kind).sheet
        page.add(f"## {page.title_of(sheet, 'kind')}", sheet, skip=Sheet.model_fields)
    model = describe(WallSheet, "model")
    page.add(f"## {page.say('models')}", ModelSection, model.help[language])
    for section in model.sections:
        page.add(f"### {page.title_of(section, 'type')}", section, skip=ModelSection.model_fields, path="model.")
    page.add("## `lab.toml`", LabSettings)
    return "\n".join(page.parts)


def tables() -> str:
    return TABLES_INTRO + "".join(
        f"\n## `{name}`\n\n{terms.label(name, 'en', 'tables')}.\n\n"
        + table(
            ["Column", "Meaning", "日本語", "Values"],
            (
                [f"`{c.name}`", terms.heading(c.name, "en", name), terms.label(c.name, "ja", name), c.allowed]
                for c in spec.columns
            ),
        )
        for name, spec in all_tables().items()
    )


def with_blanks(sentence: str) -> str:
    """Return a message with the keys that it names, and ‹name› for each of its values."""
    return re.sub(r"\{@([^}]*)\}", r"\1", re.sub(r"\{(\w+)[^}]*\}", r"‹\1›", sentence))


def findings(language: Language) -> str:
    rows = (
        [f"`{code}`", terms.label(f"={case['severity']}", language), with_blanks(with_advice(case[language]))]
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
        "sheets.md": sheets("en"),
        "sheets.ja.md": sheets("ja"),
        "tables.md": tables(),
        "findings.md": findings("en"),
        "findings.ja.md": findings("ja"),
    }


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
