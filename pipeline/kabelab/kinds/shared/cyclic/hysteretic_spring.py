"""`fit_spring`, which fits a hysteretic spring to a user's own arrays."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import paired
from kabelab.disk.slow_work import SlowWork
from kabelab.figures.notebook import html_view, short_repr
from kabelab.kinds.shared.cyclic.spring import fitted_once
from kabelab.methods.springs.fit_record import SpringLoops, fit_record, judge_fit
from kabelab.output.opensees.fitted_spring import (
    OF_A_JOINT,
    OF_A_WALL,
    SpringUnits,
    energy_chart,
    hysteretic_files,
    loops_chart,
)
from kabelab.output.words import Words
from kabelab_schemas.findings import Finding, InputError
from kabelab_schemas.results.springs import SPRING_FITS, SpringFitRow

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNITS = {"rad": OF_A_WALL, "mm": OF_A_JOINT}
_CHARTS = {"loops": loops_chart, "energy": energy_chart}
LARGEST_DRIFT_RAD = 1.0  # more is a displacement in mm, or a drift in per cent


@dataclass(frozen=True, kw_only=True, repr=False)
class HystereticSpring(SpringFitRow):
    """An OpenSees material that was fitted to a record.

    Attributes:
        material: OpenSees' name for it: "Parallel", since it is many simple materials side by side.
        rms_error: The root mean square of the load's error, over the record's peak load.
        energy_ratio: The spring's energy over the record's. None where the record absorbed none.
        peak_ratio: The spring's peak load over the record's.
        python: The text of `hysteretic.py`, which defines HEIGHT, and the spring as tag 1.
        tcl: The text of `hysteretic.tcl`.
        findings: Whether the fit is poor, and what the record could not show.
    """

    python: str
    tcl: str
    findings: list[Finding]
    _loops: SpringLoops = field(compare=False)
    _units: SpringUnits = field(compare=False)

    def plot(self, chart: Literal["loops", "energy"] = "loops") -> "Figure":
        """Draw the spring's loops, or its cumulative energy, over the record's."""
        from kabelab.figures.drawing import figure

        if chart not in _CHARTS:
            raise ValueError(f"chart must be one of {', '.join(_CHARTS)}, not {chart!r}")
        return figure(_CHARTS[chart](Words(), self._loops, self._units))

    def __repr__(self) -> str:
        return short_repr("HystereticSpring", {name: getattr(self, name) for name in SPRING_FITS.names})

    def _repr_html_(self) -> str:
        values = {f"{SPRING_FITS.name}/{name}": getattr(self, name) for name in SPRING_FITS.names}
        return html_view(values, self.findings)


def fit_spring(
    deformation: ArrayLike, load_kn: ArrayLike, *, unit: Literal["rad", "mm"] = "rad", height_mm: float | None = None
) -> HystereticSpring:
    """Fit an OpenSees material to a cyclic record. Readings with a NaN are left out, but nothing is zeroed or repaired.

    It needs `kabelab[opensees]`. OpenSeesPy runs in another process, so a model that you have open is not touched.

    Args:
        deformation: Each reading's drift [rad] or displacement [mm], from zero.
        load_kn: Each reading's load [kN], positive where the deformation is.
        unit: That of `deformation`: "rad" or "mm".
        height_mm: The height [mm] that turns a drift into the scripts' deformation. Without it they are in `unit`.

    Returns:
        The spring's scripts, how well it fits, and its findings.

    Raises:
        ValueError: If an argument is out of range, the load does not rise with the deformation, or the spring
            does not come to rest in a free vibration.
        RuntimeError: If OpenSeesPy is missing or fails.
    """
    if unit not in _UNITS:
        raise ValueError(f"unit must be one of {', '.join(_UNITS)}, not {unit!r}")
    if height_mm is not None and unit == "mm":
        raise ValueError('height_mm is for a drift: leave it out with unit="mm"')
    if height_mm is not None and not 0 < height_mm < math.inf:
        raise ValueError(f"height_mm must be above 0, not {height_mm}")
    x, load = paired(deformation, load_kn)
    if unit == "rad" and np.abs(x).max() > LARGEST_DRIFT_RAD:
        raise ValueError(f'a drift of {np.abs(x).max():.3g} rad cannot be right: for a displacement, give unit="mm"')
    if np.einsum("i,i", x, load) < 0:
        raise ValueError("the load runs against the deformation: change the sign of one")
    try:
        fit, loops = fit_record(x, load, partial(fitted_once, SlowWork()))
    except InputError as error:
        if error.findings[0].case == "system":
            raise RuntimeError(str(error)) from None
        raise
    files = hysteretic_files(fit, _UNITS[unit], height_mm or 1.0)
    return HystereticSpring(
        **vars(fit.row),
        python=files["hysteretic.py"].decode(),
        tcl=files["hysteretic.tcl"].decode(),
        findings=judge_fit(fit),
        _loops=loops,
        _units=_UNITS[unit],
    )
