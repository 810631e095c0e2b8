"""Read from a key's type what it holds: sections, a channel, a list or a choice of words."""

from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.fields import Section


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)


def _types(section: type[Section], key: str) -> list[Any]:
    return list(_parts(section.model_fields[key].annotation)) if key in section.model_fields else []


def sections(section: type[Section], key: str) -> list[type[Section]]:
    """List the sections that a key may hold."""
    found = [part for part in _types(section, key) if get_origin(part) is None and isinstance(part, type)]
    return list(dict.fromkeys(part for part in found if issubclass(part, Section)))


def is_channel(section: type[Section], key: str) -> bool:
    """Whether a key names a channel of a log."""
    return sections(section, key) == [Source]


def holds(section: type[Section], key: str, kind: type) -> bool:
    """Whether `kind` appears anywhere in a key's type."""
    return any(part is kind or get_origin(part) is kind for part in _types(section, key))


def holds_lists_in_a_list(section: type[Section], key: str) -> bool:
    """Whether a key holds a list of lists."""
    lists = [part for part in _types(section, key) if get_origin(part) is list]
    return any(get_origin(get_args(outer)[0]) is list for outer in lists)


def choices(section: type[Section], key: str) -> list[str]:
    """List the words that a key allows. The list is empty unless it is a choice or a flag."""
    if holds(section, key, bool):
        return ["true", "false"]
    words: list[str] = []
    for part in _types(section, key):
        if get_origin(part) is Literal:
            words += get_args(part)
    return words


def descend(section: type[Section], path: tuple[str | int, ...]) -> list[type[Section]]:
    """List the sections that a pydantic error's location may lead to."""
    found = [section]
    for step in path:
        if isinstance(step, str):
            tagged = [each for each in found if step in choices(each, "type")]
            found = tagged or [inner for each in found for inner in sections(each, step)]
    return found
