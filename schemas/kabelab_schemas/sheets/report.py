"""The details of a report that no log gives: whom it is for, what was tested, how, and who signs."""

from kabelab_schemas.sheets.declare import described
from kabelab_schemas.sheets.fields import Name, Section, Text


class ReportDetails(Section):
    """The keys under `[report]`, in a sheet or in `lab.toml`."""

    number: Name | None = described(
        default=None,
        label=("Report number", "報告書番号"),
        en="Your own number, such as R-2026-014. It stands on every page. kabelab counts the revisions.",
        ja="R-2026-014 のような試験室の管理番号です。全ページに載ります。版数は kabelab が付けます。",
    )
    subject: Text | None = described(
        default=None,
        label=("Subject", "件名"),
        en="What the report is about, in a line. It stands under the title.",
        ja="報告書の件名を一行で書きます。表題の下に載ります。",
    )
    client: Text | None = described(
        default=None,
        label=("Client", "依頼者"),
        en="Who asked for the test, with their address if it is to be printed.",
        ja="試験の依頼者です。報告書に載せる場合は所在地も書きます。",
    )
    operator: Name | None = described(
        default=None,
        label=("Operator", "試験担当者"),
        en="Who ran the test. The name is printed in the operator's box.",
        ja="試験を行った人です。試験担当者の欄に氏名が載ります。",
    )
    approver: Name | None = described(
        default=None,
        label=("Approver", "承認者"),
        en="Who signs the report. The name is printed in the approver's box.",
        ja="報告書を承認する人です。承認者の欄に氏名が載ります。",
    )
    method: Text | None = described(
        default=None,
        label=("Test method", "試験方法"),
        en="The standard that was followed, and how the specimen was loaded, in your own words.",
        ja="準拠した規格や加力の方法を自由に書きます。",
    )
    specimen: dict[Name, Text] = described(
        default_factory=dict,
        label=("Specimen's description", "試験体の仕様"),
        en="A part such as Frame, with what it is made of, such as sugi 105 × 105. Each pair is a row in the report.",
        ja="「軸組」などの項目と、「スギ 105 × 105」などの仕様を組で書きます。一組が報告書の一行になります。",
    )
    instruments: dict[Name, Text] = described(
        default_factory=dict,
        label=("Instruments", "試験装置・計測機器"),
        en="An instrument such as Load cell, with its model, range and calibration. Each pair is a row in the report.",
        ja="「ロードセル」などの機器名と、型式・容量・校正日などを組で書きます。一組が報告書の一行になります。",
    )

    def over(self, fallback: "ReportDetails") -> "ReportDetails":
        """Return these details, with `fallback`'s wherever a key is empty here."""
        given = {key: value for key, value in self if value}
        return fallback.model_copy(update=given)
