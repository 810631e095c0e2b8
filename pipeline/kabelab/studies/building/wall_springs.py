"""Each listed wall's shear spring, in kN and mm, from the design data sheet's curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from kabelab.arrays import Points
from kabelab.inputs.logs.cells import Cell
from kabelab.methods.estimators.standard_skeleton import standard_skeleton
from kabelab.output.opensees.skeleton_springs import bilinear_curve
from kabelab.studies.building.wall_rows import ListedWall
from kabelab_schemas.findings import Finding, finding

LOWEST_FULL_MM = 1500  # a lower panel leaves an opening in any storey

# The columns of the results, in order.
SPRING_COLUMNS = (
    "name", "panel", "width_mm", "height_mm", "thickness_mm", "k_kn_per_mm", "p_u_kn", "disp_v_mm", "disp_u_mm",
    "p_max_kn", "to_end", "curves", "tag", "curve_tag",
)  # fmt: skip


@dataclass(frozen=True)
class WallSpring:
    """One wall's spring, both bilinear and as the whole curve, with their OpenSees tags."""

    wall: ListedWall
    tag: int
    curve_tag: int
    bilinear: Points  # load in kN against displacement in mm, from the origin
    curve: Points
    findings: tuple[Finding, ...]

    @property
    def cells(self) -> dict[str, Cell | int | bool]:
        """The wall's row of results, by the names in SPRING_COLUMNS."""
        _, at_yield, at_end = self.bilinear.x.tolist()
        p_u = float(self.bilinear.y[-1])
        known = vars(self.wall) | dict(tag=self.tag, curve_tag=self.curve_tag, p_max_kn=float(self.curve.y.max()))
        known |= dict(k_kn_per_mm=p_u / at_yield, p_u_kn=p_u, disp_v_mm=at_yield, disp_u_mm=at_end)
        return {name: known[name] for name in SPRING_COLUMNS}


def _spring(wall: ListedWall, tag: int, curve_tag: int, is_namesake: bool) -> WallSpring:
    estimate = standard_skeleton(
        panel=wall.panel,
        width_mm=wall.width_mm,
        height_mm=wall.height_mm,
        thickness_mm=wall.thickness_mm,
        to_end=wall.to_end,
        curves=wall.curves,
        sigma_u_mpa=wall.sigma_u_mpa,
    )
    assert estimate.spring, "this model always has one"
    findings = [replace(found, values=found.values | dict(estimator=wall.name)) for found in estimate.findings]
    if wall.panel == "full" and wall.height_mm < LOWEST_FULL_MM:
        findings.append(finding("implausible.low_wall", value=wall.name, height=wall.height_mm))
    if is_namesake:
        findings.append(finding("duplicate_id.wall", value=wall.name))
    bilinear = bilinear_curve(estimate.spring, estimate.load_kn.max())
    return WallSpring(
        wall,
        tag,
        curve_tag,
        bilinear=Points(bilinear.x * wall.height_mm, bilinear.y),
        curve=Points(estimate.drift_rad * wall.height_mm, estimate.load_kn),
        findings=tuple(replace(found, file=wall.file, row=wall.row) for found in findings),
    )


def springs_of(walls: Sequence[ListedWall]) -> list[WallSpring]:
    """Compute each wall's spring. The bilinear springs get the first tags, and the whole curves the rest."""
    springs = []
    names = set()
    for tag, wall in enumerate(walls, 1):
        springs.append(_spring(wall, tag, len(walls) + tag, is_namesake=wall.name in names))
        names.add(wall.name)
    return springs


def copied_headings(springs: Sequence[WallSpring]) -> list[str]:
    """List the headings of the user's own columns, which are copied to the results."""
    return list(dict.fromkeys(heading for spring in springs for heading in spring.wall.copied))
