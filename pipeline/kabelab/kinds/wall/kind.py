"""The wall's `Kind`: its sheet, tables, steps and draft."""

from kabelab.kinds.kind import Kind
from kabelab.kinds.wall.draft import DRAFTING
from kabelab.kinds.wall.link import compare, link
from kabelab.kinds.wall.page.sections import page
from kabelab.kinds.wall.reduce import reduce
from kabelab.kinds.wall.result import WallResult, rows
from kabelab.kinds.wall.sets import SETS
from kabelab_schemas.results.wall import CYCLES
from kabelab_schemas.sheets.wall.sheet import WallSheet

KIND = Kind(
    sheet=WallSheet,
    result=WallResult,
    tables=tuple(each.table for each in rows(WallResult())),
    reduce=reduce,
    link=link,
    compare=compare,
    rows=rows,
    values=lambda wall: wall.values,
    page=page,
    draft=DRAFTING,
    headline=("p_max_kn", "p_peak_kn", "p0_kn", "multiplier"),
    checked=("side", "p_max_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad", "p0_kn", "multiplier"),
    sets=SETS,
    set_name=lambda sheet: sheet.replicates,
    particulars=lambda sheet: dict(length_mm=sheet.length_mm),
    typed_results=lambda sheet: sheet.measured,
    method=lambda wall: wall.values.drift_basis if wall.values else None,
    is_lower_bound=lambda wall: bool(wall.values and wall.values.lower_bound),
    sides=lambda wall: wall.sides,
    limit=lambda sheet: sheet.drift_limit,
    cycles=lambda wall: wall.cycles,
    cycle_table=CYCLES,
    with_frame=lambda wall: wall.subtraction.gross if wall.subtraction else None,
    estimates=lambda wall: wall.estimates.models,
    watched=lambda wall: {"h_prime_mm": wall.h_prime_mm} if wall.h_prime_mm else {},
)
