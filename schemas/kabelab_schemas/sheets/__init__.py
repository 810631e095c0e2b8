"""Sheets: what a person types about a test, and `lab.toml`."""

from typing import Annotated, Any, Literal

from kabelab_schemas.sheets.declare import described
from kabelab_schemas.sheets.fields import Keyword, Name, Section


class LabSettings(Section):
    name: Name | None = described(
        default=None,
        label=("Laboratory's name", "試験室の名称"),
        en="It is shown on every page and report.",
        ja="すべてのページと報告書に表示します。",
    )
    language: Annotated[Literal["en", "ja"], Keyword] = described(
        default="en",
        label=("Language", "言語"),
        en="The language of the pages, forms and messages.",
        ja="ページ、試験票、メッセージの言語です。",
        choices={
            "en": ("English", "英語"),
            "ja": ("Japanese", "日本語"),
        },
    )
    schedule: Name = described(
        default="0 19 * * *",
        label=("Schedule (cron, local time)", "実行予定（cron 形式、現地時刻）"),
        en='When kabelab serve runs the lab: minute, hour, day, month and weekday. "0 19 * * *" is every day at 19:00.',
        ja='kabelab serve が処理を行う日時を、分、時、日、月、曜日の順に書きます。"0 19 * * *" は毎日 19 時です。',
        advanced=True,
    )
    defaults: dict[str, dict[str, Any]] = described(
        default_factory=dict,
        label=("Defaults for every sheet of a kind", "試験の種類ごとの既定値"),
        en="What every sheet of a kind has unless it says otherwise, such as a rig's channels under [defaults.wall].",
        ja="試験票に記入がないときに使う値です。"
        "試験装置のチャンネルなどを [defaults.wall] のように種類ごとに書きます。",
        advanced=True,
    )
