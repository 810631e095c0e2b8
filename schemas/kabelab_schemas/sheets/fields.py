"""The kinds of value that a sheet holds, as people type them."""

import contextlib
import datetime
import re
import statistics
import unicodedata
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer
from pydantic_core import PydanticCustomError

_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:[-/._年](\d\d?)[-/._月](\d\d?)|(\d\d)(\d\d))(?!\d)")
_ERAS = {"昭和": 1925, "平成": 1988, "令和": 2018, "S": 1925, "H": 1988, "R": 2018}  # the year before each one's first
_ERA_YEAR = re.compile(rf"^({'|'.join(_ERAS)})(\d\d?|元)(?=[-/.年])")
_ODD_WIDTH = re.compile("[０-９Ａ-Ｚａ-ｚｦ-ﾟ]+")
DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# Readings of one size differ by less than this. A slipped decimal point would otherwise vanish in their mean.
_LARGEST_OVER_SMALLEST = 1.5
_GATHERED: ContextVar[list[PydanticCustomError] | None] = ContextVar("gathered", default=None)


@contextlib.contextmanager
def gathering_faults() -> Iterator[list[PydanticCustomError]]:
    """Within this block, collect the broken rules of sections instead of stopping at the first."""
    faults: list[PydanticCustomError] = []
    token = _GATHERED.set(faults)
    try:
        yield faults
    finally:
        _GATHERED.reset(token)


class Section(BaseModel):
    """The base of every sheet and of each table in it. It is frozen, and refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def fault(self, case: str, **values: Any) -> None:
        """Report a broken rule: raise it, or note it while faults are being gathered."""
        gathered = _GATHERED.get()
        if gathered is None:
            raise invalid(case, **values)
        gathered.append(invalid(case, **values))

    def need(self, *keys: str, because: str) -> None:
        """Require these keys, because the key `because` is given."""
        for key in keys:
            if getattr(self, key) is None:
                self.fault("needs", needed=key, because=because)

    def one_of(self, *keys: str, required: bool = False) -> None:
        """Allow at most one of these keys, or exactly one if `required`."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            self.fault("either", keys=", ".join(given))
        if required and not given:
            self.fault("one_of", keys=", ".join(keys))


def invalid(case: str, **values: Any) -> PydanticCustomError:
    """Make the error that becomes the finding `sheet_invalid.<case>`."""
    return PydanticCustomError("sheet_invalid", "{case}", {"case": case, **values})


def half_width(text: str) -> str:
    """Turn full-width letters, digits and minus signs into plain ones, and trim the ends."""
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()


def find_date(text: str) -> datetime.date | None:
    """Find the last year-first date in a text. Day-first and month-first dates look alike, so neither is read."""
    for match in reversed(list(_DATE.finditer(half_width(text)))):
        try:
            return datetime.date(*(int(part) for part in match.groups() if part))
        except ValueError:
            continue
    return None


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise invalid("number", value=str(value).lower())
    if isinstance(value, datetime.date | datetime.time):
        raise invalid("became_date", value=str(value))
    return half_width(value) if isinstance(value, str) else value


def _mean(value: Any) -> Any:
    if not isinstance(value, list):
        return _number(value)
    try:
        readings = [float(_number(reading)) for reading in value]
        mean = statistics.fmean(readings)
    except (TypeError, ValueError, OverflowError):
        raise invalid("number", value=str(value)) from None
    if not 0 < max(readings) <= _LARGEST_OVER_SMALLEST * min(readings):
        raise invalid("readings_differ", value=str(value))
    return mean


def parse_drift(value: Any) -> Any:
    """Turn a drift typed as a fraction, such as "1/120", into a number. Other values pass on to be validated."""
    value = _number(value)
    if isinstance(value, str) and (match := re.fullmatch(r"([-+]?[\d.]+)\s*/\s*([\d.]+)\s*(?:rad)?", value)):
        try:
            return float(match[1]) / float(match[2])
        except (ValueError, ZeroDivisionError):
            raise invalid("number", value=value) from None
    return value


def _text(value: Any) -> Any:
    if isinstance(value, int | float | datetime.date) and not isinstance(value, bool):
        return str(value)
    return unicodedata.normalize("NFC", value).strip() if isinstance(value, str) else value


