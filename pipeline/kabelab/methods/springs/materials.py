"""Turns a spring's parts into OpenSees materials."""

from collections.abc import Sequence

from kabelab.methods.springs.commands import Argument, OverHeight, ScriptMaterial, TimesHeight
from kabelab.methods.springs.parts import SpringPart

LEAST_SLOPE = 1e-4  # of the strongest part's load over the furthest top: a level branch stops a solver
# Of a part's top. Were both sides to bear at zero, OpenSees would add their slopes there and shorten the period.
NEGATIVE_GAP = 1e-6


def _start(part: SpringPart) -> float:
    return part.start if part.side > 0 else -max(part.start, NEGATIVE_GAP * part.top)


def _elastic(part: SpringPart) -> ScriptMaterial:
    top = part.side * part.top
    load = part.side * part.load
    corners = sorted([(-top, 0.0), (_start(part), 0.0), (top, load), (2 * top, load)])
    strains = [TimesHeight(x) for x, _ in corners]
    return ScriptMaterial("ElasticMultiLinear", [0.0, "-strain", *strains, "-stress", *(y for _, y in corners)])


def _bearing(part: SpringPart) -> ScriptMaterial:
    """Return a crushing or wedging part as ElasticPPGap. MinMax removes a falling one before its load passes zero."""
    slope_ratio = 0.0 if part.end is None else -(part.top - part.start) / (part.end - part.top)
    arguments: list[Argument] = [OverHeight(part.stiffness), part.side * part.load, TimesHeight(_start(part))]
    arguments += [slope_ratio, "damage" if part.kind == "crushing" else "noDamage"]
    gap = ScriptMaterial("ElasticPPGap", arguments)
    if part.end is None:
        return gap
    limit = "-max" if part.side > 0 else "-min"
    return ScriptMaterial("MinMax", [limit, TimesHeight(part.side * part.end)], parts=[gap])


def _material(part: SpringPart) -> ScriptMaterial:
    if part.kind == "friction":
        return ScriptMaterial("ElasticPP", [OverHeight(part.stiffness), TimesHeight(part.top)])
    return _elastic(part) if part.kind == "elastic" else _bearing(part)


def spring_material(parts: Sequence[SpringPart]) -> ScriptMaterial:
    """Return the whole spring: a Parallel material of all its parts."""
    slope = LEAST_SLOPE * max(part.load for part in parts) / max(part.top for part in parts)
    slight = ScriptMaterial("Elastic", [OverHeight(slope)], ["A slight slope, so that no branch is level"])
    materials = [slight, *map(_material, parts)]
    return ScriptMaterial("Parallel", parts=materials, comments=["The spring: all those side by side"])
