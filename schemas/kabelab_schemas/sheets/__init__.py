"""The sheets, in which a person describes a test, and the lab's settings in `lab.toml`.

Values as they were typed come in, from TOML, Excel or the app. `parse` gives out a validated sheet, or findings that
say what to change. The sheet's kind then reduces the test. Forms get each key's label and help from `description`.
"""

from typing import Annotated, Any, Literal

from pydantic import model_validator

from kabelab_schemas.sheets.declare import described
from kabelab_schemas.sheets.fields import Keyword, Name, Section, Text
from kabelab_schemas.sheets.report import ReportDetails


class LabSettings(Section):
    """The contents of `lab.toml`."""

    name: Name | None = described(
        default=None,
        label=("Laboratory's name", "試験室の名称"),
        en="It is shown on every page and report.",
        ja="すべてのページと報告書に表示します。",
    )
    address: Text | None = described(
        default=None,
        label=("Laboratory's address", "試験室の所在地"),
        en="It is printed in every report, under the name.",
        ja="すべての報告書で、名称の下に載せます。",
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
    report: ReportDetails = described(
        default_factory=ReportDetails,
        label=("Report", "報告書"),
        en="What every report says unless its sheet says otherwise, such as the approver and the instruments.",
        ja="試験票に記入がないときに報告書に載せる内容です。承認者や計測機器などを書きます。",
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

    @model_validator(mode="before")
    @classmethod
    def _address_under_report(cls, typed: Any) -> Any:
        """Accept an address typed under [report], a natural place for it, since only reports show it."""
        report = typed.get("report") if isinstance(typed, dict) else None
        if not isinstance(report, dict) or "address" not in report:
            return typed
        others = {key: value for key, value in report.items() if key != "address"}
        return {"address": report["address"]} | typed | {"report": others}

    def inherited_by(self, kind: str) -> dict[str, Any]:
        """Return the values that a sheet of this kind gets unless it says otherwise, as they would be typed there."""
        defaults = self.defaults.get(kind, {})
        report = self.report.model_dump(exclude_defaults=True)
        own = defaults.get("report")
        return defaults | {"report": report | own if isinstance(own, dict) else report}
