"""A wall's storey and direction, however they are written: 2, 2F, 2階 and "second floor" are one storey."""

import re
from typing import NamedTuple

from kabelab_schemas.text.terms import caseless

DIRECTIONS = ("X", "Y")
_IN_WORDS = {"一": "1", "二": "2", "三": "3", "first": "1", "second": "2", "third": "3"}
_NUMBER = rf"\d{{1,2}}|{'|'.join(_IN_WORDS)}"
_FLOOR = r"floor|storey|story|level|fl|f|階|層"
_STOREY = re.compile(rf"(?:第)?({_NUMBER})(?:st|nd|rd|th)?\s*(?:{_FLOOR})|(?:{_FLOOR})\s*({_NUMBER})")
_DIRECTION = re.compile(r"(?:direction\s*)?([xy])[\s-]*(?:direction|dir|方向)?")
_FILLERS = re.compile(r"walls?|list|plan|土?壁|の|一覧表?|リスト|平面図?|部分|[\W_]")


class Place(NamedTuple):
    """A storey and a direction. Either may be unknown."""

    storey: str | None = None
    direction: str | None = None

    def within(self, outer: "Place") -> "Place":
        """Return the place, with what it lacks taken from `outer`."""
        return Place(self.storey or outer.storey, self.direction or outer.direction)


NOWHERE = Place()


def _number(match: re.Match[str]) -> str:
    written = match[1] or match[2]
    return _IN_WORDS.get(written) or str(int(written))


def storey_named(text: str) -> str:
    """Return a storey's number, or its name as it is if it has none, such as "attic"."""
    folded = caseless(text).removesuffix(".0")
    match = _STOREY.fullmatch(folded) or _STOREY.fullmatch(folded + "f")
    return _number(match) if match else text


def direction_named(text: str) -> str:
    """Return X or Y, or any other text as it is."""
    match = _DIRECTION.fullmatch(caseless(text))
    return match[1].upper() if match else text


def place_in(title: str) -> Place:
    """Return the place that a worksheet's name or a subheading gives, as "2F X" does. It must say nothing else."""
    text = caseless(title)
    storey = _STOREY.search(text)
    rest = _FILLERS.sub("", _STOREY.sub("", text, count=1))
    direction = _DIRECTION.fullmatch(rest)
    if rest and not direction:
        return NOWHERE
    return Place(_number(storey) if storey else None, direction[1].upper() if direction else None)
