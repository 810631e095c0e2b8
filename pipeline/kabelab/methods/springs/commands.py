"""Describes OpenSees' `uniaxialMaterial` commands, both for running them and for writing them into a script."""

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
    """One OpenSees material: its type, its arguments, and any materials that it is made of."""

    type: str
    arguments: Sequence[Argument] = ()  # those after the tags
    comments: Sequence[str] = ()  # a line each. Any text will do, such as a wall's name
    parts: Sequence["ScriptMaterial"] = ()  # the materials that it is made of, as a Parallel is


@dataclass(frozen=True)
class Command:
    """One `uniaxialMaterial` command: a material with its tags."""

    material: ScriptMaterial
    tags: Sequence[int]  # its own, and then its parts'


def commands(materials: Sequence[ScriptMaterial]) -> list[Command]:
    """Return the commands that define these materials, under tags from 1.

    A material's parts are defined before it, under the tags that follow.
    """
    spare_tags = count(len(materials) + 1)

    def defining(material: ScriptMaterial, tag: int) -> Iterator[Command]:
        tags = [tag]
        for part in material.parts:
            tags.append(next(spare_tags))
            yield from defining(part, tags[-1])
        yield Command(material, tags)

    return [command for tag, material in enumerate(materials, 1) for command in defining(material, tag)]
