"""Tell from their names which files belong to which specimen."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from kabelab_schemas.text.terms import caseless

_SMALL_NUMBER = re.compile(r"(?<!\d)\d{1,3}(?!\d)")  # a longer one is a date, or a camera's counter
_DATE_OR_TIME = re.compile(r"\d{4}[-_.]\d\d?[-_.]\d\d?.*")


def _stem(name: str) -> str:
    return caseless(PurePath(name).stem)


def _number(name: str) -> int | None:
    numbers = _SMALL_NUMBER.findall(_DATE_OR_TIME.sub("", name))
    return int(numbers[-1]) if numbers else None


def paired_files(specimens: Mapping[int, Sequence[str]], files: Sequence[str]) -> dict[int, str]:
    """Return the file of each specimen that has just one: of its own name, or else with its number.

    `specimens` has each one's id and its files' stems. Numbers count only if every numbered file has one specimen
    with that number, or photos 3 to 7 would pass for those of cylinders 1 to 5.
    """
    by_name = {file: [at for at, names in specimens.items() if _stem(file) in map(caseless, names)] for file in files}
    numbers = {at: {_number(caseless(name)) for name in names} for at, names in specimens.items()}
    others = {file: _number(_stem(file)) for file in files if not by_name[file]}
    by_number = {
        file: [at for at in specimens if number in numbers[at]] for file, number in others.items() if number is not None
    }
    pairs = {}
    for owners in (by_number if all(len(each) == 1 for each in by_number.values()) else {}, by_name):
        for at in specimens:
            own = [file for file in owners if owners[file] == [at]]
            if len(own) == 1:
                pairs[at] = own[0]
    return pairs
