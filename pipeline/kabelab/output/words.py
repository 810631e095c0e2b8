"""Sentences, labels and numbers in the lab's language. The sentences are in `wording/`."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kabelab_schemas.findings import InputError, Language
from kabelab_schemas.text import terms
from kabelab_schemas.text.sentences import load_sentences
from kabelab_schemas.text.terms import one_in

_WORDING = Path(__file__).with_name("wording")
UNKNOWN = "–"
LONGEST_SYMBOL = 2  # letters: a longer name is a word, and may be given a capital
DEFAULT_SERIES = "all"  # of a sheet that names none
# Columns whose values are words of ours, not of the user's.
_KEYWORDS = {
    "kind", "status", "severity", "side", "drift_basis", "governs", "method", "soil_class", "part", "angle_source",
    "area_source", "h_prime_source", "corners_source", "basis", "loading", "stage", "failure",
}  # fmt: skip
_DECIMALS = {"multiplier": 2, "multiplier_rated": 1, "ratio": 2, "mu": 2, "ds": 3, "mean": 2}


def wording() -> dict[str, list[str]]:
    """Return every sentence of the pages and the app, in English and in Japanese."""
    return load_sentences(_WORDING)


def digits(value: float, count: int = 3) -> str:
    """Write a number to `count` significant digits, with no exponent in the usual range."""
    if value == 0 or not 1e-5 <= abs(value) < 1e9:
        return f"{value:.{count}g}"
    return f"{value:.{max(count - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def number_or_word(value: float | str) -> str:
    """Write a variable's value as it was typed, with every digit, so that two values never look the same."""
    return value if isinstance(value, str) else f"{value:.15g}"


def _without_unit(name: str) -> str:
    """The name less the shortest ending that gives its unit."""
    unit = terms.unit_of(name)
    stem = name
    while unit and "_" in stem:
        stem = stem.rpartition("_")[0]
        if terms.unit_of(name.removeprefix(stem)) == unit:
            return stem or name
    return name


@dataclass(frozen=True)
class Words:
    """Sentences, labels and values in one language. Call it with a sentence's key and its values."""

    language: Language = "en"

    def __call__(self, key: str, /, **values: Any) -> str:
        english, japanese = wording()[key]
        values |= {name: each.message(self.language) for name, each in values.items() if isinstance(each, InputError)}
        return (japanese if self.language == "ja" else english).format(**values)

    def label(self, name: str, within: str = "") -> str:
        """Return a key's or a column's label."""
        return terms.label(name, self.language, within)

    def heading(self, name: str, within: str = "") -> str:
        """Return its label with its unit."""
        return terms.heading(name, self.language, within)

    def keyword(self, value: str) -> str:
        """Return the words for one of our keywords. Any other value stays as it is."""
        return self.label(f"={value}") if f"={value}" in terms.glossary() else value

    def _ours(self, name: str, within: str) -> str | None:
        """The words for a name that a person may have chosen, if it is one that we know."""
        return self.label(name, within) if f"{within}/{name}" in terms.glossary() else None

    def series(self, name: str) -> str:
        """Return a series' name, translated if it is one of ours."""
        return self._ours(name, "series") or name

    def estimator(self, name: str) -> str:
        """Return a model's name, translated if it is one of ours."""
        return self._ours(name, "estimator") or name

    def code(self, key: str) -> str:
        """A key of `accept` or of `undo_repairs`. A Japanese page has its code in words, and keeps its channel."""
        code, colon, channel = key.partition(":")
        words = self._ours(code.partition(".")[0].strip(), "code")
        return words + colon + channel if words and self.language == "ja" else key

    def cause(self, code: str) -> str:
        """Return a finding's code in words, as it begins a line."""
        words = self._ours(code, "code") or code
        return words[:1].upper() + words[1:]

    def variable_label(self, name: str) -> str:
        """A name under `variables` or `mix`, in words and without its unit."""
        stem = _without_unit(name)
        return self._ours(stem, "variable") or stem.replace("_", " ")

    def variable_title(self, name: str) -> str:
        """Return a variable's label as it begins a line."""
        label = self.variable_label(name)
        is_word = label.islower() and len(label) > LONGEST_SYMBOL and label.isascii()
        return label.capitalize() if is_word else label

    def variable_heading(self, name: str) -> str:
        """Return a variable's label with its unit."""
        unit = terms.unit_of(name)
        return self.variable_title(name) + (f" [{unit}]" if unit else "")

    def variable_text(self, name: str, value: float | str) -> str:
        """Write a variable's word, or its number with its unit."""
        return value if isinstance(value, str) else f"{number_or_word(value)} {terms.unit_of(name)}".strip()

    def variable_value(self, name: str, value: float | str) -> str:
        """Write a variable's label, value and unit."""
        between = ": " if isinstance(value, str) else " "
        return self.variable_label(name) + between + self.variable_text(name, value)

    def value(self, name: str, value: Any, unit: str | None = None) -> str:
        """Write a cell of the column `name`, without its unit."""
        unit = terms.unit_of(name) if unit is None else unit
        if value is None:
            return UNKNOWN
        if isinstance(value, bool):
            return self("yes" if value else "no")
        if name == "series":
            return self.series(value)
        if name == "estimator":
            return self.estimator(value)
        if isinstance(value, str | int):
            return self.keyword(str(value)) if name in _KEYWORDS else str(value)
        if name == "multiplier":  # 1.696 shown as 1.70 would seem to be rated 1.7
            value = math.floor(round(value * 100, 7)) / 100
        if unit == "rad":
            return one_in(value)
        if name in _DECIMALS:
            return f"{value:.{_DECIMALS[name]}f}"
        if unit in ("°", "%"):
            return f"{value:.1f}"
        return f"{value:.2f}" if unit == "kN" and abs(value) >= 1 else digits(value)

    def with_unit(self, name: str, value: Any, unit: str | None = None) -> str:
        """Write a cell of the column `name`, with its unit."""
        unit = terms.unit_of(name) if unit is None else unit
        text = self.value(name, value, unit)
        return text if value is None or not unit else text + ("" if unit == "°" else "\u00a0") + unit
