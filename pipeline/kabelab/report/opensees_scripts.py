"""OpenSees materials as a Python script and its Tcl twin."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

from kabelab.report.blocks import FileContents

# In a Tcl comment, a backslash at the end swallows the next line, and a lone brace spoils a block that it is pasted in.
_HARMLESS = str.maketrans({"\\": "/", "{": "(", "}": ")"})
# It comes first, since Python takes the word "coding" in a file's first two lines as an order.
_HEADING = ["# OpenSees materials, written by kabelab.", "#"]


@dataclass(frozen=True)
class TimesHeight:
    """A drift, which the script turns into a deformation."""

    drift_rad: float


@dataclass(frozen=True)
class OverHeight:
    """A stiffness against drift, which the script turns into one against deformation."""

    kn_per_rad: float


Argument = int | float | str | TimesHeight | OverHeight  # a str is a word of OpenSees' own, such as "-strain"


@dataclass(frozen=True)
class ScriptMaterial:
    """One `uniaxialMaterial` command."""

    type: str
    arguments: Sequence[Argument] = ()  # those after the tag
    comments: Sequence[str] = ()  # a line each. Any text will do, such as a wall's name
    parts: Sequence["ScriptMaterial"] = ()  # the materials that it is made of, as a Parallel is


def _comment(text: str) -> str:
    one_line = "".join(character if character.isprintable() else " " for character in text)
    return f"# {one_line.translate(_HARMLESS)}".rstrip()


def _number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.6e}"


def _in_python(argument: Argument) -> str:
    if isinstance(argument, TimesHeight):
        return f"{argument.drift_rad:.6e} * HEIGHT"
    if isinstance(argument, OverHeight):
        return f"{argument.kn_per_rad:.6e} / HEIGHT"
    if isinstance(argument, str):
        return f'"{argument}"'
    return _number(argument)


def _in_tcl(argument: Argument) -> str:
    if isinstance(argument, TimesHeight):
        return f"[expr {{{argument.drift_rad:.6e} * $HEIGHT}}]"
    if isinstance(argument, OverHeight):
        return f"[expr {{{argument.kn_per_rad:.6e} / $HEIGHT}}]"
    if isinstance(argument, str):
        return argument
    return _number(argument)


def _tagged(materials: Sequence[ScriptMaterial]) -> list[tuple[int, ScriptMaterial]]:
    """In the order of their commands. A material's parts come before it, under tags that follow all the materials'."""
    spare_tags = count(len(materials) + 1)
    commands = []
    for tag, material in enumerate(materials, 1):
        parts = [(next(spare_tags), part) for part in material.parts]
        part_tags = [part_tag for part_tag, _ in parts]
        commands += [*parts, (tag, replace(material, arguments=[*part_tags, *material.arguments]))]
    return commands


def material_scripts(
    stem: str, about: Sequence[str], materials: Sequence[ScriptMaterial], height_mm: float | None = None
) -> FileContents:
    """STEM.py and STEM.tcl. The materials get the tags 1, 2, 3 and so on, in order.

    Args:
        stem: The files' name.
        about: The comment at the top, a line each.
        materials: What to define.
        height_mm: The value of HEIGHT. It may be left out where no argument needs it.
    """
    heading = [*_HEADING, *map(_comment, about), ""]
    python = [*heading, "import openseespy.opensees as ops"]
    tcl = heading[:-1]
    if height_mm is not None:
        python += ["", f"HEIGHT = {float(height_mm)}"]
        tcl += ["", f"set HEIGHT {float(height_mm)}"]
    for tag, material in _tagged(materials):
        comments = ["", *map(_comment, material.comments)]
        in_python = ", ".join(map(_in_python, material.arguments))
        in_tcl = " ".join(map(_in_tcl, material.arguments))
        python += [*comments, f'ops.uniaxialMaterial("{material.type}", {tag}, {in_python})']
        tcl += [*comments, f"uniaxialMaterial {material.type} {tag} {in_tcl}"]
    return {f"{stem}.py": ("\n".join(python) + "\n").encode(), f"{stem}.tcl": ("\n".join(tcl) + "\n").encode()}
