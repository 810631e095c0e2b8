"""Whether a header fits its readings. With a cell too few or too many, each name would go to its neighbour."""

from dataclasses import replace
from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.read.cells import Kind
from kabelab.read.grid import Grid
from kabelab.read.header import Header
from kabelab.read.units import factor
from kabelab_schemas.findings import Finding, finding, refuse

NO_HEADER = Header({}, {}, {})


def fitted(header: Header, grid: Grid, values: Floats, positional: bool, found: list[Finding]) -> Header:
    """The header, without what cannot be trusted of it. `values` are the record's."""
    kinds = grid.layout.kinds

    def unnamed(columns: int) -> Header:
        found.append(finding("file_layout.unnamed", row=header.line, names=header.width, columns=columns))
        return NO_HEADER

    if any(factor(header.units.get(at, ""), what) for at in grid.layout.clocks for what in ("force", "length")):
        header = replace(header, units={})  # they start under the clock, so each is one column too far left
    filled = [at for at, column in zip(grid.numeric, values, strict=True) if not np.isnan(column).all()]
    gaps = [at for at in filled if min(header.names, default=0) < at < header.width and at not in header.names]
    if gaps and header.width > len(kinds) and header.width > grid.widths[: grid.count].max():  # aligned by two tabs
        return unnamed(len(kinds))
    if not header.names or (filled[-1] < header.width and (positional or header.width == len(kinds))):
        return header
    if kinds[:2] == (Kind.CLOCK, Kind.CLOCK) and header.width == len(kinds) - 1:  # one name for a date and a time
        parts: list[dict[int, Any]] = [header.names, header.units, header.aliases]
        names, units, aliases = ({at + 1: value for at, value in part.items()} for part in parts)
        return Header(names, units, aliases)
    if not positional and header.width > len(kinds) and kinds[-1] is not Kind.TEXT and filled[-1] < header.width:
        return unnamed(len(kinds))
    if filled[-1] < header.width:
        return header
    last = values[grid.numeric.index(filled[-1])]
    if np.isnan(last).mean() > 0.02 or np.nanmax(np.abs(values % 1)) == 0:
        raise refuse("file_unreadable.ragged", row=header.line, names=header.width, columns=filled[-1] + 1)
    return unnamed(filled[-1] + 1)
