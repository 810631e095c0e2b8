"""Write OpenSees materials as a Python script, and the same in Tcl."""

from collections.abc import Sequence

from kabelab.methods.springs.commands import Argument, OverHeight, ScriptMaterial, TimesHeight, commands
from kabelab.output.blocks import FileContents

# In a Tcl comment, a backslash at the end swallows the next line, and a lone brace spoils a block that it is pasted in.
_HARMLESS = str.maketrans({"\\": "/", "{": "(", "}": ")"})
# It comes first, since Python takes the word "coding" in a file's first two lines as an order.
_HEADING = ["# OpenSees materials, written by kabelab.", "#"]


def naming(test_id: str) -> str:
    """Return the comment that names a script's test."""
    return f'From the test "{test_id}".'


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


def material_scripts(
    stem: str, about: Sequence[str], materials: Sequence[ScriptMaterial], height_mm: float | None = None
) -> FileContents:
    """Make STEM.py and STEM.tcl. The materials get the tags 1, 2, 3 and so on, in order.

    A material with parts takes many tags, so they are then counted from TAG, which a user changes in one place.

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
    has_parts = any(material.parts for material in materials)
    if has_parts:
        python += ["TAG = 1"]
        tcl += ["set TAG 1"]
    for command in commands(materials):
        material = command.material
        comments = ["", *map(_comment, material.comments)] if material.comments else []
        python_tags = [f"TAG + {tag - 1}" if has_parts else str(tag) for tag in command.tags]
        tcl_tags = [f"[expr {{$TAG + {tag - 1}}}]" if has_parts else str(tag) for tag in command.tags]
        in_python = ", ".join([*python_tags, *map(_in_python, material.arguments)])
        in_tcl = " ".join([*tcl_tags, *map(_in_tcl, material.arguments)])
        python += [*comments, f'ops.uniaxialMaterial("{material.type}", {in_python})']
        tcl += [*comments, f"uniaxialMaterial {material.type} {in_tcl}"]
    return {f"{stem}.py": ("\n".join(python) + "\n").encode(), f"{stem}.tcl": ("\n".join(tcl) + "\n").encode()}
