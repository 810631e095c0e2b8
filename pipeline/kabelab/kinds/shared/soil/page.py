"""What the pages and drafts of soil tests share."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

import numpy as np

from kabelab.figures.charts import INK, Series, colour
from kabelab.kinds.drafting import Draft
from kabelab.kinds.shared.soil.pairing import paired_files
from kabelab.output.exhibits import Exhibits
from kabelab.output.words import Words
from kabelab_schemas.results.soil import SoilRow


def count_columns(soil: SoilRow) -> list[str]:
    """List the columns of counts to show: the specimens, and how many lie behind each known constant."""
    counts = dict(n_sigma_u=soil.n_sigma_u, n_e50=soil.n_e50, n_phi=soil.n_phi, n_density=soil.n_density)
    return ["n", *(name for name, count in counts.items() if count)]


def specimen_curves(w: Words, exhibits: Exhibits, counted: Mapping[str, bool], x_scale: float = 1) -> list[Series]:
    """Draw each specimen's curve, dotted if it is left out of the means. `counted` has every specimen, in order."""
    series = []
    for at, (name, counts) in enumerate(counted.items()):
        if curve := exhibits.specimen_curves.get(name):
            label = name if counts else w("not_used", name=name)
            series.append(Series(label, curve.x * x_scale, curve.y, "line" if counts else "dotted", colour(at)))
    return series


def coulomb_line(w: Words, soil: SoilRow, end: float, other: str | None = None) -> list[Series]:
    """Draw the line τ = c + σ tan φ, if c and φ are known. `other` names a test that is drawn for comparison."""
    if soil.c_mpa is None or soil.phi_deg is None:
        return []
    text = f"τ = {w.value('c_mpa', soil.c_mpa)} + σ tan {w.with_unit('phi_deg', soil.phi_deg)}"
    tau = [soil.c_mpa, soil.c_mpa + end * np.tan(np.radians(soil.phi_deg))]
    if other:
        return [Series(f"{other}: {text}", [0, end], tau, "dashed")]
    return [Series(text, [0, end], tau, "bold", INK)]


def specimen_files(logs: Sequence[str], photos: Sequence[str]) -> Draft:
    """Draft a specimen for each log, with the photo of the same name or number."""
    specimens = [dict(id=PurePath(log).stem, log=log) for log in logs]
    for at, photo in paired_files({at: [each["id"]] for at, each in enumerate(specimens)}, photos).items():
        specimens[at]["photo"] = photo
    return Draft({"specimens": specimens})
