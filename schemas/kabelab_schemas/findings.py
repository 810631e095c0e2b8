"""A finding is a code and a case, with values.

Its severity and its sentences, in both languages, stand under `[code.case]` in a file of `messages/`. A sentence gives
the place, the cause and what to do. The file's name is put before it. `text/sentences.py` says how a sentence marks a
sheet's keys, which a form shows by its own labels, and the advice of a warning or a note, which a report leaves out.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, cast, get_args

from kabelab_schemas.text.repair_effects import Effect, effect_sentence
from kabelab_schemas.text.sentences import filled, given_keys, load_sentences, with_advice, without_advice
from kabelab_schemas.text.terms import glossary, label

Language = Literal["en", "ja"]
Severity = Literal["error", "warning", "info"]
Status = Literal["failed", "warning", "waiting", "ok"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
_MESSAGES = Path(__file__).parent / "text" / "messages"
LONGEST_REASON = 300  # characters, so that a finding stays readable
_ITS_KEY = {
    "en": ' If it is right as it is, add "{key}" to accept, with your reason.',
    "ja": 'このままで正しければ、accept に "{key}" と理由を記入してください。',
}
_REOPENED = {
    "en": " This is not what was accepted earlier, so it is open again.",
    "ja": "以前に承認した内容とは異なるため、未解決に戻しています。",
}
_ITS_CELL = {
    "en": " In the Excel form, see worksheet “{worksheet}”, cell {address}.",
    "ja": "（Excel 試験票のシート「{worksheet}」、セル {address}）",
}


def catalogue() -> dict[str, dict[str, dict[str, str]]]:
    """Return every finding's severity and sentences, by code and case."""
    return load_sentences(_MESSAGES)


def _in_japanese(values: dict[str, Any]) -> dict[str, Any]:
    """Translate the values that are our own English names: an estimator, and a list of unknown columns."""
    worded = dict(values)
    if f"estimator/{values.get('estimator')}" in glossary():
        worded["estimator"] = label(values["estimator"], "ja", "estimator")
    if "unknown" in values:
        names = values["unknown"].split(", ")
        worded["unknown"] = "、".join(label(name, "ja") if name in glossary() else name for name in names)
    return worded


@dataclass(frozen=True)
class FormCell:
    """A cell of an Excel form."""

    worksheet: str
    address: str  # such as C7


@dataclass(frozen=True)
class Finding:
    """One thing to tell a person about a test: an error, a warning or a note."""

    code: str
    case: str
    severity: Severity
    file: str | None = None
    channel: str | None = None
    row: int | None = None
    values: dict[str, Any] = field(default_factory=dict)
    accepted: str | None = None  # a person's reason for letting a warning stand
    is_reopened: bool = False  # whether its key was accepted for another fault than this
    about: str | None = None  # which value, where one case serves many
    shows_key: bool = False  # whether the message ends with the key that accepts it
    advises: bool = True  # whether the message says what to do, as it does for all but a client
    effects: tuple[Effect, ...] = ()  # what a repair did to the results
    cell: FormCell | None = None  # where to mend it, if the sheet is an Excel form
    labels: dict[str, dict[str, str]] = field(default_factory=dict)  # by language: what to show for a sheet's key

    @property
    def key(self) -> str:
        return f"{self.code}.{self.case}"

    @property
    def own_case(self) -> str:
        return f"{self.case}.{self.about}" if self.about else self.case

    @property
    def own_key(self) -> str:
        """The key in `accept` for this doubt and no other."""
        return f"{self.code}.{self.own_case}"

    @property
    def sentences(self) -> dict[str, str]:
        """Its sentence in each language, before the values are put in."""
        return catalogue()[self.code][self.case]

    @property
    def given_keys(self) -> list[str]:
        """The sheet's keys among its values."""
        return given_keys(self.sentences["en"], self.values)

    @property
    def keys_to_mend(self) -> list[str]:
        """Those of `given_keys` at which the fault can be mended."""
        return given_keys(self.sentences["en"], self.values, ("keys",))

    def labelled(self, labels: Mapping[str, str], *languages: Language) -> "Finding":
        """Return the finding with labels to show for a sheet's keys. A key keeps a label that it has already."""
        added: dict[str, dict[str, str]] = {each: {**labels, **self.labels.get(each, {})} for each in languages}
        return replace(self, labels=self.labels | added)

    def message(self, language: Language = "en") -> str:
        """Return the whole message, with the file's name before it."""
        values = _in_japanese(self.values) if language == "ja" else self.values
        values = values | dict(channel=self.channel, row=self.row)
        sentence = self.sentences[language]
        sentence = with_advice(sentence) if self.advises else without_advice(sentence)
        text = filled(sentence, values, self.labels.get(language, {}))
        text += effect_sentence(self.effects, language)
        if self.is_reopened:
            text += _REOPENED[language]
        if self.cell:
            text += _ITS_CELL[language].format(worksheet=self.cell.worksheet, address=self.cell.address)
        if self.shows_key:
            text += _ITS_KEY[language].format(key=self.own_key)
        return f"{self.file}: {text}" if self.file else text


def finding(
    key: str, /, *, file: str | None = None, channel: str | None = None, row: int | None = None, **values: Any
) -> Finding:
    """The finding `code.case`, at the severity that the catalogue gives it. A value named `about` narrows the case."""
    code, case = key.split(".")
    plain = {name: value.item() if hasattr(value, "item") else value for name, value in values.items()}
    about = plain.pop("about", None)
    severity = cast(Severity, catalogue()[code][case]["severity"])
    return Finding(code, case, severity, file, channel, row and int(row), plain, about=about)


class InputError(ValueError):
    """Input that cannot be used. The text names the file and the cause; `findings` holds the same as data."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = list(findings)

    def message(self, language: Language = "en") -> str:
        return "\n".join(found.message(language) for found in self.findings)

    def __str__(self) -> str:
        return self.message()


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Put a file's name on whatever is refused inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(found, file=file) for found in error.findings)) from None


@contextmanager
def keeping(earlier: Sequence[Finding]) -> Iterator[None]:
    """Add earlier findings to whatever is refused inside, since they may be the cause."""
    try:
        yield
    except InputError as error:
        raise InputError(*earlier, *error.findings) from None


def without_repeats(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Keep the first of the findings that say the same."""
    first_by_message: dict[str, Finding] = {}
    for found in findings:
        first_by_message.setdefault(found.message(), found)
    return tuple(first_by_message.values())


def crash_reason(error: BaseException) -> str:
    """Word an error in one short text, which is valid Unicode even if it quotes a path that is not."""
    return f"{type(error).__name__}: {error}"[:LONGEST_REASON].encode(errors="replace").decode()


def refuse(key: str, /, **values: Any) -> InputError:
    """Make the error to raise for the finding `code.case`."""
    return InputError(finding(key, **values))


def placed(found: Finding, sheet_file: str | None) -> Finding:
    """Name the sheet's file in a warning or an error that names none."""
    return replace(found, file=sheet_file) if sheet_file and not found.file and found.severity != "info" else found


def status(findings: Sequence[Finding]) -> Status:
    """Return a test's status from its findings."""
    if any(found.code == "waiting" for found in findings):
        return "waiting"
    severities = {found.severity for found in findings}
    if "error" in severities:
        return "failed"
    return "warning" if "warning" in severities else "ok"
