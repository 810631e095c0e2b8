"""Each listed wall's own shear spring, in kN and mm."""

from collections.abc import Sequence
from dataclasses import dataclass

from kabelab.arrays import Points
from kabelab.inputs.logs.cells import Cell
from kabelab.methods.estimators.estimate import BilinearSpring
from kabelab.methods.estimators.rater_terms import curve_model
from kabelab.methods.wall.rating import RatingRules
from kabelab.output.opensees.skeleton_springs import bilinear_curve
from kabelab.studies.building.curves.panel_curves import USUAL
from kabelab.studies.building.curves.sourced_curve import SourcedCurve
from kabelab.studies.building.table.listed_wall import ListedWall
from kabelab_schemas.findings import Finding

# The columns of the results, in order.
SPRING_COLUMNS = (
    "name", "panel", "width_mm", "height_mm", "thickness_mm", "k_kn_per_mm", "p_u_kn", "disp_v_mm", "disp_u_mm",
    "p_max_kn", "to_end", "curves", "tag", "curve_tag", "storey", "direction", "count",
)  # fmt: skip
ORIGIN_COLUMNS = ("source", "validation", "assumed")  # which follow them


@dataclass(frozen=True)
class WallSpring:
    """One wall's spring, both bilinear and as the whole curve, with their OpenSees tags."""

    wall: ListedWall
    sourced: SourcedCurve
    height_mm: float
    tag: int
    curve_tag: int
    bilinear: Points  # load in kN against displacement in mm, from the origin
    curve: Points
    findings: tuple[Finding, ...]

    @property
    def assumed(self) -> dict[str, float]:
        """The values that were assumed for it, by their keys."""
        height = {} if "height_mm" in self.wall.numbers else {"height_mm": self.height_mm}
        return {**self.sourced.assumed, **height}

    @property
    def cells(self) -> dict[str, Cell | int | bool | None]:
        """The wall's row of results, by the names in SPRING_COLUMNS."""
        wall = self.wall
        _, at_yield, at_end = self.bilinear.x.tolist()
        p_u = float(self.bilinear.y[-1])
        known: dict[str, Cell | int | bool] = {**wall.words, **wall.numbers, "height_mm": self.height_mm}
        known |= dict(count=wall.count, to_end=wall.words.get("to_end") == "yes")
        if "test" not in wall.words:
            known["panel"] = "small" if wall.is_small else "full"
        if not self.sourced.source.of:
            known.setdefault("curves", "standard")
        known |= dict(tag=self.tag, curve_tag=self.curve_tag, p_max_kn=float(self.curve.y.max()))
        known |= dict(k_kn_per_mm=p_u / at_yield, p_u_kn=p_u, disp_v_mm=at_yield, disp_u_mm=at_end)
        return {name: known.get(name) for name in SPRING_COLUMNS}


def _bilinear(curve: Points, to_end: bool) -> Points:
    model = curve_model(curve.x, curve.y, RatingRules().drift_limit, to_end)
    return bilinear_curve(BilinearSpring(model.x_v, model.x_u, model.p_u), curve.y.max())


def springs_of(walls: Sequence[ListedWall], curves: Sequence[SourcedCurve]) -> list[WallSpring]:
    """Compute each wall's spring. The bilinear springs get the first tags, and the whole curves the rest."""
    by_row = {}
    for sourced in curves:
        for row, alone in zip(sourced.rows, sourced.alone, strict=True):
            by_row[row.file, row.row] = sourced, alone
    springs = []
    seen = set()
    for tag, wall in enumerate(walls, 1):
        sourced, alone = by_row[wall.file, wall.row]
        findings = [found for found in sourced.findings if (found.file, found.row) == (wall.file, wall.row)]
        if (wall.name, wall.place) in seen:
            findings.append(wall.says("duplicate_id.wall"))
        seen.add((wall.name, wall.place))
        height = wall.numbers.get("height_mm") or wall.numbers.get("storey_height_mm") or USUAL["storey_height_mm"]
        bilinear = _bilinear(alone, wall.words.get("to_end") == "yes")
        in_mm = [Points(each.x * height, each.y) for each in (bilinear, alone)]
        springs.append(WallSpring(wall, sourced, height, tag, len(walls) + tag, in_mm[0], in_mm[1], tuple(findings)))
    return springs


def copied_headings(springs: Sequence[WallSpring]) -> list[str]:
    """List the headings of the user's own columns, which are copied to the results."""
    return list(dict.fromkeys(heading for spring in springs for heading in spring.wall.copied))