def _number_or_word(value: Any) -> Any:
    """Return a variable's value: a number wherever it can be read as one, so that 55 and "55" are the same."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():  # a workbook's date
        value = value.date()
    text = _text(value)
    if not isinstance(text, str) or not text:
        raise invalid("variable", value=str(value))
    plain = half_width(text)
    if DECIMAL.fullmatch(plain) and abs(float(plain)) <= LARGEST:
        return float(plain)
    return _ODD_WIDTH.sub(lambda run: half_width(run[0]), text)  # ｽｷﾞ and スギ are one word


def _western(text: str) -> str:
    """Rewrite a date's Japanese year, as in 平成28年 or H28. Only a typed date is read so: a folder H1-2-3 is none."""
    return _ERA_YEAR.sub(lambda era: str(_ERAS[era[1]] + int(era[2].replace("元", "1"))), half_width(text))


def _date(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return value.date() if isinstance(value, datetime.datetime) else value
    if found := find_date(_western(str(value))):
        return found
    for form in ("%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"):
        with contextlib.suppress(ValueError):
            return datetime.datetime.strptime(half_width(str(value)), form).date()
    raise invalid("date", value=str(value))


def keyword(value: Any) -> Any:
    """Bring a typed word to its standard form, so that "Tie rod" becomes "tie_rod"."""
    return re.sub(r"[\s-]+", "_", half_width(value).lower()) if isinstance(value, str) else value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _dashed(value: Any) -> Any:
    """Split a range of lines such as "120-135" into its ends."""
    match = re.fullmatch(r"(\d+)\s*[-–~〜]\s*(\d+)", half_width(value)) if isinstance(value, str) else None
    return list(match.groups()) if match else value


def _in_file(value: Any) -> Any:
    """Split a range of one file's lines, such as "day2.csv: 120-135", into its ends and the file."""
    match = re.fullmatch(r"(.+)[:：](.+)", value) if isinstance(value, str) else None
    span = _dashed(match[2] if match else value)
    return [*span, match[1]] if match and isinstance(span, list) else span


def _skips(value: Any) -> Any:
    items = [_in_file(item) for item in _listed(value)]
    is_one_span = bool(items) and not isinstance(items[0], list | tuple)
    if is_one_span:
        items = [items]
    skips = []
    for item in items:
        names_no_file = isinstance(item, list | tuple) and len(item) == 2
        skips.append([*item, ""] if names_no_file else item)
    return skips


def _forward(span: Any) -> Any:
    if span[0] > span[1]:
        raise invalid("backward", value=str(list(span[:2])))
    return span


Keyword = BeforeValidator(keyword)
Listed = BeforeValidator(_listed)
Averaged = BeforeValidator(_mean)

# Far beyond any wall, yet small enough that no formula overflows.
LARGEST = 1e9
SMALLEST = 1e-9
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), BeforeValidator(_number)]
Positive = Annotated[float, Field(gt=0, le=LARGEST), Field(ge=SMALLEST), BeforeValidator(_number)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST), BeforeValidator(_number)]
Fraction = Annotated[float, Field(gt=0, le=1), BeforeValidator(_number)]
Percent = Annotated[float, Field(ge=0, le=100), BeforeValidator(_number)]
Angle = Annotated[float, Field(ge=0, lt=90), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=0, le=LARGEST), BeforeValidator(_number)]
Ordinal = Annotated[int, Field(ge=1, le=LARGEST), BeforeValidator(_number)]
Dimension = Annotated[float, Field(gt=0, le=LARGEST), Field(ge=SMALLEST), Averaged]
Drift = Annotated[float, Field(gt=0, le=1), BeforeValidator(parse_drift)]
SignedDrift = Annotated[float, Field(ge=-1, le=1), BeforeValidator(parse_drift)]
Flag = Annotated[bool, Keyword]
Text = Annotated[str, BeforeValidator(_text)]
Name = Annotated[str, Field(min_length=1, max_length=255), BeforeValidator(_text)]
Reason = Annotated[str, Field(min_length=1), BeforeValidator(_text)]
Variable = Annotated[float | str, BeforeValidator(_number_or_word)]
Date = Annotated[datetime.date, BeforeValidator(_date)]
Span = Annotated[tuple[Ordinal, Ordinal], BeforeValidator(_dashed), AfterValidator(_forward)]
Skip = Annotated[
    tuple[Ordinal, Ordinal, Text],  # the first line, the last, and the file or ""
    AfterValidator(_forward),
    PlainSerializer(lambda skip: [part for part in skip if part]),
]
Skips = Annotated[list[Skip], BeforeValidator(_skips)]
Files = Annotated[list[Name], Field(min_length=1), Listed]
Pixel = tuple[Number, Number]
