"""What the sets of walls and of joints share: the doubts about a set, and the tables on its page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeVar

from kabelab.figures.charts import Series
from kabelab.kinds.kind import Member
from kabelab.methods.hysteresis.loops import Sides
from kabelab.methods.hysteresis.lower_limit import LowerLimit
from kabelab.methods.hysteresis.same_record import same_envelope, same_loads
from kabelab.output.blocks import Note, PageBlock, TableBlock
from kabelab.output.words import Words

C = TypeVar("C", bound=str)


@dataclass(frozen=True)
class Fingerprint:
    """The loads and envelopes by which two specimens that share one log are recognised."""

    id: str
    load_spread: Sequence[float]
    sides: Sides
    is_redrawn: bool  # typed envelopes may well be alike


def _same_log(one: Fingerprint, other: Fingerprint) -> bool:
    if same_loads(one.load_spread, other.load_spread):
        return True
    theirs = other.sides.envelopes.get(one.sides.name)
    return not one.is_redrawn and theirs is not None and same_envelope(one.sides.evaluated.envelope, theirs)


def copies(fingerprints: Sequence[Fingerprint]) -> list[str]:
    """List the ids of the specimens that share a log with another."""
    pairs = [pair for pair in combinations(fingerprints, 2) if _same_log(*pair)]
    return list(dict.fromkeys(each.id for pair in pairs for each in pair))


def irregular(members: Sequence[Member[Any, Any]]) -> list[str]:
    """List the ids of the members with a warning about their yield point that nobody has accepted."""
    ids = []
    for member in members:
        if any(found.code == "yield_irregular" and not found.accepted for found in member.findings):
            ids.append(member.id)
    return ids


def envelope_series(sides: Mapping[str, Sides | None]) -> list[Series]:
    """Draw each member's evaluated envelope, labelled with its id."""
    envelopes = {name: own.evaluated.envelope for name, own in sides.items() if own}
    return [Series(name, envelope.x, envelope.load) for name, envelope in envelopes.items()]


def criteria_table(w: Words, names: Mapping[C, str], loads: Mapping[C, float | None], governs: C | None) -> TableBlock:
    """Make the table of one specimen's criteria, with the governing one marked."""
    rows = []
    for criterion, name in names.items():
        rows.append([name, w.value("load_kn", loads[criterion]), w("governing") if criterion == governs else ""])
    return TableBlock([w("criterion"), "kN", ""], rows, marked=list(names).index(governs) if governs else None)


def limits_table(
    w: Words,
    names: Mapping[C, str],
    loads: Mapping[str, Mapping[C, float | None]],
    limits: Mapping[C, LowerLimit],
    governs: C | None,
    limit_heading: str,
) -> TableBlock:
    """Make the table of a set's criteria: each member's load, then the lower limit if the set is rated."""
    rows = []
    for criterion, name in names.items():
        cells = [name, *(w.value("load_kn", own[criterion]) for own in loads.values())]
        if limit := limits.get(criterion):
            reduced = w.value("load_kn", limit.value)
            if criterion == governs:
                reduced += f" {w('governing')}"
            cells += [
                w.value("load_kn", limit.mean),
                w.value("cov", limit.cov),
                w.value("factor", limit.factor),
                reduced,
            ]
        rows.append(cells)
    headings = [f"{w('criterion')} [kN]", *loads]
    if limits:
        headings += [w.label("mean"), w.label("cov"), w("variation_factor"), limit_heading]
    return TableBlock(headings, rows, marked=list(names).index(governs) if governs else None)


def strength_steps(w: Words, limit: LowerLimit, k: float, alpha: float, within: str = "") -> list[list[str]]:
    """Work from the governing criterion to P0 and Pa. Each step is a label, a formula, its numbers and its result."""
    numbers = f"{w.value('load_kn', limit.mean)} × (1 − {w.value('cov', limit.cov)} × {k:.3f})"
    reduced = f"{alpha:g} × {w.value('p0_kn', limit.value)}"
    return [
        [w.label("p0_kn", within), w("paper_p0_formula"), numbers, w.with_unit("p0_kn", limit.value)],
        [w.label("p_a_kn", within), "α × P0", reduced, w.with_unit("p_a_kn", alpha * limit.value)],
    ]


def arithmetic(w: Words, steps: Sequence[Sequence[str]]) -> list[PageBlock]:
    """Make the table of a rating's steps, with a note on rounding."""
    if not steps:
        return []
    return [TableBlock(w("paper_step_headings").split("|"), steps, w("paper_arithmetic")), Note(w("paper_rounding"))]
