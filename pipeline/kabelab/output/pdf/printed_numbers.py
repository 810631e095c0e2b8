"""Find which numbers a report prints, by making it once more with each number tagged and unrounded."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from kabelab.output.blocks import Note, PageSection, TableBlock, ValueList
from kabelab.output.words import Words

_TAGGED = re.compile(r"⟦(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)⟧")


@dataclass(frozen=True)
class TaggingWords(Words):
    """`Words` that put each number, unrounded, between ⟦ and ⟧."""

    def value(self, name: str, value: Any, unit: str | None = None) -> str:
        if isinstance(value, float | int) and not isinstance(value, bool):
            return f"⟦{float(value)!r}⟧"
        return super().value(name, value, unit)


def numbers_in(sections: Sequence[PageSection]) -> set[float]:
    """Collect the tagged numbers from sections that were made with `TaggingWords`."""
    blocks = [block for section in sections for block in section.blocks]
    texts = [repr(block) for block in blocks if isinstance(block, ValueList | TableBlock | Note)]
    return {float(number) for text in texts for number in _TAGGED.findall(text)}
