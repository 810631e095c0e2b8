"""OpenSees' `uniaxialMaterial` commands, as they are both run and written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count


@dataclass(frozen=True)
class TimesHeight:
    """A drift, which a script turns into a deformation."""

    drift_rad: float


@dataclass(frozen=True)
class OverHeight:
    """A stiffness against drift, which a script turns into one against deformation."""

    kn_per_rad: float


Argument = int | float | str | TimesHeight | OverHeight  # a str is a word of OpenSees' own, such as "-strain"


@dataclass(frozen=True)
class ScriptMaterial:
    """One material."""

    type: str
    arguments: Sequence[Argument] = ()  # those after the tags
    comments: Sequence[str] = ()  # a line each. Any text will do, such as a wall's name
    parts: Sequence["ScriptMaterial"] = ()  # the materials that it is made of, as a Parallel is


@dataclass(frozen=True)
class Command:
    material: ScriptMaterial
    tags: Sequence[int]  # its own, and then its parts'


def commands(materials: Sequence[ScriptMaterial]) -> list[Command]:
    """The materials get the tags from 1. Their parts are defined before them, under the tags that follow."""
    spare_tags = count(len(materials) + 1)

    def defining(material: ScriptMaterial, tag: int) -> Iterator[Command]:
        tags = [tag]
        for part in material.parts:
            tags.append(next(spare_tags))
            yield from defining(part, tags[-1])
        yield Command(material, tags)

    return [command for tag, material in enumerate(materials, 1) for command in defining(material, tag)]
