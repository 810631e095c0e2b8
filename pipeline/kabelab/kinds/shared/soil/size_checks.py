"""Check for sizes that do not fit each other, in one specimen or across a set."""

import math
from collections.abc import Mapping
from statistics import median

import numpy as np

from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.sheets.soil import Cylinder, Disc

# Cylinders are 1 to 3 diameters high, and most are 2. A radius makes that 4, and exchanged sizes 0.5.
SQUATTEST = 0.8
SLENDEREST = 3.5
SMALLEST_DISC_MM = 40  # the usual shear box is 60 mm across, so a smaller number is more likely its radius
THICKEST_DISC = 0.6  # of its diameter; the usual disc has a third
# A core's soil lies within its diameter, and fills most of it.
LEAST_FILL = 0.5
MOST_FILL = 1.1

# By what factor a specimen may differ from the median of its set, and the finding if it differs by more.
SIZE = "implausible.unlike_size"
DENSITY = "implausible.unlike_density"
STIFFNESS = "implausible.unlike_stiffness"
Allowances = Mapping[str, tuple[float, str]]
CYLINDERS: Allowances = {
    "diameter_mm": (1.02, SIZE),  # they come from one mould
    "height_mm": (1.08, SIZE),  # ends are trimmed or capped
    "width_mm": (1.15, SIZE),  # pieces are cut by hand
    "depth_mm": (1.15, SIZE),
    "density_g_cm3": (1.1, DENSITY),  # one batch varies by a few percent
    "e50_mpa": (1.8, STIFFNESS),  # it scatters more than strength does; a wrong gauge factor is 2 or more
}
DISCS: Allowances = {
    "diameter_mm": (1.02, SIZE),  # they fit one shear box
    "width_mm": (1.02, SIZE),
    "area_mm2": (1.3, SIZE),  # a core's edge crumbles
    "thickness_mm": (1.5, SIZE),  # a coat's thickness varies over a wall
    "density_g_cm3": (1.25, DENSITY),  # so small a piece is measured roughly
    "stiffness_mpa_per_mm": (4, STIFFNESS),  # it grows with the normal stress
}
LEAST_IN_SET = 3  # of two that differ, nobody can say which is the odd one
SPREADS = 6  # median deviations, or about four standard deviations: a set that varies throughout has no odd one


def odd_ones(values: Mapping[str, float], factor: float) -> list[str]:
    """The ids whose value, a positive number, is over `factor` times the median or under the median / `factor`."""
    if len(values) < LEAST_IN_SET:
        return []
    logarithms = np.log(list(values.values()))
    deviations = np.abs(logarithms - np.median(logarithms))
    allowed = max(np.log(factor), SPREADS * np.median(deviations))
    return [name for name, deviation in zip(values, deviations, strict=True) if deviation > allowed]


def check_cylinder_shape(cylinder: Cylinder) -> list[Finding]:
    """Warn of a cylinder that is too slender or too squat. A prism or a cut piece may have any proportions."""
    if cylinder.diameter_mm is None:
        return []
    ratio = cylinder.height_mm / cylinder.diameter_mm
    if ratio > SLENDEREST:
        return [finding("implausible.slender_cylinder", specimen=cylinder.id, ratio=ratio)]
    if ratio < SQUATTEST:
        return [finding("implausible.squat_cylinder", specimen=cylinder.id, ratio=ratio)]
    return []


def check_disc_shape(disc: Disc) -> list[Finding]:
    """Check a disc's diameter against a shear box, its thickness and its typed area."""
    diameter = disc.diameter_mm
    if diameter is None:
        return []
    found = []
    if disc.thickness_mm and disc.thickness_mm > THICKEST_DISC * diameter:
        found.append(
            finding("implausible.thick_disc", specimen=disc.id, thickness=disc.thickness_mm, diameter=diameter)
        )
    elif diameter < SMALLEST_DISC_MM:
        found.append(finding("implausible.small_disc", specimen=disc.id, diameter=diameter))
    circle = math.pi * diameter**2 / 4
    if disc.area_mm2 and not LEAST_FILL <= disc.area_mm2 / circle <= MOST_FILL:
        found.append(finding("implausible.disc_area", specimen=disc.id, area=disc.area_mm2, circle=circle))
    return found


def check_fellows(specimens: Mapping[str, Mapping[str, float | None]], allowances: Allowances) -> list[Finding]:
    """Warn of each specimen that differs from the rest of its set. `specimens` holds each one's values, by id."""
    found = []
    for name, (factor, key) in allowances.items():
        values = {}
        for specimen, own in specimens.items():
            if value := own.get(name):
                values[specimen] = value
        odd = odd_ones(values, factor)
        usual = median(values.values()) if odd else None
        for specimen in odd:
            found.append(finding(key, specimen=specimen, name=name, value=values[specimen], usual=usual))
    return found
