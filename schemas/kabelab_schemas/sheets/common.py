"""The keys that every sheet has, and those that point into a log."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from kabelab_schemas.encodings import is_encoding
from kabelab_schemas.findings import catalogue
from kabelab_schemas.sheets.declare import LOG_FILE, Referent, described
from kabelab_schemas.sheets.fields import (
    Date,
    Files,
    Flag,
    Keyword,
    Listed,
    Name,
    Number,
    Reason,
    Section,
    Skips,
    Span,
    Text,
    Variable,
    half_width,
    invalid,
    keyword,
)
from kabelab_schemas.sheets.report import ReportDetails
from kabelab_schemas.text.terms import caseless


def _column(value: Any) -> Any:
    if (type(value) is int and value >= 1) or (isinstance(value, str) and value.strip()):
        return value
    raise invalid("column", value=str(value))


class Source(Section):
    """One column of a log, or the mean of several."""

    column: Annotated[list[Annotated[int | str, BeforeValidator(_column)]], Field(min_length=1), Listed] = described(
        label=("Column of the log", "計測データの列"),
        en="The column's name without its unit, or its position counting from 1. Several columns are averaged.",
        ja="単位を除いた列名か、1 から数えた列番号です。複数書くと平均します。",
        refers_to=Referent("channel"),
    )
    unit: Name | None = described(
        default=None,
        label=("Unit", "単位"),
        en="The unit of the values after the factor. Give it only if the log has none, or with a factor.",
        ja="係数を掛けた後の値の単位です。計測データに単位がない場合か、係数を使う場合だけ記入します。",
    )
    factor: Number = described(
        default=1.0,
        label=("Factor", "係数"),
        en="Every reading is multiplied by this: a calibration factor, or -1 for a gauge that reads backwards.",
        ja="読み値に掛ける数です。校正係数のほか、向きが逆の計器には -1 を使います。",
        advanced=True,
    )
    zero: Flag | None = described(
        default=None,
        label=("Zero at the start", "初期値を 0 にする"),
        en="Whether to subtract the first reading. If empty, displacements and strains are zeroed and loads are not.",
        ja="最初の読み値を差し引くかどうかです。空欄なら変位とひずみは差し引き、荷重は差し引きません。",
        advanced=True,
    )


def _sources(value: Any) -> Any:
    if isinstance(value, list) and not any(isinstance(item, dict) for item in value):
        return [{"column": value}]
    items = value if isinstance(value, list) else [value]
    return [item if isinstance(item, dict) else {"column": item} for item in items]


Channel = Annotated[list[Source], Field(min_length=1), BeforeValidator(_sources)]


def _is_named(log: str, file: str) -> bool:
    return not file or caseless(file) == caseless(log)


class Logged(Section):
    """The keys that say where a record is, how to read it, and which of its lines count."""

    log: Files | None = described(
        default=None,
        label=("Log file", "計測データのファイル"),
        en="The name of the logger's file, in the sheet's folder. Several files are joined in the order given.",
        ja="試験票と同じフォルダーにある計測データのファイル名です。複数書くと、その順につなぎます。",
        refers_to=LOG_FILE,
    )
    worksheet: Name | None = described(
        default=None,
        label=("Worksheet of the log", "計測データのシート名"),
        en="Where the log is an Excel workbook, the name of the worksheet that holds the readings.",
        ja="計測データが Excel ブックの場合に、読み値のあるシートの名前を書きます。",
        advanced=True,
    )
    rows: Span | None = described(
        default=None,
        label=("First and last line of the log", "計測データの最初と最後の行"),
        en="Reads only these lines, such as 20-850, where one file holds several tests."
        " Use the line numbers that an editor or Excel shows.",
        ja="一つのファイルに複数の試験がある場合に、読む範囲を 20-850 のように書きます。"
        "行番号はエディターや Excel の表示どおりです。",
        advanced=True,
    )
    skip_rows: Skips = described(
        default_factory=list,
        label=("Lines to leave out", "除く行の範囲"),
        en='Lines of the log to ignore, such as 120-135. With several logs, name the file too: "day2.csv: 120-135".',
        ja="使わない行を 120-135 のように書きます。"
        'ファイルが複数なら "day2.csv: 120-135" のようにファイル名も付けます。',
        advanced=True,
    )
    undo_repairs: Annotated[list[Name], Listed] = described(
        default_factory=list,
        label=("Repairs to undo", "取り消す補正"),
        en='Repairs that are not to be made, each as the warning\'s code and the channel, such as "jump: H1".'
        " The other repairs are still made.",
        ja='行わない補正を "jump: H1" のように、警告のコードとチャンネル名で書きます。ほかの補正はそのまま行います。',
        advanced=True,
    )
    decimal: Annotated[Literal["point", "comma"], Keyword] | None = described(
        default=None,
        label=("Decimal mark of the log", "計測データの小数点"),
        en="Set this only if the log's decimal mark was taken wrongly, or a message asks for it.",
        ja="小数点が正しく判別されない場合や、メッセージで求められた場合だけ指定します。",
        choices={
            "point": ("a point, as in 1.5", "ピリオド（1.5）"),
            "comma": ("a comma, as in 1,5", "カンマ（1,5）"),
        },
        advanced=True,
    )
    encoding: Name | None = described(
        default=None,
        label=("Encoding of the log", "計測データの文字コード"),
        en="Set this only if the log's text comes out garbled. Examples are cp932 (Shift_JIS) and utf-8.",
        ja="計測データが文字化けする場合だけ、cp932（Shift_JIS）や utf-8 のように指定します。",
        advanced=True,
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        if not is_encoding(half_width(name)):
            raise invalid("encoding", value=name)
        return half_width(name)

    @model_validator(mode="after")
    def _lines_are_of_one_file(self) -> "Logged":
        logs = self.log or []
        if len(logs) > 1 and self.rows:
            raise invalid("rows_of_many")
        for first, last, file in self.skip_rows:
            if logs and sum(_is_named(log, file) for log in logs) != 1:
                raise invalid("skip_file", first=first, last=last, example=logs[-1], files=", ".join(logs))
        return self

    def skipped_in(self, log: str) -> list[tuple[int, int]]:
        """Return the first and last line of each range to leave out of this log."""
        return [(first, last) for first, last, file in self.skip_rows if _is_named(log, file)]


def _warning_cases(code: str) -> list[str]:
    return [case for case, entry in catalogue()[code].items() if entry["severity"] == "warning"]


def _accept_key(typed: str) -> str:
    key = keyword(typed)
    code, _, rest = key.partition(".")
    case = rest.partition(".")[0]
    known = [each for each in catalogue() if _warning_cases(each)]
    if code not in known:
        raise invalid("choice", key="accept", value=typed, choices=", ".join(known))
    if case and case not in catalogue()[code]:
        warnings = [f"{code}.{name}" for name in _warning_cases(code)]
        raise invalid("choice", key="accept", value=typed, choices=", ".join(warnings))
    return key


# The keys of a sheet, a specimen or a photo with which a person overrules what would be computed. `accept` is one too.
PHOTO_DECISION_KEYS = ("corners_px", "scale", "erased_px", "drawn_px", "failure_line_px")
DECISION_KEYS = ("repair", "undo_repairs", "skip_rows", "side", "envelope", "exclude", *PHOTO_DECISION_KEYS)


class Decision(Section):
    """The record of one decision: what was decided, by whom, when and why."""

    key: Name = described(
        label=("Key", "項目"),
        en="The key that was decided on, such as side, accept or specimens.exclude.",
        ja="判断の対象となった項目です（side、accept、specimens.exclude など）。",
    )
    of: Name | None = described(
        default=None,
        label=("Concerning", "対象"),
        en="The warning, the specimen or the photo. If empty, it is the whole test.",
        ja="対象の警告、試験体、または写真です。空欄なら試験全体です。",
    )
    withdrawn: Flag = described(
        default=False,
        label=("Withdrawn", "取り消し"),
        en="Whether an earlier decision was taken back.",
        ja="以前の判断を取り消した記録かどうかです。",
    )
    who: Reason = described(label=("Who", "判断した人"), en="The person who decided.", ja="判断した人の名前です。")
    when: Name = described(label=("When", "日時"), en="When it was saved.", ja="保存した日時です。")
    why: Reason = described(label=("Why", "理由"), en="The reason that they gave.", ja="記入された理由です。")


class Sheet(Section):
    """The keys that every kind of sheet has."""

    kind: str = described(
        label=("Kind of test", "試験の種類"),
        en="What was tested. It decides what else there is to fill in.",
        ja="何の試験かを選びます。記入できる項目は種類によって変わります。",
    )
    id: Name | None = described(
        default=None,
        label=("Name", "名称"),
        en="The test's name in tables and pages, and in other sheets that refer to it."
        " If empty, it is the folder's name, or NAME for a sheet called NAME.test.xlsx.",
        ja="表やページに載り、他の試験票から参照するときにも使う名前です。"
        "空欄ならフォルダー名（NAME.test.xlsx という試験票なら NAME）になります。",
        advanced=True,
    )
    date: Date | None = described(
        default=None,
        label=("Date", "試験日"),
        en="The day of the test, year first: 2026-12-01. If empty, a date in the folder's path is used.",
        ja="試験を行った日を 2026-12-01 のように年から書きます。空欄ならフォルダーのパスにある日付を使います。",
    )
    series: Name = described(
        default="all",
        label=("Series", "シリーズ"),
        en="Give the tests of one study the same name. Their experiment / estimate ratios are summarised together.",
        ja="同じ研究の試験に同じ名前を付けます。実験値／推定値をシリーズごとに集計します。",
    )
    variables: dict[str, Variable] = described(
        default_factory=dict,
        label=("Variables", "実験変数"),
        en="Any numbers or words that the series varies, such as thickness_mm = 55 or fibre = bamboo."
        " The series' page plots results against them, and averages only tests that agree in all of them.",
        ja="シリーズの中で変えた条件を、thickness_mm = 55、繊維 = 竹 のように数値か言葉で自由に書きます。"
        "シリーズのページで結果の横軸になり、すべて一致する試験だけを平均します。",
    )
    notes: Text | None = described(
        default=None,
        label=("Notes", "備考"),
        en="Anything worth remembering. It is shown on the test's page and changes no result.",
        ja="自由に記入できます。試験のページに表示され、結果には影響しません。",
    )
    report: ReportDetails = described(
        default_factory=ReportDetails,
        label=("Report", "報告書"),
        en="What the issued report says besides the results. What is empty here is taken from [report] in lab.toml.",
        ja="発行する報告書に、結果のほかに載せる内容です。空欄の項目には lab.toml の [report] の値を使います。",
        advanced=True,
    )
    accept: dict[Annotated[str, AfterValidator(_accept_key)], Reason] = described(
        default_factory=dict,
        label=("Accepted warnings", "承認する警告"),
        en="A warning's code or key, such as scatter, with your reason for letting it stand."
        " The warning becomes a note, and the reason is shown in the report.",
        ja="警告のコードかキー（scatter など）と、問題ないと判断した理由を書きます。"
        "警告は注記に変わり、理由が報告書に載ります。",
        advanced=True,
    )
    decisions: list[Decision] = described(
        default_factory=list,
        label=("Who decided what", "判断の記録"),
        en="The app adds an entry whenever a person saves a decision, such as leaving out lines or a specimen."
        " The entries are shown in the report, and change no result.",
        ja="行や試験体の除外などの判断を保存するたびに、アプリが追記します。報告書に載り、結果には影響しません。",
        advanced=True,
    )
    decided_on: dict[str, Reason] = described(
        default_factory=dict,
        label=("What each decision was made on", "判断したときの状態"),
        en="The app notes here the fault, the record or the photo that a person saw. If that changes, the decision is"
        " open again. A decision with no entry here always holds.",
        ja="判断したときに見ていた異常、記録、写真をアプリが記入します。それが変わると、判断は未決に戻ります。"
        "ここに記入のない判断は常に有効です。",
        advanced=True,
    )

    @property
    def is_planned(self) -> bool:
        """Whether nothing has been tested yet, so that its date may lie ahead."""
        return False

    @property
    def all_variables(self) -> dict[str, float | str]:
        """The numbers and words by which the test is grouped, and against which its results are plotted."""
        return self.variables

    @property
    def repairs_faults(self) -> bool:
        """Whether faults in its records are mended, and not only reported."""
        return True

    def files(self) -> list[str]:
        """Every file that the sheet names."""
        return []


def distinct(key: str, names: Iterable[object]) -> None:
    """Refuse a sheet in which two of these values of `key` are the same."""
    seen = set()
    for name in names:
        if name in seen:
            raise invalid("repeated", what=key, value=str(name))
        seen.add(name)
