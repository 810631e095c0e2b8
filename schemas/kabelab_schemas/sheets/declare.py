"""Declare a sheet's keys with their labels and help. `description.describe` reads them back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field
from pydantic_core import PydanticUndefined

EnglishJapanese = tuple[str, str]
ChannelQuantity = Literal["force", "stress", "length", "strain", "angle", "time"]


@dataclass(frozen=True)
class Referent:
    """What a value stands for, so that a form can offer a list of those."""

    what: Literal["log", "photo", "channel", "test", "drift"]
    quantity: ChannelQuantity | None = None  # what a channel measures
    kinds: tuple[str, ...] = ()  # the kinds that a test may be of


LOG_FILE = Referent("log")
PHOTO_FILE = Referent("photo")
DRIFT = Referent("drift")


def a_channel(quantity: ChannelQuantity) -> Referent:
    """Say that a value names a log's channel of this quantity."""
    return Referent("channel", quantity=quantity)


def a_test(*kinds: str) -> Referent:
    """Say that a value names another test, of one of these kinds."""
    return Referent("test", kinds=kinds)


@dataclass(frozen=True)
class RowColumn:
    """One column of a key that holds rows of numbers, such as an envelope."""

    label: EnglishJapanese
    unit: str = ""
    refers_to: Referent | None = None


@dataclass(frozen=True)
class Declaration:
    """All that `described` was told of a key besides its default."""

    label: EnglishJapanese
    help: EnglishJapanese
    unit: str
    choices: Mapping[str, EnglishJapanese]
    refers_to: Referent | None
    columns: tuple[RowColumn, ...]
    advanced: bool

    def __call__(self, schema: dict[str, Any]) -> None:
        """Put the label and help into a JSON schema. pydantic calls this, as the field's `json_schema_extra`."""
        schema["title"] = self.label[0]
        schema["description"] = self.help[0]


def described(
    *,
    label: EnglishJapanese,
    en: str,
    ja: str,
    default: Any = PydanticUndefined,
    default_factory: Callable[[], Any] | None = None,
    unit: str = "",
    choices: Mapping[str, EnglishJapanese] | None = None,
    refers_to: Referent | None = None,
    columns: tuple[RowColumn, ...] = (),
    advanced: bool = False,
) -> Any:
    """Declare a key with its label and help. Its allowed words and bounds come from its type, not from here.

    Args:
        label: A few words, in English and in Japanese, without the unit.
        en, ja: The help: what to measure or type, and what it changes. Excel shows at most 255 characters.
        default, default_factory: As in pydantic. With neither, the key is required.
        unit: The unit of the value.
        choices: The meaning of each word that the type allows.
        refers_to: What the value stands for. For a table of names and values, it is what the names stand for.
        columns: For rows of numbers, what each column holds.
        advanced: Whether most tests do without it, so that a form may fold it away.
    """
    declaration = Declaration(label, (en, ja), unit, choices or {}, refers_to, columns, advanced)
    if default_factory is not None:
        return Field(default_factory=default_factory, json_schema_extra=declaration)
    return Field(default, json_schema_extra=declaration)
